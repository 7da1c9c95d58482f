"""The title and the caption of each figure in a run's page."""

CAPTIONS = {
    "network": ("The nodes and their groups", "Hollow nodes are in doubt."),
    "networks": (
        "Some networks, side by side",
        "Nodes are marked by community, and hollow ones are in doubt.",
    ),
    "node_histories": (
        "Each node's history",
        "A row follows one node, network by network. Where it is white, the node is absent.",
    ),
    "network_map": (
        "A map of the networks",
        "The closer two networks are, the more they are alike. Hollow ones are in doubt.",
    ),
    "changes": (
        "Where things change",
        "Each network's cluster, the probability that it is not the previous one's, and how many "
        "nodes to expect in another community. Where the blocks' densities shift by more than the "
        "fit expects (grey, 95%), there is a cross.",
    ),
    "community_sizes": (
        "When each community appears and ends",
        "The more nodes a community has in a network, the thicker its band is.",
    ),
    "known_labels": (
        "The groups against your own columns",
        "The closest come first. AMI and adjusted R² allow for chance: they are near 0 for an "
        "unrelated column, and 1 for a perfect match.",
    ),
    "cluster_tree": (
        "The tree of the networks",
        "The further left a merge is, the more its two sides differ.",
    ),
    "mode_differences": (
        "How the clusters differ",
        "Where a cluster's mode graph has more (blue) or less (orange) than the others' have.",
    ),
    "layer_flows": ("Flows", "How nodes move between communities from layer to layer."),
    "layer_shares": ("Shares", "How each layer divides among the communities."),
    "adjacency": (
        "The edges",
        "The adjacency matrix, with the nodes sorted by community in the order of the tree.",
    ),
    "edge_probabilities": ("How dense each block is", "Grey blocks have no pairs."),
    "edge_weights": ("Weights", "The typical weight of an edge in each block."),
    "community_tree": (
        "The tree of the communities",
        "The higher a merge is, the more its two sides differ.",
    ),
    "mode_graphs": ("Mode graphs", "The graph that each of the largest clusters copies."),
    "dendrogram": ("The order of the merges", "The dashed line is where the merges stop."),
    "similarity": (
        "What the draws put together",
        "Dark blocks with pale surroundings mean that the draws agree on the groups.",
    ),
    "traces": ("The chains", "If the chains agree, these lines overlap."),
    "group_counts": (
        "The number of groups",
        "Draws often have a few tiny groups that the estimate leaves out.",
    ),
    "fit_checks": (
        "The data against the fit",
        "A bar holds 95% of the networks drawn from the fit. The data are a dot, or a cross if "
        "they lie outside it.",
    ),
}
