"""An estimate against known labels."""

import os
from pathlib import Path

import numpy as np

from netclust_dist.errors import InputError, log
from netclust_dist.networks.collection import Array
from netclust_dist.networks.truth import Sample, read_truth
from netclust_dist.posterior.scores import SCORES, Contingency
from netclust_dist.run import Run, labels_of

Scores = dict[str, dict[str, float]]  # by level


def _codes(labels: Array) -> tuple[Array, Array]:
    """Numbers for labels, and which labels are known."""
    text = np.asarray(labels).astype(str)
    return np.unique(text, return_inverse=True)[1], text != ""


def compare(truth: Sample, cluster: Array | None, community: Array | None) -> Scores:
    """Where both sides have clusters, nodes of different clusters are in different communities."""
    found, owner = {}, truth.networks.owner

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
        if scores := [Contingency(true[own], community[own]).scores() for own in each]:
            means = {name: float(np.mean([own[name] for own in scores])) for name in SCORES}
            found["nodes_per_network"] = means | {"items": len(rows)}
        if cluster is not None and truth.cluster is not None:
            true = true * len(cluster) + _codes(truth.cluster)[0][owner]
            community = community * len(cluster) + cluster[owner]
        add("nodes_overall", true, community, known)
    return found


def score(run: Run, truth: str | os.PathLike[str]) -> Scores:
    """Both NMIs, ARI, purity and entropy, against the labels in a folder."""
    scores = compare(read_truth(Path(truth), run.input), *labels_of(run))
    if not scores:
        raise InputError(f"{truth} labels nothing that this run clusters. Check the names in it.")
    for level, total in (("networks", len(run.input)), ("nodes_overall", len(run.input.nodes))):
        if (items := scores.get(level, {}).get("items", total)) < total:
            log.info(f"Scored the {items:,} of {total:,} {level.split('_')[0]} that have a label.")
    return scores
