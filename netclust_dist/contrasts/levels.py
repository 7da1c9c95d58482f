"""All levels of a contrast, as one table."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.contrasts.components import components_of, largest_components
from netclust_dist.contrasts.design import Design
from netclust_dist.contrasts.features import Features
from netclust_dist.contrasts.pairs import CELLS, Pairs
from netclust_dist.contrasts.permutations import Permutations
from netclust_dist.contrasts.testing import Tested, joined, permute
from netclust_dist.models.base import Columns
from netclust_dist.networks import Array

WIDEST = 4000  # features in one task, whatever the workers
ORDER = ("overall", "descriptor", "cluster", "block", "component", "node", "pair")
Gather = Callable[[Iterable[Callable[..., Any]]], list[Any]]


class Findings(NamedTuple):
    table: Columns
    ends: dict[str, Array]  # of the blocks, nodes and pairs, in the order of their rows
    component: Array  # by row of the pairs: the component that holds it, or −1


def task_width(design: Design) -> int:
    return int(np.clip(CELLS // len(design.unit), 1, WIDEST))


def _rows(names: Any, effect: Any, statistic: Any, p: Array, *interval: Array) -> Columns:
    lower, upper = interval or np.full((2, len(p)), np.nan)
    columns = {"feature": np.asarray(names, object), "effect": effect, "statistic": statistic}
    return columns | {"p": p, "lower": lower, "upper": upper}


def _overall(pairs: Tested, permutations: Permutations) -> Columns:
    """The mean r² of the pairs that vary, and their root mean square effect."""
    varies = ~np.isnan(pairs.estimates.r_squared)
    n = max(varies.sum(), 1)
    observed = np.array([pairs.estimates.r_squared[varies].sum() / n])
    effect = np.sqrt(np.square(pairs.estimates.effect[varies]).sum() / n)
    return _rows(
        ["all pairs"], [effect], observed, permutations.p_values(observed, pairs.total / n)
    )


def _components(pairs: Tested, ends: Array, permutations: Permutations) -> tuple[Columns, Array]:
    """Each one's mean effect and number of pairs; and by pair, its component or −1."""
    is_strong = pairs.estimates.is_strong == 1
    component = np.full(len(ends), -1)
    component[is_strong] = components_of(ends[is_strong])
    sizes = np.bincount(component[is_strong])
    effects = np.bincount(component[is_strong], pairs.estimates.effect[is_strong]) / sizes
    p = permutations.p_values(sizes, largest_components(pairs.strong, ends, permutations.count))
    return _rows(np.arange(len(sizes)).astype(str), effects, sizes, p), component


def _test_all(
    levels: dict[str, Features],
    design: Design,
    permutations: Permutations,
    threshold: float,
    gather: Gather,
) -> dict[str, Tested]:
    def task(values: Array | Pairs, some: slice) -> Callable[[], Tested]:
        if isinstance(values, Pairs):
            return partial(permute, design, permutations, values[some].dense, threshold)
        return partial(permute, design, permutations, partial(np.asarray, values[:, some]), None)

    width = task_width(design)
    shares = [
        (level, slice(first, first + width))
        for level, features in levels.items()
        for first in range(0, len(features.names), width)
    ]
    answers = gather(task(levels[level].values, some) for level, some in shares)
    parts: dict[str, list[Tested]] = {}
    for (level, _), tested in zip(shares, answers, strict=True):
        parts.setdefault(level, []).append(tested)
    return {level: joined(tested) for level, tested in parts.items()}


def findings_of(
    levels: dict[str, Features],
    design: Design,
    permutations: Permutations,
    threshold: float,
    gather: Gather,
) -> Findings:
    """Within a level the strongest feature comes first. One that could not be tested has p = 1."""
    tables = {}
    ends = {}
    component = np.zeros(0, np.int64)
    for level, tested in _test_all(levels, design, permutations, threshold, gather).items():
        names, _, their_ends = levels[level]
        found = tested.estimates
        order = np.argsort(-np.round(found.score, 9), kind="stable")
        p = permutations.p_values(np.nan_to_num(found.score), tested.largest)
        rows = _rows(names, found.effect, found.statistic, p, found.lower, found.upper)
        tables[level] = {name: np.asarray(column)[order] for name, column in rows.items()}
        if their_ends is not None:
            ends[level] = their_ends[order]
        if level == "pair" and their_ends is not None:
            tables["overall"] = _overall(tested, permutations)
            tables["component"], component = _components(tested, their_ends, permutations)
            component = component[order]
    ordered = {level: tables[level] for level in ORDER if level in tables}
    counts = [len(rows["p"]) for rows in ordered.values()]
    table: Columns = {"level": np.repeat(np.array([*ordered], object), counts)}
    for name in next(iter(ordered.values())):
        table[name] = np.concatenate([rows[name] for rows in ordered.values()])
    return Findings(table, ends, component)
