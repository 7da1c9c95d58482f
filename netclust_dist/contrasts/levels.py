"""All levels of a contrast, as one table."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from netclust_dist.contrasts import features
from netclust_dist.contrasts.design import Design
from netclust_dist.contrasts.features import Features
from netclust_dist.contrasts.testing import Tested, joined, p_values, permute
from netclust_dist.models.base import Columns
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks

# A task holds so many values of features, and as many statistics. Neither depends on the workers.
CELLS = 2 * 10**6
WIDEST = 4000
ORDER = ("overall", "cluster", "block", "node", "pair")
Gather = Callable[[Iterable[Callable[..., Any]]], list[Any]]


def levels_of(
    networks: Networks, cluster: Array | None, home: Array | None, *, same_nodes: bool
) -> dict[str, Features]:
    """`home` is by shared node."""
    levels = {} if cluster is None else {"cluster": features.of_clusters(cluster)}
    if not same_nodes or not len(networks.edges):
        return levels
    shared = SharedNodes(networks)
    numbers = shared.numbers(networks)
    if home is not None:
        levels["block"] = features.of_blocks(networks, home[numbers])
    levels["node"] = features.of_nodes(networks, shared, numbers)
    levels["pair"] = features.of_pairs(networks, shared, numbers)
    return levels


def _rows(level: str, names: Array, tested: Tested, design: Design, count: int) -> Columns:
    """The strongest first."""
    order = np.argsort(-np.round(tested.f, 9), kind="stable")
    statistic = tested.f if design.n_tested > 1 else np.sign(tested.effects) * np.sqrt(tested.f)
    return {
        "level": np.full(len(order), level, object),
        "feature": np.asarray(names, object)[order],
        "effect": tested.effects[order],
        "statistic": statistic[order],
        "p": p_values(tested.f, tested.largest, design, count)[order],
    }


def _overall(pairs: Tested, design: Design, count: int) -> Columns:
    """The mean of t², or of F, over the pairs that vary; and their root mean square effect."""
    n = max(pairs.varies.sum(), 1)
    observed = np.array([pairs.f.sum() / n])
    return {
        "level": ["overall"],
        "feature": ["all pairs"],
        "effect": [np.sqrt((pairs.effects**2).sum() / n)],
        "statistic": observed,
        "p": p_values(observed, pairs.total / n, design, count),
    }


def contrast_table(
    levels: dict[str, Features], design: Design, count: int, seed: int, gather: Gather
) -> Columns:
    width = int(np.clip(CELLS // len(design.unit), 1, WIDEST))
    tasks = [
        (level, partial(permute, design, values[:, first : first + width], count, seed))
        for level, (names, values) in levels.items()
        for first in range(0, len(names), width)
    ]
    parts: dict[str, list[Tested]] = {}
    for (level, _), tested in zip(tasks, gather(call for _, call in tasks), strict=True):
        parts.setdefault(level, []).append(tested)
    found = {level: joined(tested) for level, tested in parts.items()}
    tables = {
        level: _rows(level, levels[level].names, found[level], design, count) for level in found
    }
    if "pair" in found:
        tables["overall"] = _overall(found["pair"], design, count)
    ordered = [tables[level] for level in ORDER if level in tables]
    return {name: np.concatenate([table[name] for table in ordered]) for name in ordered[0]}
