"""The report's pictures. Each takes a `Run` or its path, and returns a matplotlib figure.

A figure shows as a notebook cell's result, and saved as SVG or PDF its text stays text. To draw
into a figure of your own, give `ax`: one Axes, or one for each panel of the plot.
"""

from netclust_dist.report.charts import (
    covariates,
    dendrogram,
    fit_checks,
    group_counts,
    layer_shares,
    traces,
)
from netclust_dist.report.drawing import network
from netclust_dist.report.groups import known_labels, layer_flows
from netclust_dist.report.histories import changes, community_sizes, node_histories
from netclust_dist.report.maps import cluster_tree, network_map
from netclust_dist.report.matrices import (
    adjacency,
    edge_probabilities,
    edge_weights,
    mode_differences,
    mode_graphs,
    similarity,
)
from netclust_dist.report.trees import community_tree

__all__ = [
    "adjacency", "changes", "cluster_tree", "community_sizes", "community_tree", "covariates",
    "dendrogram", "edge_probabilities", "edge_weights", "fit_checks", "group_counts",
    "known_labels", "layer_flows", "layer_shares", "mode_differences", "mode_graphs", "network",
    "network_map", "node_histories", "similarity", "traces",
]  # fmt: skip
