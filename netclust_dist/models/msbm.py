"""The communities that networks on the same nodes share, and how they change."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import GROUPS
from kernels.move_kinds import HISTORY_MOVES
from kernels.sbm.histories import LEARNED, Copies
from kernels.trace import Trace
from netclust_dist.errors import InputError
from netclust_dist.models.base import Chains, Checkpoint, Estimate, Findings
from netclust_dist.models.declaration import at_most, concentration, samplers
from netclust_dist.models.histories import tables
from netclust_dist.models.histories.breeder import HistoryBreeder
from netclust_dist.models.histories.data import HistoryData
from netclust_dist.models.histories.moves import isolation_advice
from netclust_dist.models.histories.order import in_order, order_note
from netclust_dist.models.histories.placing import place_in_histories
from netclust_dist.models.hyperpriors import Priors, by_factor, concentration_prior
from netclust_dist.models.prediction import Placement
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.nested import NestedBlockModel
from netclust_dist.models.sbm.sampled import SampledBlockModel
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.models.search import Budget
from netclust_dist.models.shared_nodes import SharedNodes, require_overlap
from netclust_dist.networks import Networks, tiny_networks
from netclust_dist.options import option

LEAST_SWITCHING = 1e-6  # Under it, a history's weights could all round to 0.
POPULATION = 6  # Its children cost more than those of the other block models.
GENERATIONS = 28


@dataclass(frozen=True, kw_only=True)
class MSBM(SampledBlockModel, NestedBlockModel):
    """Which communities do networks on the same nodes share, and who moves between them?

    Examples:
        >>> model = nc.MSBM(ordered=True, communities=4)
    """

    name = "msbm"
    title = "Multilayer stochastic block model"
    has_modules = True
    scope = "all"
    same_nodes = True

    sampler: str = samplers("histories")
    ordered: bool = option(
        False, "The networks follow one another: as they come, or by names that are times."
    )
    order_by: str | None = option(
        None,
        "Order them by this column of numbers or dates, or with `input` keep them as they come.",
        metavar="COLUMN",
    )
    switching: float | None = option(
        None,
        "ε: the chance that a node's community is drawn anew in a network (default: learned).",
        at_least=0,
        metavar="P",
    )
    clusters: int | None = at_most("clusters")
    cluster_concentration: float | None = concentration("clusters")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.switching and not LEAST_SWITCHING <= self.switching < 1:
            raise InputError(f"--switching must be 0, or from {LEAST_SWITCHING:g} to under 1.")
        object.__setattr__(self, "ordered", self.ordered or self.order_by is not None)

    @property
    def moves(self) -> tuple[str, ...]:
        return HISTORY_MOVES

    @property
    def has_order(self) -> bool:
        return self.ordered

    def most_groups(self, variable: str) -> int | None:
        return self.clusters if variable == "cluster" else self.communities

    def accept(self, networks: Networks) -> Networks:
        return super().accept(in_order(networks, self.order_by) if self.ordered else networks)

    def check(self, networks: Networks) -> list[str]:
        require_overlap(networks, self.name)
        notes = super().check(networks)
        return [*notes, order_note(networks)] if self.ordered else notes

    def priors(self, networks: Networks) -> Priors:
        of_items = concentration_prior(self.community_concentration, GROUPS)
        return by_factor(super().priors(networks) | {"community_concentration": of_items})

    def usual_thinning(self, networks: Networks) -> int:
        return 1

    def usual_population(self, networks: Networks) -> Budget:
        usual = super().usual_population(networks)
        return Budget(min(usual.population, POPULATION), min(usual.steps, GENERATIONS))

    def prepare(self, networks: Networks, rng: Generator) -> HistoryData:
        blocks = super().prepare(networks, rng)
        node = SharedNodes(networks).numbers(networks)
        copies = Copies(
            starts=np.append(0, np.bincount(node).cumsum()),
            listed=np.argsort(node, kind="stable"),
            ordered=self.ordered,
            switching=LEARNED if self.switching is None else self.switching,
        )
        return HistoryData(
            **{f.name: getattr(blocks, f.name) for f in fields(blocks)}, copies=copies
        )

    def breeder(self, data: BlockData) -> HistoryBreeder:
        return HistoryBreeder(_histories(data))

    def start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        return self.breeder(data).found(chain, rng).labels

    def advance(
        self, data: BlockData, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        data = _histories(data)
        trace, _, found = data.sample(checkpoint, data.sweep, draws, thin, rng)
        return trace, found

    def rehearse(self) -> None:
        rng = np.random.default_rng(0)
        data = replace(self, order_by=None).prepare(tiny_networks(1), rng)
        self.advance(data, data.with_fewest_switches(data.apart()), 1, 1, rng)

    def _place(
        self, joined: BlockData, known: Checkpoint, new: Networks, rng: Generator
    ) -> Placement:
        return place_in_histories(_histories(joined), known, rng)

    def describe(
        self, data: BlockData, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        data = _histories(data)
        community = estimate["community"].labels
        blocks = BlockEstimate.at_medians(data, estimate["cluster"].labels, community, chains)
        found = blocks.tables({"cluster": np.arange(len(networks))})
        found["homes"] = tables.homes(data, networks, community)
        if not self.ordered:
            return Findings(tables=found)
        over_time = tables.over_time(data, networks, community, chains)
        return Findings(over_time.figures, found | over_time.tables)

    def misfit(
        self, data: BlockData, networks: Networks, estimate: Estimate, findings: Findings
    ) -> list[str]:
        advice = isolation_advice(_histories(data), networks, estimate["community"].labels)
        return advice + super().misfit(data, networks, estimate, findings)


def _histories(data: BlockData) -> HistoryData:
    assert isinstance(data, HistoryData)
    return data
