"""A start for a model that learns which covariates count.

A column that is silent does not shape the communities, and communities that ignore it keep it
silent. So each promising column is made informative in turn, and stays so if that gains.
"""

from collections.abc import Callable

import numpy as np

from kernels.hyperparameters import COVARIATE
from kernels.jit import Array
from netclust_dist.models.base import Checkpoint
from netclust_dist.models.sbm.data import BlockData
from netclust_dist.models.sbm.search import StartSearch

SHORTLIST = 5
ROUNDS = 4
# R and γ of a column that is made informative: near the end of their grids, so that it shapes the
# communities at once.
TRIAL_SHARE = 0.75
TRIAL_SMOOTHING = 0.1
SETTLING = 24  # sweeps before a mode is scored


def _association(data: BlockData, column: int) -> float:
    """How much more or less alike in this column neighbours are than any two nodes."""
    graph = data.graph
    values = data.covariates.values[:, column]
    degrees = np.diff(graph.indptr[0])
    ends = values.repeat(degrees), values[graph.indices[: degrees.sum()]]
    if column < len(data.covariates.spread):
        return abs(float(np.nansum(ends[0] * ends[1])))
    shares = np.unique(values[~np.isnan(values)], return_counts=True)[1] / len(values)
    chance = (shares**2).sum()
    return abs(float(((ends[0] == ends[1]) - chance).sum())) / np.sqrt(chance * (1 - chance))


def _with_informative(data: BlockData, labels: Checkpoint, parameters: Array) -> Checkpoint:
    values = labels["hyperparameters"].copy()
    columns = data.hyperpriors.factors - COVARIATE
    is_number = columns[parameters] < len(data.covariates.spread)
    values[parameters] = np.where(is_number, TRIAL_SHARE, TRIAL_SMOOTHING)
    return labels | {"hyperparameters": values}


def search_with_covariates(
    search: StartSearch, afresh: Callable[[Checkpoint], Checkpoint]
) -> Checkpoint:
    """`afresh` finds communities from nothing, under the priors that it is given."""
    data = search.data
    factors = search.data.hyperpriors.factors

    def scored(labels: Checkpoint) -> tuple[float, Checkpoint]:
        mode = search.score(
            search.learn(search.improve(search.learn(labels), rounds=ROUNDS)), SETTLING
        )
        return mode.scores[0] + data.hyperpriors.log_prior(mode.labels), data.tidy(mode.labels)

    top, best = scored(afresh({}))
    learned = np.flatnonzero(factors >= COVARIATE)
    ranked = learned[
        np.argsort([-_association(data, f - COVARIATE) for f in factors[learned]], kind="stable")
    ]
    for parameters in [*ranked[:SHORTLIST, None], *[ranked[:2]] * (len(ranked) > 1)]:
        score, labels = scored(
            search.improve(_with_informative(data, best, parameters), rounds=ROUNDS)
        )
        if score > top:
            top = score
            best = labels
    # Under the priors that were found. Communities that a covariate has cut up may split no more.
    score, labels = scored(afresh({"hyperparameters": best["hyperparameters"]}))
    return labels if score > top else best
