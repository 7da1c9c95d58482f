"""The scikit-learn estimator, in scikit-learn's own tools."""

import pickle
import shutil
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import netclust_dist as nc

KIND = np.arange(12) % 2
GRAPHS = [
    nx.planted_partition_graph(2, 12, *[(0.8, 0.1), (0.1, 0.8)][kind], seed=seed)
    for seed, kind in enumerate(KIND)
]
STACK = np.array([nx.to_numpy_array(graph) for graph in GRAPHS])


def short(model=None, **more):
    return nc.NetworkClustering(model, seed=1, chains=2, warmup=10, draws=10, **more)


def classifier(clustering):
    return make_pipeline(clustering, StandardScaler(), LogisticRegression())


@pytest.fixture(scope="module")
def clustering():
    return short().fit(GRAPHS)


@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_valid_tag_types",
        "check_estimator_tags_renamed",
        "check_mixin_order",
        "check_no_attributes_set_in_init",
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_parameters_default_constructible",
        "check_get_params_invariance",
        "check_set_params",
        "check_estimators_unfitted",
        "check_transformers_unfitted",
    ],
)
def test_checks_of_scikit_learn_that_fit_no_table_of_numbers(check):
    getattr(estimator_checks, check)("NetworkClustering", nc.NetworkClustering())


class OnRows(nc.NetworkClustering):
    """scikit-learn's other checks give rows of numbers. Here each row seeds a graph."""

    @staticmethod
    def graphs(rows):
        seeds = [int(abs(row[0]) * 100) for row in np.asarray(rows)]
        return [nx.gnp_random_graph(8, 0.2 + 0.6 * (seed % 2), seed=seed) for seed in seeds]

    def fit(self, X, y=None):
        return super().fit(self.graphs(X), y)

    def predict(self, X):
        return super().predict(self.graphs(X))

    def transform(self, X):
        return super().transform(self.graphs(X))


@pytest.mark.parametrize(
    "check",
    [
        "check_dict_unchanged",
        "check_dont_overwrite_parameters",
        "check_estimators_fit_returns_self",
        "check_estimators_overwrite_params",
        "check_estimators_pickle",
        "check_fit_check_is_fitted",
        "check_fit_idempotent",
        "check_fit_score_takes_y",
        "check_methods_sample_order_invariance",
        "check_methods_subset_invariance",
        "check_pipeline_consistency",
        "check_set_output_transform",
    ],
)
def test_checks_of_scikit_learn_that_fit(check):
    clustering = OnRows(nc.CER(), seed=1, chains=1, warmup=5, draws=5)
    getattr(estimator_checks, check)("NetworkClustering", clustering)


def test_fit_ignores_the_labels_and_repeats_with_its_seed(clustering):
    again = clone(clustering)
    with pytest.raises(NotFittedError):
        again.get_feature_names_out()
    before = again.get_params()
    assert np.array_equal(again.fit_transform(GRAPHS, KIND), clustering.transform(GRAPHS))
    assert again.get_params() == before
    assert clustering.labels_.tolist() in (KIND.tolist(), (1 - KIND).tolist())
    assert clustering.run_._store.manifest.quick


def test_predictions_are_the_labels_and_minus_one_for_a_new_kind(clustering):
    assert clustering.predict(GRAPHS).tolist() == clustering.labels_.tolist()
    assert clustering.predict([nx.complete_graph(30)]).tolist() == [-1]


def test_rows_are_the_features_in_any_container_and_order(clustering):
    expected = nc.features(clustering.run_).drop(columns="network")
    assert clustering.get_feature_names_out().tolist() == list(expected)
    assert np.allclose(clustering.transform(STACK[[4, 1]]), expected.iloc[[4, 1]])
    as_frame = pickle.loads(pickle.dumps(clustering)).set_output(transform="pandas")
    found = as_frame.transform(pd.Series(GRAPHS[:2], index=["a", "b"]))
    pd.testing.assert_frame_equal(found, expected[:2].set_axis(["a", "b"]))


@pytest.mark.parametrize(("model", "samples"), [(nc.NSBM(), GRAPHS), (nc.MSBM(), STACK)])
def test_pipeline_tells_the_kinds_apart_in_cross_validation(model, samples):
    assert cross_val_score(classifier(short(model)), samples, KIND, cv=2).tolist() == [1, 1]


def test_grid_search_sets_options_of_the_model():
    grid = {"networkclustering__model__clusters": [1, 2]}
    search = GridSearchCV(classifier(short(nc.CER())), grid, cv=2, error_score="raise")
    search.fit(STACK, KIND)
    (cap,) = search.best_params_.values()
    assert search.best_estimator_[0].run_.model == nc.CER(clusters=cap)


def test_new_networks_are_read_with_the_same_density():
    weights = STACK + np.random.default_rng(1).random(STACK.shape) / 2
    weights += weights.transpose(0, 2, 1)
    clustering = short(nc.CER(), density=0.25).fit(weights)
    degrees = np.exp(clustering.transform(weights[:2])[:, 1])
    assert degrees == pytest.approx([0.25 * 23] * 2)


def test_model_without_clusters_is_refused_by_name():
    with pytest.raises(nc.InputError, match=r"DPSBM\(\) does not.*NSBM\(\)"):
        short(nc.DPSBM()).fit(GRAPHS)


def test_pickled_estimator_works_in_another_process_without_its_folder():
    clustering = short(nc.CER()).fit(STACK)
    expected = clustering.transform(STACK)
    payload = pickle.dumps((clustering, STACK))
    shutil.rmtree(clustering.run_)
    script = (
        "import pickle, sys; clustering, stack = pickle.load(sys.stdin.buffer); "
        "pickle.dump((clustering.transform(stack), 'ray' in sys.modules), sys.stdout.buffer)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], input=payload)
    found, has_ray = pickle.loads(output)
    assert np.allclose(found, expected) and not has_ray


@pytest.mark.slow
def test_folds_in_other_processes_give_the_same_scores():
    pipeline = classifier(short())
    options = {"cv": 2, "scoring": "neg_log_loss", "error_score": "raise"}
    expected = cross_val_score(pipeline, GRAPHS, KIND, **options)
    assert np.allclose(cross_val_score(pipeline, GRAPHS, KIND, n_jobs=2, **options), expected)


def test_table_with_one_column_of_graphs_is_a_list_of_them():
    table = pd.DataFrame({"graph": pd.Series(GRAPHS)}).set_axis(["twice"] * len(GRAPHS))
    clustering = nc.NetworkClustering(seed=1, chains=2, warmup=10, draws=10).fit(table)
    assert clustering.run_.input.sizes.tolist() == [24] * len(GRAPHS)
    assert np.array_equal(clustering.transform(table[:2]), clustering.transform(GRAPHS[:2]))
