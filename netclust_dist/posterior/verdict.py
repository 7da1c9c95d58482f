"""Two questions in plain words, and apart: would the estimate repeat, and have the chains mixed?"""

from typing import Any

import numpy as np

from netclust_dist.errors import counted
from netclust_dist.posterior.diagnostics import WORDS, badness
from netclust_dist.posterior.stability import REPEATS

# Past these, a run warns.
R_HAT = 1.05
ESS = 100
VI = 0.5  # bits between two chains' estimates
EXCESS = 0.1  # bits by which their draws differ more than one chain's do
SEPARATED = 5.0  # Four chains in one mode exceed this one time in 500.
WAYS_ON = {
    None: "To add chains until it is stable, use --until-stable, in fit or resume.",
    "max_chains": "It stopped at --max-chains. Resume it with --until-stable and a larger one.",
    "tied": "Two answers stay tied, so more chains would not help. undecided.csv has the odds.",
}


def whether_it_repeats(stability: float | None) -> str:
    if stability is None:
        return "One chain cannot tell whether another seed would give the same estimate."
    how = "much the same estimate" if stability >= REPEATS else "a noticeably different estimate"
    return f"Another seed would give {how}: expect an ARI of {stability:.2f} between the two."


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
    if _signs(found):
        return (
            "The chains have not mixed. So the draws weigh modes by how often they were found, and "
            "confidences are not posterior probabilities."
        )
    return "The chains have mixed, as far as the diagnostics can tell."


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


def concerns(found: dict[str, Any], *, can_breed: bool) -> list[str]:
    """`can_breed` is whether the model takes --population."""
    said = []
    signs = _signs(found)
    log_joint = found["log_joint"]
    if signs and len(log_joint["chain_means"]) > 1:
        spread = np.ptp(log_joint["chain_means"])
        remedy = _remedy(found, can_breed)
        said.append(
            f"The chains disagree: {'; '.join(signs)}. Their mean log joints span {spread:,.1f} "
            f"nats. The estimate pools them, so rely only on labels of high confidence. {remedy}"
        )
    elif signs:
        said.append(f"The chain has not settled: {'; '.join(signs)}. Run longer (resume --draws).")
    elif log_joint["state"] == "too few draws":
        said.append("There are too few draws to judge the chains. Add more (resume --draws).")
    elif (log_joint["ess"] or ESS) < ESS:
        worth = counted(round(log_joint["ess"]), "independent one")
        said.append(f"The draws are worth about {worth}. Add more (resume --draws).")
    if found["at_cap"]:
        said.append(
            f"In {found['at_cap']:.1%} of the draws the sampler reached its cap. Raise "
            "--max-clusters, --max-communities or --max-groups, or use the default sampler."
        )
    return said
