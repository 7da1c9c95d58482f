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
    end: str | None  # "stable", "tied" or "max_chains"; None if another round follows
    chains: int  # in all, of each part, once the next round is done

    def extend(self, store: Store, networks: Networks) -> Store:
        """Plan the next round."""
        plan = replace(store.manifest.plan, chains=self.chains * store.manifest.parts)
        return store.amend(networks, plan=plan)


def _tied(matched: Array, chains: int) -> Array:
    """By item: whether two groups share it, within a standard error of half and half."""
    shares = odds(matched, np.arange(matched.shape[1])).shares
    return (shares.sum(axis=1) >= TWO_ANSWERS) & (shares[:, 0] <= 0.5 + 0.5 / np.sqrt(chains))


def judge_round(chains: StoredChains, networks: Networks, gather: Gather) -> Round:
    estimator, groups = estimator_for(chains, networks), chain_groups(chains)
    n, most = len(groups), chains.store.manifest.max_chains or 0
    # Halves that each lump everything together would agree, so they take the estimate's own loss.
    estimator, labels = without_collapse(estimator, Estimator.quickly, chains.store.manifest)
    if not (found := halves(estimator, groups, gather)):
        return Round(None, None, 2) if most > 1 else Round(None, "max_chains", n)
    if (stability := found.stability()) >= TARGET:
        return Round(stability, "stable", n)
    if n >= FEWEST_FOR_A_TIE:
        earlier = [c for own in groups[: n // 2] for c in own]
        tied = _tied(estimator.matched(labels), n)
        tied &= _tied(estimator.only(earlier).matched(labels), n // 2)
        if tied.any() and not tied.all() and found.stability(~tied) >= TARGET:
            return Round(stability, "tied", n)
    return Round(stability, None if n < most else "max_chains", max(n, min(2 * n, most)))
