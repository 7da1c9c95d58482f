"""Bayesian community detection with covariates, of Shen, Amini, Josephs and Lin."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from kernels.hyperparameters import COVARIATE, LIKELIHOOD
from kernels.jit import Array
from kernels.move_kinds import COMMUNITY_MOVES
from kernels.samplers import bcdc_gibbs
from kernels.sbm.covariates import Covariates
from kernels.sbm.likelihood import EDGES, EXPOSURE
from kernels.sbm.parameters import make_parameters
from kernels.sbm.state import State
from kernels.trace import Trace
from netclust_dist.columns import Column
from netclust_dist.errors import InputError, listed
from netclust_dist.models.base import Chains, Checkpoint, Columns, Estimate, Findings
from netclust_dist.models.declaration import samplers
from netclust_dist.models.hyperpriors import Grid, Hyperpriors, Priors, powers_of_two
from netclust_dist.models.sbm.base import initial_labels
from netclust_dist.models.sbm.breeder import BlockBreeder
from netclust_dist.models.sbm.checks.covariates import covariates_alone, repeated_columns
from netclust_dist.models.sbm.covariate_search import search_with_covariates
from netclust_dist.models.sbm.covariates import (
    encode,
    prior_name,
    read_column,
    refuse_names,
    relevance_priors,
    two_values_as_category,
)
from netclust_dist.models.sbm.data import BlockData, Slots
from netclust_dist.models.sbm.likelihoods.base import density
from netclust_dist.models.sbm.sampled import SampledBlockModel
from netclust_dist.models.sbm.search import StartSearch
from netclust_dist.models.sbm.tables import BlockEstimate
from netclust_dist.networks import Networks
from netclust_dist.options import option

ONE_CLUSTER = np.zeros(1, np.int64)
GIVEN_ETA = 0.5  # Covariates leave communities that differ faintly, and those mix slowly given η.


def _covariate_prior(text: str) -> Any:
    return option(None, f"{text}, in place of learning it.", above=0, otherwise=1.0)


@dataclass(frozen=True, kw_only=True)
class BCDC(SampledBlockModel):
    """What are one network's communities, given node covariates?

    Examples:
        >>> model = nc.BCDC(covariates=["age"])
    """

    name = "bcdc"
    title = "Block model with node covariates"
    sweeps_by_jump = True
    has_modules = True
    scope = "all"

    sampler: str = samplers("collapsed", "gibbs")
    covariates: tuple[str, ...] | None = option(None, "The columns to use (default: all).")
    categorical: tuple[str, ...] = option(
        (), "Columns that are categories though they are numbers."
    )
    numeric: tuple[str, ...] = option((), "Columns that are numbers though they have two values.")
    covariate_noise: float | None = _covariate_prior(
        "s: a numeric column's spread within a community"
    )
    covariate_spread: float | None = _covariate_prior("τ: the spread of the communities' centres")
    category_prior: float | None = _covariate_prior("γ: the Dirichlet prior of categories")
    init: str = initial_labels()

    def leaves_open(self, name: str) -> bool:
        numbers = not (self.covariate_noise or self.covariate_spread)
        categories = not self.category_prior
        learned = {
            "covariate_noise": numbers,
            "covariate_spread": numbers,
            "category_prior": categories,
        }
        learned["edge_prior"] = numbers and categories
        return (self.sampler == "collapsed" and learned.get(name, False)) or (
            name in ("edge_prior", "community_concentration") and super().leaves_open(name)
        )

    @property
    def moves(self) -> tuple[str, ...]:
        return COMMUNITY_MOVES if self.sampler == "collapsed" else ()

    @property
    def marks(self) -> tuple[str, ...]:
        return () if self.degree_corrected else ("unobserved",)

    def _columns(self, networks: Networks) -> tuple[list[Column], list[str]]:
        """The columns in use, and the names of those that are left out for being constant."""
        for name in (*self.categorical, *self.numeric):
            read_column(networks, name, categorical=True)
        columns = []
        constant = []
        for name in dict.fromkeys(
            networks.covariates if self.covariates is None else self.covariates
        ):
            column = read_column(networks, name, name in self.categorical)
            if name not in self.numeric:
                column = two_values_as_category(column)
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
        super().check(networks)
        columns, constant = self._columns(networks)
        kinds = {
            "Taken as numbers": [c.name for c in columns if c.levels is None],
            "Taken as categories": [c.name for c in columns if c.levels is not None],
            "Some values are missing in": [c.name for c in columns if np.isnan(c.values).any()],
            "Left out, having one value at most": constant,
        }
        notes = [f"{kind}: {listed(names, 30)}." for kind, names in kinds.items() if names]
        notes += [note for column in columns for note in column.notes]
        return notes if columns else [*notes, "No covariates are in use. Give them with --nodes."]

    def _numbers_first(self, networks: Networks) -> list[Column]:
        return sorted(self._columns(networks)[0], key=lambda column: column.levels is not None)

    def _edge_priors(self, networks: Networks) -> Priors:
        """In place of the likelihood's, unless those were given or are learned in full."""
        if self.edge_prior or super().leaves_open("edge_prior"):
            return {}
        if not self._columns(networks)[0]:
            return {"edge_shape": 1.0, "edge_ratio": 1.0}
        # Beta(1, 1) charges so much for each block of a sparse network that no covariate counts.
        shape = Grid(LIKELIHOOD, powers_of_two(-1, 7, step=1), start=4.0)
        return {"edge_shape": shape, "edge_ratio": 1 / density(networks) - 1}

    def priors(self, networks: Networks) -> Priors:
        kinds = {"numbers": not self.covariate_noise, "categories": not self.category_prior}
        relevance = relevance_priors(self._numbers_first(networks), **kinds)
        return super().priors(networks) | self._edge_priors(networks) | relevance

    def _covariates(self, networks: Networks, priors: Hyperpriors) -> Covariates:
        return encode(
            self._numbers_first(networks),
            len(networks.nodes),
            priors,
            noise=self.covariate_noise or 1.0,
            spread=self.covariate_spread or 1.0,
            smoothing=self.category_prior or 1.0,
        )

    def start(self, data: BlockData, chain: int, rng: Generator) -> Checkpoint:
        if self.init == "random":
            return data.tidy(data.apart(data.random_communities(10, rng)))
        if (data.hyperpriors.factors >= COVARIATE).any():
            return search_with_covariates(search := StartSearch(data, rng), search.thoroughly_alone)
        return StartSearch(data, rng).thoroughly_alone()

    @property
    def can_breed(self) -> bool:
        return super().can_breed and self.init != "random"

    def breeder(self, data: BlockData) -> BlockBreeder:
        def search(search: StartSearch, number: int) -> Checkpoint:
            if (data.hyperpriors.factors >= COVARIATE).any():
                return search_with_covariates(search, partial(search.from_one_end, number))
            return search.from_one_end(number)

        return BlockBreeder(data, search, "apart")

    def advance(
        self, data: BlockData, checkpoint: Checkpoint, draws: int, thin: int, rng: Generator
    ) -> tuple[Trace, Checkpoint]:
        if self.sampler == "collapsed":
            schedule = data.schedule._replace(given_eta=GIVEN_ETA)
            return data.advance(checkpoint, schedule, draws, thin, rng, nested=False)

        def step(state: State, _: Slots) -> Trace:
            trace = data.trace(draws, ())
            bcdc_gibbs.advance(state, make_parameters(state), thin, trace, rng)
            return trace

        return data.run(step, checkpoint, rng)

    def describe(
        self, data: BlockData, networks: Networks, estimate: Estimate, chains: Chains
    ) -> Findings:
        community = estimate["community"].labels
        columns = self._columns(networks)[0]
        tables = BlockEstimate.at_medians(data, ONE_CLUSTER, community, chains).tables({})
        if columns:
            tables["covariates"] = _profiles(columns, community)
        figures = {
            "numeric_covariates": [c.name for c in columns if c.levels is None],
            "categorical_covariates": [c.name for c in columns if c.levels is not None],
        }
        if relevance := _relevance(columns, data.hyperpriors.names, chains):
            tables["covariate_relevance"] = {
                "covariate": list(relevance),
                "probability": list(relevance.values()),
            }
        return Findings(information_criteria(data, community) | figures, tables)

    def misfit(
        self, data: BlockData, networks: Networks, estimate: Estimate, findings: Findings
    ) -> list[str]:
        table = findings.tables.get("covariate_relevance", {"covariate": [], "probability": []})
        relevance = dict(zip(table["covariate"], table["probability"], strict=True))
        columns = [c for c in self._columns(networks)[0] if relevance.get(c.name, 1.0) > 0.5]
        found = covariates_alone(networks, estimate["community"].labels, [c.name for c in columns])
        return (
            repeated_columns(columns) + found + super().misfit(data, networks, estimate, findings)
        )


def information_criteria(data: BlockData, community: Array) -> dict[str, float]:
    """The paper's exact BIC and its WAIC, of the plain block model under uniform priors."""
    from scipy.special import betaln, gammaln, polygamma

    estimate = BlockEstimate(data, ONE_CLUSTER, community)
    ((_, sizes, possible, statistics),) = estimate.clusters
    edges = statistics[..., EDGES]
    half_loops = np.diag(sizes * data.graph.directions * (2 - data.graph.sides))
    pairs = data.likelihood.node_pairs(statistics[..., EXPOSURE], half_loops)
    kept = possible if data.graph.directions == 2 else np.triu(possible)
    counts = np.column_stack([edges[kept], (pairs - edges)[kept]])
    posterior = counts + 1.0
    total = posterior.sum(axis=1, keepdims=True)
    labels = gammaln(sizes + 1).sum() - gammaln((sizes + 1).sum())
    variance = polygamma(1, posterior) - polygamma(1, total)
    return {
        "bic": float(-2 * (betaln(*posterior.T).sum() + labels)),
        "waic": float((counts * (variance - np.log(posterior / total))).sum()),
    }


def _relevance(columns: list[Column], learned: list[str], chains: Chains) -> dict[str, float]:
    """For each column whose prior is learned: the share of draws in which it is not silent."""
    draws = np.concatenate(list(chains.batches("hyperparameters"))) if learned else np.zeros((0, 0))
    is_informative = (draws > 0) & (draws < np.inf)
    return {
        column.name: float(is_informative[:, learned.index(prior_name(column))].mean())
        for column in columns
        if prior_name(column) in learned
    }


def _profiles(columns: list[Column], community: Array) -> Columns:
    """In each community, a numeric column's mean, or each level's share."""
    rows = []
    k = community.max() + 1
    for column in columns:
        known = ~np.isnan(column.values)
        values = column.values[known]
        where = community[known]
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
