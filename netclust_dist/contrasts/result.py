"""What a contrast found, with all that its words and its page need."""

from typing import Any, NamedTuple

import numpy as np

from netclust_dist.contrasts.design import Design
from netclust_dist.contrasts.variables import name_of
from netclust_dist.models.base import Columns
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Array, Networks

LEVEL = 0.05  # a p of at most this is a finding


class Contrast(NamedTuple):
    table: Any  # a DataFrame
    ends: dict[str, Array]  # of the blocks, nodes and pairs, in the order of their rows
    component: Array  # by row of the pairs: the component that holds it, or −1
    networks: Networks
    homes: Array | None  # by shared node
    design: Design
    threshold: float  # of |t|, for components
    permutations: int  # that were made
    is_exact: bool  # whether those are all
    seed: int
    has_gaps: bool  # whether some network lacks nodes or pairs
    notes: list[str]
    warnings: list[str]

    @property
    def name(self) -> str:
        """Of what was tested."""
        return name_of(self.design.by)

    @property
    def adjust(self) -> list[str]:
        return self.design.adjust

    @property
    def is_weighted(self) -> bool:
        return self.networks.weights is not None

    def rows(self, level: str) -> Any:
        return self.table[self.table["level"] == level]

    def component_pairs(self) -> Columns:
        """A row for each pair of each component."""
        held = np.flatnonzero(self.component >= 0)
        held = held[np.argsort(self.component[held], kind="stable")]
        ends = self.ends.get("pair", np.zeros((0, 2), np.int64))[held]
        source, target = SharedNodes(self.networks).names[ends].T
        pairs = self.rows("pair").iloc[held]
        table = {"component": self.component[held], "source": source, "target": target}
        return table | {name: pairs[name].to_numpy() for name in ("effect", "statistic")}
