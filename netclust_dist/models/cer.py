"""The mixture of centred Erdős–Rényi kernels of Barile, Lunagómez and Nipoti."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels import cer
from kernels.jit import Array
from kernels.noise import Noise, make_noise
from kernels.priors import Urn
from kernels.trace import Trace, make_trace
from netclust_dist.errors import InputError, quoted
from netclust_dist.models.aligned import (
    Roster,
    check_shared,
    count_votes,
    pack,
    split_nodes,
    unpack,
)
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Columns,
    Estimate,
    Findings,
    Model,
    beta_prior,
    concentration,
    samplers,
)
from netclust_dist.models.covariates import read_column
from netclust_dist.models.mode_graph import ModeGraph
from netclust_dist.networks.collection import Networks
from netclust_dist.options import option

PREDICTION_DRAWS = 100


class Graphs(NamedTuple):
    roster: Roster
    noise: Noise
    bits: Array  # a row for each network, and then the prior graph
    parts: list[tuple[Array, int]]  # the same for each part's subgraphs, with its number of pairs

    def mode_graph(self, members: Array) -> ModeGraph:
        votes = count_votes(self.bits[np.append(members, -1).astype(int)], self.roster.pairs)
        return ModeGraph(self.noise, votes, len(members) + 1)


@dataclass(frozen=True, kw_only=True)
class CER(Model[Graphs]):
    """Which networks on the same nodes are noisy copies of one another?"""

    name = "cer"
    title = "Mixture of centred Erdős–Rényi kernels"
    clusters_networks = True
    same_nodes = True
    marks = ("prior_graph",)

    sampler: str = samplers("collapsed", "urn")
    cluster_concentration: float = concentration("clusters")
    noise_prior: tuple[float, float] = beta_prior("noise levels, cut at 1/2")
    part_size: int | None = option(
        None, "Consensus clustering: the most nodes in a part.", at_least=3
    )
    coordinates: tuple[str, ...] = option(
        (), "Columns by which to form the parts (default: at random)."
    )

    @property
    def moves(self) -> tuple[str, ...]:
        return ("cluster_split", "cluster_merge") if self.sampler == "collapsed" else ()

    @property
    def caveats(self) -> tuple[str, ...]:
        pooled = "Consensus clustering pools the posteriors of subgraphs: it is an approximation."
        return (pooled,) if self.part_size else ()

    def check(self, networks: Networks) -> list[str]:
        notes = check_shared(networks)
        if self.coordinates and not self.part_size:
            raise InputError(
                "--coordinates forms the parts of consensus clustering. Add --part-size."
            )
        self._places(networks, Roster(networks))
        return notes

    def parts(self, networks: Networks) -> int:
        return -(-len(set(networks.nodes)) // self.part_size) if self.part_size else 1

    def sweep_cost(self, networks: Networks) -> float:
        return len(networks) * (50 + Roster(networks).pairs / self.parts(networks) ** 2 / 200)

    def _places(self, networks: Networks, roster: Roster) -> Array:
        places = np.full((len(roster.names), len(self.coordinates)), np.nan)
        for axis, name in enumerate(self.coordinates):
            column = read_column(networks, name)
            np.fmax.at(places[:, axis], roster.numbers(networks), column.values)
            if column.levels is not None or np.isnan(places[:, axis]).any():
                raise InputError(f"--coordinates: {quoted(name)} needs a number for every node.")
        return places

    def prepare(self, networks: Networks, rng: Generator) -> Graphs:
        roster = Roster(networks)
        rows = roster.rows(networks)
        if "prior_graph" in networks.marked:
            prior = roster.row(roster.numbers(networks)[networks.marked["prior_graph"]])
        else:
            prior = pack(2 * count_votes(rows, roster.pairs) >= len(rows))
        bits, n = np.vstack([rows, prior]), len(roster.names)
        parts = [(bits, roster.pairs)]
        if self.part_size:
            places = self._places(networks, roster) if self.coordinates else rng.random((n, 1))
            source, target = roster.ends()
            within = [
                np.flatnonzero(np.isin(source, nodes) & np.isin(target, nodes))
                for nodes in split_nodes(np.arange(n), places, self.parts(networks))
            ]
            pieces = [
                [pack(row[w]) for w in within] for row in (unpack(b, roster.pairs) for b in bits)
            ]
            parts = [(np.array([p[i] for p in pieces]), len(w)) for i, w in enumerate(within)]
        return Graphs(roster, make_noise(*self.noise_prior), bits, parts)

    def _mixture(self, data: Graphs, checkpoint: Checkpoint, rng: Generator) -> cer.Mixture:
        bits, pairs = data.parts[checkpoint["part"][0]]
        mixture = cer.make_mixture(bits, pairs, data.noise, Urn(self.cluster_concentration))
        cer.load(mixture, checkpoint["cluster"].astype(np.int64), rng)
        return mixture

    def start(self, data: Graphs, chain: int, rng: Generator) -> Checkpoint:
        unplaced = {
            "cluster": np.full(len(data.bits) - 1, -1),
            "part": np.array([chain % len(data.parts)]),
        }
        return unplaced | {"cluster": self._mixture(data, unplaced, rng).cluster}

    def advance(
        self, data: Graphs, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        mixture, n = self._mixture(data, checkpoint, rng), len(data.bits) - 1
        trace, effort = make_trace(draws, n, 0, len(self.moves)), max(20.0, n / 10)
        cer.advance(mixture, self.sampler == "urn", True, effort, thin, trace, rng)
        return trace, checkpoint | {"cluster": mixture.cluster}

    def describe(
        self, data: Graphs, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        cluster = estimate["cluster"].labels
        modes = _mode_graphs(data, cluster)
        noise, lower, upper = np.array([mode.noise_level() for mode in modes]).T
        in_mode = [mode.mode_probability() for mode in modes]
        in_next = [mode.predictive()[:, 1] for mode in modes]
        clusters = {
            "cluster": np.arange(len(modes)),
            "networks": np.bincount(cluster),
            "noise": noise,
            "lower": lower,
            "upper": upper,
            "log_marginal": [mode.log_marginal for mode in modes],
            "unlisted_mode_probability": [p[0] for p in in_mode],
            "unlisted_predictive": [p[0] for p in in_next],
        }
        pairs = _by_pair(data, modes, {"mode_probability": in_mode, "predictive": in_next}, 1)
        return Findings({"parts": len(data.parts)}, {"clusters": clusters, "mode_graphs": pairs})

    def predict_pairs(self, data: Graphs, cluster: Array, steps: int) -> Columns:
        """For each cluster and pair, the chance that exactly k of its next networks have it."""
        modes = _mode_graphs(data, cluster)
        tables = [mode.predictive(steps) for mode in modes]
        return _by_pair(
            data, modes, {f"in_{k}": [t[:, k] for t in tables] for k in range(steps + 1)}, 0
        )

    def predict_networks(
        self, data: Graphs, cluster: Array, chains: Chains, new: Networks
    ) -> Columns:
        """Each new network's density, averaged over draws, and its cluster given the estimate."""
        present = [np.flatnonzero(unpack(row, data.roster.pairs)) for row in data.roster.rows(new)]
        known: dict[bytes, Array] = {}

        def log_weights(labels: Array) -> Array:
            """Cluster × new network. The last cluster is a new one."""
            rows = []
            for members in (np.flatnonzero(labels == c) for c in range(int(labels.max()) + 2)):
                if (key := members.tobytes()) not in known:
                    mode = data.mode_graph(members)
                    size = len(members) or self.cluster_concentration
                    known[key] = np.log(size) + np.array([mode.log_density(p) for p in present])
                rows.append(known[key])
            return np.array(rows) - np.log(len(labels) + self.cluster_concentration)

        total = np.logaddexp.reduce
        densities = [total(log_weights(z)) for z in chains.sample("cluster", PREDICTION_DRAWS)]
        logs = log_weights(cluster)
        return {
            "network": new.names,
            "cluster": ["new" if c == len(logs) - 1 else str(c) for c in logs.argmax(axis=0)],
            "probability": np.exp(logs.max(axis=0) - total(logs)),
            "log_density": total(densities) - np.log(len(densities)),
        }


def _mode_graphs(data: Graphs, cluster: Array) -> list[ModeGraph]:
    return [data.mode_graph(np.flatnonzero(cluster == c)) for c in range(cluster.max() + 1)]


def _by_pair(
    data: Graphs, modes: list[ModeGraph], by_votes: dict[str, list[Array]], least: int
) -> Columns:
    """A row for each cluster and each pair with at least this many votes there."""
    kept = [np.flatnonzero(mode.votes >= least) for mode in modes]
    source, target = (data.roster.names[end[np.concatenate(kept)]] for end in data.roster.ends())
    cluster = np.repeat(np.arange(len(modes)), [len(pairs) for pairs in kept])
    return {"cluster": cluster, "source": source, "target": target} | {
        name: np.concatenate([v[m.votes[p]] for v, m, p in zip(values, modes, kept, strict=True)])
        for name, values in by_votes.items()
    }
