"""`--until-stable`: after a round of chains, whether to stop. It depends on the draws alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netclust_dist.networks import Array, Networks
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.estimates import Estimator
from netclust_dist.posterior.point_estimate import (
    chain_groups,
    estimator_for,
    without_collapse,
)
from netclust_dist.posterior.stability import halves, odds
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.trace import Store

TARGET = 0.97
FEWEST_FOR_A_TIE = 16  # chains
TWO_ANSWERS = 0.9  # the share of draws that two groups must have between them, for a tie


class Round(NamedTuple):
    stability: float | None
    end: str | None  # "stable", "tied" or "max_chains"; None without rounds, or if one follows
    chains: int  # in all, of each part, once the next round is done


def _tied(matched: Array, chains: int) -> Array:
    """By item: whether two groups share it, within a standard error of half and half."""
    shares = odds(matched, np.arange(matched.shape[1])).shares
    return (shares.sum(axis=1) >= TWO_ANSWERS) & (shares[:, 0] <= 0.5 + 0.5 / np.sqrt(chains))


def judge(estimator: Estimator, labels: Array, chains: StoredChains, gather: Gather) -> Round:
    """Whether an estimate would repeat; and at the end of a whole round, whether to stop."""
    manifest = chains.store.manifest
    groups = chain_groups(chains)
    n = len(groups)
    found = halves(estimator, groups, gather)
    stability = found.stability() if found else None
    most = manifest.max_chains
    if not most or len(chains.started) < manifest.plan.chains:
        return Round(stability, None, n)
    if found and found.stability() >= TARGET:
        return Round(stability, "stable", n)
    if found and n >= FEWEST_FOR_A_TIE:
        earlier = [chain for group in groups[: n // 2] for chain in group]
        tied = _tied(estimator.matched(labels), n)
        tied &= _tied(estimator.only(earlier).matched(labels), n // 2)
        if tied.any() and not tied.all() and found.stability(~tied) >= TARGET:
            return Round(stability, "tied", n)
    return Round(stability, None if n < most else "max_chains", max(n, min(2 * n, most)))


def close_round(
    chains: StoredChains, networks: Networks, gather: Gather
) -> tuple[Round | None, Store | None]:
    """The verdict, if the run has rounds; and if one more follows, the store with that planned."""
    store = chains.store
    if not store.manifest.max_chains:
        return None, None
    # Halves that each lump everything together would agree, so they take the estimate's own loss.
    estimator = estimator_for(chains, networks)
    estimator, labels = without_collapse(estimator, Estimator.quickly, store.manifest)
    verdict = judge(estimator, labels, chains, gather)
    if verdict.end:
        return verdict, None
    plan = replace(store.manifest.plan, chains=verdict.chains * store.manifest.parts)
    return verdict, store.amend(networks, plan=plan)
