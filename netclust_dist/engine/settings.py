"""The options of a fit that are the same for every model."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from netclust_dist.errors import InputError
from netclust_dist.options import Options, option

LOSSES = ("vi", "vi-lb", "binder")
MOST_CHAINS = 64
MOST_BRED_CHAINS = 16  # A chain with a population costs as much as about ten without.
LIMIT_WITHOUT_ROUNDS = "--max-chains is the limit of --until-stable. Add that, or give --chains."


class Lengths(NamedTuple):
    chains: int
    warmup: int
    draws: int


USUAL = Lengths(chains=4, warmup=500, draws=1000)
# On polblogs and an e-mail network, the ARI between two seeds grows with the chains up to about 24,
# and hardly at all with their length. On samples of social networks it still grew from 8 to 16.
QUICK = Lengths(chains=24, warmup=30, draws=30)
FIRST_ROUND = Lengths(chains=8, warmup=250, draws=100)  # of --until-stable
# Chains with populations agree sooner, and their draws cost little beside their searches.
FIRST_BRED_ROUND = Lengths(chains=4, warmup=250, draws=400)


def loss_option() -> Any:
    return option(None, "What the point estimate minimises.", choices=LOSSES, otherwise="vi")


def seed_option() -> Any:
    return option(None, "Drawn and recorded when absent.", at_least=0)


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    chains: int | None = option(
        None,
        "How many chains, or restarts of icl.",
        at_least=1,
        at_most=10**5,
        otherwise=USUAL.chains,
    )
    warmup: int | None = option(
        None, "Sweeps before the first draw.", at_least=0, at_most=10**9, otherwise=USUAL.warmup
    )
    draws: int | None = option(
        None, "Draws that each chain keeps.", at_least=1, at_most=10**8, otherwise=USUAL.draws
    )
    thin: int | None = option(
        None,
        "Sweeps for each draw (default: 1, or up to 12 for a small input if no lengths are given).",
        at_least=1,
        at_most=10**6,
    )
    population: int | None = option(
        None,
        "The searches that each chain crosses to find its start; 1 is a single search "
        "(default: 8, fewer for a large input, and 1 for nsbm on a collection).",
        at_least=1,
        at_most=1000,
    )
    seed: int | None = seed_option()
    segment: int | None = option(
        None, "Draws in a segment (default: by the input's size).", at_least=1, at_most=10**5
    )
    loss: str | None = loss_option()
    similarity_limit: int = option(5000, "Store similarity matrices up to this size.", at_least=0)
    quick: bool = option(
        False,
        "Run many short chains from single searches: an estimate that repeats, soon, but no "
        "sample of the posterior.",
    )
    until_stable: bool = option(
        False,
        "Add short chains until another seed would give the same estimate.",
    )
    max_chains: int | None = option(
        None,
        f"At most this many, with --until-stable; or {MOST_BRED_CHAINS} if they have populations.",
        at_least=1,
        at_most=10**5,
        otherwise=MOST_CHAINS,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_chains and not self.until_stable:
            raise InputError(LIMIT_WITHOUT_ROUNDS)
        if self.max_chains and self.max_chains < (self.chains or 0):
            raise InputError("--max-chains is less than --chains, the first round. Raise it.")

    def leaves_open(self, name: str) -> bool:
        """What was not given stays so, since it depends on `quick` and `until_stable`."""
        return True

    @property
    def has_lengths(self) -> bool:
        """Whether the user has chosen how long the chains are."""
        return self.quick or self.until_stable or self.warmup is not None or self.draws is not None

    def lengths(self, usual: Lengths) -> Lengths:
        """The numbers that the user gave, and the `usual` ones for the rest."""
        return Lengths(
            self.chains or min(usual.chains, self.max_chains or usual.chains),
            usual.warmup if self.warmup is None else self.warmup,
            self.draws or usual.draws,
        )

    def most_chains(self, *, bred: bool) -> int | None:
        """The limit of a run that adds chains. Chains are `bred` if they have populations."""
        if not self.until_stable:
            return None
        return self.max_chains or max(MOST_BRED_CHAINS if bred else MOST_CHAINS, self.chains or 0)
