"""From what the inputs say to simple graphs: which nodes, in what order, and which edges."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any
from unicodedata import normalize

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import IN_DOUBT, Raw, texts
from netclust_dist.networks import NOT_POSITIVE, Array, Networks, count_pairs, pair_keys, pairs_of

FEW_REPEATS = 10  # Fewer are slips, and not worth a warning.


def lend_nodes(raw: Raw, keys: list[Any] | None = None) -> Raw:
    """An empty file names no nodes. Its network is kept, on those of all the others.

    Or it gets the nodes with these `keys`, and is refused if there are none.
    """
    empty = np.flatnonzero(np.bincount(raw.owner, minlength=len(raw.names)) == 0)
    if not len(raw.nodes):
        raise InputError(f"{raw.where} has no edges, and so no nodes. Check it, or give --nodes.")
    if not len(empty):
        return raw
    which = listed(raw.names[j] for j in empty.tolist())
    if keys is None:
        keys = list(raw.nodes if raw.side is None else zip(raw.nodes, raw.side, strict=True))
    if not keys:
        raise InputError(
            f"The network {which} has no edges, and so no nodes. Leave it out, or give its nodes "
            "with --nodes, or give it as a graph or a matrix."
        )
    with_side = (key if isinstance(key, tuple) else (key, 0) for key in dict.fromkeys(keys))
    names, sides = zip(*with_side, strict=True)
    everyone = texts(names)
    within_limit(raw.where, len(empty) * len(everyone), "nodes")
    nodes = np.tile(everyone, len(empty))
    note = f"{which}: empty, so kept with all nodes and no edges."
    return replace(
        raw,
        owner=np.concatenate([raw.owner, np.repeat(empty, len(everyone))]),
        nodes=np.concatenate([raw.nodes, nodes]),
        covariates={k: np.append(c, [""] * len(nodes)) for k, c in raw.covariates.items()},
        notes=[*raw.notes, note],
        side=None if raw.side is None else np.append(raw.side, np.tile(sides, len(empty))),
    )


def _look_alikes(names: Iterable[str]) -> list[str]:
    seen: dict[str, str] = {}
    for name in islice(dict.fromkeys(names), 200_000):
        if (other := seen.setdefault(normalize("NFKC", name).casefold(), name)) != name:
            return [f"Names that look alike are kept apart, such as {listed([other, name])}."]
    return []


def _merge(keys: Array, weights: Array | None, how: np.ufunc = np.maximum) -> tuple[Array, Array]:
    """Each key once, in order, with its largest weight unless told `how` to combine them."""
    if weights is None:
        keys.sort()
    else:
        order = np.argsort(keys, kind="stable" if how is np.add else None)
        keys = keys[order]
        weights = weights[order]
    first = np.flatnonzero(np.diff(keys, prepend=-1))
    if weights is None or not len(keys):
        return keys[first], np.ones(len(first))
    return keys[first], how.reduceat(weights, first)


def unmirrored(raw: Raw) -> Raw:
    """Before repeats are counted: an undirected edge that is listed both ways, listed once."""
    n = len(raw.nodes)
    weights = np.ones(len(raw.pairs)) if raw.weights is None else raw.weights
    keys, weights = _merge(pair_keys(raw.pairs, n, directed=True), weights, np.add)
    keys, weights = _merge(pair_keys(pairs_of(keys, n), n, directed=False), weights, np.fmax)
    return replace(raw, pairs=pairs_of(keys, n), weights=weights, mirrored=False)


def _simplify(
    raw: Raw, pairs: Array, weights: Array | None, options: Reading, notes: list[str]
) -> tuple[Array, Array, int]:
    """Drop loops and merge repeats. Returns the keys, the weights and the uncounted repeats."""
    directed = options.directed
    n = len(raw.nodes)
    apart = pairs[:, 0] != pairs[:, 1]
    if loops := len(pairs) - int(apart.sum()):
        notes.append(f"Dropped {counted(loops, 'self-loop')}.")
    weights = None if weights is None else weights[apart]
    if options.count_repeats:
        weights = np.ones(apart.sum()) if weights is None else weights
        keys, weights = _merge(pair_keys(pairs, n, directed)[apart], weights, np.add)
        notes.append(
            f"Counted {counted(int(apart.sum()), 'row')} into {counted(len(keys), 'edge')}."
        )
        return keys, weights, 0
    keys, weights = _merge(pair_keys(pairs, n, directed=True)[apart], weights)
    if repeats := len(pairs) - loops - len(keys):
        notes.append(f"Merged {counted(repeats, 'repeated edge')}, keeping the largest weight.")
    if directed:
        return keys, weights, repeats
    arcs = len(keys)
    total = weights.sum()
    keys, weights = _merge(pair_keys(pairs_of(keys, n), n, directed=False), weights)
    if raw.mirrored and (arcs != 2 * len(keys) or not np.isclose(total, 2 * weights.sum())):
        notes.append(
            "The input is not symmetric. An edge in either direction was taken as one undirected "
            "edge, with the larger weight. To keep directions, give --directed."
        )
    elif not raw.mirrored and arcs > len(keys):
        notes.append(
            f"Merged {counted(arcs - len(keys), 'pair')} listed in both directions. "
            "To keep directions, give --directed."
        )
    return keys, weights, repeats


def _strongest(
    weights: Array, cuts: Array, pairs: Array, density: float, notes: list[str]
) -> Array:
    keep = np.zeros(len(weights), bool)
    tied = 0
    short = 0
    for start, stop, wanted in zip(cuts, cuts[1:], np.floor(density * pairs + 0.5), strict=False):
        of_network = weights[start:stop]
        wanted = int(wanted)
        order = np.argsort(-of_network, kind="stable")[: int((of_network > 0).sum())]
        keep[start + order[:wanted]] = True
        tied += (
            0 < wanted < len(order) and of_network[order[wanted - 1]] == of_network[order[wanted]]
        )
        short += len(order) < wanted
    if tied:
        notes.append(
            f"In {counted(tied, 'network')}, --density cut among equal weights, by node order."
        )
    if short:
        notes.append(f"In {counted(short, 'network')}, too few weights are positive for --density.")
    return keep


def _require_sides(raw: Raw) -> None:
    """A node without edges here takes the side that its name has in the other networks."""
    if raw.side is None or not (doubtful := np.flatnonzero(raw.side == IN_DOUBT)).size:
        return
    known = [set(raw.nodes[raw.side == side]) for side in (0, 1)]
    for node in doubtful:
        if ((name := raw.nodes[node]) in known[0]) == (name in known[1]):
            raise InputError(
                f"The node {quoted(name)} has no edge in the network "
                f"{quoted(raw.names[raw.owner[node]])} "
                "to tell its side. Give it a side of 0 or 1 in a column side of --nodes."
            )
        raw.side[node] = name in known[1]


def _possible_pairs(networks: Networks, shared: list[Any] | None) -> Array:
    if shared is None:
        return networks.pair_counts
    keys = {*shared, *networks.node_keys}
    targets = 0 if networks.side is None else sum(side for _, side in keys)
    pairs = (
        count_pairs(len(keys), networks.directed)
        if networks.side is None
        else targets * (len(keys) - targets)
    )
    return np.full(len(networks), pairs)


def _attributes(raw: Raw) -> dict[str, Array]:
    """The edge tables' columns about the networks, without those that are the same for all."""
    return {
        column: texts(cells.get(name, "") for name in raw.names)
        for column, cells in raw.attributes.items()
        if len(set(cells.values())) > 1
    }


def without_isolated(networks: Networks) -> Networks:
    """Without the nodes that have no edge, and the networks that then have no node.

    A node with only negative weights stays: it was there, and some models take those as edges.
    """
    is_present = np.zeros(len(networks.nodes), bool)
    is_present[networks.edges] = True
    if networks.not_positive:
        pairs, weights = networks.not_positive
        is_present[pairs[weights < 0]] = True
    if not is_present.any():
        raise InputError("No node has an edge, so --drop-isolated leaves nothing. Check the input.")
    has_nodes = np.bincount(networks.owner[is_present], minlength=len(networks)) > 0
    notes = [f"Dropped {counted(int((~is_present).sum()), 'isolated node')}, over all networks."]
    if not has_nodes.all():
        notes.append(f"Left out, with no edge: the network {listed(networks.names[~has_nodes])}.")
    kept = networks.select(np.flatnonzero(has_nodes), is_present)
    return replace(kept, notes=(*networks.notes, *notes))


def assemble(raw: Raw, options: Reading, shared: list[Any] | None = None) -> Networks:
    """With `shared` nodes, a density is of the pairs among those and all networks' own."""
    n = len(raw.nodes)
    notes = list(raw.notes)
    order = np.argsort(raw.owner, kind="stable")
    within_limit(raw.where, n, "nodes")
    within_limit(raw.where, len(raw.pairs), "edges")
    _require_sides(raw)
    notes += _look_alikes(raw.names) + _look_alikes(raw.nodes)
    starts = np.searchsorted(raw.owner[order], np.arange(len(raw.names) + 1))
    pairs = np.argsort(order).astype(np.int32)[raw.pairs]
    weights = raw.weights
    marked = {}
    if weights is not None and (absent := np.isnan(weights)).any():
        missing = np.unique(
            pair_keys(pairs[absent & (pairs[:, 0] != pairs[:, 1])], n, options.directed)
        )
        pairs = pairs[~absent]
        weights = weights[~absent]
        marked["missing"] = pairs_of(
            np.setdiff1d(missing, pair_keys(pairs, n, options.directed)), n
        )
        notes.append(f"The weight of {counted(len(marked['missing']), 'pair')} is missing.")
    # With --count-repeats, weights that are left by now are counts, which must not be ignored.
    weighted = weights is not None and (options.count_repeats or not options.ignore_weights)
    keys, weights, repeats = _simplify(raw, pairs, weights if weighted else None, options, notes)
    weighted |= options.count_repeats
    rules = options.chosen | {"numbered_networks": raw.unnamed}
    if repeats >= FEW_REPEATS and not options.ignore_weights:
        rules["repeats"] = round(repeats / len(pairs), 3)
    covariates = {name: column[order] for name, column in raw.covariates.items()}
    every = Networks(
        texts(raw.names), raw.nodes[order], starts, pairs_of(keys, n), options.directed,
        covariates, marked,
        side=None if raw.side is None else raw.side[order].astype(np.int8),
        attributes=_attributes(raw), rules=rules,
    )  # fmt: skip
    if options.cuts_by_weight and not weighted:
        notes.append(f"The input has no weights, so {options.cuts_by_weight} took each to be 1.")
    if options.density:
        keep = _strongest(
            weights, every.edge_starts, _possible_pairs(every, shared), options.density, notes
        )
    elif not (keep := weights > (options.threshold or 0.0)).all():
        how = (
            NOT_POSITIVE
            if options.threshold is None
            else f"with a weight of at most {options.threshold:g}."
        )
        notes.append(f"Dropped {counted(int((~keep).sum()), 'edge')} {how}")
    return replace(
        every,
        edges=every.edges[keep],
        weights=weights[keep] if weighted else None,
        not_positive=None
        if options.cuts_by_weight or keep.all()
        else (every.edges[~keep], weights[~keep]),
        notes=tuple(notes),
    )
