"""Whether learned priors would find other communities than fixed ones did.

That they fit the same communities better is no evidence: on sparse networks they nearly always do.
"""

import numpy as np
from numpy.random import Generator

from netclust_dist.models.base import Checkpoint
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.search import StartSearch

MOST_COST = 30_000  # of a sweep. On larger inputs the check is not worth its time.
TURNS = 2  # of learning the priors and searching under them
ROUNDS = 3  # in each
MORE = 1.4  # times the communities that the estimate has
DECISIVE = 20.0  # nats
TINY = 2  # nodes in a community that does not count


def _communities(data: BlockData, labels: Checkpoint) -> int:
    keys = labels["community"] * data.networks + labels["cluster"][data.graph.owner]
    return int((np.bincount(keys) > TINY).sum())


def resolution_limit(learning: BlockData, labels: Checkpoint, rng: Generator) -> list[str]:
    """`learning` is the input under --learn-priors, and `labels` are the estimate's."""
    search = StartSearch(learning, rng)

    def scored(labels: Checkpoint) -> tuple[float, Checkpoint]:
        mode = search.score(search.learn(labels), 2)
        return mode.scores.sum() + learning.hyperpriors.log_prior(mode.labels), mode.labels

    before, found = scored(learning.tidy(labels))
    had = max(_communities(learning, labels), 1)
    for _ in range(TURNS):
        after, found = scored(search.improve(found, patience=1, rounds=ROUNDS))
        if (has := _communities(learning, found)) <= had:
            return []
    if has < MORE * had or after < before + DECISIVE:
        return []
    return [
        f"The fixed priors hide communities: with learned ones, a short search finds {has:,} in "
        f"place of {had:,}, and fits far better. (Communities of one or two nodes are not "
        "counted.) To find them, give --learn-priors. For a few broad communities instead, give "
        "--communities K."
    ]
