"""An estimate against known labels, level by level."""

import numpy as np

from netclust_dist.io.truth import Sample
from netclust_dist.networks import Array
from netclust_dist.partitions import SCORES, Contingency

Scores = dict[str, dict[str, float]]  # by level


def _codes(labels: Array) -> tuple[Array, Array]:
    """Numbers for labels, and which labels are known."""
    text = np.asarray(labels).astype(str)
    return np.unique(text, return_inverse=True)[1], text != ""


def compare(
    truth: Sample, cluster: Array | None, community: Array | None, *, nested: bool = True
) -> Scores:
    """If `nested`, and both have clusters, nodes of different ones are in different communities."""
    found = {}
    owner = truth.networks.owner

    def add(level: str, true: Array, ours: Array, known: Array) -> None:
        if known.any():
            found[level] = Contingency(true[known], ours[known]).scores() | {
                "items": int(known.sum())
            }

    if cluster is not None and truth.cluster is not None:
        true, known = _codes(truth.cluster)
        add("networks", true, cluster, known)
    if community is not None and truth.community is not None:
        true, known = _codes(truth.community)
        rows = np.flatnonzero(known)
        each = np.split(rows, np.flatnonzero(np.diff(owner[rows])) + 1) if len(rows) else []
        if scores := [
            Contingency(true[of_network], community[of_network]).scores() for of_network in each
        ]:
            means = {name: float(np.mean([score[name] for score in scores])) for name in SCORES}
            found["nodes_per_network"] = means | {"items": len(rows)}
        if nested and cluster is not None and truth.cluster is not None:
            true = true * len(cluster) + _codes(truth.cluster)[0][owner]
            community = community * len(cluster) + cluster[owner]
        add("nodes_overall", true, community, known)
    return found
