"""A run that starts from another: what it takes over, and how its groups keep their numbers."""

import zlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netclust_dist.engine.planning import manifest_for
from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError, counted, listed
from netclust_dist.io.options import same_length
from netclust_dist.models.base import Checkpoint, Model
from netclust_dist.models.continuation import NEW, Correspondence, comparable, keep_numbers_within
from netclust_dist.networks import Array, Networks, pair_keys
from netclust_dist.options import as_flags, flag
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.layout import Manifest
from netclust_dist.store.trace import Store

ESTIMATE = "estimate"  # its name among the stored start's parts, of which the rest are chains


class Start(NamedTuple):
    """All that a new run needs of the earlier one, as labels of the new input."""

    manifest: Manifest  # the new run's
    parts: dict[str, Checkpoint]
    changes: str  # a sentence on old networks whose edges differ, if any do

    @property
    def note(self) -> str:
        facts = self.manifest.start or {}
        return (
            f"Starting from {facts['of']}, which has {counted(facts['old_networks'], 'network')} "
            f"of these. New are {counted(facts['new_networks'], 'network')} and, in the others, "
            f"{counted(facts['new_nodes'], 'node')}. {self.changes}"
        ).strip()


def _require_continuable(store: Store, model: Model[Any], settings: Settings) -> None:
    """Refuse a start that cannot work, whatever the new input is."""
    manifest = store.manifest
    place = f"--start: {store.folder}"
    if manifest.cut:
        raise InputError(
            f"{place} was cut from {manifest.cut['of']}, and has no chains. Start from that run."
        )
    if manifest.model != model.name:
        raise InputError(
            f"{place} is a run of {manifest.model}, not of {model.name}. Start from a run of the "
            "same model."
        )
    if model.greedy:
        raise InputError(f"{place} is a run of {model.name}, which has no chains to go on with.")
    model.require_default_sampler("--start")
    earlier = model.of(manifest.options, model.name)
    if differing := earlier.differences_from(model):
        given = " ".join(as_flags(earlier.given_options())) or "none"
        raise InputError(
            f"{place} is of a model that differs in {', '.join(map(flag, differing))}. Give the "
            f"options that it was fitted with: {given}."
        )
    if (settings.population or 1) > 1:
        raise InputError("--start takes the place of the search. Leave it out, or --population.")


def _correspondence(store: Store, networks: Networks) -> tuple[Networks, Correspondence]:
    earlier = store.networks()
    for name, was, is_now in (
        ("directed", earlier.directed, networks.directed),
        ("bipartite", earlier.side is not None, networks.side is not None),
    ):
        if was != is_now:
            raise InputError(
                f"--start: the networks of {store.folder} are {'' if was else 'not '}{name}, and "
                f"these are{' not' if was else ''}. Read both alike, with or without --{name}."
            )
    old_window, window = ((each.rules or {}).get("window") for each in (earlier, networks))
    if old_window and window and not same_length(old_window, window):
        raise InputError(
            f"--start: {store.folder} has windows of another length, so its networks are not "
            f"these. Give --window {old_window}, or leave --start out."
        )
    found = Correspondence.of(earlier, networks)
    if (found.networks == NEW).all():
        cure = "Give the old networks too"
        if old_window and window:
            cure = (
                "Windows are counted from a log's first day, so let the log begin on the day on "
                "which one of the old windows does"
            )
        raise InputError(
            f"--start: {store.folder} has no network in common with this input, by the names of "
            f"networks and nodes. It has {listed(earlier.names, 3)}, and the input has "
            f"{listed(networks.names, 3)}. {cure}, or leave --start out."
        )
    return earlier, found


def _changes(earlier: Networks, networks: Networks, found: Correspondence) -> str:
    """A name may have passed to another network, as when a stack has lost its first matrix."""
    ends = found.nodes[networks.edges]
    old_keys, keys = (
        pair_keys(pairs, len(earlier.nodes), earlier.directed) for pairs in (earlier.edges, ends)
    )
    is_new = (ends == NEW).any(axis=1) | ~np.isin(keys, old_keys)
    differs = np.diff(networks.edge_starts) != np.diff(earlier.edge_starts)[found.networks]
    differs[networks.owner[networks.edges[is_new, 0]]] = True
    if not len(changed := networks.names[differs & (found.networks != NEW)]):
        return ""
    said = f"The edges have changed in {counted(len(changed), 'old network')}: {listed(changed)}."
    if networks.has_network_names or len(networks) == 1:
        return said
    return (
        f"{said} The networks have no names, so they were matched by position. If they have "
        "changed places, give each a name, such as its date."
    )


def plan_start(
    store: Store,
    estimate: Checkpoint,
    model: Model[Any],
    networks: Networks,
    settings: Settings,
) -> Start:
    """From the earlier run in `store`, whose `estimate` has its labels by variable."""
    _require_continuable(store, model, settings)
    earlier, found = _correspondence(store, networks)
    manifest = manifest_for(model, networks, replace(settings, population=1))

    parts = {}
    for chain, state in enumerate(StoredChains.of(store).checkpoints()):
        parts[str(chain)] = {name: found.carried(name, state[name]) for name in model.variables}
        if manifest.learned and manifest.learned == store.manifest.learned:
            parts[str(chain)]["hyperparameters"] = state["hyperparameters"]
    if not parts:
        raise InputError(f"--start: {store.folder} has lost its checkpoints. Resume it first.")
    parts[ESTIMATE] = {name: found.carried(name, estimate[name]) for name in model.variables}
    if "community" in model.variables:
        scopes = model.node_scopes(earlier, estimate.get("cluster"))
        parts[ESTIMATE]["scope"] = found.carried("community", scopes)

    checksum = 0
    for part in parts.values():
        for array in part.values():
            checksum = zlib.crc32(array.astype("<f8").tobytes(), checksum)
    is_old = found.networks != NEW
    facts = {
        "of": str(store.folder),
        "chains": len(parts) - 1,
        "old_networks": int(is_old.sum()),
        "new_networks": int((~is_old).sum()),
        "new_nodes": int((found.nodes[is_old[networks.owner]] == NEW).sum()),
        "checksum": checksum,
    }
    manifest = replace(manifest, plan=replace(manifest.plan, generations=0), start=facts)
    return Start(manifest, parts, _changes(earlier, networks, found))


def with_earlier_numbers(store: Store, variable: str, labels: Array, scopes: Array) -> Array:
    """An estimate's labels, numbered as in the run that this one started from, if there is one."""
    if not store.manifest.start:
        return labels
    estimate = store.start(ESTIMATE)
    earlier = estimate[variable]
    if variable == "community":
        earlier = comparable(earlier, estimate["scope"], scopes)
    return keep_numbers_within(labels, earlier, scopes)


def share_kept(store: Store, variable: str, labels: Array) -> float:
    """Of the items that the earlier run had too: the share whose label is the same in both."""
    earlier = store.start(ESTIMATE)[variable]
    return float(np.mean((labels == earlier)[earlier != NEW]))
