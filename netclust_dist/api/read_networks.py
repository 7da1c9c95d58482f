"""`read_networks`: any input to one collection."""

from typing import Any

from netclust_dist.io.collection import hide_pairs, listed_pairs, read_collection
from netclust_dist.io.options import Reading
from netclust_dist.networks import Networks
from netclust_dist.options import naming_its_options


@naming_its_options
def read_networks(
    source: Any,
    *,
    nodes: Any = None,
    network_table: Any = None,
    unobserved: Any = None,
    prior_graph: Any = None,
    same_nodes: bool = False,
    directed: bool = False,
    bipartite: bool = False,
    threshold: float | None = None,
    density: float | None = None,
    ignore_weights: bool = False,
    network: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    diagonal: bool | None = None,
    delimiter: str | None = None,
    target_separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    network_column: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    weight_column: str | None = None,
    node_column: str | None = None,
) -> Networks:
    """Read a file, a folder, an array, a sparse matrix, a DataFrame or a graph, or many of them.

    Many come in a list, or in a dict by name. `nodes` is a table of nodes and their covariates.
    `unobserved` lists pairs for `BCDC` to predict, and `prior_graph` the edges of `CER`'s prior
    mode. With `same_nodes`, as for `CER`, a density is of the pairs among all networks' nodes.
    The other options are those of `netclust inspect`, such as `directed=True` or `density=0.1`.
    """
    options = Reading.among(locals())
    networks = read_collection(source, options, nodes, network_table, [] if same_nodes else None)
    if prior_graph is not None:
        networks.marked["prior_graph"] = listed_pairs(prior_graph, networks, options, weighted=True)
    if unobserved is not None:
        networks = hide_pairs(networks, listed_pairs(unobserved, networks, options, weighted=False))
    return networks
