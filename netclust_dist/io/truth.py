"""Networks with their known labels, and the files that hold those."""

import os
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import InputError, quoted
from netclust_dist.io.folders import file_named
from netclust_dist.io.locations import Location, locate
from netclust_dist.io.node_tables import read_labels
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import texts
from netclust_dist.networks import Array, Networks


class Sample(NamedTuple):
    networks: Networks
    cluster: Array | None = None  # the truth, by network; "" where it is not known
    community: Array | None = None  # by node

    def tables(self) -> dict[str, dict[str, Any]]:
        """By the name of their file."""
        names = self.networks.names[self.networks.owner]
        nodes = self.networks.nodes
        edges = self.networks.edges
        key = {"network": names, "node": nodes}
        side = self.networks.side
        if side is not None:
            edges = np.where(side[edges[:, :1]] == 0, edges, edges[:, ::-1])
        ends = {"source": nodes[edges[:, 0]], "target": nodes[edges[:, 1]]}
        ends |= {} if self.networks.weights is None else {"weight": self.networks.weights}
        sides = {} if side is None else {"side": side}
        tables = {
            "edges": {"network": names[edges[:, 0]]} | ends,
            "nodes": key | self.networks.covariates | sides,
        }
        if self.cluster is not None:
            tables["truth_networks"] = {"network": self.networks.names, "label": self.cluster}
        if self.community is not None:
            tables["truth_nodes"] = key | {"label": self.community} | sides
        return tables


def _node_labels(path: Location, networks: Networks) -> Array:
    table = read_labels(path, "node", Reading(), two_mode=networks.side is not None)
    ours = [networks.nodes]
    theirs = [table["node"]]
    if "network" in table and (len(networks) > 1 or len(set(table["network"])) > 1):
        ours = [*ours, networks.names[networks.owner]]
        theirs = [*theirs, table["network"]]
    keys = list(zip(*ours, strict=True))
    unsure = [""] * len(table["node"])
    by_key = dict(
        zip(zip(*theirs, table.get("side", unsure), strict=True), table["label"], strict=True)
    )
    if networks.side is None:
        return texts(by_key.get((*key, ""), "") for key in keys)
    for (*key, _), times in Counter(
        (network, *key, "") for network, key in zip(networks.owner, keys, strict=True)
    ).items():
        if times > 1 and (*key[1:], "") in by_key:
            raise InputError(
                f"{path}: {quoted(key[1])} is a node on both sides. Add a column side, of 0 or 1."
            )
    sided = zip(keys, texts(networks.side), strict=True)
    return texts(by_key.get((*key, side), by_key.get((*key, ""), "")) for key, side in sided)


def read_truth(folder: "str | os.PathLike[str]", networks: Networks) -> Sample:
    """From truth_networks and truth_nodes. Labels of what the input lacks are passed over."""
    paths = [file_named(locate(folder), stem) for stem in ("truth_networks", "truth_nodes")]
    if not any(paths):
        raise InputError(f"{folder} has no truth_networks.csv and no truth_nodes.csv. Add one.")
    cluster = None
    if paths[0]:
        table = read_labels(paths[0], "network", Reading())
        by_name = dict(zip(table["network"], table["label"], strict=True))
        cluster = texts(by_name.get(name, "") for name in networks.names)
    return Sample(networks, cluster, _node_labels(paths[1], networks) if paths[1] else None)
