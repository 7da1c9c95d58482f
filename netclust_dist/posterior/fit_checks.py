"""Does the model fit? Each network's statistics, beside those of networks drawn from the draws."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.summaries.network_statistics import NAMES, undirected_statistics
from netclust_dist.models.base import Columns
from netclust_dist.networks import NO_PAIRS, Array, pair_keys, pairs_of
from netclust_dist.posterior.predictive import NETWORK_COST, Predictive
from netclust_dist.store.chains import spread

SIMULATIONS = 39  # One more value falls outside the range of so many one time in 20.
# The checked networks' nodes and edges, against the node updates of the run. At these, the checks
# take under a tenth of a fit's time.
LEAST_WORK = 20_000
WORK_SHARE = 1 / 400
MISSED = 0.5  # the share of networks in which a statistic is off on one side, to be named
WORDS = {
    "degree_spread": "spread of degrees",
    "transitivity": "transitivity",
    "assortativity": "assortativity",
    "largest_component": "largest component",
    "reciprocity": "reciprocity",
}
OF_COMPONENT = {"more": "a larger main component", "less": "a smaller main component"}
TOO_LARGE = "No network was small enough to check the fit in a tenth of its time."


class FitChecks(NamedTuple):
    tables: dict[str, Columns]
    sentence: str


def statistics(nodes: Array, edges: Array, directed: bool) -> Array:
    """By NAMES, without reciprocity unless directed. The others ignore direction."""
    places = np.empty(nodes.max() + 1, np.int64)
    places[nodes] = np.arange(len(nodes))
    keys = np.sort(pair_keys(places[edges], len(nodes), directed=False))
    pairs = pairs_of(keys[np.diff(keys, prepend=-1) > 0], len(nodes))
    undirected_statistics(len(nodes), pairs, found := np.zeros(len(NAMES)))
    found[-1] = 2 * (len(edges) - len(pairs)) / len(edges) if len(edges) else np.nan
    return found if directed else found[:-1]


def _affordable(predictive: Predictive, sweeps: int) -> Array:
    """As many networks as the budget allows, spread over the input."""
    networks = predictive.networks
    costs = networks.sizes + np.diff(networks.edge_starts) + NETWORK_COST
    budget = max(LEAST_WORK, WORK_SHARE * sweeps * predictive.model.sweep_cost(networks))
    budget -= costs.sum() / 20  # Each draw is counted over the whole input.
    chosen = spread(len(networks), max(int(budget / costs.mean()), 1))
    return chosen[costs[chosen].cumsum() <= max(2 * budget, LEAST_WORK)]


def _sentence(predictive: Predictive, observed: Array, low: Array, high: Array) -> str:
    """The arrays are network × statistic."""
    missed = {
        name: "more" if over.mean() > MISSED else "less"
        for name, over, under in zip(NAMES, (observed > high).T, (observed < low).T, strict=False)
        if max(over.mean(), under.mean()) > MISSED
    }
    if not missed:
        return "Networks drawn from the fit are like the data, in each statistic that was checked."
    *others, last = (
        OF_COMPONENT[how] if name == "largest_component" else f"{how} {WORDS[name]}"
        for name, how in missed.items()
    )
    said = f"{', '.join(others)} and {last}" if others else last
    sentence = f"The data have {said} than networks drawn from the fit"
    options = predictive.model.to_dict()
    if missed.get("degree_spread") == "more" and options.get("degree_corrected") is False:
        return f"{sentence}; --degree-corrected may help."
    if options.get("pairwise") is False and not options["weights"]:
        return f"{sentence}; --pairwise may help."
    if options.get("communities"):
        return f"{sentence}; more --communities may help."
    if missed.keys() & {"transitivity", "reciprocity"}:
        return f"{sentence}, as is usual for a model of independent pairs; no option adds that."
    return f"{sentence}; `netclust compare` shows whether another option predicts better."


def check_fit(predictive: Predictive, sweeps: int, rng: Generator) -> FitChecks:
    """`sweeps` are those of all chains."""
    networks = predictive.networks
    if not len(chosen := _affordable(predictive, sweeps)):
        return FitChecks({}, TOO_LARGE)
    nodes = [predictive.model.predicted_nodes(networks, network) for network in chosen]
    n = len(networks.nodes)
    unobserved = pair_keys(networks.marked.get("unobserved", NO_PAIRS), n, networks.directed)

    def of_each(edges: list[Array]) -> Array:
        if len(unobserved):
            edges = [
                pairs[~np.isin(pair_keys(pairs, n, networks.directed), unobserved)]
                for pairs in edges
            ]
        return np.array(
            [statistics(*graph, networks.directed) for graph in zip(nodes, edges, strict=True)]
        )

    observed = of_each([predictive.edges_of(network) for network in chosen])
    simulated = [
        of_each([fit.draw_network(network, rng).edges for network in chosen.tolist()])
        for fit in predictive.equal_fits(SIMULATIONS)
    ]
    low, high = np.fmin.reduce(simulated), np.fmax.reduce(simulated)
    network, statistic = np.nonzero(np.isfinite(observed + low))
    table = {"network": networks.names[chosen[network]], "statistic": np.array(NAMES)[statistic]}
    table |= {
        "observed": observed[network, statistic],
        "low": low[network, statistic],
        "high": high[network, statistic],
    }
    return FitChecks({"fit_checks": table}, _sentence(predictive, observed, low, high))
