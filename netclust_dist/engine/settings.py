"""The options of a fit that are the same for every model."""

from dataclasses import dataclass
from typing import Any

from netclust_dist.options import Options, option

LOSSES = ("vi", "vi-lb", "binder")


def loss_option() -> Any:
    return option(None, "What the point estimate minimises.", choices=LOSSES, otherwise="vi")


def seed_option() -> Any:
    return option(None, "Drawn and recorded when absent.", at_least=0)


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    chains: int = option(4, "How many chains, or restarts of icl.", at_least=1, at_most=10**5)
    warmup: int = option(500, "Sweeps before the first draw.", at_least=0, at_most=10**9)
    draws: int = option(1000, "Draws that each chain keeps.", at_least=1, at_most=10**8)
    thin: int = option(1, "Sweeps for each draw.", at_least=1, at_most=10**6)
    seed: int | None = seed_option()
    segment: int | None = option(
        None, "Draws in a segment (default: by the input's size).", at_least=1, at_most=10**5
    )
    loss: str | None = loss_option()
    similarity_limit: int = option(5000, "Store similarity matrices up to this size.", at_least=0)

    def leaves_open(self, name: str) -> bool:
        return name == "loss"
