"""The estimate of one of a run's partitions, which must not contradict the draws."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from netclust_dist.models.base import Labelling
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size, entropy
from netclust_dist.posterior.draws import Gather, draws_of
from netclust_dist.posterior.estimates import ONE_CHAIN, TOO_LARGE, Estimator, feasible_loss
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.layout import Manifest

LINKED = (
    "The draws are surer of each network's communities than of how they match across networks. "
    "So some were estimated within networks, and then given their likeliest match."
)
COLLAPSED = (
    "The partition of least VI lumps together groups that every draw keeps apart, so this estimate "
    "minimises Binder's loss. To have the former, give --loss vi."
)
LEAST_BITS = 0.5  # of entropy in a draw, below which it may as well be one group


def chain_groups(chains: StoredChains) -> list[list[int]]:
    """Chains that together see the whole input: one, or with consensus clustering one a part."""
    groups: dict[int, list[int]] = {}
    for chain in chains.started:
        groups.setdefault(chain // chains.store.manifest.parts, []).append(chain)
    return list(groups.values())


def estimator_for(
    chains: StoredChains, networks: Networks, cluster: Array | None = None
) -> Estimator:
    """Of the model's first partition; or given the estimate's clusters, of the communities."""
    manifest = chains.store.manifest
    model = make_model(manifest.model, manifest.options)
    variable = model.variables[cluster is not None]
    scopes = np.zeros(len(networks), np.int64)
    if variable == "community":
        scopes = model.node_scopes(networks, cluster)
    draws = draws_of(chains, variable, model, networks)
    loss = feasible_loss(manifest.loss, scopes)
    estimator = Estimator(draws, scopes, loss, manifest.plan.seed, model.most_groups(variable))
    return replace(estimator, side=networks.side) if variable == "community" else estimator


def _is_allowed(labels: Array, estimator: Estimator) -> bool:
    """Whether no community has both sides, and no side too many."""
    side = np.zeros_like(labels) if estimator.side is None else estimator.side
    groups = np.unique(np.column_stack([estimator.scopes, side, labels]), axis=0)
    mixed = len(np.unique(groups[:, ::2], axis=0)) < len(groups)
    most = np.bincount(2 * groups[:, 0] + groups[:, 1]).max()
    return not mixed and most <= (estimator.most or len(labels))


class PointEstimate(NamedTuple):
    """Of one variable."""

    labelling: Labelling
    estimator: Estimator  # with the loss that was used in the end
    expected_loss: float
    is_linked: bool  # whether some communities were estimated within networks, and then matched
    warnings: list[str]


def _linked(estimator: Estimator, labels: Array, starts: Array, gather: Gather) -> Array | None:
    """Communities that are estimated network by network, if that is needed and allowed."""
    if estimator.scopes.max() + 2 == len(starts):
        return None
    (linked,) = gather([partial(estimator.linked, labels, starts)])
    return None if np.array_equal(linked, labels) or not _is_allowed(linked, estimator) else linked


def point_estimate(
    variable: str,
    estimator: Estimator,
    chosen: Labelling | None,
    networks: Networks,
    manifest: Manifest,
    gather: Gather,
) -> PointEstimate:
    """The one of least loss, unless the model has `chosen` its own."""
    warnings = [] if estimator.loss == manifest.loss else [TOO_LARGE]
    if chosen:
        _, loss = estimator.assess(gather, chosen.labels)
        return PointEstimate(chosen, estimator, loss, False, warnings)
    is_linked = False

    def search(estimator: Estimator) -> Array:
        nonlocal is_linked
        labels = estimator.estimate(gather)
        if variable == "cluster" or make_model(manifest.model, manifest.options).same_nodes:
            return labels
        linked = _linked(estimator, labels, networks.starts, gather)
        is_linked = linked is not None
        return labels if linked is None else linked

    used, labels = without_collapse(estimator, search, manifest)
    if used is not estimator:
        warnings.append(f"{variable.capitalize()} labels: {COLLAPSED}")
    confidence, loss = used.assess(gather, labels)
    return PointEstimate(Labelling(labels, confidence), used, loss, is_linked, warnings)


def without_collapse(
    estimator: Estimator, search: Callable[[Estimator], Array], manifest: Manifest
) -> tuple[Estimator, Array]:
    """What `search` finds. If that is far coarser than any draw, and the user chose no loss, it
    searches again: by Binder's loss, and no finer than a draw."""
    labels = search(estimator)
    parts = estimator.parts
    if manifest.loss_given:
        return estimator, labels
    sample = estimator.draws.sample(ONE_CHAIN.of(len(labels)))
    n_parts = parts.max() + 1
    bits = np.array(
        [entropy(partition.astype(np.int64) * n_parts + parts) for partition in (labels, *sample)]
    )
    bits -= entropy(parts)
    if bits[1:].min() <= max(LEAST_BITS, 2 * bits[0]):
        return estimator, labels
    most = 1 + max(int(by_size(draw, parts).max()) for draw in sample)
    estimator = replace(estimator, loss="binder", most=min(most, estimator.most or most))
    return estimator, search(estimator)
