"""How well a classifier does on `features`, beside chance."""

from itertools import islice

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import netclust_dist as nc
from benchmarks.measure import main, show, social_samples, timed
from netclust_dist.descriptors import descriptors
from netclust_dist.models.shared_nodes import SharedNodes
from tests.reference import DATA

FOLDS = StratifiedKFold(5, shuffle=True, random_state=1)
SHUFFLES = 20
HEADER = "accuracy in 5 folds", "true", "shuffled", "commonest", "seconds"


def _labels(folder, networks):
    truth = pd.read_csv(DATA / folder / "truth_networks.csv", dtype=str, index_col="network")
    return truth["label"][networks.names].to_numpy()


def _matrices(networks, numbers, sizes):
    """Each network's adjacency matrix, in which its nodes have these numbers."""
    matrices = []
    for network, size in enumerate(sizes):
        nodes = numbers[networks.nodes_of([network])]
        matrix = np.zeros((size, size), np.int8)
        matrix[*nodes[networks.edges_of(network)].T] = 1
        matrices.append(matrix | matrix.T)
    return matrices


def _correct(rows, labels, train, test):
    classifier = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    return (classifier.fit(rows[train], labels[train]).predict(rows[test]) == labels[test]).sum()


def _cross_validate(name, rows_given, labels):
    """`rows_given(train)` has a row for every network, from a fit to the training ones.

    That fit takes no labels, so the shuffled labels can use it too.
    """
    folds = list(FOLDS.split(labels, labels))
    seconds, rows = timed(lambda: [rows_given(train) for train, _ in folds])

    def accuracy(targets):
        correct = [_correct(own, targets, *fold) for own, fold in zip(rows, folds, strict=True)]
        return sum(correct) / len(targets)

    rng = np.random.default_rng(1)
    shuffled = np.mean([accuracy(rng.permutation(labels)) for _ in range(SHUFFLES)])
    commonest = pd.Series(labels).value_counts(normalize=True).max()
    show(name, accuracy(labels), shuffled, commonest, seconds)


def _features(model, matrices):
    clustering = nc.NetworkClustering(model, seed=1)
    return lambda train: clustering.fit([matrices[j] for j in train]).transform(matrices)


def _social_sample(networks):
    numbers = np.arange(len(networks.nodes)) - networks.starts[networks.owner]
    matrices = _matrices(networks, numbers, networks.sizes)
    labels = _labels("social", networks)
    described = pd.DataFrame(descriptors(networks)).to_numpy()
    _cross_validate("the five descriptors alone", lambda _: described, labels)
    _cross_validate("nsbm", _features(nc.NSBM(), matrices), labels)


def social():
    show(*HEADER)
    for networks in islice(social_samples(), 3):
        _social_sample(networks)


def scans():
    show(*HEADER)
    networks = nc.read_networks(DATA / "hcp_visuospatial", same_nodes=True)
    numbers = SharedNodes(networks).numbers(networks)
    stack = np.array(_matrices(networks, numbers, [numbers.max() + 1] * len(networks)))
    pairs = stack[:, *np.triu_indices(stack.shape[1], 1)]
    labels = _labels("hcp_visuospatial", networks)
    _cross_validate("all pairs", lambda _: pairs, labels)
    _cross_validate("msbm --communities 8", _features(nc.MSBM(communities=8), stack), labels)


if __name__ == "__main__":
    main(social, scans)
