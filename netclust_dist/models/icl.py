"""Hierarchical clustering of networks by the integrated classification likelihood, of Rebafka."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.random import Generator

from kernels import icl
from kernels.graphon import align
from kernels.jit import Array
from kernels.priors import Urn
from kernels.state import State
from kernels.trace import Trace
from netclust_dist.errors import InputError
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Columns,
    Estimate,
    Findings,
    Labelling,
    Model,
    beta_prior,
    concentration,
    samplers,
)
from netclust_dist.models.core import Core, Slots
from netclust_dist.models.search import reseat
from netclust_dist.networks.collection import Networks
from netclust_dist.options import option

MOST_NETWORKS = 10_000  # The gains of all pairs are kept.


@dataclass(frozen=True, kw_only=True)
class ICL(Model[Core]):
    """The question of nsbm, as one fast estimate with a dendrogram. Chains are restarts."""

    name = "icl"
    title = "Hierarchical clustering by integrated classification likelihood"
    clusters_networks = True
    scope = "cluster"
    greedy = True

    sampler: str = samplers("greedy")
    clusters: int | None = option(None, "Stop at this many clusters.", at_least=1)
    cluster_concentration: float = concentration("clusters", 0.5)
    community_concentration: float = concentration("communities", 0.5)
    edge_prior: tuple[float, float] = beta_prior("edge probabilities", 0.5)

    def check(self, networks: Networks) -> list[str]:
        if (self.clusters or 0) > len(networks):
            raise InputError(f"--clusters must be at most {len(networks)}, the number of networks.")
        if len(networks) > MOST_NETWORKS:
            raise InputError(f"icl takes at most {MOST_NETWORKS:,} networks. Use nsbm for more.")
        return []

    def prepare(self, networks: Networks, rng: Generator) -> Core:
        urns = Urn(self.community_concentration, True), Urn(self.cluster_concentration, True)
        return Core(networks, self.edge_prior, *urns)

    def start(self, data: Core, chain: int, rng: Generator) -> Checkpoint:
        alone = data.search(data.apart(), rng, greedy=True)["community"]
        merged = _agglomerate(data, data.apart(alone), 0, rng)
        # An early merge cannot be undone, so networks are offered the other clusters afterwards.
        reseated = data.search(reseat(data, merged, alone, True, rng), rng, 4, greedy=True)
        best = max(merged, reseated, key=lambda labels: float(_record(data, labels).log_joint[0]))
        labels = _agglomerate(data, best, self.clusters or 0, rng)
        return labels | {"icl": _record(data, labels).log_joint}

    def advance(
        self, data: Core, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        return _record(data, checkpoint), checkpoint

    def choose(self, data: Core, chains: Chains) -> Estimate:
        best, rng = _best(chains), np.random.default_rng(0)
        of_networks, of_nodes = np.zeros(data.networks), np.zeros(data.nodes)
        data.run(lambda state, _: icl.confidences(state, of_networks, of_nodes, rng), best, rng)
        return {
            "cluster": Labelling(best["cluster"].astype(np.int64), of_networks),
            "community": Labelling(best["community"].astype(np.int64), of_nodes),
        }

    def describe(
        self, data: Core, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        best, n = _best(chains), len(networks)
        labels = estimate["cluster"].labels, estimate["community"].labels
        tables = data.block_tables(*labels, {"cluster": np.arange(n)})
        tables["linkage"] = _linkage(best["merges"])
        tables["icl_path"] = {"clusters": np.arange(n, 0, -1), "icl": best["path"]}
        tables["distances"] = _distances(data, *labels)
        restarts = [float(checkpoint["icl"][0]) for checkpoint in chains.checkpoints()]
        return Findings({"icl": float(best["icl"][0]), "icl_by_restart": restarts}, tables)


def _agglomerate(core: Core, start: Checkpoint, wanted: int, rng: Generator) -> Checkpoint:
    """Build the whole tree, through the clusters of `start`, and cut it."""
    merges, path = np.zeros((core.networks - 1, 2), np.int64), np.zeros(core.networks)
    home = np.array([start["cluster"], np.bincount(start["cluster"])[start["cluster"]]])

    def step(state: State, _: Slots) -> tuple[Array, Array]:
        return icl.agglomerate(state, home, wanted, merges, path, rng)

    lone = core.apart(start["community"])
    (cluster, community), _ = core.run(step, lone, rng, Slots(communities=47))
    labels = core.tidy({"cluster": cluster, "community": community})
    return core.search(labels, rng, patience=4, greedy=True) | {"merges": merges, "path": path}


def _record(core: Core, labels: Checkpoint) -> Trace:
    trace = core.trace(1, ())
    icl.keep(core.state(labels), trace)
    return trace


def _best(chains: Chains) -> Checkpoint:
    return max(chains.checkpoints(), key=lambda checkpoint: float(checkpoint["icl"][0]))


def _linkage(merges: Array) -> Columns:
    """SciPy's form. A merge's height is its turn, since the gains need not fall in order."""
    n = len(merges) + 1
    name, size, rows = list(range(n)), [1] * n, np.zeros((n - 1, 4), np.int64)
    for turn, (source, target) in enumerate(merges):
        size[target] += size[source]
        rows[turn] = *sorted((name[source], name[target])), turn + 1, size[target]
        name[target] = n + turn
    return dict(zip(("left", "right", "height", "networks"), rows.T, strict=True))


def _distances(core: Core, cluster: Array, community: Array) -> Columns:
    a, b, _ = core.prior.edge
    graphons = [
        (sizes / sizes.sum(), (a + table[..., 0]) / (a + b + table.sum(axis=2)))
        for sizes, table in core.counts(cluster, community)
    ]
    distance = np.zeros((len(graphons), len(graphons)))
    for (i, one), (j, other) in combinations(enumerate(graphons), 2):
        overlap = np.zeros((len(one[0]), len(other[0])))
        distance[i, j] = distance[j, i] = align((one[0], other[0]), (one[1], other[1]), overlap)
    first, second = np.indices(distance.shape).reshape(2, -1)
    return {"cluster": first, "other": second, "distance": distance.ravel()}
