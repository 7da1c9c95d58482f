"""`predict`: what a run says of pairs, of missing links, and of networks to come."""

from typing import TYPE_CHECKING, Any

import numpy as np

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import InputError, log, quoted
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.networks import Networks
from netclust_dist.posterior.predictive import Pairs, Predictive
from netclust_dist.rng import SIMULATING, stream
from netclust_dist.run import Run, chains_of, labels_of, takes_run

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_STEPS = 1000
MOST_LINKS = 10**6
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
    shared = run.input.node_keys if run.model.same_nodes else None
    networks = read_collection(source, Reading(**shape, **options), nodes, None, shared)
    for note in networks.notes:
        log.info(note)
    return networks


def _require_one_question(
    networks: Any, pairs: Any, steps: int, links: int, simulate: int, seed: int | None
) -> None:
    if not 1 <= steps <= MOST_STEPS:
        raise InputError(f"--steps must be from 1 to {MOST_STEPS}.")
    if simulate < 0 or (seed or 0) < 0:
        raise InputError("--simulate and --seed cannot be negative.")
    if not 0 <= links <= MOST_LINKS:
        raise InputError(f"--links must be from 1 to {MOST_LINKS:,}.")
    if sum([networks is not None, pairs is not None, steps > 1, links > 0, simulate > 0]) > 1:
        raise InputError("Give only one of new networks, --pairs, --links, --simulate and --steps.")


def _read_pairs(run: Run, source: Any) -> Pairs:
    from netclust_dist.io.collection import pairs_by_network

    whole = run.input
    is_padded = run.model.scope is None  # A mode graph is on all networks' nodes.
    network, ends = pairs_by_network(
        source, whole, Reading(directed=whole.directed), any_node=is_padded
    )
    if (loops := ends[ends[:, 0] == ends[:, 1], 0]).size:
        raise InputError(
            f"--pairs joins {quoted(whole.nodes[loops[0]])} to itself, and no model has loops. "
            "Remove it."
        )
    return Pairs(network, ends)


def _read_new(run: Run, networks: Any) -> Networks:
    new = networks if isinstance(networks, Networks) else read_as_the_run(run, networks)
    directed = run.input.directed
    bipartite = run.input.side is not None
    if (new.directed, new.side is not None) != (directed, bipartite):
        raise InputError(f"Read the new networks as the run's were: {directed=}, {bipartite=}.")
    return new


@takes_run
def predict(
    run: Run,
    networks: Any = None,
    *,
    pairs: Any = None,
    links: int = 0,
    steps: int = 1,
    simulate: int = 0,
    seed: int | None = None,
) -> "DataFrame":
    """What a run says of pairs, of missing links, or of networks to come. Ask one at a time.

    Args:
        run: A `Run`, or its folder or URL.
        networks: New ones, read with the run's `threshold` or `density` unless they are `Networks`.
            The table has each one's likeliest cluster, which may be "new", and its probability.
        pairs: A table `[network,]source,target`. Each gets its probability of an edge, averaged
            over draws, and where weights are modelled the weight to expect of that edge.
        links: The same for so many of the likeliest edges that the input lacks.
        steps: For `CER`, with nothing else: by cluster and pair, the chance that k of its next
            `steps` networks have it. With weights: the next one's weight, with its 95% interval.
        simulate: An edge table of so many networks drawn from the posterior.
        seed: Of the simulation. By default the run's.

    Examples:
        >>> list(nc.predict(run, links=3).columns)
        ['network', 'source', 'target', 'probability']
        >>> list(nc.predict(scans, steps=2).columns)
        ['cluster', 'source', 'target', 'in_0', 'in_1', 'in_2']
        >>> nc.predict(scans, simulate=5)["network"].nunique()
        5
    """
    from pandas import DataFrame

    _require_one_question(networks, pairs, steps, links, simulate, seed)
    model = run.model
    chains = chains_of(run)
    plan = chains.store.manifest.plan
    labels = dict(zip(("cluster", "community"), labels_of(run), strict=True))
    estimate = {name: values for name, values in labels.items() if values is not None}
    cluster = estimate.get("cluster", np.zeros(len(run.input), np.int64))
    data = prepared(model, run.input, plan)
    predictive = Predictive(model, data, run.input, chains)
    if pairs is not None:
        return DataFrame(predictive.table(_read_pairs(run, pairs)))
    if links:
        return DataFrame(predictive.links(links))
    if simulate:
        within_limit("The simulation", simulate * len(run.input.edges) // len(run.input), "edges")
        rng = stream(plan.seed if seed is None else seed, SIMULATING)
        table = model.simulate(data, cluster, chains, simulate, rng)
        return DataFrame(table or predictive.simulated(simulate, rng))
    if networks is None:
        return DataFrame(model.predict_clusters(data, cluster, chains, steps))
    return DataFrame(
        model.place_networks(data, run.input, estimate, chains, _read_new(run, networks))
    )
