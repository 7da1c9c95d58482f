"""From all inputs to one `Networks`, with the tables and pairs that go with it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.io.containers import are_edges, unpacked
from netclust_dist.io.declared_nodes import declare
from netclust_dist.io.edge_rules import assemble, lend_nodes, without_isolated
from netclust_dist.io.network_tables import read_network_table
from netclust_dist.io.node_tables import NodeTable, read_node_table
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import IN_DOUBT, MatrixOrEdgesError, Raw, join
from netclust_dist.io.sources import Sources
from netclust_dist.io.windows import cut_into_windows
from netclust_dist.networks import Array, Networks, pair_keys, pairs_of

MOST_NOTES = 12


def read_collection(
    source: Any,
    options: Reading,
    nodes: Any,
    network_table: Any,
    shared: list[Any] | None,
    *,
    inherited: Collection[str] = (),
    usual_nodes: NodeTable | None = None,
    nodes_of_empty: list[Any] | None = None,
) -> Networks:
    """Read all of `source` into one collection.

    `shared` is None unless the networks are on the same nodes. Then it lists any that are known
    already. `inherited` names the options that come from an earlier run, and `usual_nodes` is that
    run's table of nodes. Both apply only where they fit. A network without edges gets the
    `nodes_of_empty`, or by default those of all the others.
    """
    of_edges = options if nodes is None else replace(options, node_column=None)
    sources = _gather(source, of_edges, inherited)
    if shared is not None:
        _require_one_size(sources.raws)
    raw = _joined(sources)
    partial = {"partial_windows": raw.partial} if raw.partial else {}
    if nodes is None and (nodes := sources.node_table):
        sources.notes.append(f"Took the nodes from {nodes}.")
    if nodes is not None:
        raw = declare(raw, read_node_table(nodes, options, raw))
    elif usual_nodes is not None:
        with suppress(InputError):  # The new networks are on other nodes.
            raw = declare(raw, usual_nodes)
    networks = assemble(lend_nodes(raw, nodes_of_empty), options, shared)
    notes = list(dict.fromkeys([*sources.notes, *networks.notes]))
    if len(notes) > MOST_NOTES:  # Those on files come first, and may be one for each.
        notes[4:-6] = [f"And {len(notes) - 10:,} more notes on single files."]
    rules = (networks.rules or {}) | {"declared_nodes": nodes is not None} | partial
    networks = replace(networks, notes=tuple(notes), rules=rules)
    if network_table is not None:
        networks = _described(networks, network_table, options, is_optional=False)
    elif sources.network_table is not None:
        networks = _described(networks, sources.network_table, options, is_optional=True)
    elif options.network_key:
        raise InputError("--network-key names a column of --network-table. Give that table.")
    if options.network is not None:
        networks = _named(networks, options.network)
    return without_isolated(networks) if options.drop_isolated else networks


def _joined(sources: Sources) -> Raw:
    """All inputs as one, cut into windows if that is asked."""
    if not sources.options.window:
        return join(sources.raws)
    if not (raws := [raw for raw in sources.raws if len(raw.pairs)]):
        raise InputError(f"{sources.raws[0].where} has no edges to cut into windows. Check it.")
    untimed = [raw.where for raw in raws if raw.times is None]
    if len(untimed) == len(raws) and "window" in sources.inherited:
        sources.notes.append("The input has no times, so it was not cut into windows.")
        return join(sources.raws)
    if untimed:
        raise InputError(
            f"{untimed[0]} has no times for --window. Name their column, or the edges' attribute, "
            "with --time-column."
        )
    return cut_into_windows(raws, sources.options)


def _described(networks: Networks, source: Any, options: Reading, *, is_optional: bool) -> Networks:
    table = read_network_table(source, networks, options, is_optional=is_optional)
    return replace(
        networks,
        attributes=networks.attributes | table.attributes,
        notes=(*networks.notes, *table.notes),
        rules=(networks.rules or {}) | {"table_keys": table.keys},
    )


def _named(networks: Networks, wanted: str) -> Networks:
    """The network of this name, or else those of the variable or folder of this name."""
    chosen = [j for j, name in enumerate(networks.names) if name == wanted]
    chosen = chosen or [j for j, name in enumerate(networks.names) if name.startswith(f"{wanted}/")]
    if not chosen:
        raise InputError(
            f"--network: none is named {quoted(wanted)}. Choose from {listed(networks.names)}."
        )
    return networks.select(chosen)


def _require_one_size(raws: list[Raw]) -> None:
    """For networks on the same nodes. Without labels, nothing says which rows a matrix lacks."""
    by_shape = {
        (len(raw.nodes), 0 if raw.side is None else int(raw.side.sum())): raw
        for raw in reversed(raws)
        if raw.numbered and len(raw.names) == 1
    }
    if len(by_shape) > 1:
        one, other, *_ = by_shape.values()
        raise InputError(
            f"{one.where} and {other.where} differ in size ({len(one.nodes):,} and "
            f"{len(other.nodes):,} nodes) and have no labels, so their nodes cannot be matched. "
            "Label the rows and columns, or pad the smaller ones with zeros where a node is absent "
            "and give --drop-isolated."
        )


def _gather(source: Any, options: Reading, inherited: Collection[str] = ()) -> Sources:
    sources = Sources(options, inherited)
    sources.add(source)
    if not sources.raws:
        raise InputError("The input holds no networks. Give at least one.")
    return sources


def listed_pairs(source: Any, networks: Networks, options: Reading) -> Array:
    """The edges of another input, as pairs of nodes of `networks`: the first of each name."""
    raw = _pairs_input(source, networks, options)
    ends = _numbers(
        raw, networks, np.zeros(len(raw.names), int), np.zeros(len(networks.nodes), int)
    )[raw.pairs]
    keep = ends[:, 0] != ends[:, 1]
    return distinct_pairs(ends[keep if raw.weights is None else keep & (raw.weights > 0)], networks)


def distinct_pairs(ends: Array, networks: Networks) -> Array:
    n = len(networks.nodes)
    return pairs_of(np.unique(pair_keys(ends, n, networks.directed)), n)


def _pairs_input(source: Any, networks: Networks, options: Reading) -> Raw:
    """Where the input could as well be a matrix, it is a list of pairs."""
    options = replace(options, directed=networks.directed, bipartite=networks.side is not None)
    try:
        return join(_gather(source, options).raws)
    except MatrixOrEdgesError:
        return join(_gather(source, replace(options, format="edges")).raws)


def _numbers(raw: Raw, networks: Networks, their_scope: Array, our_scope: Array) -> Array:
    """For each of `raw`'s nodes: the first node of `networks` with its name and its scope.

    `their_scope` is by network of `raw`, and `our_scope` by node of `networks`.
    """
    ours = zip(our_scope.tolist(), networks.node_keys, strict=True)
    number = {key: i for i, key in reversed(list(enumerate(ours)))}
    names = (
        raw.nodes.tolist() if raw.side is None else zip(raw.nodes, raw.side.tolist(), strict=True)
    )
    keys = zip(their_scope[raw.owner].tolist(), names, strict=True)
    found = np.array([number.get(key, -1) for key in keys], np.int32)
    is_unknown = found < 0 if raw.side is None else (found < 0) & (raw.side != IN_DOUBT)
    if is_unknown.any():
        raise InputError(
            f"{raw.where} names nodes that the networks lack: {listed(raw.nodes[is_unknown])}. "
            "Fix their spelling, or declare them with --nodes."
        )
    return found


class _Pair(NamedTuple):
    network: Any
    source: Any
    target: Any


def _with_networks(source: Any) -> Any:
    """A pair has no weight, so three plain items are its network and its nodes."""
    are_triples = isinstance(source, list | tuple) and all(
        type(row) in (list, tuple) and len(row) == 3 and all(map(np.isscalar, row))
        for row in source
    )
    is_matrix = are_triples and len(source) == 3 and not are_edges(source, Reading())
    return [_Pair(*row) for row in source] if are_triples and not is_matrix else source


def pairs_by_network(
    source: Any, networks: Networks, options: Reading, *, any_node: bool = False
) -> tuple[Array, Array]:
    """The network and the two nodes of each listed pair, in the order of the list.

    Both nodes must be in that network. With `any_node`, they may be in any network.
    """
    raw = _pairs_input(_with_networks(unpacked(source)), networks, options)
    number = {name: j for j, name in enumerate(networks.names)}
    if len(networks) == len(raw.names) == 1:
        number = {raw.names[0]: 0}
    if unknown := [name for name in raw.names if name not in number]:
        problem = "nothing says which network each pair is in"
        if raw.is_split or len(raw.names) > 1:
            problem = f"no network is named {listed(unknown)}"
        raise InputError(
            f"{raw.where}: {problem}. Give it a column network, with names such as "
            f"{listed(networks.names, 3)}."
        )
    network = np.array([number[name] for name in raw.names], np.int64)
    ends = _numbers(raw, networks, network * (not any_node), networks.owner * (not any_node))[
        raw.pairs
    ]
    return network[raw.owner[raw.pairs[:, 0]]], ends


def hide_pairs(networks: Networks, pairs: Array) -> Networks:
    def seen(edges: Array) -> Array:
        keys = [
            pair_keys(listed_ends, len(networks.nodes), directed=True)
            for listed_ends in (edges, pairs)
        ]
        return ~np.isin(keys[0], keys[1])

    kept = seen(networks.edges)
    others = networks.not_positive
    note = f"{counted(len(pairs), 'pair')} unobserved, {(~kept).sum():,} of them listed as edges."
    return replace(
        networks,
        edges=networks.edges[kept],
        weights=None if networks.weights is None else networks.weights[kept],
        not_positive=others and (others[0][seen(others[0])], others[1][seen(others[0])]),
        marked=networks.marked | {"unobserved": pairs},
        notes=(*networks.notes, note),
    )
