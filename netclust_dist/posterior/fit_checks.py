"""Does the model fit? Each network's statistics, beside those of networks drawn from the fit."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from kernels.summaries.network_statistics import NAMES, undirected_statistics
from netclust_dist.errors import joined
from netclust_dist.models.base import Columns
from netclust_dist.networks import NO_PAIRS, Array, pair_keys, pairs_of
from netclust_dist.posterior.predictive import Predictive
from netclust_dist.store.chains import spread

SIMULATIONS = 39  # One more value falls outside the range of 39 at most one time in 20.
# The budget is in nodes and edges of the checked networks. The least budget checks about 30 small
# networks in a third of a second. A long run may spend more, up to about a tenth of its time.
NETWORK_COST = 3000  # what a network costs, however small it is
LEAST_BUDGET = 120_000
BUDGET_SHARE = 1 / 400  # of the run's node updates
MISSED = 0.5  # A statistic is named if it lies on one side in over this share of the networks.
WORDS = {
    "degree_spread": "spread of degrees",
    "transitivity": "transitivity",
    "assortativity": "assortativity",
    "largest_component": "largest component",
    "reciprocity": "reciprocity",
}
OF_COMPONENT = {"more": "a larger main component", "less": "a smaller main component"}
TOO_LARGE = "The fit was not checked by simulation, since that would take too long for this input."


class FitChecks(NamedTuple):
    tables: dict[str, Columns]
    sentence: str


def statistics(nodes: Array, edges: Array, directed: bool) -> Array:
    """In the order of NAMES. Reciprocity is only for a directed network; the others ignore that."""
    places = np.empty(nodes.max() + 1, np.int64)
    places[nodes] = np.arange(len(nodes))
    keys = np.sort(pair_keys(places[edges], len(nodes), directed=False))
    pairs = pairs_of(keys[np.diff(keys, prepend=-1) > 0], len(nodes))
    undirected_statistics(len(nodes), pairs, found := np.zeros(len(NAMES)))
    found[-1] = 2 * (len(edges) - len(pairs)) / len(edges) if len(edges) else np.nan
    return found if directed else found[:-1]


def _affordable(predictive: Predictive, sweeps: int) -> Array:
    """As many networks as the budget allows, spread evenly over the input."""
    networks = predictive.networks
    sizes = networks.sizes + np.diff(networks.edge_starts)
    budget = BUDGET_SHARE * sweeps * predictive.model.sweep_cost(networks)
    budget -= sizes.sum() / 20  # for counting the blocks of each draw, over the whole input
    budget = max(budget, LEAST_BUDGET)
    costs = sizes + NETWORK_COST
    chosen = spread(len(networks), max(int(budget / costs.mean()), 1))
    chosen = chosen[costs[chosen] <= 2 * budget]
    return chosen[costs[chosen].cumsum() <= 2 * budget]


def _counts(checked: int, networks: int, outside: int, values: int) -> str:
    """What was checked, and how much of it lay outside the range."""
    if networks == 1:
        return (
            f"Of the network's {values} statistics, {outside} lay outside the range of "
            f"{SIMULATIONS} networks drawn from the fit."
        )
    which = f"All {networks:,}" if checked == networks else f"{checked:,} of the {networks:,}"
    return (
        f"{which} networks {'was' if checked == 1 else 'were'} checked against {SIMULATIONS} "
        f"networks each, drawn from the fit. Of {values:,} statistics, {outside:,} "
        f"({outside / values:.0%}) lay outside the range of those; about 5% would by chance."
    )


def _misses(predictive: Predictive, above: Array, below: Array) -> str | None:
    """What most of the checked networks differ in. The arrays are network × statistic."""
    missed = {
        name: "more" if over.mean() > MISSED else "less"
        for name, over, under in zip(NAMES, above.T, below.T, strict=False)
        if max(over.mean(), under.mean()) > MISSED
    }
    if not missed:
        return None
    said = joined(
        OF_COMPONENT[how] if name == "largest_component" else f"{how} {WORDS[name]}"
        for name, how in missed.items()
    )
    subject = "It has" if len(above) == 1 else "Most of the checked networks have"
    sentence = f"{subject} {said} than the drawn networks"
    is_observed = "unobserved" not in predictive.networks.marked  # as degree correction needs
    is_uneven = missed.get("degree_spread") == "more"
    if remedy := predictive.model.remedy(has_uneven_degrees=is_uneven and is_observed):
        return f"{sentence}; {remedy} may help."
    if "more" in (missed.get("transitivity"), missed.get("reciprocity")):
        return f"{sentence}. That is usual for a model that draws each edge independently."
    return f"{sentence}."


def check_fit(predictive: Predictive, sweeps: int, rng: Generator) -> FitChecks:
    """`sweeps` is the total over all chains, which sets how many networks are checked."""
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
    low = np.fmin.reduce(simulated)
    high = np.fmax.reduce(simulated)
    network, statistic = np.nonzero(np.isfinite(observed + low))
    table = {
        "network": networks.names[chosen[network]],
        "statistic": np.array(NAMES)[statistic],
        "observed": observed[network, statistic],
        "low": low[network, statistic],
        "high": high[network, statistic],
    }
    # Two networks with one value of a statistic may differ in its last bits.
    above = observed > high + 1e-9
    below = observed < low - 1e-9
    sentences = (
        _counts(len(chosen), len(networks), int((above | below).sum()), len(network)),
        _misses(predictive, above, below),
    )
    return FitChecks({"fit_checks": table}, " ".join(filter(None, sentences)))
