"""The tables that runs of all models have."""

import numpy as np

from netclust_dist.models.base import Columns, Estimate
from netclust_dist.networks import Networks
from netclust_dist.posterior.confidence import SURE, two_commonest
from netclust_dist.posterior.levels.modules import Modules
from netclust_dist.posterior.point_estimate import PointEstimate
from netclust_dist.store.chains import StoredChains

NAMES = {"cluster": "networks", "community": "nodes"}


def _keys(variable: str, networks: Networks) -> Columns:
    if variable == "cluster":
        return {"network": networks.names}
    return {"network": networks.names[networks.owner], "node": networks.nodes}


def label_tables(estimate: Estimate, networks: Networks) -> dict[str, Columns]:
    tables = {
        NAMES[variable]: _keys(variable, networks) | {variable: labels, "confidence": confidence}
        for variable, (labels, confidence) in estimate.items()
    }
    if "nodes" in tables and networks.side is not None:
        tables["nodes"]["side"] = networks.side
    return tables


def module_columns(modules: Modules) -> Columns:
    """For nodes.csv. They are empty where there are no modules to speak of."""
    labels, confidence = modules.point.labelling
    return {
        "module": np.where(modules.are_clear, labels, np.nan),
        "module_confidence": np.where(modules.are_clear, confidence, np.nan),
    }


def prior_table(chains: StoredChains) -> dict[str, Columns]:
    if not (learned := chains.store.manifest.learned):
        return {}
    draws = np.sort(chains.sample("hyperparameters", 10_000), axis=0)
    quantiles = {"median": 0.5, "lower": 0.025, "upper": 0.975}
    columns = {name: draws[int(p * len(draws))] for name, p in quantiles.items()}
    return {"priors": {"prior": learned} | columns}


def undecided_table(variable: str, point: PointEstimate, networks: Networks) -> dict[str, Columns]:
    labels, confidence = point.labelling
    if not len(doubtful := np.flatnonzero(confidence < SURE)):
        return {}
    columns = {key: names[doubtful] for key, names in _keys(variable, networks).items()}
    columns[variable] = labels[doubtful]
    likeliest = two_commonest(point.estimator.matched(labels)[:, doubtful])
    for name, odds in zip(("first", "second"), likeliest, strict=True):
        columns[name] = odds.group
        columns[f"{name}_probability"] = odds.share
    return {"undecided": columns}
