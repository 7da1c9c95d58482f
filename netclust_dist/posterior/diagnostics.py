"""Whether the chains agree, in figures and in plain words."""

import warnings
from typing import Any

import numpy as np

from netclust_dist.errors import counted
from netclust_dist.networks import Array
from netclust_dist.store.chains import StoredChains

R_HAT, ESS, VI = 1.05, 100, 0.5  # past these, a run warns
FEWEST_DRAWS = 8
WORDS = {
    "log_joint": "the log joint",
    "n_clusters": "the number of clusters",
    "n_communities": "the number of communities",
}
COUNTS = {"cluster": "n_clusters", "community": "n_communities"}


def convergence(chains: list[Array]) -> dict[str, Any]:
    """Rank-normalised split R-hat and bulk ESS, on the draws that all chains have.

    Where they are not defined, they are None and `state` says why.
    """
    values = np.array([chain[: min(map(len, chains))] for chain in chains], float)
    values = np.round(values, 6)  # One state's log joint varies in its last bits.
    found: dict[str, Any] = {"mean": float(values.mean()), "r_hat": None, "ess": None}
    found["chain_means"] = values.mean(axis=1).tolist()
    if values.shape[1] < FEWEST_DRAWS:
        return found | {"state": "too few draws"}
    if not np.ptp(values, axis=1).any():
        return found | {"state": "stuck apart" if np.ptp(values) else "constant"}
    from arviz_stats.base import array_stats

    half = values.shape[1] // 2
    several = values if len(values) > 1 else values[0, : 2 * half].reshape(2, half)
    with warnings.catch_warnings(action="ignore"):
        r_hats = [float(array_stats.rhat(several, method=m)) for m in ("rank", "z_scale")]
        ess = float(array_stats.ess(values, method="bulk"))
    if not np.isfinite(r_hat := np.fmax.reduce(r_hats)) or r_hat > 1e6:
        return found | {"state": "constant" if np.isnan(r_hat) else "stuck apart"}
    return found | {"r_hat": float(r_hat), "ess": ess, "state": "varies"}


def _badness(found: dict[str, Any]) -> float:
    return np.inf if found["state"] == "stuck apart" else found["r_hat"] or 0.0


def diagnose(chains: StoredChains) -> dict[str, Any]:
    """Chains of different parts have different posteriors, so the worst part stands for all."""
    manifest = chains.store.manifest
    found: dict[str, Any] = {}
    for name in ("log_joint", *(COUNTS[variable] for variable in manifest.items)):
        parts: dict[int, list[Array]] = {}
        for chain, values in chains.series(name).items():
            parts.setdefault(chain % manifest.parts, []).append(values)
        found[name] = max(map(convergence, parts.values()), key=_badness)

    def total(name: str) -> Any:
        return sum(block.sum(axis=0) for block in chains.blocks(name))

    moves = (
        zip(manifest.moves, total("accepted"), total("proposed"), strict=True)
        if manifest.moves
        else ()
    )
    found["acceptance"] = {move: float(a / n) if n else None for move, a, n in moves}
    found["at_cap"] = float(total("at_cap") / sum(chains.counts.values()))
    return found


def concerns(found: dict[str, Any]) -> list[str]:
    series = {words: found[name] for name, words in WORDS.items() if name in found}
    signs = [
        f"R-hat of {words} is {s['r_hat']:.2f}"
        if s["r_hat"]
        else f"each keeps its own value of {words}"
        for words, s in series.items()
        if _badness(s) > R_HAT
    ]
    for variable, distances in found.get("between_chains", {}).items():
        if distances["largest"] > VI:
            signs.append(
                f"their own {variable} estimates are up to {distances['largest']:.2f} bits apart"
            )
    said, log_joint = [], found["log_joint"]
    if signs and len(log_joint["chain_means"]) > 1:
        spread = np.ptp(log_joint["chain_means"])
        said.append(
            f"The chains disagree: {'; '.join(signs)}. Their mean log joints span {spread:,.1f} "
            "nats. The estimate pools them, so rely only on labels of high confidence. Run longer "
            "(resume --draws), or, if they stay in different modes, add chains (resume --chains)."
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
