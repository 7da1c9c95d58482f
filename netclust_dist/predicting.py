"""What a `cer` run says of networks to come."""

from typing import TYPE_CHECKING, Any

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import InputError
from netclust_dist.models.catalog import CER
from netclust_dist.networks.collection import Networks
from netclust_dist.run import Run, chains_of

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_STEPS = 1000


def predict(run: Run, networks: Any = None, *, steps: int = 1) -> "DataFrame":
    """For new networks, their log predictive density and likeliest cluster.

    Without any: for each cluster and pair, the chance that k of its next `steps` networks have it.
    """
    from pandas import DataFrame

    from netclust_dist.networks.reading import read_networks

    model, chains = run.model, chains_of(run)
    if not isinstance(model, CER) or run.networks is None:
        raise InputError(
            f"predict is for runs of cer, not {model.name}. For bcdc, see --unobserved."
        )
    if not 1 <= steps <= MOST_STEPS or (steps > 1 and networks is not None):
        raise InputError(f"--steps must be from 1 to {MOST_STEPS}, and comes without new networks.")
    data = prepared(model, run.input, chains.store.manifest.plan)
    cluster = run.networks["cluster"].to_numpy()
    if networks is None:
        return DataFrame(model.predict_pairs(data, cluster, steps))
    if not isinstance(networks, Networks):
        networks = read_networks(networks, directed=run.input.directed)
    if networks.directed != run.input.directed:
        raise InputError(f"Read the new networks as the run's were: directed={run.input.directed}.")
    return DataFrame(model.predict_networks(data, cluster, chains, networks))
