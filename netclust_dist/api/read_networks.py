"""`read_networks`: any input to one collection."""

import os
from dataclasses import replace
from typing import Any

from netclust_dist.io.collection import (
    distinct_pairs,
    hide_pairs,
    listed_pairs,
    pairs_by_network,
    read_collection,
)
from netclust_dist.io.options import Reading
from netclust_dist.networks import Networks
from netclust_dist.options import as_flags, naming_its_options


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
    count_repeats: bool = False,
    window: str | float | None = None,
    time_unit: str | None = None,
    drop_isolated: bool = False,
    network: str | None = None,
    network_key: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    diagonal: bool | None = None,
    triangle: str | None = None,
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
    time_column: str | None = None,
    end_column: str | None = None,
    node_column: str | None = None,
) -> Networks:
    """Read networks from files or from objects.

    Args:
        source: A file, a folder or a URL. Or an adjacency matrix, dense or sparse, or a stack of
            them; an array of edges in two columns or two rows, or a list of tuples; a table of
            pandas, polars or any library that offers Arrow's stream; a graph of NetworkX or igraph.
            Or many of these, in a list, a generator or a Series, or in a dict by name.
        nodes: A table of the nodes, and their covariates.
        network_table: A table about the networks, for the report and for `contrast`.
        unobserved: Pairs for a block model to leave out, and predict.
        prior_graph: The edges of the prior mode of `CER`.
        same_nodes: As for `CER`: a `density` is of the pairs among all networks' nodes.

    The other options are those of `netclust inspect`, such as `directed=True`, `density=0.1`,
    `window="1mo"`, or `triangle="lower"` for a row of pairs for each person.

    Returns:
        The networks, whose `notes` say what was merged, dropped or assumed.

    Examples:
        >>> nc.read_networks({"ring": nx.cycle_graph(5), "star": nx.star_graph(3)})
        2 networks, 9 nodes, 8 undirected edges
        >>> nc.read_networks([("ann", "bob"), ("bob", "cy")])
        1 network, 3 nodes, 2 undirected edges
    """
    options = Reading.among(locals())
    networks = read_collection(source, options, nodes, network_table, [] if same_nodes else None)
    of_pairs = Reading(encoding=encoding, decimal=decimal)
    if prior_graph is not None:
        networks.marked["prior_graph"] = listed_pairs(prior_graph, networks, of_pairs)
    if unobserved is not None:
        ends = pairs_by_network(unobserved, networks, of_pairs)[1]
        networks = hide_pairs(networks, distinct_pairs(ends[ends[:, 0] != ends[:, 1]], networks))
    tables = {
        "nodes": nodes,
        "network_table": network_table,
        "unobserved": unobserved,
        "prior_graph": prior_graph,
    }
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not all(
        isinstance(given_as, str | os.PathLike | None) for given_as in (*sources, *tables.values())
    ):
        return networks
    words = [*map(os.fspath, sources), *as_flags(tables | options.chosen)]
    return replace(networks, rules=(networks.rules or {}) | {"read_by": words})
