"""Whether the chains agree, in figures."""

from typing import Any

import numpy as np

from netclust_dist.networks import Array
from netclust_dist.posterior.mixing import bulk_ess, r_hat
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.layout import Manifest

FEWEST_DRAWS = 8
WORDS = {
    "log_joint": "the log joint",
    "n_clusters": "the number of clusters",
    "n_communities": "the number of communities",
}
COUNTS = {"cluster": "n_clusters", "community": "n_communities"}


def _separation(values: Array) -> float | None:
    """The variance of the chains' means, over what their own autocorrelations would give them."""
    if len(values) < 2:
        return None
    errors = np.mean([chain.var() / bulk_ess(chain[None]) for chain in values])
    return float(values.mean(axis=1).var(ddof=1) / errors) if errors else None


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
    half = values.shape[1] // 2
    ratio = r_hat(values if len(values) > 1 else values[0, : 2 * half].reshape(2, half))
    if not ratio < 1e6:
        return found | {"state": "constant" if np.isnan(ratio) else "stuck apart"}
    found |= {"r_hat": ratio, "ess": bulk_ess(values), "separation": _separation(values)}
    return found | {"state": "varies"}


def badness(found: dict[str, Any]) -> float:
    return np.inf if found["state"] == "stuck apart" else found["r_hat"] or 0.0


def statistics_of(chains: StoredChains) -> dict[str, dict[int, Array]]:
    """All that `diagnose` needs, by name and chain. Counts of moves are summed over the draws."""
    names = chains.store.manifest.statistics
    found = {name: chains.series(name) for name in names}
    for name in names.keys() - WORDS:
        found[name] = {chain: values.sum(axis=0) for chain, values in found[name].items()}
    return found


def diagnose(statistics: dict[str, dict[int, Array]], manifest: Manifest) -> dict[str, Any]:
    """Chains of different parts have different posteriors, so the worst part stands for all."""
    found: dict[str, Any] = {}
    for name in ("log_joint", *(COUNTS[variable] for variable in manifest.items)):
        parts: dict[int, list[Array]] = {}
        for chain, values in statistics[name].items():
            parts.setdefault(chain % manifest.parts, []).append(values)
        found[name] = max(map(convergence, parts.values()), key=badness)
    total: dict[str, Any] = {
        name: sum(statistics[name].values()) for name in statistics.keys() - WORDS
    }
    moves = zip(manifest.moves, total.get("accepted", ()), total.get("proposed", ()), strict=True)
    found["population"] = manifest.plan.population
    found["acceptance"] = {move: float(a / n) if n else None for move, a, n in moves}
    found["at_cap"] = float(total["at_cap"] / sum(map(len, statistics["log_joint"].values())))
    return found
