"""Modules: the groups of communities that are densely knit, as modularity has it."""

from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array, Networks
from netclust_dist.posterior.draws import Gather, HeldDraws
from netclust_dist.posterior.estimates import RESTARTING, Estimator
from netclust_dist.posterior.levels.block_sums import Edges, Groups, block_sums
from netclust_dist.posterior.levels.merges import modularity_matrix, to_modules
from netclust_dist.posterior.levels.sampling import Draw, merged_draws
from netclust_dist.posterior.point_estimate import PointEstimate, assessed
from netclust_dist.store.chains import StoredChains

# Below this there are no modules to speak of. Real modules score 0.3 or more, and the communities
# of a core and its periphery, or of hubs and the rest, about 0.
LEAST_MODULARITY = 0.1


class Modules(NamedTuple):
    point: PointEstimate
    modularity: Array  # of the estimate, by scope
    draws: int  # that were merged

    @property
    def are_clear(self) -> Array:
        """By node: whether its network has modules to speak of."""
        return (self.modularity >= LEAST_MODULARITY)[self.point.estimator.scopes]

    @property
    def n_modules(self) -> int:
        groups = Groups.of(self.point.labelling.labels, self.point.estimator.scopes)
        return int(groups.counts[self.modularity >= LEAST_MODULARITY].sum())


def modules_of(shared: tuple[Edges, Array], draw: Draw) -> Draw:
    """`shared` has the input, and each node's scope."""
    edges, scopes = shared
    groups = Groups.of(draw["community"], scopes)
    module = np.concatenate([to_modules(sums) for sums in block_sums(edges, groups)])
    return {"community": module.astype(draw["community"].dtype)[groups.numbers]}


def modularities(edges: Edges, labels: Array, scopes: Array) -> Array:
    """By scope."""
    by_scope = block_sums(edges, Groups.of(labels, scopes))
    return np.array([modularity_matrix(sums).trace() for sums in by_scope])


def find_modules(
    chains: StoredChains, networks: Networks, scopes: Array, gather: Gather
) -> Modules:
    """Merge each of some draws by itself, and take the point estimate of those."""
    edges = Edges.of(networks)
    by_chain = merged_draws(chains, ["community"], modules_of, (edges, scopes), gather)
    labels = np.concatenate([draws["community"] for draws in by_chain])
    draws = HeldDraws(labels.astype(np.min_scalar_type(labels.max())), len(by_chain))
    estimator = Estimator(draws, scopes, "vi", chains.store.manifest.plan.seed, folds=True)
    # Modules are few and large, so the search needs few restarts.
    point = assessed(estimator, estimator.quickly(RESTARTING), gather)
    return Modules(point, modularities(edges, point.labelling.labels, scopes), len(labels))
