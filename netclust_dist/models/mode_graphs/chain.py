"""A chain of `cer`: its start, and how much of each move it makes."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels.cer.alternatives import make_alternatives
from kernels.cer.flips import Flips
from kernels.cer.mixture import UNPLACED, Mixture, make_mixture, slots_for
from kernels.cer.tempering import make_ladder
from kernels.partition_priors import PartitionPrior
from kernels.samplers import cer_collapsed, cer_urn
from kernels.trace import Trace, make_trace
from netclust_dist.models.base import (
    Checkpoint,
)
from netclust_dist.models.hyperpriors import (
    PriorValues,
    saved,
)
from netclust_dist.models.mode_graphs import binary, search, weighted
from netclust_dist.models.mode_graphs.pairwise import PairwiseGraphs

Graphs = binary.BinaryGraphs | PairwiseGraphs | weighted.WeightedGraphs
# With pairwise noise c and the partition hold each other in place, so a start tries these values.
FIRST_CONCENTRATIONS = 2.0, 16.0, 128.0
FIRST_SWEEPS = 20
FIRST_WALKING = 0.5  # the share of those with a step of c
NEAR_CLUSTERS = 6  # On 340 scans, three cost half as much and moved half as many networks.
REALLOCATED = 20, 60  # networks that a sweep's splits and merges take: half of all, within these
# A step of c weighs every pair in every cluster. Beyond so many networks × pairs it is made in
# fewer sweeps, and by then the partition all but fixes c.
WALKED_CELLS = 2**16
LEAST_WALKING = 1 / 32
RUNGS = 4  # of the ladder
TEMPERING = 0.25  # the share of sweeps that its hot rungs make too, which doubles their cost
# The hottest rung is as loose as networks of so many pairs. Hotter ones cross more barriers, and
# swap less often. It was set on 119 scans of 70 regions, where it gives an R-hat under 1.05.
MELTING = 360
# Networks² × pairs. A hot rung keeps no predictive from sweep to sweep, so beyond this the ladder
# alone would take a default fit over a minute.
MOST_TEMPERED = 64 * 10**6


@dataclass(frozen=True)
class MixtureChain:
    sampler: str
    most_clusters: int | None
    moves: tuple[str, ...]

    def mixture(self, data: Graphs, checkpoint: Checkpoint, rng: Generator) -> Mixture:
        priors = data.hyperpriors.at(checkpoint)
        n = len(checkpoint["cluster"])
        likelihood = data.likelihood(checkpoint["part"][0], slots_for(n), priors)
        mixture = make_mixture(
            likelihood, self.cluster_prior(priors), priors.learned, data.neighbours
        )
        cer_collapsed.place_networks(mixture, checkpoint["cluster"].astype(np.int64), rng)
        return mixture

    def cluster_prior(self, priors: PriorValues) -> PartitionPrior:
        return priors.partition_prior("cluster_concentration", self.most_clusters)

    def _hottest(self, data: Graphs, part: int) -> float | None:
        """The least power of the ladder, if the chain has one. Barriers grow with the pairs."""
        if self.sampler == "urn" or not isinstance(data, binary.BinaryGraphs):
            return None
        pairs = data.parts[part][1]
        is_fixed = not data.hyperpriors.names
        is_affordable = data.networks**2 * pairs <= MOST_TEMPERED
        has_barriers = pairs > 2 * MELTING and data.networks > 2
        return MELTING / pairs if has_barriers and is_fixed and is_affordable else None

    def _walking(self, data: Graphs) -> float:
        """The share of sweeps that step the learned priors."""
        if not data.hyperpriors.names:
            return 0.0
        is_weighted = isinstance(data, weighted.WeightedGraphs)
        cells = 1 if is_weighted else data.networks * data.shared.pairs
        return float(np.clip(WALKED_CELLS / max(cells, 1), LEAST_WALKING, 1))

    def start(self, data: Graphs, chain: int, rng: Generator, *, is_quick: bool) -> Checkpoint:
        """A quick chain has no search, and leaves it to its ladder to find a good mode."""
        part = chain % data.n_parts
        unplaced = {"cluster": np.full(data.networks, UNPLACED), "part": np.array([part])}
        if "pair_concentration" in data.hyperpriors.names:
            return self._best_of_concentrations(data, unplaced, rng)
        mixture = self.mixture(data, unplaced, rng)
        hottest = self._hottest(data, part)
        found = search.start(mixture, hottest / 1.5, rng) if hottest and not is_quick else {}
        return unplaced | {"cluster": mixture.cluster} | found

    def _best_of_concentrations(
        self, data: Graphs, unplaced: Checkpoint, rng: Generator
    ) -> Checkpoint:
        tried = []
        for first in FIRST_CONCENTRATIONS:
            priors = data.hyperpriors.at({})
            priors["pair_concentration"][0] = first
            start = unplaced | saved(priors.learned)
            tried.append(self._sample(data, start, FIRST_SWEEPS, 1, FIRST_WALKING, rng))
        return max(tried, key=lambda outcome: outcome[0].log_joint[-1])[1]

    def advance(
        self, data: Graphs, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        return self._sample(data, checkpoint, draws, thin, self._walking(data), rng)

    def _sample(
        self,
        data: Graphs,
        checkpoint: Checkpoint,
        draws: int,
        thin: int,
        walking: float,
        rng: Generator,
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
        effort = float(np.clip(n / 2, *REALLOCATED)) if n > 1 else 0.0
        schedule = cer_collapsed.Schedule(
            near_clusters=NEAR_CLUSTERS,
            split_merge=effort,
            redivide=2 * effort,
            hyperparameters=walking,
            tempering=TEMPERING if hottest else 0.0,
        )
        known = make_alternatives(checkpoint.get("alternatives", np.zeros((0, 2, n), np.int64)))
        cer_collapsed.advance(mixture, ladder, known, schedule, thin, trace, rng)
        found = {"cluster": mixture.cluster} | ({"rungs": ladder.first_member} if hottest else {})
        return trace, checkpoint | found | saved(mixture.learned)
