"""The title and the caption of each figure in a run's page."""

from netclust_dist.posterior.confidence import SURE

HOLLOW = f"A hollow mark has a confidence under {SURE}."
CAPTIONS = {
    "network": ("The nodes and their groups", HOLLOW),
    "networks": ("Some networks, side by side", f"Nodes are marked by community. {HOLLOW}"),
    "node_histories": (
        "Each node's history",
        "A row follows one node, network by network. Where it is white, the node is absent.",
    ),
    "network_map": (
        "A map of the networks",
        f"Networks that are alike lie close together. {HOLLOW}",
    ),
    "changes": (
        "Where things change",
        "Each network's cluster, the probability that it is not the previous one's, and how many "
        "nodes to expect in another community. Where the blocks' densities shift by more than the "
        "fit expects (grey, 95%), there is a cross.",
    ),
    "community_sizes": (
        "The communities over time",
        "A band is as thick as the community is large.",
    ),
    "known_labels": (
        "The groups against your own columns",
        "The closest come first. AMI and adjusted R² allow for chance: they are near 0 for an "
        "unrelated column, and 1 for a perfect match.",
    ),
    "cluster_tree": (
        "The tree of the networks",
        "From the right, networks are merged within the groups that the fit found, and then those "
        "groups are merged. The most alike come first.",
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
        "From the bottom, the two that are most alike are merged first.",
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
