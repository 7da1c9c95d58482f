"""Networks with their known labels, and the files that hold those."""

from pathlib import Path
from typing import Any, NamedTuple

from netclust_dist.errors import InputError
from netclust_dist.networks.collection import Array, Networks
from netclust_dist.networks.node_tables import read_labels
from netclust_dist.networks.options import Reading
from netclust_dist.networks.raw import texts
from netclust_dist.networks.sources import file_named


class Sample(NamedTuple):
    networks: Networks
    cluster: Array | None = None  # the truth, by network; "" where it is not known
    community: Array | None = None  # by node

    def tables(self) -> dict[str, dict[str, Any]]:
        """By the name of their file."""
        names = self.networks.names[self.networks.owner]
        nodes, edges = self.networks.nodes, self.networks.edges
        key = {"network": names, "node": nodes}
        ends = {"source": nodes[edges[:, 0]], "target": nodes[edges[:, 1]]}
        tables = {
            "edges": {"network": names[edges[:, 0]]} | ends,
            "nodes": key | self.networks.covariates,
        }
        if self.cluster is not None:
            tables["truth_networks"] = {"network": self.networks.names, "label": self.cluster}
        if self.community is not None:
            tables["truth_nodes"] = key | {"label": self.community}
        return tables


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
