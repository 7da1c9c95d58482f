"""`predict`: what a run says of pairs, of missing links, and of networks to come."""

from typing import TYPE_CHECKING, Any

import numpy as np

from netclust_dist.api._placing import place, read_as_the_run, require_input_for
from netclust_dist.engine.segments import prepared
from netclust_dist.errors import InputError, log, quoted
from netclust_dist.io.collection import pairs_by_network
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.recorded import recorded_options
from netclust_dist.models.base import Columns, PredictsClusters
from netclust_dist.models.prediction import Pairs
from netclust_dist.networks import Networks
from netclust_dist.posterior.predictive import Predictive
from netclust_dist.rng import SIMULATING, stream
from netclust_dist.run import Run, RunOrPath, as_run, chains_of, labels_of

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_STEPS = 1000
MOST_LINKS = 10**6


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


def read_pairs(run: Run, source: Any, **options: Any) -> Pairs:
    """A table of pairs of the run's nodes. `options` are those of `Reading`."""
    networks = run.input
    options.setdefault("encoding", recorded_options(networks).get("encoding"))
    reading = Reading(directed=networks.directed, **options)
    is_padded = run.model.scope is None  # A mode graph is on all networks' nodes.
    network, ends = pairs_by_network(source, networks, reading, any_node=is_padded)
    if (loops := ends[ends[:, 0] == ends[:, 1], 0]).size:
        raise InputError(
            f"--pairs joins {quoted(networks.nodes[loops[0]])} to itself, and no model has loops. "
            "Remove it."
        )
    if not len(ends):
        log.warning("The table of pairs has no rows, so there is nothing to predict.")
    return Pairs(network.astype(np.int64), ends)


def _likeliest_clusters(run: Run, new: Networks) -> Columns:
    placements = place(run, new)
    probabilities = np.array([placement.probabilities for placement in placements])
    names = np.array([*map(str, range(probabilities.shape[1] - 1)), "new"], object)
    table = {
        "network": new.names,
        "cluster": names[probabilities.argmax(axis=1)],
        "probability": probabilities.max(axis=1),
    }
    if placements[0].log_density is not None:
        table["log_density"] = np.array([placement.log_density for placement in placements])
    return table


def predict(
    run: RunOrPath,
    networks: Any = None,
    *,
    pairs: Any = None,
    links: int = 0,
    steps: int = 1,
    simulate: int = 0,
    seed: int | None = None,
    **options: Any,
) -> "DataFrame":
    """What a run says of pairs, of missing links, or of networks to come. Ask one at a time.

    Args:
        run: A `Run`, or its folder or URL.
        networks: New networks, which are read with the options that read the run's input. The
            table has each one's likeliest cluster, which may be "new", and its probability. Each
            is placed by itself, so its row does not depend on the others.
        pairs: A table `[network,]source,target`, or such tuples. Each gets its probability of an
            edge, averaged over draws, and where weights are modelled the weight to expect of it.
        links: The same for so many of the likeliest edges that the input lacks.
        steps: For `CER`, with nothing else: by cluster and pair, the chance that k of its next
            `steps` networks have it. With weights: the next one's weight, with its 95% interval.
        simulate: An edge table of so many networks drawn from the posterior.
        seed: Of the simulation. By default the run's.
        **options: Those of `read_networks`, such as `window` or `nodes`, to replace the run's.

    Examples:
        >>> list(nc.predict(run, links=3).columns)
        ['network', 'source', 'target', 'probability']
        >>> list(nc.predict(scans, steps=2).columns)
        ['cluster', 'source', 'target', 'in_0', 'in_1', 'in_2']
        >>> nc.predict(scans, simulate=5)["network"].nunique()
        5
    """
    from pandas import DataFrame

    run = as_run(run)
    _require_one_question(networks, pairs, steps, links, simulate, seed)
    require_input_for(options, networks)
    if networks is not None:
        return DataFrame(_likeliest_clusters(run, read_as_the_run(run, networks, **options)))
    model = run.model
    chains = chains_of(run)
    plan = chains.store.manifest.plan
    data = prepared(model, run.input, plan)
    if chains.store.manifest.cut:
        log.warning("This run is a cut, whose merged groups predict edges worse than its fit does.")
    predictive = Predictive(model, data, run.input, chains)
    if pairs is not None:
        asked = pairs if isinstance(pairs, Pairs) else read_pairs(run, pairs)
        return DataFrame(predictive.table(asked))
    if links:
        return DataFrame(predictive.links(links))
    within_limit("The simulation", simulate * len(run.input.edges) // len(run.input), "edges")
    rng = stream(plan.seed if seed is None else seed, SIMULATING)
    if isinstance(model, PredictsClusters) and (cluster := labels_of(run)[0]) is not None:
        if simulate:
            return DataFrame(model.simulate(data, cluster, chains, simulate, rng))
        return DataFrame(model.predict_clusters(data, cluster, chains, steps))
    if simulate:
        return DataFrame(predictive.simulated(simulate, rng))
    raise InputError(
        f"Say what to predict from this run of {model.name}: --pairs FILE, --links N, "
        "--simulate N" + (", or new networks." if model.clusters_networks else ".")
    )
