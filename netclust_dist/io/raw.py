"""What a file or an object says, before any rule is applied to it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.networks import Array
from netclust_dist.times import Times

WIDEST_EDGE_LIST = 4  # columns, unless they have names
IN_DOUBT = -1  # the side of a node that has no edges to tell it


class MatrixOrEdgesError(InputError):
    """The input can be read both as a matrix and as a list of edges."""


@dataclass(eq=False)
class Raw:
    where: str
    names: Sequence[str]  # of its networks
    owner: Array  # each node's network, in any order
    nodes: Array  # their names, which differ within a network and side
    pairs: Array  # rows of two node numbers
    weights: Array | None = None  # NaN where one is missing
    mirrored: bool = False  # an undirected edge is expected twice, as in a matrix
    numbered: bool = False  # the nodes have no names but their places
    unnamed: bool = False  # the networks have no names but their places
    is_split: bool = False  # the networks are named by a column, or by their windows
    covariates: dict[str, Array] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    side: Array | None = None  # by node, if there are two kinds
    ids: Array | None = None  # by node, where the file has ids beside the names
    unused_numbers: list[str] = field(default_factory=list)  # columns that could be the weights
    times: Times | None = None  # by pair, for --window: a column of starts, and perhaps of ends
    attributes: dict[str, dict[str, str]] = field(default_factory=dict)  # text by network's name
    partial: list[str] = field(default_factory=list)  # windows that a log covers only in part

    def with_rows(self, rows: Array) -> "Raw":
        """With these of its pairs, which may repeat, and without their times."""
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, pairs=self.pairs[rows], weights=weights, times=None)


def texts(items: Iterable[object]) -> Array:
    return np.array(list(map(str, items)), object)


def one_network(
    where: str, name: str, nodes: Array | int, pairs: Array, weights: Array | None
) -> Raw:
    """A network that lists each undirected edge both ways. `nodes` are names, or a count."""
    names = nodes if isinstance(nodes, np.ndarray) else texts(range(nodes))
    owner = np.zeros(len(names), np.int32)
    pairs = np.reshape(pairs, (-1, 2)).astype(np.int32)
    return Raw(
        where, [name], owner, names, pairs, weights, mirrored=True, numbered=names is not nodes
    )


def require_distinct(where: str, names: Iterable[str]) -> None:
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise InputError(f"{where}: {times} nodes are named {quoted(name)}. Rename them.")


def with_sides(raw: Raw) -> Raw:
    """Sources and targets as two kinds of node. A name on both sides becomes two nodes."""
    keys: Array = (2 * raw.pairs.astype(np.int64) + [0, 1]).ravel()
    alone = np.flatnonzero(np.bincount(raw.pairs.ravel(), minlength=len(raw.nodes)) == 0)
    used: Array = np.zeros(2 * len(raw.nodes), bool)
    used[keys] = used[2 * alone] = True
    node, side = np.divmod(np.flatnonzero(used), 2)
    side[np.isin(node, alone)] = IN_DOUBT
    pairs = (used.cumsum(dtype=np.int32) - 1)[keys].reshape(-1, 2)
    covariates = {name: column[node] for name, column in raw.covariates.items()}
    return replace(
        raw,
        owner=raw.owner[node],
        nodes=raw.nodes[node],
        pairs=pairs,
        side=side,
        covariates=covariates,
        mirrored=False,
    )


def split(raw: Raw, network: Array, names: Sequence[str]) -> Raw:
    """Divide the pairs among networks. Each network gets the nodes that its pairs name."""
    keys = np.repeat(network.astype(np.int64) * len(raw.nodes), 2)
    keys += raw.pairs.ravel()
    coded = pa.array(keys).dictionary_encode()
    owner, node = np.divmod(coded.dictionary.to_numpy(), max(len(raw.nodes), 1))
    return replace(
        raw,
        names=names,
        owner=owner,
        nodes=raw.nodes[node],
        pairs=coded.indices.to_numpy().reshape(-1, 2),
        unnamed=False,
        is_split=True,
        covariates={name: column[node] for name, column in raw.covariates.items()},
        side=None if raw.side is None else raw.side[node],
        ids=None if raw.ids is None else raw.ids[node],
        times=None,
    )


def join(raws: list[Raw]) -> Raw:
    names = [name for raw in raws for name in raw.names]
    for name, times in Counter(names).most_common(1):
        if times > 1:
            files = listed((raw.where for raw in raws if name in raw.names), quote=False)
            raise InputError(f"{times} networks are named {quoted(name)}, in {files}. Rename them.")
    if len(raws) == 1:
        return raws[0]
    kinds = {raw.side is None: raw.where for raw in raws if len(raw.nodes)}
    if len(kinds) > 1:
        raise InputError(
            f"{kinds[False]} has two kinds of node, and {kinds[True]} has one. If all are two-mode "
            "networks, give --bipartite; if not, leave out what is no network."
        )
    first_network = np.cumsum([0] + [len(raw.names) for raw in raws])
    first_node = np.cumsum([0] + [len(raw.nodes) for raw in raws], dtype=np.int32)
    weighted = [raw.weights is not None for raw in raws]
    notes = [note for raw in raws for note in raw.notes]
    if any(weighted) and (
        plain := [raw.where for raw in raws if raw.weights is None and len(raw.pairs)]
    ):
        notes.append(
            f"Edges got the weight 1 where there was none: in {listed(plain, 3, quote=False)}."
        )
    attributes: dict[str, dict[str, str]] = {}
    for raw in raws:
        for column, cells in raw.attributes.items():
            attributes.setdefault(column, {}).update(cells)
    return Raw(
        "the input",
        names,
        owner=np.concatenate([raw.owner + first_network[j] for j, raw in enumerate(raws)]),
        nodes=np.concatenate([raw.nodes for raw in raws]),
        pairs=np.concatenate([raw.pairs + first_node[j] for j, raw in enumerate(raws)]),
        weights=np.concatenate(
            [np.ones(len(r.pairs)) if r.weights is None else r.weights for r in raws]
        )
        if any(weighted)
        else None,
        mirrored=all(raw.mirrored for raw in raws),
        numbered=all(raw.numbered for raw in raws),
        unnamed=all(raw.unnamed for raw in raws),
        covariates={
            key: np.concatenate([r.covariates.get(key, texts([""] * len(r.nodes))) for r in raws])
            for key in dict.fromkeys(key for raw in raws for key in raw.covariates)
        },
        notes=notes,
        attributes=attributes,
        side=np.concatenate([raw.side for raw in raws if raw.side is not None])
        if False in kinds
        else None,
        ids=np.concatenate([raw.nodes if raw.ids is None else raw.ids for raw in raws]),
    )
