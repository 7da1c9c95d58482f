"""Inputs so small that every partition can be enumerated, and the priors that they are given."""

FIXED = {
    "nsbm": {
        "cluster_concentration": 0.8,
        "community_concentration": 0.7,
        "edge_prior": (0.4, 0.6),
    },
    "dpsbm": {"community_concentration": 1.3, "edge_prior": (0.5, 0.8)},
    "bcdc": {
        "community_concentration": 1.5,
        "edge_prior": (0.7, 0.5),
        "covariate_noise": 1,
        "category_prior": 1,
    },
    "hsbm": {"layer_concentration": 0.9, "community_concentration": 0.7, "edge_prior": (0.4, 0.5)},
    "cer": {"cluster_concentration": 0.8},
    "msbm": {
        "cluster_concentration": 0.8,
        "community_concentration": 0.7,
        "edge_prior": (0.4, 0.5),
    },
}
TRUNCATIONS = {
    "nsbm": {"max_clusters": 9, "max_communities": 9},
    "hsbm": {"max_groups": 9, "max_communities": 9},
}
PAPERS = {
    "nsbm": ["g", "cg", "bg"],
    "hsbm": ["slice", "truncated"],
    "bcdc": ["gibbs"],
    "cer": ["urn"],
}
OPTIONS = ("directed", "bipartite", "degree_corrected", "weights", "capped", "learned")
EDGES = {
    "nsbm": ([3, 3, 2], [[(0, 1), (1, 0), (0, 2)], [(2, 1)], [(0, 1), (1, 0)]]),
    "msbm": ([3, 2, 2], [[(0, 1), (1, 0), (0, 2)], [], [(1, 0)]]),  # Node 2 is absent twice.
    "hsbm": ([4, 3], [[(0, 1), (1, 0), (0, 2), (3, 0)], [(1, 2)]]),
    "dpsbm": ([6], [[(0, 1), (1, 0), (0, 2), (1, 2), (3, 2), (3, 4), (5, 4), (4, 5)]]),
    "cer": (
        [4] * 5,
        [[(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 1)], [(2, 0)], [(2, 0), (0, 2), (1, 0)], [(0, 1)]],
    ),
}
TWO_MODE_EDGES = {  # between even and odd nodes
    "nsbm": ([4, 4, 2], [[(0, 1), (0, 3), (2, 3)], [(1, 2)], [(0, 1)]]),
    "msbm": ([3, 2], [[(0, 1), (2, 1)], [(0, 1)]]),
    "hsbm": ([5, 3], [[(0, 1), (0, 3), (2, 3), (1, 4)], [(1, 2)]]),
    "dpsbm": ([8], [[(0, 1), (0, 3), (2, 1), (2, 3), (4, 5), (6, 5), (6, 7), (0, 7)]]),
    "cer": (
        [4] * 5,
        [[(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 3)], [(0, 3)], [(0, 3), (0, 1)], [(2, 3)]],
    ),
}
OF_ONE_MODEL = {
    "nsbm": ("unobserved",),
    "hsbm": ("unobserved",),
    "msbm": ("ordered", "switching", "constant", "unobserved"),
    "cer": ("pairwise",),
}
