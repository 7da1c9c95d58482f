"""`predict`: what a `cer` run says of networks to come."""

from typing import TYPE_CHECKING, Any

import numpy as np

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import InputError, log
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.networks import Networks
from netclust_dist.rng import SIMULATING, stream
from netclust_dist.run import Run, chains_of, labels_of, takes_run

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_STEPS = 1000
CHOICE_OF_EDGES = ("threshold", "density", "ignore_weights")


def read_as_the_run(run: Run, source: Any, nodes: Any = None, **options: Any) -> Networks:
    """New input by the rules that chose the run's edges, unless `options` has such a rule."""
    from netclust_dist.io.collection import read_collection

    rules = run.input.rules
    if options.keys().isdisjoint(CHOICE_OF_EDGES):
        if rules is None:
            log.warning(
                "This run did not record its --threshold or --density, so every positive weight of "
                "the new input is an edge. If it was fitted with one of them, give it again."
            )
        options |= {name: value for name, value in (rules or {}).items() if name in CHOICE_OF_EDGES}
    if (rules or {}).get("count_repeats"):
        options["count_repeats"] = True
    shape: dict[str, Any] = {
        "directed": run.input.directed,
        "bipartite": run.input.side is not None,
    }
    networks = read_collection(
        source, Reading(**shape, **options), nodes, None, run.input.node_keys
    )
    for note in networks.notes:
        log.info(note)
    return networks


@takes_run
def predict(
    run: Run, networks: Any = None, *, steps: int = 1, simulate: int = 0, seed: int | None = None
) -> "DataFrame":
    """What a run of `CER` says of networks to come.

    Args:
        run: A `Run`, or its folder or URL.
        networks: New ones, read with the run's `threshold` or `density` unless they are `Networks`.
            The table then has each one's log predictive density and likeliest cluster.
        steps: Without `networks`: for each cluster and pair, the chance that k of its next `steps`
            networks have it. With weights: the next one's weight, with its 95% interval.
        simulate: In place of those, an edge table of so many networks drawn from the fit.
        seed: Of the simulation. By default the run's.

    Examples:
        >>> list(nc.predict(scans, steps=2).columns)
        ['cluster', 'source', 'target', 'in_0', 'in_1', 'in_2']
        >>> nc.predict(scans, simulate=5)["network"].nunique()
        5
    """
    from pandas import DataFrame

    model = run.model
    chains = chains_of(run)
    if not 1 <= steps <= MOST_STEPS or (steps > 1 and networks is not None):
        raise InputError(f"--steps must be from 1 to {MOST_STEPS}, and comes without new networks.")
    if simulate < 0 or (seed or 0) < 0 or (simulate and (steps > 1 or networks is not None)):
        raise InputError("--simulate takes a number of networks, and no --steps or new networks.")
    data = prepared(model, run.input, chains.store.manifest.plan)
    cluster = labels_of(run)[0]
    if cluster is None:
        cluster = np.zeros(len(run.input), np.int64)
    if simulate:
        within_limit("The simulation", simulate * len(run.input.edges) // len(run.input), "edges")
        rng = stream(chains.store.manifest.plan.seed if seed is None else seed, SIMULATING)
        return DataFrame(model.simulate(data, cluster, chains, simulate, rng))
    if networks is None:
        return DataFrame(model.predict_pairs(data, cluster, chains, steps))
    if not isinstance(networks, Networks):
        networks = read_as_the_run(run, networks)
    directed = run.input.directed
    bipartite = run.input.side is not None
    if (networks.directed, networks.side is not None) != (directed, bipartite):
        raise InputError(f"Read the new networks as the run's were: {directed=}, {bipartite=}.")
    return DataFrame(model.predict_networks(data, cluster, chains, networks))
