"""How far to trust an estimate, in plain words: would it repeat, and have the chains mixed?"""

from collections.abc import Mapping
from math import floor
from typing import Any

import numpy as np

from netclust_dist.errors import counted, joined
from netclust_dist.posterior.confidence import VERY_SURE
from netclust_dist.posterior.diagnostics import WORDS, badness
from netclust_dist.posterior.point_estimate import PLURALS
from netclust_dist.posterior.stability import REPEATS

# Past these, a run warns.
R_HAT = 1.05
ESS = 100
VI = 0.5  # bits between two chains' estimates
EXCESS = 0.1  # bits by which their draws differ more than one chain's do
SEPARATED = 5.0  # Four chains in one mode exceed this one time in 500.
WAYS_ON = {
    None: "To add chains until it is stable, use --until-stable, in fit or resume.",
    "max_chains": "It reached its limit. Resume it with --until-stable and a larger --max-chains.",
    "cut": "Add chains to the fit (resume --until-stable), and cut it again.",
    "tied": "Two answers stay tied, so more chains would not help. undecided.csv has the odds.",
}
QUICK = (
    "This is a quick fit: it pools many short chains, so its draws are no sample of the posterior, "
    "and its confidences are not posterior probabilities."
)
HAVE_MIXED = "The chains have mixed, as far as the diagnostics can tell."


def _by_level(figures: Mapping[str, str], unit: str = "") -> str:
    """As in "0.91 for the clusters and 0.75 for the communities". `unit` follows the first."""
    return joined(
        f"{text}{'' if place else unit} for the {PLURALS[level]}"
        for place, (level, text) in enumerate(figures.items())
    )


def whether_it_repeats(stability: float | None, stabilities: Mapping[str, float | None]) -> str:
    if stability is None:
        return "One chain cannot tell whether another seed would give the same estimate."
    aris = _by_level({level: f"{ari:.2f}" for level, ari in stabilities.items()})
    differing = [PLURALS[level] for level, ari in stabilities.items() if (ari or 0) < REPEATS]
    alike = [PLURALS[level] for level in stabilities if PLURALS[level] not in differing]
    how = "a noticeably different estimate" if differing else "much the same estimate"
    if alike and differing:
        how = f"much the same {joined(alike)}, but noticeably different {joined(differing)}"
    return f"Another seed would give {how}: expect an ARI of {aris}."


def why_rounds_ended(end: str | None, target: float) -> str:
    """Empty unless --until-stable ended short of its target."""
    cause = {"max_chains": "at --max-chains", "tied": "with two answers tied"}.get(end or "")
    return f"The rounds ended {cause}, short of a stability of {target}." if cause else ""


def how_sure_labels_hold(shares: Mapping[str, float | None]) -> str:
    """Empty if no level has a figure. Shares are rounded down, so that 99.6% is not called 100%."""
    percents = {
        level: f"{floor(100 * share + 1e-9)}%"
        for level, share in shares.items()
        if share is not None
    }
    if not percents:
        return ""
    held = _by_level(percents, " of another seed's draws")
    return f"Labels with a confidence of {VERY_SURE} or more should hold in {held}."


def instability(stability: float, end: str | None) -> str:
    way_on = WAYS_ON.get(end, WAYS_ON["max_chains"])
    return f"The estimate may not repeat: its stability is {stability:.2f}. {way_on}"


def _signs(found: dict[str, Any]) -> list[str]:
    series = {words: found[name] for name, words in WORDS.items() if name in found}
    signs = [
        f"R-hat of {words} is {s['r_hat']:.2f}"
        if s["r_hat"]
        else f"each keeps its own value of {words}"
        for words, s in series.items()
        if badness(s) > R_HAT
    ]
    for variable, distances in found.get("between_chains", {}).items():
        # Where two estimates nearly tie, chains that sample one posterior may pick either.
        if distances["largest"] > VI and distances["excess"] > EXCESS:
            signs.append(
                f"their own {variable} estimates are up to {distances['largest']:.2f} bits apart"
            )
    return signs


def whether_mixed(found: dict[str, Any]) -> str:
    if found["log_joint"]["state"] == "too few draws":
        return "There are too few draws to tell whether the chains have mixed."
    if len(found["log_joint"]["chain_means"]) == 1:
        return "One chain cannot tell whether it has missed other modes of the posterior."
    if _signs(found):
        return (
            "The chains have not mixed. So the draws weigh modes by how often they were found, and "
            "confidences are not posterior probabilities."
        )
    return HAVE_MIXED


def _are_in_different_modes(found: dict[str, Any]) -> bool:
    """Otherwise they differ no more than slow chains in one mode would."""
    series = [found[name] for name in WORDS if name in found]
    return any(
        quantity["state"] == "stuck apart" or (quantity.get("separation") or 0) > SEPARATED
        for quantity in series
        if badness(quantity) > R_HAT
    ) or all(badness(quantity) <= R_HAT for quantity in series)


def _remedy(found: dict[str, Any], can_breed: bool) -> str:
    if not _are_in_different_modes(found):
        return "They move slowly, so more draws should bring them together (resume --draws)."
    stuck = "They sit in different modes, which longer chains seldom leave."
    if can_breed:
        return f"{stuck} Fit again with --population {max(2 * found['population'], 8)}."
    return f"{stuck} More chains weigh the modes more evenly (resume --chains)."


def _mixing_concerns(found: dict[str, Any], can_breed: bool, sure_labels: str) -> list[str]:
    said = []
    signs = _signs(found)
    log_joint = found["log_joint"]
    if signs and len(log_joint["chain_means"]) > 1:
        spread = np.ptp(log_joint["chain_means"])
        remedy = f"{_remedy(found, can_breed)} {sure_labels}".strip()
        said.append(
            f"The chains disagree: {'; '.join(signs)}. Their mean log joints span {spread:,.1f} "
            f"nats, and the estimate pools them. {remedy}"
        )
    elif signs:
        said.append(f"The chain has not settled: {'; '.join(signs)}. Run longer (resume --draws).")
    elif log_joint["state"] == "too few draws":
        said.append("There are too few draws to judge the chains. Add more (resume --draws).")
    elif (log_joint["ess"] or ESS) < ESS:
        worth = counted(round(log_joint["ess"]), "independent one")
        said.append(f"The draws are worth about {worth}. Add more (resume --draws).")
    return said


def concerns(
    found: dict[str, Any], *, can_breed: bool, is_quick: bool = False, sure_labels: str = ""
) -> list[str]:
    """`can_breed` is whether a larger --population may bring the chains together.

    The chains of a quick run are not meant to mix. `sure_labels` says what a disagreement costs.
    """
    said = [] if is_quick else _mixing_concerns(found, can_breed, sure_labels)
    if found["at_cap"]:
        said.append(
            f"In {found['at_cap']:.1%} of the draws the sampler reached its cap. Raise "
            "--max-clusters, --max-communities or --max-groups, or use the default sampler."
        )
    return said
