"""The mixture of centred Erdős–Rényi kernels of Barile, Lunagómez and Nipoti."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from kernels.cer.mixture import Mixture
from kernels.cer.noise import make_noise
from kernels.hyperparameters import CLUSTERS
from kernels.jit import Array
from kernels.move_kinds import MIXTURE_MOVES
from kernels.partition_priors import log_allocation_probabilities, log_partition_of
from kernels.trace import Trace
from netclust_dist.errors import InputError, quoted
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Columns,
    Estimate,
    Findings,
    Model,
    PredictsClusters,
)
from netclust_dist.models.declaration import at_most, concentration, samplers
from netclust_dist.models.hyperpriors import (
    Hyperpriors,
    Priors,
    PriorValues,
    concentration_prior,
    weight_priors,
)
from netclust_dist.models.mode_graphs import binary, checks, pairwise, weighted
from netclust_dist.models.mode_graphs.chain import Graphs, MixtureChain
from netclust_dist.models.mode_graphs.fit import ModeFit, PairIndex
from netclust_dist.models.mode_graphs.pairwise import PairwiseGraphs
from netclust_dist.models.prediction import Fit, Placement, distinct_draws
from netclust_dist.models.sbm.covariates import read_column
from netclust_dist.models.shared_nodes import SharedNodes, check_shared, split_nodes
from netclust_dist.models.weight_checks import wild_weights
from netclust_dist.models.weights import on_scale
from netclust_dist.networks import Networks
from netclust_dist.options import flag, option
from netclust_dist.partitions import members_of

PREDICTION_DRAWS = 100
CHECKED_DRAWS = 9


@dataclass(frozen=True, kw_only=True)
class CER(PredictsClusters[Graphs]):
    """Which networks on the same nodes are noisy copies of one another?

    Examples:
        >>> model = nc.CER(weights="log")
    """

    name = "cer"
    title = "Mixture of centred Erdős–Rényi kernels"
    same_nodes = True
    extensions = (*Model.extensions, "clusters", "pairwise")

    sampler: str = samplers("collapsed", "urn")
    clusters: int | None = at_most("clusters")
    cluster_concentration: float | None = concentration("clusters")
    pairwise: bool = option(False, "Give each pair a probability of its own in each cluster.")
    pair_concentration: float | None = option(
        None,
        "c: the larger, the more alike those are across clusters (default: learned).",
        at_least=1e-3,
        at_most=10**9,
        metavar="C",
    )
    noise_prior: tuple[float, float] | None = option(
        None,
        "The Beta prior of noise levels, cut at 1/2.",
        above=0,
        at_most=10**9,
        metavar="A B",
        otherwise=(1.0, 1.0),
    )
    part_size: int | None = option(
        None, "Consensus clustering: the most nodes in a part.", at_least=3
    )
    coordinates: tuple[str, ...] = option(
        (), "Columns by which to form the parts (default: at random)."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weights == "rank":
            raise InputError("--weights rank is for the block models. For cer, give log or linear.")
        if self.pair_concentration and not self.pairwise:
            raise InputError("--pair-concentration is a prior of --pairwise. Add that.")
        if self.weights and self.pairwise:
            raise InputError("--pairwise is for networks without --weights. Leave one of them out.")
        for name in ("noise_prior", "part_size"):
            if getattr(self, name):
                self._require_flips(flag(name))

    def _require_flips(self, what: str) -> None:
        """The likelihood of the paper."""
        if other := "--weights" if self.weights else "--pairwise" if self.pairwise else None:
            raise InputError(f"{what} is for networks without {other}. Leave one of them out.")

    @property
    def kernels(self) -> str:
        return super().kernels + ("-pairwise" if self.pairwise else "")

    @property
    def weight_scales(self) -> tuple[str, ...]:
        return "log", "linear"

    def leaves_open(self, name: str) -> bool:
        return bool(self.weights or self.pairwise) if name == "noise_prior" else self.learn_priors

    @property
    def marks(self) -> tuple[str, ...]:
        return ("prior_graph",)

    @property
    def moves(self) -> tuple[str, ...]:
        return MIXTURE_MOVES if self.sampler == "collapsed" else ()

    @property
    def caveats(self) -> tuple[str, ...]:
        pooled = "Consensus clustering pools the posteriors of subgraphs: it is an approximation."
        return (pooled,) if self.part_size else ()

    def most_groups(self, variable: str) -> int | None:
        return self.clusters

    def check(self, networks: Networks) -> list[str]:
        kind = weighted if self.weights else pairwise if self.pairwise else binary
        notes = check_shared(networks, kind.MOST_CELLS)
        if self.coordinates and not self.part_size:
            raise InputError(
                "--coordinates forms the parts of consensus clustering. Add --part-size."
            )
        self._places(networks, SharedNodes(networks))
        if "prior_graph" in networks.marked:
            self._require_flips("--prior-graph")
        if self.weights:
            weighted.require_variation(networks)
        return notes

    def parts(self, networks: Networks) -> int:
        return -(-len(set(networks.node_keys)) // self.part_size) if self.part_size else 1

    def sweep_cost(self, networks: Networks) -> float:
        pairs = 0 if self.weights else SharedNodes(networks).pairs
        return len(networks) * (50 + pairs / self.parts(networks) ** 2 / 200)

    def _places(self, networks: Networks, shared: SharedNodes) -> Array:
        places = np.full((len(shared.names), len(self.coordinates)), np.nan)
        for axis, name in enumerate(self.coordinates):
            column = read_column(networks, name)
            np.fmax.at(places[:, axis], shared.numbers(networks), column.values)
            if column.levels is not None or np.isnan(places[:, axis]).any():
                raise InputError(f"--coordinates: {quoted(name)} needs a number for every node.")
        return places

    def priors(self, networks: Networks) -> Priors:
        found = {"cluster_concentration": concentration_prior(self.cluster_concentration, CLUSTERS)}
        if self.pairwise:
            found["pair_concentration"] = self.pair_concentration or pairwise.CONCENTRATIONS
        return found | (weight_priors(self.weight_prior) if self.weights else {})

    def prepare(self, networks: Networks, rng: Generator) -> Graphs:
        priors = Hyperpriors(self.priors(networks))
        parts = []
        if self.weights:
            return weighted.WeightedGraphs.of(networks, priors, self.weights)
        if self.pairwise:
            return PairwiseGraphs.of(networks, priors).with_neighbours()
        if self.part_size:
            shared = SharedNodes(networks)
            places = (
                self._places(networks, shared)
                if self.coordinates
                else rng.random((len(shared.names), 1))
            )
            parts = split_nodes(np.arange(len(places)), places, self.parts(networks))
        assert self.noise_prior
        return binary.BinaryGraphs.of(networks, priors, make_noise(*self.noise_prior), parts)

    @property
    def _chain(self) -> MixtureChain:
        return MixtureChain(self.sampler, self.clusters, self.moves)

    def mixture(self, data: Graphs, checkpoint: Checkpoint, rng: Generator) -> Mixture:
        return self._chain.mixture(data, checkpoint, rng)

    def start(self, data: Graphs, chain: int, rng: Generator) -> Checkpoint:
        return self._chain.start(data, chain, rng, is_quick=False)

    def quick_start(self, data: Graphs, chain: int, rng: Generator) -> Checkpoint:
        return self._chain.start(data, chain, rng, is_quick=True)

    def advance(
        self, data: Graphs, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        return self._chain.advance(data, checkpoint, draws, thin, rng)

    def describe(
        self, data: Graphs, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        cluster = estimate["cluster"].labels
        data = data.given(_medians(data, chains))
        summary, pairs = data.describe(members_of(cluster))
        clusters = {
            "cluster": np.arange(cluster.max() + 1),
            "networks": np.bincount(cluster),
        } | summary
        findings = Findings({"parts": data.n_parts}, {"clusters": clusters, "mode_graphs": pairs})
        if isinstance(data, PairwiseGraphs):
            findings.figures["shows_clusters"] = self.shows_clusters(data, chains)
        return findings

    def shows_clusters(self, data: Graphs, chains: Chains) -> bool:
        if not isinstance(data, PairwiseGraphs):
            return True
        draws = chains.sample("cluster", CHECKED_DRAWS)
        concentrations = np.full(len(draws), self.pair_concentration or np.nan)
        if not self.pair_concentration:
            concentrations = chains.sample("hyperparameters", CHECKED_DRAWS)[:, -1]
        return checks.shows_clusters(data, draws, concentrations)

    def misfit(
        self, data: Graphs, networks: Networks, estimate: Estimate, findings: Findings
    ) -> list[str]:
        cluster = estimate["cluster"].labels
        found = super().misfit(data, networks, estimate, findings)
        if findings.figures.get("shows_clusters") is False:
            return [checks.NO_CLUSTERS, *found]
        if self.weights:
            return wild_weights(networks, self.weights, None, self.weight_scales) + found
        if not cluster.any() or len(networks) * data.shared.pairs > pairwise.MOST_CELLS:
            return found
        graphs = PairwiseGraphs.of(networks, data.hyperpriors)
        found = checks.follows_density(graphs, networks, cluster) + found
        if self.pairwise:
            return found
        prior = self._chain.cluster_prior(data.hyperpriors.at({}))
        log_prior = log_partition_of(prior, np.bincount(cluster))
        log_likelihood = sum(findings.tables["clusters"]["log_marginal"])
        return checks.uneven_noise(graphs, cluster, log_prior, log_likelihood) + found

    def remedy(self, *, has_uneven_degrees: bool) -> str | None:
        return None if self.pairwise or self.weights else "--pairwise"

    def identities(self, networks: Networks) -> Array:
        return _first_of_each_name(networks)[SharedNodes(networks).numbers(networks)]

    def predicted_nodes(self, networks: Networks, network: int) -> Array:
        return _first_of_each_name(networks)

    def fits(
        self, data: Graphs, networks: Networks, chains: Chains, most: int
    ) -> Iterator[tuple[float, Fit]]:
        first = _first_of_each_name(networks)
        pairs = PairIndex(data.shared.numbers(networks), first[np.column_stack(data.shared.ends())])
        variables = ["cluster"] + ["hyperparameters"] * bool(data.hyperpriors.names)
        for share, draw in distinct_draws(chains, variables, len(networks), most):
            yield share, ModeFit(data.given(data.hyperpriors.at(draw)), pairs, draw["cluster"])

    def predict_clusters(self, data: Graphs, cluster: Array, chains: Chains, steps: int) -> Columns:
        data = data.given(_medians(data, chains))
        return data.predict_pairs(members_of(cluster), steps)

    def simulate(
        self, data: Graphs, cluster: Array, chains: Chains, networks: int, rng: Generator
    ) -> Columns:
        """An edge table. Each network joins one of the estimate's clusters, by their sizes."""
        data = data.given(_medians(data, chains))
        simulators = [data.simulator(members) for members in members_of(cluster)]
        homes = rng.choice(cluster, networks)
        pairs = []
        weights = []
        for drawn in (simulators[home](rng) for home in homes):
            pairs.append(np.flatnonzero(drawn))
            weights.append(drawn[pairs[-1]])
        network = np.repeat(np.arange(networks), list(map(len, pairs)))
        named = data.shared.named(homes[network], np.concatenate(pairs))
        edges = {"network": network, "source": named["source"], "target": named["target"]}
        edges |= {"weight": np.concatenate(weights)} if self.weights else {}
        return edges | {"cluster": named["cluster"]}

    def place_networks(
        self, data: Graphs, networks: Networks, estimate: Checkpoint, chains: Chains, new: Networks
    ) -> list[Placement]:
        """Each new network's density, averaged over draws, and its cluster given the estimate."""
        data = data.given(_medians(data, chains))
        log_densities = data.predictive(on_scale(new, self.weights) if self.weights else new)
        prior = self._chain.cluster_prior(_medians(data, chains))
        known = dict[bytes, Array]()

        def log_weights(labels: Array) -> Array:
            """Cluster × new network. The last cluster is a new one."""
            clusters = [*members_of(labels), np.zeros(0, np.int64)]
            sizes = np.bincount(labels)
            for members in clusters:
                if members.tobytes() not in known:
                    known[members.tobytes()] = log_densities(members)
            log_priors = log_allocation_probabilities(prior, sizes)
            return log_priors[:, None] + [known[members.tobytes()] for members in clusters]

        total = np.logaddexp.reduce
        densities = [total(log_weights(z)) for z in chains.sample("cluster", PREDICTION_DRAWS)]
        log_density = total(densities) - np.log(len(densities))
        return [
            Placement(logs, log_density=density)
            for logs, density in zip(log_weights(estimate["cluster"]).T, log_density, strict=True)
        ]


def _medians(data: Graphs, chains: Chains) -> PriorValues:
    return data.hyperpriors.at(data.hyperpriors.medians(chains.sample))


@lru_cache(maxsize=1)
def _first_of_each_name(networks: Networks) -> Array:
    return np.unique(SharedNodes(networks).numbers(networks), return_index=True)[1]
