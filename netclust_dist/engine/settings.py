"""The options of a fit that are the same for every model."""

from dataclasses import dataclass
from typing import Any

from netclust_dist.errors import InputError
from netclust_dist.options import Options, option

LOSSES = ("vi", "vi-lb", "binder")
SHORT = {"chains": 8, "warmup": 250, "draws": 100}
BRED_DRAWS = 400  # in place of those 100, since beside a population they cost next to nothing
BRED_CHAINS = 16  # at most, in place of 64: each costs as much as about ten from single searches
LIMIT_WITHOUT_ROUNDS = "--max-chains is the limit of --until-stable. Add that, or give --chains."


def loss_option() -> Any:
    return option(None, "What the point estimate minimises.", choices=LOSSES, otherwise="vi")


def seed_option() -> Any:
    return option(None, "Drawn and recorded when absent.", at_least=0)


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    chains: int | None = option(
        None, "How many chains, or restarts of icl.", at_least=1, at_most=10**5, otherwise=4
    )
    warmup: int | None = option(
        None, "Sweeps before the first draw.", at_least=0, at_most=10**9, otherwise=500
    )
    draws: int | None = option(
        None, "Draws that each chain keeps.", at_least=1, at_most=10**8, otherwise=1000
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
        "(default: 8, or fewer for a large input).",
        at_least=1,
        at_most=1000,
    )
    seed: int | None = seed_option()
    segment: int | None = option(
        None, "Draws in a segment (default: by the input's size).", at_least=1, at_most=10**5
    )
    loss: str | None = loss_option()
    similarity_limit: int = option(5000, "Store similarity matrices up to this size.", at_least=0)
    until_stable: bool = option(
        False,
        "Add short chains until another seed would give the same estimate.",
    )
    max_chains: int | None = option(
        None,
        f"At most this many, with --until-stable; or {BRED_CHAINS} if they have populations.",
        at_least=1,
        at_most=10**5,
        otherwise=64,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_chains and not self.until_stable:
            raise InputError(LIMIT_WITHOUT_ROUNDS)
        if self.max_chains and self.max_chains < (self.chains or 0):
            raise InputError("--max-chains is less than --chains, the first round. Raise it.")

    def leaves_open(self, name: str) -> bool:
        """What was not given stays so, since it depends on `until_stable`."""
        return True

    def _or_usual(self, name: str) -> int:
        given = getattr(self, name)
        usual = next(s for s in self.declared() if s.name == name).otherwise
        return int(
            given if given is not None else SHORT.get(name, usual) if self.until_stable else usual
        )

    @property
    def has_lengths(self) -> bool:
        """Whether the user has chosen how long the chains are."""
        return self.until_stable or self.warmup is not None or self.draws is not None

    def lengths(self, *, bred: bool = False) -> tuple[int, int, int]:
        """Chains, warm-up and draws. Chains that are `bred` by populations agree sooner."""
        chains = self._or_usual("chains")
        draws = self._or_usual("draws")
        if self.until_stable and bred:
            chains = self.chains or chains // 2
            draws = self.draws or BRED_DRAWS
        return min(chains, self.max_chains or chains), self._or_usual("warmup"), draws

    def most_chains(self, *, bred: bool) -> int | None:
        """Of a run that adds chains."""
        most = self.max_chains or (BRED_CHAINS if bred else self._or_usual("max_chains"))
        return max(most, self.lengths(bred=bred)[0]) if self.until_stable else None
