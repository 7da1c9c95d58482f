"""From what the inputs say to simple graphs: which nodes, in what order, and which edges."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from unicodedata import normalize

import numpy as np

from netclust_dist.errors import InputError, counted, listed, quoted
from netclust_dist.networks.collection import Array, Networks, count_pairs, pair_keys, pairs_of
from netclust_dist.networks.node_tables import NodeTable
from netclust_dist.networks.options import Reading, within_limit
from netclust_dist.networks.raw import Raw, texts


def join(raws: list[Raw]) -> Raw:
    names = [name for raw in raws for name in raw.names]
    for name, times in Counter(names).most_common(1):
        if times > 1:
            files = listed(raw.where for raw in raws if name in raw.names)
            raise InputError(f"{times} networks are named {quoted(name)}, in {files}. Rename them.")
    if len(raws) == 1:
        return raws[0]
    first_network = np.cumsum([0] + [len(raw.names) for raw in raws])
    first_node = np.cumsum([0] + [len(raw.nodes) for raw in raws], dtype=np.int32)
    weights = [np.ones(len(r.pairs)) if r.weights is None else r.weights for r in raws]
    return Raw(
        "the input",
        names,
        np.concatenate([raw.owner + first_network[j] for j, raw in enumerate(raws)]),
        np.concatenate([raw.nodes for raw in raws]),
        np.concatenate([raw.pairs + first_node[j] for j, raw in enumerate(raws)]),
        np.concatenate(weights),
        all(raw.mirrored for raw in raws),
        all(raw.numbered for raw in raws),
        {
            key: np.concatenate([r.covariates.get(key, texts([""] * len(r.nodes))) for r in raws])
            for key in dict.fromkeys(key for raw in raws for key in raw.covariates)
        },
        [note for raw in raws for note in raw.notes],
    )


def declare(raw: Raw, table: NodeTable) -> Raw:
    """The same edges on the nodes of a table, in its order and with its covariates."""
    rows, names = np.arange(len(table.nodes)), list(raw.names)
    if table.networks is None:
        within_limit(table.where, len(names) * len(rows), "nodes")
        owner, rows = np.repeat(np.arange(len(names)), len(rows)), np.tile(rows, len(names))
        home = np.arange(len(names))
    else:
        number = {name: j for j, name in enumerate(dict.fromkeys(table.networks))}
        names, owner = list(number), np.array([number[name] for name in table.networks], int)
        if len(raw.names) == len(names) == 1:  # The edges' file name was all that named it.
            number = {raw.names[0]: 0}
        if absent := [name for name in raw.names if name not in number]:
            raise InputError(
                f"{table.where} has no nodes of the network {listed(absent)}. Add them."
            )
        home = np.array([number[name] for name in raw.names], int)
    nodes, notes = table.nodes[rows], raw.notes + table.notes
    place = {key: i for i, key in enumerate(zip(owner.tolist(), nodes, strict=True))}
    keys = zip(home[raw.owner].tolist(), raw.nodes, strict=True)
    found = np.array([place.get(key, -1) for key in keys], np.int32)
    sizes = (
        np.bincount(home[raw.owner], minlength=len(names)),
        np.bincount(owner, minlength=len(names)),
    )
    if (found < 0).any() and raw.numbered and np.array_equal(*sizes):
        found[np.argsort(home[raw.owner], kind="stable")] = np.argsort(owner, kind="stable")
        notes.append(f"The rows of {table.where} name the matrices' rows, in order.")
    if (found < 0).any():
        i, absent = int(found.argmin()), list(dict.fromkeys(raw.nodes[found < 0]))
        raise InputError(
            f"{table.where} lacks the node {listed(absent, 3)}, first met in the network "
            f"{quoted(raw.names[int(raw.owner[i])])} of {raw.where}. Add it, or fix its spelling."
        )
    covariates = {name: column[rows] for name, column in table.covariates.items()}
    pairs = found[raw.pairs]
    return replace(
        raw, names=names, owner=owner, nodes=nodes, pairs=pairs, covariates=covariates, notes=notes
    )


def _lend_nodes(raw: Raw) -> Raw:
    """An empty file names no nodes. Its network is kept, on those of all the others."""
    empty = np.flatnonzero(np.bincount(raw.owner, minlength=len(raw.names)) == 0)
    if not len(raw.nodes):
        raise InputError(f"{raw.where} has no edges, and so no nodes. Check it, or give --nodes.")
    if not len(empty):
        return raw
    everyone = texts(dict.fromkeys(raw.nodes))
    within_limit(raw.where, len(empty) * len(everyone), "nodes")
    nodes = np.tile(everyone, len(empty))
    names = listed(raw.names[j] for j in empty.tolist())
    note = f"{names}: empty, so kept with all nodes and no edges."
    return replace(
        raw,
        owner=np.concatenate([raw.owner, np.repeat(empty, len(everyone))]),
        nodes=np.concatenate([raw.nodes, nodes]),
        covariates={k: np.append(c, [""] * len(nodes)) for k, c in raw.covariates.items()},
        notes=[*raw.notes, note],
    )


def _look_alikes(names: Iterable[str]) -> list[str]:
    seen: dict[str, str] = {}
    for name in islice(dict.fromkeys(names), 200_000):
        if (other := seen.setdefault(normalize("NFKC", name).casefold(), name)) != name:
            return [f"Names that look alike are kept apart, such as {listed([other, name])}."]
    return []


def _merge(keys: Array, weights: Array | None) -> tuple[Array, Array]:
    """Each key once, in order, with its largest weight."""
    if weights is None:
        keys.sort()
    else:
        order = np.argsort(keys)
        keys, weights = keys[order], weights[order]
    first = np.flatnonzero(np.diff(keys, prepend=-1))
    if weights is None or not len(keys):
        return keys[first], np.ones(len(first))
    return keys[first], np.maximum.reduceat(weights, first)


def _simplify(raw: Raw, pairs: Array, directed: bool, notes: list[str]) -> tuple[Array, Array]:
    n, apart = len(raw.nodes), pairs[:, 0] != pairs[:, 1]
    if loops := len(pairs) - int(apart.sum()):
        notes.append(f"Dropped {counted(loops, 'self-loop')}.")
    weights = None if raw.weights is None else raw.weights[apart]
    keys, weights = _merge(pair_keys(pairs, n, True)[apart], weights)
    if repeats := len(pairs) - loops - len(keys):
        notes.append(f"Merged {counted(repeats, 'repeated edge')}, keeping the largest weight.")
    if directed:
        return keys, weights
    arcs, total = len(keys), weights.sum()
    keys, weights = _merge(pair_keys(pairs_of(keys, n), n, False), weights)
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
    return keys, weights


def _strongest(
    weights: Array, cuts: Array, pairs: Array, density: float, notes: list[str]
) -> Array:
    keep, tied, short = np.zeros(len(weights), bool), 0, 0
    for start, stop, wanted in zip(cuts, cuts[1:], np.floor(density * pairs + 0.5), strict=False):
        own, wanted = weights[start:stop], int(wanted)
        order = np.argsort(-own, kind="stable")[: int((own > 0).sum())]
        keep[start + order[:wanted]] = True
        tied += 0 < wanted < len(order) and own[order[wanted - 1]] == own[order[wanted]]
        short += len(order) < wanted
    if tied:
        notes.append(
            f"In {counted(tied, 'network')}, --density cut among equal weights, by node order."
        )
    if short:
        notes.append(f"In {counted(short, 'network')}, too few weights are positive for --density.")
    return keep


def assemble(raw: Raw, options: Reading, same_nodes: bool = False) -> Networks:
    """With `same_nodes`, a density is of the pairs among all networks' nodes."""
    raw = _lend_nodes(raw)
    n, notes, order = len(raw.nodes), list(raw.notes), np.argsort(raw.owner, kind="stable")
    within_limit(raw.where, n, "nodes")
    notes += _look_alikes(raw.names) + _look_alikes(raw.nodes)
    within_limit(raw.where, len(raw.pairs), "edges")
    starts = np.searchsorted(raw.owner[order], np.arange(len(raw.names) + 1))
    place = np.argsort(order).astype(np.int32)
    keys, weights = _simplify(raw, place[raw.pairs], options.directed, notes)
    if options.density:
        sizes = np.full(len(raw.names), len(set(raw.nodes))) if same_nodes else np.diff(starts)
        cuts, pairs = np.searchsorted(keys, starts * n), count_pairs(sizes, options.directed)
        keep = _strongest(weights, cuts, pairs, options.density, notes)
    else:
        keep = weights > (options.threshold or 0.0)
        if dropped := len(keep) - int(keep.sum()):
            weak = counted(dropped, "edge")
            notes.append(f"Dropped {weak} with a weight of {options.threshold or 0:g} or less.")
    covariates = {name: column[order] for name, column in raw.covariates.items()}
    parts = texts(raw.names), raw.nodes[order], starts, pairs_of(keys[keep], n), options.directed
    return Networks(*parts, covariates, notes=tuple(notes))
