"""An estimate against known labels."""

import os
from pathlib import Path

import numpy as np

from netclust_dist.errors import InputError, log
from netclust_dist.networks.collection import Array, Networks
from netclust_dist.networks.node_tables import read_labels
from netclust_dist.networks.options import Reading
from netclust_dist.networks.raw import texts
from netclust_dist.networks.sources import file_named
from netclust_dist.posterior.scores import SCORES, Contingency
from netclust_dist.run import Run, labels_of
from netclust_dist.studies.sampling import Sample

Scores = dict[str, dict[str, float]]  # by level


def read_truth(folder: Path, networks: Networks) -> Sample:
    """From truth_networks and truth_nodes. Labels of what the input lacks are passed over."""
    paths = file_named(folder, "truth_networks"), file_named(folder, "truth_nodes")
    if not any(paths):
        raise InputError(f"{folder} has no truth_networks.csv and no truth_nodes.csv. Add one.")
    cluster = community = None
    if paths[0]:
        table = read_labels(paths[0], "network", Reading())
        by_name = dict(zip(table["network"], table["label"], strict=True))
        cluster = texts(by_name.get(name, "") for name in networks.names)
    if paths[1]:
        table = read_labels(paths[1], "node", Reading())
        ours, theirs = [networks.nodes], [table["node"]]
        if len(networks) > 1 or len(set(table.get("network", ()))) > 1:
            ours += [networks.names[networks.owner]] if "network" in table else []
            theirs += [table["network"]] if "network" in table else []
        by_key = dict(zip(zip(*theirs, strict=True), table["label"], strict=True))
        community = texts(by_key.get(key, "") for key in zip(*ours, strict=True))
    return Sample(networks, cluster, community)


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
