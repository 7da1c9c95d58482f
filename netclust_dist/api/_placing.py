"""What `predict` and `features` share: reading new networks, and placing them in a run."""

from typing import Any

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import InputError
from netclust_dist.io.recorded import read_like
from netclust_dist.models.base import ClustersNetworks
from netclust_dist.models.prediction import Placement
from netclust_dist.networks import Networks
from netclust_dist.run import Run, chains_of, labels_of


def read_as_the_run(run: Run, source: Any, **options: Any) -> Networks:
    """New input, read with the options that read the run's, unless `options` replace them."""
    return read_like(run.input, source, same_nodes=run.model.same_nodes, **options)


def place(run: Run, new: Networks) -> list[Placement]:
    """Fit each of these networks, by itself, to the run's estimate."""
    model = run.model
    if not isinstance(model, ClustersNetworks):
        raise InputError(
            f"{model.name} has no clusters of networks to place new ones in. Give --pairs, --links "
            "or --simulate, or fit nsbm or msbm."
        )
    chains = chains_of(run)
    labels = zip(("cluster", "community"), labels_of(run), strict=True)
    estimate = {variable: values for variable, values in labels if values is not None}
    data = prepared(model, run.input, chains.store.manifest.plan)
    return model.place_networks(data, run.input, estimate, chains, model.accept_new(new))
