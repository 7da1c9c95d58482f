"""Bayesian community detection with covariates, of Shen, Amini, Josephs and Lin."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from kernels import bcdc
from kernels.jit import Array
from kernels.jump import COMMUNITY_MOVES, Schedule
from kernels.priors import Urn
from kernels.state import State
from kernels.trace import Trace
from kernels.uncollapsed import make_parameters
from netclust_dist.errors import InputError, listed
from netclust_dist.models.base import (
    Chains,
    Checkpoint,
    Columns,
    Estimate,
    Findings,
    Model,
    beta_prior,
    samplers,
)
from netclust_dist.models.core import Core, Slots, community_concentration, starts
from netclust_dist.models.covariates import Column, encode, read_column, refuse_names
from netclust_dist.models.search import search_from_both_ends
from netclust_dist.networks.collection import NO_PAIRS, Networks
from netclust_dist.options import option

ONE_CLUSTER = np.zeros(1, np.int64)
PREDICTION_DRAWS = 400


@dataclass(frozen=True, kw_only=True)
class BCDC(Model[Core]):
    """What are one network's communities, given node covariates?"""

    name = "bcdc"
    title = "Block model with node covariates"
    scope = "all"
    marks = ("unobserved",)

    sampler: str = samplers("collapsed", "gibbs")
    community_concentration: float = community_concentration()
    edge_prior: tuple[float, float] = beta_prior("edge probabilities")
    covariates: tuple[str, ...] | None = option(None, "The columns to use (default: all).")
    categorical: tuple[str, ...] = option(
        (), "Columns that are categories though they are numbers."
    )
    covariate_noise: float = option(
        1.0, "s: a numeric column's spread within a community.", above=0
    )
    covariate_spread: float = option(1.0, "τ: the spread of the communities' centres.", above=0)
    category_prior: float = option(1.0, "γ: the Dirichlet prior of categories.", above=0)
    init: str = starts()

    @property
    def moves(self) -> tuple[str, ...]:
        return COMMUNITY_MOVES if self.sampler == "collapsed" else ()

    def _columns(self, networks: Networks) -> tuple[list[Column], list[str]]:
        """The columns in use, and the names of those that are left out for being constant."""
        for name in self.categorical:
            read_column(networks, name, True)
        columns, constant = [], []
        for name in dict.fromkeys(
            networks.covariates if self.covariates is None else self.covariates
        ):
            column = read_column(networks, name, name in self.categorical)
            refuse_names(column, networks, self.covariates is not None)
            if len(np.unique(column.values[~np.isnan(column.values)])) > 1:
                columns.append(column)
            else:
                constant.append(name)
        return columns, constant

    def check(self, networks: Networks) -> list[str]:
        if len(networks) > 1:
            raise InputError(
                f"bcdc takes one network, and the input has {len(networks):,}: "
                f"{listed(networks.names)}. Choose one with --network NAME."
            )
        columns, constant = self._columns(networks)
        kinds = {
            "Taken as numbers": [c.name for c in columns if c.levels is None],
            "Taken as categories": [c.name for c in columns if c.levels is not None],
            "Some values are missing in": [c.name for c in columns if np.isnan(c.values).any()],
            "Left out, having one value at most": constant,
        }
        notes = [f"{kind}: {listed(names, 30)}." for kind, names in kinds.items() if names]
        return notes if columns else [*notes, "No covariates are in use. Give them with --nodes."]

    def prepare(self, networks: Networks, rng: Generator) -> Core:
        prior = self.covariate_noise, self.covariate_spread, self.category_prior
        covariates = encode(self._columns(networks)[0], len(networks.nodes), *prior)
        return Core(
            networks, self.edge_prior, Urn(self.community_concentration), covariates=covariates
        )

    def start(self, data: Core, chain: int, rng: Generator) -> Checkpoint:
        if self.init == "random":
            return data.tidy(data.apart(rng.integers(10, size=data.nodes)))
        return search_from_both_ends(data, rng)

    def advance(
        self, data: Core, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        if self.sampler == "collapsed":
            return data.jump(
                checkpoint, Schedule(True, data.effort, data.twins), False, draws, thin, rng
            )

        def step(state: State, _: Slots) -> Trace:
            trace = data.trace(draws, ())
            bcdc.advance(state, make_parameters(state), thin, trace, rng)
            return trace

        return data.run(step, checkpoint, rng)

    def describe(
        self, data: Core, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        community, columns = estimate["community"].labels, self._columns(networks)[0]
        tables = data.block_tables(ONE_CLUSTER, community, {})
        if columns:
            tables["covariates"] = _profiles(columns, community)
        if len(pairs := networks.marked.get("unobserved", NO_PAIRS)):
            draws = chains.sample("community", PREDICTION_DRAWS)
            tables["predicted_edges"] = {
                "source": networks.nodes[pairs[:, 0]],
                "target": networks.nodes[pairs[:, 1]],
                "probability": sum(_edge_probabilities(data, z, pairs) for z in draws) / len(draws),
            }
        figures = {
            "numeric_covariates": [c.name for c in columns if c.levels is None],
            "categorical_covariates": [c.name for c in columns if c.levels is not None],
        }
        return Findings(information_criteria(data, community) | figures, tables)


def information_criteria(core: Core, community: Array) -> dict[str, float]:
    """The paper's exact BIC and its WAIC, both under uniform priors, of labels with no gaps."""
    from scipy.special import betaln, gammaln, polygamma

    ((sizes, table),) = core.counts(ONE_CLUSTER, community)
    blocks = table[np.triu_indices(len(sizes))] if core.graph.sides == 1 else table.reshape(-1, 2)
    posterior = blocks + 1.0
    total = posterior.sum(axis=1, keepdims=True)
    labels = gammaln(sizes + 1).sum() - gammaln((sizes + 1).sum())
    variance = polygamma(1, posterior) - polygamma(1, total)
    return {
        "bic": float(-2 * (betaln(*posterior.T).sum() + labels)),
        "waic": float((blocks * (variance - np.log(posterior / total))).sum()),
    }


def _edge_probabilities(core: Core, community: Array, pairs: Array) -> Array:
    ((_, table),) = core.counts(ONE_CLUSTER, community)
    a, b, _ = core.prior.edge
    return ((a + table[..., 0]) / (a + b + table.sum(axis=2)))[tuple(community[pairs].T)]


def _profiles(columns: list[Column], community: Array) -> Columns:
    """In each community, a numeric column's mean, or each level's share."""
    rows, k = [], community.max() + 1
    for column in columns:
        known = ~np.isnan(column.values)
        values, where = column.values[known], community[known]
        seen = np.bincount(where, minlength=k)
        if column.levels is None:
            series = [("", values)]
        else:
            series = [(level, values == i) for i, level in enumerate(column.levels)]
        for level, weights in series:
            sums = np.bincount(where, weights, k)
            rows += [(x, column.name, level, sums[x] / seen[x]) for x in np.flatnonzero(seen)]
    return dict(
        zip(("community", "covariate", "level", "mean"), zip(*rows, strict=True), strict=True)
    )
