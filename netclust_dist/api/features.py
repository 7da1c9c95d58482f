"""`features`: a row of named numbers for each network, for a regression or a classifier."""

from typing import TYPE_CHECKING, Any

import numpy as np

from netclust_dist.api._placing import place, read_as_the_run, require_input_for
from netclust_dist.contrasts.features import block_ends, block_means
from netclust_dist.descriptors import descriptors
from netclust_dist.models.base import Columns
from netclust_dist.models.prediction import Placement
from netclust_dist.models.shared_nodes import SharedNodes
from netclust_dist.networks import Networks, concatenated
from netclust_dist.run import Run, RunOrPath, as_run

if TYPE_CHECKING:
    from pandas import DataFrame


def _cluster_columns(placements: list[Placement]) -> Columns:
    """A new cluster has no column. Its probability is near 0 for all of the run's networks, so
    standardising it would give a new network a value that dwarfs all its others."""
    from scipy.special import softmax

    probabilities = softmax([placement.log_weights[:-1] for placement in placements], axis=1)
    return {f"cluster_{c}": column for c, column in enumerate(probabilities.T)}


def _block_columns(run: Run, networks: Networks) -> Columns:
    """Each node counts in its home community, and a node that the run lacks in none."""
    fitted = run.input
    homes = run.table("homes")["community"].to_numpy()[SharedNodes(fitted).numbers(fitted)]
    home_of = dict(zip(fitted.node_keys, homes.tolist(), strict=True))
    both = concatenated(fitted, networks)
    home = np.array([home_of.get(key, -1) for key in both.node_keys])
    of_run, means = np.split(block_means(both, home), [len(fitted)])
    # A network that has no pair in a block gets the mean of the run's networks.
    usual = np.nansum(of_run, axis=0) / np.maximum(np.isfinite(of_run).sum(axis=0), 1)
    means = np.where(np.isnan(means), usual, means)
    names = [f"block_{x}_{y}" for x, y in zip(*block_ends(both, home), strict=True)]
    return dict(zip(names, means.T, strict=True))


def _share_columns(placements: list[Placement]) -> Columns:
    shares = np.array([placement.community_shares for placement in placements])
    return {f"share_{community}": column for community, column in enumerate(shares.T)}


def features(run: RunOrPath, networks: Any = None, **options: Any) -> "DataFrame":
    """A row of named numbers for each network, of the run or new.

    Every row is computed in the same way, from the run's estimate and that one network. So it does
    not depend on the other networks that are given, and a classifier that was trained on the run's
    rows can be applied to those of new networks. All values are finite.

    Args:
        run: A `Run`, or its folder or URL.
        networks: New networks, which are read with the options that read the run's input. By
            default, the run's own.
        **options: Those of `read_networks`, such as `window` or `nodes`, to replace the run's.

    Returns:
        A table with the column `network`, and then these:

        - `log_nodes`, `log_mean_degree`, `transitivity`, `degree_variation` and `assortativity`.
        - If the model clusters networks: `cluster_0`, `cluster_1`, …, the probability of each of
          the run's clusters, given that the network is in one of them.
        - For `MSBM`: `block_X_Y`, the density between the nodes whose homes are the communities X
          and Y, or their mean weight if weights are modelled; and `share_X`, the share of this
          network's nodes that are in community X.

    Examples:
        >>> table = nc.features(run).set_index("network")
        >>> list(table.columns[4:])
        ['assortativity', 'cluster_0', 'cluster_1']
        >>> len(nc.features(run, [nx.karate_club_graph()]))
        1
    """
    from pandas import DataFrame

    run = as_run(run)
    require_input_for(options, networks)
    networks = run.input if networks is None else read_as_the_run(run, networks, **options)
    networks = run.model.accept_new(networks)
    table = {"network": networks.names} | descriptors(networks)
    if run.model.clusters_networks:
        placements = place(run, networks)
        table |= _cluster_columns(placements)
        if placements[0].community_shares is not None:
            table |= _block_columns(run, networks) | _share_columns(placements)
    return DataFrame(table)
