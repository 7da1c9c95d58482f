"""The report's pictures. Each takes a `Run` or its path, and returns a matplotlib figure."""

from netclust_dist.report.charts import covariates, dendrogram, group_counts, layer_shares, traces
from netclust_dist.report.matrices import adjacency, edge_probabilities, mode_graphs, similarity

__all__ = [
    "adjacency", "covariates", "dendrogram", "edge_probabilities", "group_counts", "layer_shares",
    "mode_graphs", "similarity", "traces",
]  # fmt: skip
