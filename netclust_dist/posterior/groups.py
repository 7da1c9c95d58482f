"""The tables that say how the estimate's groups lie, and what each of them is."""

from typing import Any

import numpy as np

from netclust_dist.models.base import Columns, Findings, Model
from netclust_dist.networks import Array, Networks
from netclust_dist.posterior.levels.block_sums import Groups
from netclust_dist.posterior.levels.modules import LEAST_MODULARITY, Modules
from netclust_dist.posterior.levels.tree import map_table, network_points, tree_table
from netclust_dist.posterior.point_estimate import Points
from netclust_dist.posterior.profiles import (
    MarkerRow,
    cluster_profiles,
    marker_table,
    node_profiles,
)


def _commonest_modules(community: Array, modules: Modules) -> Array:
    """By community: the module that has most of its nodes, or NaN if there are no modules."""
    group = Groups.of(community, modules.point.estimator.scopes).numbers
    module = modules.point.labelling.labels
    counts = np.zeros((group.max() + 1, module.max() + 1), np.int32)
    np.add.at(counts, (group, module), 1)
    return np.where(np.bincount(group, modules.are_clear) > 0, counts.argmax(axis=1), np.nan)


def _with_scope_names(table: Columns, model: Model[Any], networks: Networks) -> Columns:
    """With the column by which the run's other tables name a scope, in place of its number."""
    scope = table.pop("scope")
    if model.scope == "cluster":
        return {"cluster": scope} | table
    return {"network": networks.names[scope]} | table if model.scope == "network" else table


def describe_groups(
    model: Model[Any], networks: Networks, points: Points, modules: Modules | None
) -> Findings:
    found = Findings()
    marking: list[MarkerRow] = []
    if clusters := points.get("cluster"):
        places = network_points(networks, same_nodes=model.same_nodes, scale=model.weights)
        profiles, marking = cluster_profiles(networks, clusters.labelling.labels, places)
        found.tables["cluster_profiles"] = profiles
        found.tables["cluster_tree"] = tree_table(places, clusters.unfolded)
        found.tables["network_map"] = map_table(places, networks)
        found.figures["tree"] = {
            "distance": places.distance,
            "groups": len(np.unique(clusters.unfolded)),
            "map_share": places.map_share,
        }
    levels = {"community": points.get("community")}
    if modules is not None:
        found.figures["modularity"] = float(modules.modularity.mean())
        found.figures["module_draws"] = modules.draws
        levels["module"] = modules.point if modules.n_modules else None
    for level, point in levels.items():
        if point is None:
            continue
        labels = point.labelling.labels
        scopes = point.estimator.scopes
        table, rows = node_profiles(level, networks, labels, scopes, same_nodes=model.same_nodes)
        if modules is not None and level == "community":
            table["module"] = _commonest_modules(labels, modules)
        elif modules is not None:
            is_clear = modules.modularity >= LEAST_MODULARITY
            kept = is_clear[table["scope"]]
            table = {name: np.asarray(column)[kept] for name, column in table.items()}
            rows = [row for row in rows if is_clear[row[1]]]
        found.tables[f"{level}_profiles"] = _with_scope_names(table, model, networks)
        marking += rows
    found.tables |= marker_table(marking)
    return found
