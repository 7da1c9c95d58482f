"""How well a classifier does on `features`, beside chance."""

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import netclust_dist as nc
from benchmarks.measure import main, show, social_samples, timed
from netclust_dist.models.shared_nodes import SharedNodes
from tests.reference import DATA

FOLDS = StratifiedKFold(5, shuffle=True, random_state=1)


def _labels(folder, networks):
    truth = pd.read_csv(DATA / folder / "truth_networks.csv", dtype=str, index_col="network")
    return truth["label"][networks.names].to_numpy()


def _matrices(networks, numbers):
    """Each network's adjacency matrix, in which its nodes have these numbers."""
    matrices = []
    for network in range(len(networks)):
        nodes = numbers[networks.nodes_of([network])]
        matrix = np.zeros((nodes.max() + 1,) * 2, np.int8)
        matrix[*nodes[networks.edges_of(network)].T] = 1
        matrices.append(matrix | matrix.T)
    return matrices


def _classifier(*first):
    return make_pipeline(*first, StandardScaler(), LogisticRegression(max_iter=1000))


def _accuracy(name, pipeline, samples, labels):
    seconds, scores = timed(cross_val_score, pipeline, samples, labels, cv=FOLDS)
    show(name, scores.mean(), scores.std(ddof=1) / np.sqrt(len(scores)), seconds)


def _header():
    show("5-fold cross-validation", "accuracy", "its error", "seconds")


def _shuffled(labels):
    return np.random.default_rng(1).permutation(labels)


def social():
    networks = next(social_samples())
    numbers = np.arange(len(networks.nodes)) - networks.starts[networks.owner]
    matrices = _matrices(networks, numbers)
    labels = _labels("social", networks)
    pipeline = _classifier(nc.NetworkClustering(nc.NSBM(), seed=1))
    _header()
    _accuracy(f"{len(networks)} social networks, nsbm", pipeline, matrices, labels)
    _accuracy("with shuffled labels", pipeline, matrices, _shuffled(labels))
    show("the commonest label", pd.Series(labels).value_counts(normalize=True).max())


def scans():
    networks = nc.read_networks(DATA / "hcp_visuospatial", same_nodes=True)
    stack = np.array(_matrices(networks, SharedNodes(networks).numbers(networks)))
    pairs = stack[:, *np.triu_indices(stack.shape[1], 1)]
    labels = _labels("hcp_visuospatial", networks)
    pipeline = _classifier(nc.NetworkClustering(nc.MSBM(communities=8), seed=1))
    _header()
    for name, targets in (("", labels), (", shuffled labels", _shuffled(labels))):
        _accuracy(f"all pairs{name}", _classifier(), pairs, targets)
        _accuracy(f"msbm --communities 8{name}", pipeline, stack, targets)


if __name__ == "__main__":
    main(social, scans)
