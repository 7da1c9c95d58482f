"""The mixture of centred Erdős–Rényi kernels of Barile, Lunagómez and Nipoti."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels.cer.alternatives import make_alternatives
from kernels.cer.flips import Flips
from kernels.cer.mixture import UNPLACED, Mixture, make_mixture, slots_for
from kernels.cer.noise import make_noise
from kernels.cer.tempering import make_ladder
from kernels.hyperparameters import CLUSTERS
from kernels.jit import Array
from kernels.move_kinds import MIXTURE_MOVES
from kernels.partition_priors import PartitionPrior, log_allocation_probabilities
from kernels.samplers import cer_collapsed, cer_urn
from kernels.trace import Trace, make_trace
from netclust_dist.errors import InputError, quoted
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Columns,
    Estimate,
    Findings,
    Model,
    at_most,
    concentration,
    samplers,
)
from netclust_dist.models.hyperpriors import (
    Hyperpriors,
    Priors,
    PriorValues,
    concentration_prior,
    saved,
    weight_priors,
)
from netclust_dist.models.mode_graphs import binary, search, weighted
from netclust_dist.models.mode_graphs.alignment import SharedNodes, check_shared, split_nodes
from netclust_dist.models.sbm.covariates import read_column
from netclust_dist.models.weights import on_scale
from netclust_dist.networks import Networks
from netclust_dist.options import flag, option

Graphs = binary.BinaryGraphs | weighted.WeightedGraphs
PREDICTION_DRAWS = 100
RUNGS = 4  # of the ladder
TEMPERING = 0.25  # the share of sweeps that its hot rungs make too, which doubles their cost
# The hottest rung is as loose as networks of so many pairs. Hotter ones cross more barriers, and
# swap less often. It was set on 119 scans of 70 regions, where it gives an R-hat under 1.05.
MELTING = 360
# Networks² × pairs. A hot rung keeps no predictive from sweep to sweep, so beyond this the ladder
# alone would take a default fit over a minute.
MOST_TEMPERED = 64 * 10**6


@dataclass(frozen=True, kw_only=True)
class CER(Model[Graphs]):
    """Which networks on the same nodes are noisy copies of one another?

    Examples:
        >>> model = nc.CER(weights="log")
    """

    name = "cer"
    title = "Mixture of centred Erdős–Rényi kernels"
    clusters_networks = True
    same_nodes = True
    extensions = (*Model.extensions, "clusters")

    sampler: str = samplers("collapsed", "urn")
    clusters: int | None = at_most("clusters")
    cluster_concentration: float | None = concentration("clusters")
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
        for name in ("noise_prior", "part_size"):
            if self.weights and getattr(self, name):
                raise InputError(
                    f"{flag(name)} is for networks without --weights. Leave one of them out."
                )

    def leaves_open(self, name: str) -> bool:
        return bool(self.weights) if name == "noise_prior" else self.learn_priors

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
        notes = check_shared(networks, (weighted if self.weights else binary).MOST_CELLS)
        if self.coordinates and not self.part_size:
            raise InputError(
                "--coordinates forms the parts of consensus clustering. Add --part-size."
            )
        self._places(networks, SharedNodes(networks))
        if self.weights and "prior_graph" in networks.marked:
            raise InputError(
                "--prior-graph is for networks without --weights. Leave one of them out."
            )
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
        return found | (weight_priors(self.weight_prior) if self.weights else {})

    def prepare(self, networks: Networks, rng: Generator) -> Graphs:
        priors = Hyperpriors(self.priors(networks))
        parts = []
        if self.weights:
            return weighted.WeightedGraphs.of(networks, priors, self.weights)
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

    def mixture(self, data: Graphs, checkpoint: Checkpoint, rng: Generator) -> Mixture:
        priors = data.hyperpriors.at(checkpoint)
        n = len(checkpoint["cluster"])
        likelihood = data.likelihood(checkpoint["part"][0], slots_for(n), priors)
        mixture = make_mixture(likelihood, self._cluster_prior(priors), priors.learned, n)
        cer_collapsed.place_networks(mixture, checkpoint["cluster"].astype(np.int64), rng)
        return mixture

    def _cluster_prior(self, priors: PriorValues) -> PartitionPrior:
        return priors.partition_prior("cluster_concentration", self.clusters)

    def _hottest(self, data: Graphs, part: int) -> float | None:
        """The least power of the ladder, if the chain has one. Barriers grow with the pairs."""
        if self.sampler == "urn" or isinstance(data, weighted.WeightedGraphs):
            return None
        pairs = data.parts[part][1]
        is_fixed = not data.hyperpriors.names
        is_affordable = data.networks**2 * pairs <= MOST_TEMPERED
        has_barriers = pairs > 2 * MELTING and data.networks > 2
        return MELTING / pairs if has_barriers and is_fixed and is_affordable else None

    def start(self, data: Graphs, chain: int, rng: Generator) -> Checkpoint:
        part = chain % data.n_parts
        unplaced = {"cluster": np.full(data.networks, UNPLACED), "part": np.array([part])}
        mixture = self.mixture(data, unplaced, rng)
        hottest = self._hottest(data, part)
        found = search.start(mixture, hottest / 1.5, rng) if hottest else {}
        return unplaced | {"cluster": mixture.cluster} | found

    def advance(
        self, data: Graphs, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        mixture = self.mixture(data, checkpoint, rng)
        n = data.networks
        learned = len(data.hyperpriors.names)
        hottest = self._hottest(data, checkpoint["part"][0])
        trace = make_trace(draws, networks=n, nodes=0, moves=len(self.moves), learned=learned)
        if self.sampler == "urn":
            flips = mixture.likelihood
            assert isinstance(flips, Flips)
            cer_urn.advance(mixture, flips, cer_urn.make_modes(flips), thin, trace, rng)
            return trace, checkpoint | {"cluster": mixture.cluster}
        rungs = np.tile(search.first_members(mixture.cluster), (RUNGS, 1))
        ladder = make_ladder(np.geomspace(1, hottest or 1, RUNGS), checkpoint.get("rungs", rungs))
        effort = max(20.0, n / 2) if n > 1 else 0.0
        schedule = cer_collapsed.Schedule(
            networks=True,
            split_merge=effort,
            redivide=2 * effort,
            hyperparameters=learned > 0,
            tempering=TEMPERING if hottest else 0.0,
        )
        known = make_alternatives(checkpoint.get("alternatives", np.zeros((0, 2, n), np.int64)))
        cer_collapsed.advance(mixture, ladder, known, schedule, thin, trace, rng)
        found = {"cluster": mixture.cluster} | ({"rungs": ladder.first_member} if hottest else {})
        return trace, checkpoint | found | saved(mixture.learned)

    def describe(
        self, data: Graphs, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        cluster = estimate["cluster"].labels
        data = data.given(_medians(data, chains))
        summary, pairs = data.describe(_members(cluster))
        clusters = {
            "cluster": np.arange(cluster.max() + 1),
            "networks": np.bincount(cluster),
        } | summary
        return Findings({"parts": data.n_parts}, {"clusters": clusters, "mode_graphs": pairs})

    def predict_pairs(self, data: Graphs, cluster: Array, chains: Chains, steps: int) -> Columns:
        data = data.given(_medians(data, chains))
        return data.predict_pairs(_members(cluster), steps)

    def simulate(
        self, data: Graphs, cluster: Array, chains: Chains, networks: int, rng: Generator
    ) -> Columns:
        """An edge table. Each network joins one of the estimate's clusters, by their sizes."""
        data = data.given(_medians(data, chains))
        simulators = [data.simulator(members) for members in _members(cluster)]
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

    def predict_networks(
        self, data: Graphs, cluster: Array, chains: Chains, new: Networks
    ) -> Columns:
        """Each new network's density, averaged over draws, and its cluster given the estimate."""
        data = data.given(_medians(data, chains))
        log_densities = data.predictive(on_scale(new, self.weights) if self.weights else new)
        prior = self._cluster_prior(_medians(data, chains))
        known = dict[bytes, Array]()

        def log_weights(labels: Array) -> Array:
            """Cluster × new network. The last cluster is a new one."""
            clusters = [*_members(labels), np.zeros(0, np.int64)]
            sizes = np.bincount(labels)
            for members in clusters:
                if members.tobytes() not in known:
                    known[members.tobytes()] = log_densities(members)
            log_priors = log_allocation_probabilities(prior, sizes)
            return log_priors[:, None] + [known[members.tobytes()] for members in clusters]

        total = np.logaddexp.reduce
        densities = [total(log_weights(z)) for z in chains.sample("cluster", PREDICTION_DRAWS)]
        logs = log_weights(cluster)
        return {
            "network": new.names,
            "cluster": [
                "new" if best == len(logs) - 1 else str(best) for best in logs.argmax(axis=0)
            ],
            "probability": np.exp(logs.max(axis=0) - total(logs)),
            "log_density": total(densities) - np.log(len(densities)),
        }


def _members(cluster: Array) -> list[Array]:
    return [np.flatnonzero(cluster == c) for c in range(int(cluster.max()) + 1)]


def _medians(data: Graphs, chains: Chains) -> PriorValues:
    return data.hyperpriors.at(data.hyperpriors.medians(chains.sample))
