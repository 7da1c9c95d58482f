"""What the block models share: running a kernel on labels, and describing the blocks."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from kernels import jump
from kernels.clusters import load
from kernels.community_search import search_communities
from kernels.covariates import Covariates
from kernels.jit import Array
from kernels.priors import Urn, tabulate_beta
from kernels.state import OutOfSlotsError, State, allocate, make_graph, make_prior
from kernels.trace import Trace, make_trace
from kernels.uncollapsed import make_parameters
from netclust_dist.labels import by_size
from netclust_dist.models.base import Checkpoint, Columns, concentration
from netclust_dist.networks.collection import NO_PAIRS, Networks, count_pairs
from netclust_dist.options import option

Result = TypeVar("Result")
HEADROOM = 8  # free slots of each kind at the start of a kernel


class Slots(NamedTuple):
    clusters: int = 0
    communities: int = 0
    groups: int = 0


def community_concentration() -> Any:
    return concentration("communities")


def cap(of: str, default: int) -> Any:
    return option(
        default, f"The most {of} that a truncated sampler allows.", at_least=2, at_most=1000
    )


def starts() -> Any:
    text = "Start from a greedy search, or from random labels as the paper does."
    return option("search", text, choices=("search", "random"))


class Core:
    """A graph and a prior, from which any labels make a state."""

    def __init__(
        self,
        networks: Networks,
        edge_prior: tuple[float, float],
        communities: Urn,
        clusters: Urn = Urn(1.0),  # noqa: B008
        covariates: Covariates | None = None,
    ) -> None:
        unobserved = networks.marked.get("unobserved", NO_PAIRS)
        self.graph = make_graph(networks.starts, networks.edges, unobserved, networks.directed)
        pairs = int(count_pairs(networks.sizes, networks.directed).sum())
        self.prior = make_prior(
            self.graph, tabulate_beta(*edge_prior, pairs), clusters, communities
        )
        self.networks, self.nodes = len(networks), len(networks.nodes)
        none = np.zeros((self.nodes, 0))
        rows = np.zeros(1, np.int64)
        self.covariates = covariates or Covariates(none, rows, 0, 1.0, 1.0, 0.0, none, none)
        # Splits and merges reallocate this share of the nodes in a sweep: more where that is cheap.
        self.effort = float(np.clip(200 / self.nodes, 0.15, 2.0))
        self.twins = 5  # Smaller ones come and go quickly enough in ordinary sweeps.

    def state(self, labels: Checkpoint, slots: Slots | None = None) -> State:
        slots = slots or self.slots_for(labels)
        state = allocate(self.graph, self.prior, self.covariates, slots.clusters, slots.communities)
        load(state, labels["cluster"].astype(np.int64), labels["community"].astype(np.int64))
        return state

    def slots_for(self, labels: Checkpoint, least: Slots = Slots()) -> Slots:  # noqa: B008
        used = (int(np.max(labels.get(kind, 0))) + 1 for kind in ("cluster", "community", "group"))
        return Slots(*(max(16, n + HEADROOM, m + 1) for n, m in zip(used, least, strict=True)))

    def run(
        self,
        step: Callable[[State, Slots], Result],
        labels: Checkpoint,
        rng: Generator,
        least: Slots = Slots(),  # noqa: B008
    ) -> tuple[Result, Checkpoint]:
        """Call `step` on these labels; if it runs out of slots, again from the top with more."""
        slots, stream = self.slots_for(labels, least), rng.bit_generator.state
        while True:
            state = self.state(labels, slots)
            try:
                result = step(state, slots)
            except OutOfSlotsError as error:
                short = ("communities", "groups") if error.args[0] == "sticks" else error.args
                slots = slots._replace(**{kind: 2 * getattr(slots, kind) for kind in short})
                rng.bit_generator.state = stream
            else:
                return result, {
                    "cluster": state.blocks.cluster,
                    "community": state.blocks.community,
                }

    def trace(self, draws: int, moves: tuple[str, ...]) -> Trace:
        return make_trace(draws, self.networks, self.nodes, len(moves))

    def tidy(self, labels: Checkpoint) -> Checkpoint:
        """The same partitions with no empty slots, largest groups first."""
        cluster = by_size(labels["cluster"])
        return {
            "cluster": cluster,
            "community": by_size(labels["community"], cluster[self.graph.owner]),
        }

    def apart(self, community: Array | None = None) -> Checkpoint:
        """Each network in a cluster of its own; by default as one community."""
        community = np.zeros(self.nodes, np.int64) if community is None else community
        return {"cluster": np.arange(self.networks), "community": community}

    def search(
        self, labels: Checkpoint, rng: Generator, patience: int = 2, greedy: bool = False
    ) -> Checkpoint:
        """Improve each cluster's communities."""

        def step(state: State, _: Slots) -> None:
            search_communities(state, 100, patience, greedy, rng)

        return self.tidy(self.run(step, labels, rng, Slots(communities=31))[1])

    def jump(
        self,
        labels: Checkpoint,
        schedule: jump.Schedule,
        nested: bool,
        draws: int,
        thin: int,
        rng: Generator,
    ) -> tuple[Trace, Checkpoint]:
        """Collapsed sweeps. Only a `nested` model has a prior on its clusters, and moves them."""

        def step(state: State, _: Slots) -> Trace:
            trace = self.trace(draws, jump.MOVES if nested else jump.COMMUNITY_MOVES)
            jump.advance(state, make_parameters(state), schedule, nested, thin, trace, rng)
            return trace

        return self.run(step, labels, rng)

    def counts(self, cluster: Array, community: Array) -> list[tuple[Array, Array]]:
        """By cluster: its communities' sizes, and their square table of (edges, gaps)."""
        blocks, result = self.state({"cluster": cluster, "community": community}).blocks, []
        for c in range(cluster.max() + 1):
            k = blocks.width[c]
            table = blocks.counts[c, :k, :k].copy()
            if self.graph.sides == 1:
                lower = np.tril_indices(k, -1)
                table[lower] = table.transpose(1, 0, 2)[lower]
            result.append((blocks.sizes[c, :k].copy(), table))
        return result

    def block_tables(self, cluster: Array, community: Array, key: Columns) -> dict[str, Columns]:
        """The communities, and η given them with its 95% interval. `key` names the clusters."""
        from scipy.special import betaincinv

        communities, blocks = [], []
        for c, (sizes, table) in enumerate(self.counts(cluster, community)):
            k = len(sizes)
            communities.append(np.column_stack([np.full(k, c), np.arange(k), sizes]))
            x, y = np.indices((k, k)).reshape(2, -1)
            blocks.append(np.column_stack([np.full(k * k, c), x, y, table.reshape(-1, 2)]))
        home, number, size = np.concatenate(communities).T
        c, x, y, edges, gaps = np.concatenate(blocks).T
        a, b = self.prior.edge.a + edges, self.prior.edge.b + gaps
        return {
            "communities": {name: values[home] for name, values in key.items()}
            | {"community": number, "nodes": size, "share": size / np.bincount(home, size)[home]},
            "edge_probabilities": {name: values[c] for name, values in key.items()}
            | {"from_community": x, "to_community": y, "edges": edges, "pairs": edges + gaps}
            | {
                "mean": a / (a + b),
                "lower": betaincinv(a, b, 0.025),
                "upper": betaincinv(a, b, 0.975),
            },
        }
