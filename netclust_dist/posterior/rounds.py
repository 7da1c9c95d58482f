"""Whether a run's estimate is stable; and for `--until-stable`, whether to add a round of chains.

It depends on the draws alone.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Array, Networks
from netclust_dist.posterior.confidence import two_commonest
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.estimates import Estimator
from netclust_dist.posterior.point_estimate import estimator_for, without_collapse
from netclust_dist.posterior.stability import Halves, halves
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.layout import Manifest
from netclust_dist.store.trace import Store

TARGET = 0.97
FEWEST_FOR_A_TIE = 16  # chains
TWO_ANSWERS = 0.9  # the share of draws that two groups must have between them, for a tie


class Level(NamedTuple):
    estimator: Estimator
    labels: Array


class Round(NamedTuple):
    stabilities: dict[str, float | None]  # by level. One chain gives None.
    stability: float | None  # the least of those levels that are the run's answer
    end: str | None  # "stable", "tied" or "max_chains"; None without rounds, or if one follows
    chains: int  # in all, of each part, once the next round is done


def answering_levels(manifest: Manifest, cluster: Array | None) -> tuple[str, ...]:
    """The clusters if there are several, and else the communities.

    Both count if the communities span the clusters, or if a cut has merged them.
    """
    model = make_model(manifest.model, manifest.options)
    are_merged = "communities" in (manifest.cut or ())
    if cluster is None or model.scope in (None, "all") or are_merged:
        return model.variables
    return ("cluster",) if cluster.min() < cluster.max() else ("community",)


def _tied_items(estimator: Estimator, labels: Array) -> Array:
    """By item: whether two groups share it, within a standard error of half and half."""
    first, second = two_commonest(estimator.matched(labels))
    error = 0.5 / np.sqrt(len(estimator.draws.replicates))
    return (first.share + second.share >= TWO_ANSWERS) & (first.share <= 0.5 + error)


def _is_stable_but_for_ties(level: Level, found: Halves) -> bool:
    """A tie counts if the last round had it too."""
    estimator, labels = level
    replicates = estimator.draws.replicates
    if len(replicates) < FEWEST_FOR_A_TIE:
        return False
    earlier = [chain for replicate in replicates[: len(replicates) // 2] for chain in replicate]
    tied = _tied_items(estimator, labels) & _tied_items(estimator.only(earlier), labels)
    return bool(tied.any() and not tied.all() and found.stability(~tied) >= TARGET)


def judge(levels: Mapping[str, Level], chains: StoredChains, gather: Gather) -> Round:
    """Whether an estimate would repeat; and at the end of a whole round, whether to stop."""
    manifest = chains.store.manifest
    n = len(next(iter(levels.values())).estimator.draws.replicates)
    most = manifest.max_chains
    has_rounds = most and len(chains.started) == manifest.plan.chains
    stabilities = dict[str, float | None].fromkeys(levels)
    stability = None
    end = None
    if n > 1:
        found = {name: halves(level.estimator, gather) for name, level in levels.items()}
        figures = {name: pairs.stability() for name, pairs in found.items()}
        cluster = levels["cluster"].labels if "cluster" in levels else None
        answering = answering_levels(manifest, cluster)
        stabilities |= figures
        stability = min(figures[name] for name in answering)
        unstable = [name for name in answering if figures[name] < TARGET]
        if has_rounds and all(_is_stable_but_for_ties(levels[k], found[k]) for k in unstable):
            end = "tied" if unstable else "stable"
    if end or not most or not has_rounds:
        return Round(stabilities, stability, end, n)
    end = None if n < most else "max_chains"
    return Round(stabilities, stability, end, max(n, min(2 * n, most)))


def _rough_level(chains: StoredChains, networks: Networks, cluster: Array | None = None) -> Level:
    # Halves that each lump everything together would agree, so they take the estimate's own loss.
    estimator = estimator_for(chains, networks, cluster)
    return Level(*without_collapse(estimator, Estimator.quickly, chains.store.manifest))


def close_round(
    chains: StoredChains, networks: Networks, gather: Gather
) -> tuple[Round | None, Store | None]:
    """The verdict, if the run has rounds; and if one more follows, the store with that planned."""
    store = chains.store
    manifest = store.manifest
    if not manifest.max_chains:
        return None, None
    first, *others = manifest.items
    levels = {first: _rough_level(chains, networks)}
    if others and "community" in answering_levels(manifest, levels[first].labels):
        levels["community"] = _rough_level(chains, networks, levels[first].labels)
    verdict = judge(levels, chains, gather)
    if verdict.end:
        return verdict, None
    plan = replace(manifest.plan, chains=verdict.chains * manifest.parts)
    return verdict, store.amend(networks, plan=plan)
