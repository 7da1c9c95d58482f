"""A run's clusters, communities and modules as colourings, and the user's columns beside them."""

from typing import NamedTuple

import numpy as np

from netclust_dist.columns import Column, informative_columns
from netclust_dist.networks import Array
from netclust_dist.posterior.association import association
from netclust_dist.posterior.confidence import SURE
from netclust_dist.report.colours import Colouring, Group, colour_of, marker_of
from netclust_dist.report.trees import Trees, modules_of
from netclust_dist.run import Run

Descriptions = dict[str, dict[tuple[int, int], str]]  # by level, and then by scope and label


def _title(run: Run, level: str, scope: int, number: int) -> str:
    if level != "cluster" and run.model.scope == "cluster":
        return f"{level} {number} of cluster {scope}"
    if level != "cluster" and run.model.scope == "network" and len(run.input) > 1:
        return f"{level} {number} of {run.input.names[scope]}"
    return f"{level} {number}"


def _group(
    run: Run, level: str, key: tuple[int, int], look: tuple[str, str], said: Descriptions
) -> Group:
    return Group(str(key[1]), _title(run, level, *key), *look, said.get(level, {}).get(key, ""))


def by_cluster(run: Run, said: Descriptions) -> Colouring:
    """Of the networks."""
    table = run.table("networks")
    cluster = table["cluster"].to_numpy()
    groups = [
        _group(run, "cluster", (0, c), (colour_of(c), marker_of(c)), said)
        for c in range(cluster.max() + 1)
    ]
    doubtful = table["confidence"].to_numpy() < SURE
    return Colouring("cluster", cluster, groups, doubtful, measure="confidence")


def by_community(run: Run, trees: Trees, said: Descriptions) -> Colouring:
    """Of the nodes."""
    groups = []
    for scope in range(len(trees.counts)):
        tree = trees[scope]
        for x, look in enumerate(zip(tree.colours.tolist(), tree.markers, strict=True)):
            groups.append(_group(run, "community", (scope, x), look, said))
    doubtful = run.table("nodes")["confidence"].to_numpy() < SURE
    note = "" if modules_of(run) is None else "In the drawing, a shape stands for a module."
    return Colouring("community", trees.codes, groups, doubtful, note, "confidence")


def by_module(run: Run, trees: Trees, said: Descriptions) -> Colouring | None:
    """Of the nodes."""
    if (module := modules_of(run)) is None:
        return None
    has_one = module >= 0
    span = module.max() + 1
    keys, found = np.unique((trees.scopes * span + module)[has_one], return_inverse=True)
    codes = np.full(len(module), -1)
    codes[has_one] = found
    groups = [
        _group(run, "module", (scope, m), (colour_of(m), marker_of(m)), said)
        for scope, m in np.column_stack(np.divmod(keys, span)).tolist()
    ]
    confidence = run.table("nodes")["module_confidence"].replace("", np.nan)
    doubtful = confidence.to_numpy(float, na_value=np.nan) < SURE
    return Colouring("module", codes, groups, doubtful, measure="module_confidence")


class UserColumns(NamedTuple):
    """Those that can describe groups. Reading long ones takes seconds, so a page does it once."""

    of_networks: list[Column]
    of_nodes: list[Column]

    @classmethod
    def of(cls, run: Run) -> "UserColumns":
        return cls(*map(informative_columns, (run.input.attributes, run.input.covariates)))


def ranked(columns: list[Column], groups: Array) -> list[Column]:
    """With the one that goes most with the groups first."""
    return sorted(columns, key=lambda column: -association(groups, column).value)
