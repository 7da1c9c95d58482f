"""The estimate of one of a run's partitions, which must not contradict the draws."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Array, Networks
from netclust_dist.partitions import by_size, entropy
from netclust_dist.posterior.draws import Gather, draws_of
from netclust_dist.posterior.estimates import OWN, Estimator, feasible_loss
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
    draws, loss = draws_of(chains, variable, model, networks), feasible_loss(manifest.loss, scopes)
    estimator = Estimator(draws, scopes, loss, manifest.plan.seed, model.most_groups(variable))
    return replace(estimator, side=networks.side) if variable == "community" else estimator


def _is_allowed(labels: Array, estimator: Estimator) -> bool:
    """Whether no community has both sides, and no side too many."""
    side = np.zeros_like(labels) if estimator.side is None else estimator.side
    groups = np.unique(np.column_stack([estimator.scopes, side, labels]), axis=0)
    mixed = len(np.unique(groups[:, ::2], axis=0)) < len(groups)
    most = np.bincount(2 * groups[:, 0] + groups[:, 1]).max()
    return not mixed and most <= (estimator.most or len(labels))


def least_loss(
    estimator: Estimator, starts: Array | None, gather: Gather
) -> tuple[Array, list[str]]:
    """With notes. `starts` are the networks', if its items are nodes."""
    labels = estimator.estimate(gather)
    if starts is None or estimator.scopes.max() + 2 == len(starts):
        return labels, []
    (linked,) = gather([partial(estimator.linked, labels, starts)])
    if np.array_equal(linked, labels) or not _is_allowed(linked, estimator):
        return labels, []
    return linked, [LINKED]


def without_collapse(
    estimator: Estimator, search: Callable[[Estimator], Array], manifest: Manifest
) -> tuple[Estimator, Array]:
    """What `search` finds. If that is far coarser than any draw, and the user chose no loss, it
    searches again: by Binder's loss, and no finer than a draw."""
    labels, parts = search(estimator), estimator.parts
    if manifest.loss_given:
        return estimator, labels
    sample, n_parts = estimator.draws.sample(OWN.of(len(labels))), parts.max() + 1
    bits = np.array([entropy(own.astype(np.int64) * n_parts + parts) for own in (labels, *sample)])
    bits -= entropy(parts)
    if bits[1:].min() <= max(LEAST_BITS, 2 * bits[0]):
        return estimator, labels
    most = 1 + max(int(by_size(draw, parts).max()) for draw in sample)
    estimator = replace(estimator, loss="binder", most=min(most, estimator.most or most))
    return estimator, search(estimator)
