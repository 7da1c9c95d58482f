"""`read_networks`: any input to one collection."""

from dataclasses import replace
from typing import Any

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks.assembly import assemble, declare, join
from netclust_dist.networks.collection import Array, Networks, pair_keys, pairs_of
from netclust_dist.networks.node_tables import read_node_table
from netclust_dist.networks.options import Reading
from netclust_dist.networks.raw import Raw
from netclust_dist.networks.sources import Sources

MOST_NOTES = 12


def read_networks(
    source: Any,
    *,
    nodes: Any = None,
    unobserved: Any = None,
    prior_graph: Any = None,
    same_nodes: bool = False,
    **options: Any,
) -> Networks:
    """Read a file, a folder, an array, a sparse matrix, a DataFrame or a graph, or many of them.

    Many come in a list, or in a dict by name. `nodes` is a table of nodes and their covariates.
    `unobserved` lists pairs for `BCDC` to predict, and `prior_graph` the edges of `CER`'s prior
    mode. With `same_nodes`, as for `CER`, a density is of the pairs among all networks' nodes.
    The other options are those of `netclust inspect`, such as `directed=True` or `density=0.1`.
    """
    reading = Reading.of(options, "read_networks")
    sources = _gather(source, reading)
    raw = join(sources.raws)
    if nodes is None and (nodes := sources.node_table):
        sources.notes.append(f"Took the nodes from {nodes}.")
    if nodes is not None:
        raw = declare(raw, read_node_table(nodes, reading, set(raw.nodes)))
    networks = assemble(raw, reading, same_nodes)
    if reading.network is not None:
        if reading.network not in networks.names:
            raise InputError(
                f"--network: none is named {quoted(reading.network)}. "
                f"Choose from {listed(networks.names)}."
            )
        networks = networks.select(np.flatnonzero(networks.names == reading.network))
    notes = list(dict.fromkeys([*sources.notes, *networks.notes]))
    if len(notes) > MOST_NOTES:  # Those on files come first, and may be one for each.
        notes[4:-6] = [f"And {len(notes) - 10:,} more notes on single files."]
    networks = replace(networks, notes=tuple(notes))
    if prior_graph is not None:
        networks.marked["prior_graph"] = _pairs(prior_graph, networks, reading, True)
    if unobserved is not None:
        networks = _hide(networks, _pairs(unobserved, networks, reading, False))
    return networks


def _gather(source: Any, reading: Reading) -> Sources:
    sources = Sources(reading)
    sources.add(source)
    if not sources.raws:
        raise InputError("The input holds no networks. Give at least one.")
    return sources


def _pairs(source: Any, networks: Networks, reading: Reading, weighted: bool) -> Array:
    """The pairs that another input lists, by the first node of each name."""
    plain = Reading(directed=reading.directed, encoding=reading.encoding, decimal=reading.decimal)
    raw: Raw = join(_gather(source, plain).raws)
    number = {name: i for i, name in reversed(list(enumerate(networks.nodes)))}
    if unknown := [name for name in raw.nodes if name not in number]:
        raise InputError(
            f"{raw.where} names nodes that the networks lack: {listed(unknown)}. "
            "Fix their spelling, or declare them with --nodes."
        )
    pairs = np.array([number[name] for name in raw.nodes], np.int32)[raw.pairs]
    keep = pairs[:, 0] != pairs[:, 1]
    if raw.weights is not None and weighted:
        keep &= raw.weights > 0
    n = len(networks.nodes)
    return pairs_of(np.unique(pair_keys(pairs[keep], n, networks.directed)), n)


def _hide(networks: Networks, pairs: Array) -> Networks:
    if len(networks) > 1:
        raise InputError("--unobserved is for one network. Choose it with --network NAME.")
    keys = [pair_keys(p, len(networks.nodes), True) for p in (networks.edges, pairs)]
    seen = ~np.isin(keys[0], keys[1])
    note = f"{counted(len(pairs), 'pair')} unobserved, {(~seen).sum():,} of them listed as edges."
    marked, notes = networks.marked | {"unobserved": pairs}, (*networks.notes, note)
    return replace(networks, edges=networks.edges[seen], marked=marked, notes=notes)
