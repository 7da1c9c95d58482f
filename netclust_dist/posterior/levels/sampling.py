"""The draws from which a coarser level is made: a few of each chain, each merged by itself."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from netclust_dist.networks import Array
from netclust_dist.posterior.draws import Gather
from netclust_dist.posterior.estimates import FEWEST_DRAWS
from netclust_dist.store.chains import StoredChains

MOST_DRAWS = 128  # They give a confidence to within 0.05.
MOST_WORK = 5 * 10**7  # draws × their nodes and edges: about a second
NETWORK_WORK = 5000  # what merging the communities of one more network is worth, in edges

Draw = dict[str, Array]  # by variable; or several draws, as draw × item


def draws_to_merge(chains: StoredChains) -> int:
    """Of each chain that has any."""
    facts = chains.store.manifest.input
    work = facts["nodes"] + facts["edges"] + NETWORK_WORK * facts["networks"]
    wanted = int(np.clip(MOST_WORK // work, FEWEST_DRAWS, MOST_DRAWS))
    counts = [count for count in chains.counts.values() if count]
    return min(-(-wanted // len(counts)), *counts)


def _of_chain(
    chain: StoredChains,
    variables: list[str],
    count: int,
    merge: Callable[[Any, Draw], Draw],
    shared: Any,
) -> Draw:
    samples = {name: chain.sample(name, count) for name in variables}
    draws = [{name: sample[i] for name, sample in samples.items()} for i in range(count)]
    merged = [draw | merge(shared, draw) for draw in draws]
    return {name: np.array([draw[name] for draw in merged]) for name in merged[0]}


def merged_draws(
    chains: StoredChains,
    variables: list[str],
    merge: Callable[[Any, Draw], Draw],
    shared: Any,
    gather: Gather,
) -> list[Draw]:
    """By chain: evenly spaced draws of the variables, each updated by `merge(shared, draw)`."""
    count = draws_to_merge(chains)
    calls = (
        partial(_of_chain, chains.only([chain]), variables, count, merge)
        for chain in chains.started
    )
    return gather(calls, lambda: shared)
