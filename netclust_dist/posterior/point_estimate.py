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
from netclust_dist.posterior.confidence import Odds, commonest, fold, real_groups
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
    "minimises Binder's loss. To have the former, give --loss vi, in fit or summarize."
)
PLURALS = {"cluster": "clusters", "community": "communities", "module": "modules"}
LEAST_BITS = 0.5  # of entropy in a draw, below which it may as well be one group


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
    most = model.most_groups(variable)
    if manifest.cut:
        most = manifest.cut.get(PLURALS[variable])
    estimator = Estimator(
        draws, scopes, loss, manifest.plan.seed, most, folds=not manifest.loss_given
    )
    return replace(estimator, side=networks.side) if variable == "community" else estimator


def runners_up(
    chains: StoredChains,
    networks: Networks,
    variable: str,
    labels: Array,
    cluster: Array | None = None,
) -> Odds:
    """By item: the likeliest group but its own. For communities, give the estimate's clusters."""
    estimator = estimator_for(chains, networks, cluster if variable == "community" else None)
    matched = estimator.matched(labels)
    return commonest(matched, matched != labels)


def _is_allowed(labels: Array, estimator: Estimator) -> bool:
    """Whether no community has both sides, and no side too many."""
    side = np.zeros_like(labels) if estimator.side is None else estimator.side
    groups = np.unique(np.column_stack([estimator.scopes, side, labels]), axis=0)
    mixed = len(np.unique(groups[:, ::2], axis=0)) < len(groups)
    most = np.bincount(2 * groups[:, 0] + groups[:, 1]).max()
    return not mixed and most <= (estimator.most or len(labels))


class PointEstimate(NamedTuple):
    """Of one level: the clusters, the communities or the modules."""

    labelling: Labelling
    estimator: Estimator  # with the loss that was used in the end
    expected_loss: float
    sure_labels_hold: float | None
    unfolded: Array  # the labels of least loss, with the groups in which they hedge
    is_searched: bool = False  # for the least loss; or else the labels were given
    folded_items: int = 0  # how many were moved out of those groups
    is_linked: bool = False  # whether some were estimated within networks, and then matched
    warnings: tuple[str, ...] = ()


Points = dict[str, PointEstimate]  # by level, clusters first


def assessed(estimator: Estimator, labels: Array, gather: Gather) -> PointEstimate:
    """These very labels, with their confidences."""
    confidence, loss, hold = estimator.assess(gather, labels)
    return PointEstimate(Labelling(labels, confidence), estimator, loss, hold, labels)


def _folded(point: PointEstimate, gather: Gather, exempt: Array) -> PointEstimate:
    """Without the groups in which the estimate only hedges, but in the `exempt` scopes."""
    estimator = point.estimator
    labels, confidence = point.labelling
    is_real = real_groups(labels, estimator.scopes, confidence)
    is_real[exempt] = True
    if is_real[estimator.scopes, labels].all():
        return point
    fewer = fold(labels, estimator.scopes, is_real, estimator.matched(labels))
    moved = int((fewer != labels).sum())
    point = assessed(estimator, by_size(fewer, estimator.scopes), gather)
    return point._replace(unfolded=labels, folded_items=moved)


def _linked(estimator: Estimator, labels: Array, starts: Array, gather: Gather) -> Array:
    """With communities estimated network by network, where that is needed and allowed."""
    if estimator.scopes.max() + 2 == len(starts):
        return labels
    (linked,) = gather([partial(estimator.linked, labels, starts)])
    return linked if _is_allowed(linked, estimator) else labels


def point_estimate(
    variable: str, estimator: Estimator, networks: Networks, manifest: Manifest, gather: Gather
) -> PointEstimate:
    """The one of least loss. Unless the user chose that loss, its hedging is folded away."""
    warnings = [] if estimator.loss == manifest.loss else [TOO_LARGE]
    linked_scopes = np.zeros(0, np.int64)

    def search(estimator: Estimator) -> Array:
        nonlocal linked_scopes
        labels = estimator.estimate(gather)
        if variable == "cluster" or make_model(manifest.model, manifest.options).same_nodes:
            return labels
        linked = _linked(estimator, labels, networks.starts, gather)
        linked_scopes = np.unique(estimator.scopes[linked != labels])
        return linked

    used, labels = without_collapse(estimator, search, manifest)
    if used is not estimator:
        warnings.append(f"{variable.capitalize()} labels: {COLLAPSED}")
    point = assessed(used, labels, gather)
    if used.folds:
        # A linked community has a low confidence from the doubt about its match alone.
        point = _folded(point, gather, exempt=linked_scopes)
    is_linked = bool(len(linked_scopes))
    return point._replace(is_searched=True, is_linked=is_linked, warnings=tuple(warnings))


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
