"""Hierarchical clustering of networks by the integrated classification likelihood, of Rebafka."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.random import Generator

from kernels.jit import Array
from kernels.partition_priors import DIRICHLET_ON_USED
from kernels.sbm.state import State
from kernels.search import icl
from kernels.search.graphon import graphon_distance
from kernels.trace import Trace
from netclust_dist.errors import InputError
from netclust_dist.models.base import Chains, Checkpoint, Columns, Estimate, Findings, Labelling
from netclust_dist.models.declaration import concentration, samplers
from netclust_dist.models.prediction import Fit
from netclust_dist.models.sbm.base import edge_prior
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.sbm.fit import BlockFit
from netclust_dist.models.sbm.nested import NestedBlockModel
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.networks import Networks
from netclust_dist.options import option
from netclust_dist.partitions import by_size, linkage

MOST_NETWORKS = 10_000  # The gains of all pairs are kept.


@dataclass(frozen=True, kw_only=True)
class ICL(NestedBlockModel):
    """The question of nsbm, as one fast estimate with a dendrogram. Chains are restarts.

    Examples:
        >>> model = nc.ICL(clusters=2)
    """

    name = "icl"
    title = "Hierarchical clustering by integrated classification likelihood"
    scope = "cluster"
    greedy = True
    family = DIRICHLET_ON_USED

    sampler: str = samplers("greedy")
    clusters: int | None = option(None, "Stop at this many clusters.", at_least=1)
    cluster_concentration: float | None = concentration("clusters", 0.5)
    community_concentration: float | None = concentration("communities", 0.5)
    edge_prior: tuple[float, float] | None = edge_prior(0.5)

    def check(self, networks: Networks) -> list[str]:
        if (self.clusters or 0) > len(networks):
            raise InputError(f"--clusters must be at most {len(networks)}, the number of networks.")
        if len(networks) > MOST_NETWORKS:
            raise InputError(f"icl takes at most {MOST_NETWORKS:,} networks. Use nsbm for more.")
        return super().check(networks)

    def start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        search = StartSearch(data, rng, greedy=True)
        alone = search.quickly_alone()
        merged = _agglomerate(search, alone, 0)
        # An early merge cannot be undone, so networks are offered the other clusters afterwards.
        reassigned = search.improve(
            search.reassign(
                merged, alone["community"], np.arange(data.networks), may_change_cluster=True
            ),
            patience=4,
        )
        best = max(merged, reassigned, key=lambda labels: float(_record(data, labels).log_joint[0]))
        labels = _agglomerate(search, best, self.clusters or 0)
        return labels | {"icl": _record(data, labels).log_joint}

    def advance(
        self, data: BlockData, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        return _record(data, checkpoint), checkpoint

    def choose(self, data: BlockData, chains: Chains) -> Estimate:
        best = _best(chains)
        rng = np.random.default_rng(0)
        of_networks, of_nodes = np.zeros(data.networks), np.zeros(data.nodes)
        is_cut = self.clusters is not None
        data.run(
            lambda state, _: icl.confidences(state, is_cut, of_networks, of_nodes, rng), best, rng
        )
        return {
            "cluster": Labelling(best["cluster"].astype(np.int64), of_networks),
            "community": Labelling(
                by_size(best["community"], best["cluster"][data.graph.owner]), of_nodes
            ),
        }

    def fits(
        self, data: BlockData, networks: Networks, chains: Chains, most: int
    ) -> Iterator[tuple[float, Fit]]:
        """Restarts are no draws, so only the best counts."""
        best = _best(chains)
        community = by_size(best["community"], best["cluster"][data.graph.owner])
        yield 1.0, BlockFit(data, best | {"community": community})

    def describe(
        self, data: BlockData, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        best = _best(chains)
        n = len(networks)
        learned = {"hyperparameters": best["hyperparameters"]} if data.hyperpriors.names else {}
        blocks = BlockEstimate(
            data, estimate["cluster"].labels, estimate["community"].labels, learned
        )
        tables = blocks.tables({"cluster": np.arange(n)})
        # A merge's height is its turn, since the gains need not fall in order.
        tables["linkage"] = dict(
            zip(
                ("left", "right", "height", "networks"),
                linkage(best["merges"][:, ::-1]).T,
                strict=True,
            )
        )
        tables["icl_path"] = {"clusters": np.arange(n, 0, -1), "icl": best["path"]}
        tables["distances"] = _distances(blocks)
        restarts = [float(checkpoint["icl"][0]) for checkpoint in chains.checkpoints()]
        return Findings({"icl": float(best["icl"][0]), "icl_by_restart": restarts}, tables)


def _agglomerate(search: StartSearch, start: Checkpoint, wanted: int) -> Checkpoint:
    """Build the whole tree, through the clusters of `start`, and cut it."""
    data = search.data
    rng = search.rng
    merges = np.zeros((data.networks - 1, 2), np.int64)
    path = np.zeros(data.networks)
    home = np.array([start["cluster"], np.bincount(start["cluster"])[start["cluster"]]])

    def step(state: State, _: Slots) -> tuple[Array, Array]:
        return icl.agglomerate(state, home, wanted, merges, path, rng)

    lone = start | data.apart(start["community"])
    (cluster, community), _ = data.run(step, lone, rng, Slots(communities=47))
    labels = search.improve(
        data.tidy(start | {"cluster": cluster, "community": community}), patience=4
    )
    return search.learn(labels) | {"merges": merges, "path": path}


def _record(data: BlockData, labels: Checkpoint) -> Trace:
    trace = data.trace(1, ())
    icl.record_restart(data.state(labels), trace)
    return trace


def _best(chains: Chains) -> Checkpoint:
    return max(chains.checkpoints(), key=lambda checkpoint: float(checkpoint["icl"][0]))


def _distances(estimate: BlockEstimate) -> Columns:
    graphons = [
        (
            blocks.sizes / blocks.sizes.sum(),
            estimate.data.likelihood.mean_rates(blocks.statistics, estimate.priors)
            * blocks.possible,
        )
        for blocks in estimate.clusters
    ]
    distance = np.zeros((len(graphons), len(graphons)))
    for (i, one), (j, other) in combinations(enumerate(graphons), 2):
        distance[i, j] = distance[j, i] = graphon_distance((one[0], other[0]), (one[1], other[1]))
    first, second = np.indices(distance.shape).reshape(2, -1)
    return {"cluster": first, "other": second, "distance": distance.ravel()}
