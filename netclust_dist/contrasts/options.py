"""What a contrast is asked to test."""

from dataclasses import dataclass

from netclust_dist.errors import InputError, listed
from netclust_dist.options import Options, option


@dataclass(frozen=True, kw_only=True)
class ContrastOptions(Options):
    by: str = option(
        "", "The column to test: groups or numbers. A:B tests an interaction.", metavar="COLUMN"
    )
    groups: tuple[str, ...] = option((), "Compare only these groups. The effect is B less A.")
    adjust: tuple[str, ...] = option((), "Columns, or descriptors such as density, to allow for.")
    within: str | None = option(
        None, "A column, such as the person, of repeated measures.", metavar="COLUMN"
    )
    independent: bool = option(False, "Count networks that share an id as independent.")
    categorical: tuple[str, ...] = option((), "Columns that are categories, though of numbers.")
    numeric: tuple[str, ...] = option((), "Columns that are numbers, though they look like codes.")
    component_threshold: float = option(
        3.0, "The |t| above which pairs join into components.", above=0, metavar="T"
    )
    permutations: int = option(
        5000, "How many, unless fewer are all there are.", at_least=1, at_most=10**7
    )
    seed: int | None = option(None, "Of the permutations (default: the run's).", at_least=0)
    network_key: str | None = option(
        None, "The column of --network-table that names the networks.", metavar="COLUMN"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.by:
            raise InputError("Name the column to test, with --by.")
        if len(set(self.groups)) < max(len(self.groups), 2) and self.groups:
            raise InputError("--groups takes two or more different groups, as in control,patient.")
        if both := [name for name in self.categorical if name in self.numeric]:
            raise InputError(f"{listed(both)} is in --categorical and in --numeric. Choose one.")
