"""What `predict` and `features` share: reading new networks, and placing them in a run."""

from typing import Any

import numpy as np

from netclust_dist.engine.segments import prepared
from netclust_dist.errors import InputError, counted, listed, log
from netclust_dist.io.recorded import read_like
from netclust_dist.models.base import ClustersNetworks
from netclust_dist.models.prediction import Placement
from netclust_dist.networks import Networks
from netclust_dist.options import flag
from netclust_dist.run import Run, chains_of, labels_of


def read_as_the_run(run: Run, source: Any, **options: Any) -> Networks:
    """New input, read with the options that read the run's, unless `options` replace them."""
    new = read_like(run.input, source, same_nodes=run.model.same_nodes, **options)
    if new is not source:
        for note in run.model.accept_new(new).notes:  # A model of weights keeps negative ones.
            log.info(note)
    return new


def require_input_for(options: dict[str, Any], networks: Any) -> None:
    if options and networks is None:
        raise InputError(
            f"{flag(next(iter(options)))} could only be an option for reading new networks. Give "
            "those, or leave it out."
        )


def _check_nodes(fitted: Networks, new: Networks) -> None:
    """For a model that matches nodes by name."""
    known = set(fitted.node_keys)
    is_known = np.array([key in known for key in new.node_keys])
    fix = f"The run's nodes have names such as {listed(fitted.nodes[:3])}."
    if (is_apart := np.bincount(new.owner[is_known], minlength=len(new)) == 0).any():
        raise InputError(
            f"The network {listed(new.names[is_apart], 3)} has none of the run's nodes. {fix} "
            "Give the new ones the same names."
        )
    if unknown := dict.fromkeys(new.nodes[~is_known]):
        log.warning(
            f"The run lacks {counted(len(unknown), 'node')} of the new input: "
            f"{listed(unknown, 3)}. Nodes are matched by name, so check the names. {fix}"
        )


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
    placements = model.place_networks(data, run.input, estimate, chains, model.accept_new(new))
    if model.same_nodes:  # Afterwards, since some models refuse every unknown node themselves.
        _check_nodes(run.input, new)
    return placements
