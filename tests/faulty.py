"""Models that fail, for workers to import."""

import os
from dataclasses import dataclass
from pathlib import Path

from netclust_dist import NSBM


@dataclass(frozen=True, kw_only=True)
class Failing(NSBM):
    def advance(self, *arguments):
        raise ZeroDivisionError("the real cause")


@dataclass(frozen=True, kw_only=True)
class Greedy(NSBM):
    def advance(self, *arguments):
        raise MemoryError


def dying_once(sign):
    """A model whose first segment of draws ends its own process."""

    class Dying(NSBM):
        def advance(self, data, checkpoint, draws, thin, rng):
            if draws > 1 and not Path(sign).exists():
                Path(sign).touch()
                os._exit(1)
            return super().advance(data, checkpoint, draws, thin, rng)

    return Dying()
