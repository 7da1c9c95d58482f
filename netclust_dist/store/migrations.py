"""Bringing the manifest of an earlier format up to the present one.

This happens in memory whenever a run is opened, so reading changes no file. The new manifest is
stored when the run is next extended or summarised. Chunks and checkpoints are never rewritten.
"""

from collections.abc import Callable
from typing import Any

from netclust_dist.errors import InputError

Attributes = dict[str, Any]


def _from_1(old: Attributes) -> Attributes:
    """Format 2 added learned priors, weights, sides, the rules of reading, and rounds of chains."""
    facts = {"weighted": False, "bipartite": False, "attributes": [], "rules": None}
    # Format 1 did not say whether a loss was asked for, so it is obeyed.
    return old | {
        "learned": [],
        "max_chains": None,
        "loss_given": True,
        "input": old["input"] | facts,
    }


def _from_2(old: Attributes) -> Attributes:
    """Format 3 tied each checkpoint to its run, and gave each chain a population of starts."""
    # Until then bcdc took a column of two numbers as numeric, and such a run must go on doing so.
    numeric = {"numeric": old["input"]["covariates"]} if old["model"] == "bcdc" else {}
    return old | {
        "run_key": None,
        "plan": old["plan"] | {"population": 1, "generations": 0},
        "options": old["options"] | numeric,
    }


def _from_3(old: Attributes) -> Attributes:
    """Format 4 added quick runs, and runs that are started or cut from another."""
    return old | {"quick": False, "start": None, "cut": None}


# Each leads to the next format.
STEPS: list[Callable[[Attributes], Attributes]] = [_from_1, _from_2, _from_3]
FORMAT_VERSION = 1 + len(STEPS)


def require_known(version: int, place: object) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place} has format_version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade netclust-dist."
        )


def migrated(attributes: Attributes, place: object) -> Attributes:
    require_known(attributes["format_version"], place)
    for step in STEPS[attributes["format_version"] - 1 :]:
        attributes = step(attributes)
    return attributes | {"format_version": FORMAT_VERSION}
