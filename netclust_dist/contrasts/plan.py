"""A contrast in two steps: a plan, which refuses at once what cannot be done, and the work."""

from typing import Any, NamedTuple

from netclust_dist.contrasts.design import Design, make_design
from netclust_dist.contrasts.features import Levels, levels_of
from netclust_dist.contrasts.levels import Gather, findings_of
from netclust_dist.contrasts.memory import require_memory
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.contrasts.permutations import Permutations
from netclust_dist.contrasts.result import LEVEL, Contrast
from netclust_dist.contrasts.study import study_of
from netclust_dist.errors import InputError
from netclust_dist.networks import Array, Networks
from netclust_dist.times import follow_in_time

NOT_EXCHANGEABLE = (
    "These networks follow one another in time, so they are not exchangeable, and the p values may "
    "be far too small."
)


class Fitted(NamedTuple):
    """What a contrast takes from a run."""

    networks: Networks
    same_nodes: bool
    seed: int
    cluster: Array | None = None  # by network
    homes: Array | None = None  # by shared node
    has_order: bool = False


class Plan(NamedTuple):
    fitted: Fitted
    levels: Levels
    design: Design
    permutations: Permutations
    threshold: float
    notes: list[str]
    warnings: list[str]

    @property
    def work(self) -> int:
        """Networks × features × permutations."""
        features = sum(len(level.names) for level in self.levels.features.values())
        return len(self.fitted.networks) * features * self.permutations.count

    def carried_out(self, gather: Gather) -> Contrast:
        from pandas import DataFrame

        permutations = self.permutations
        found = findings_of(self.levels.features, self.design, permutations, self.threshold, gather)
        return Contrast(
            table=DataFrame(found.table),
            ends=found.ends,
            component=found.component,
            networks=self.fitted.networks,
            homes=self.fitted.homes,
            design=self.design,
            threshold=self.threshold,
            permutations=permutations.count,
            is_exact=permutations.is_exact,
            seed=permutations.seed,
            has_gaps=self.levels.has_gaps,
            notes=self.notes,
            warnings=self.warnings,
        )


def _too_few_permutations(design: Design, permutations: Permutations) -> list[str]:
    model = design.model()
    if (least := permutations.least_p(model.basis[:, : model.n_tested])) <= LEVEL:
        return []
    are_all = permutations.distinct <= permutations.count
    cure = "Only a larger sample can help." if are_all else "Give more --permutations."
    return [
        f"The least p that the permutations allow is {least:.2g}, so nothing can be found at "
        f"{LEVEL}. {cure}"
    ]


def plan_contrast(fitted: Fitted, asked: ContrastOptions, network_table: Any = None) -> Plan:
    networks = fitted.networks
    if len(networks) == 1:
        raise InputError("A contrast compares networks, and this run has one. Fit a collection.")
    study = study_of(networks, network_table, asked.network_key)
    levels = levels_of(networks, fitted.cluster, fitted.homes, same_nodes=fitted.same_nodes)
    design = make_design(study, asked, levels.descriptors)
    seed = fitted.seed if asked.seed is None else asked.seed
    permutations = Permutations(design, asked.permutations, seed, has_gaps=levels.has_gaps)
    require_memory(levels.features, design, permutations.count, asked.component_threshold)
    notes = [*design.notes, *levels.notes]
    warnings = [*design.warnings, *_too_few_permutations(design, permutations)]
    if fitted.has_order or follow_in_time(networks):
        warnings.append(NOT_EXCHANGEABLE)
    return Plan(fitted, levels, design, permutations, asked.component_threshold, notes, warnings)
