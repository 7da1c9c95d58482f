"""`NetworkClustering`: any model as a scikit-learn estimator."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from netclust_dist.api._placing import place, read_as_the_run
from netclust_dist.api.features import features
from netclust_dist.api.fit import fit
from netclust_dist.api.read_networks import read_networks
from netclust_dist.errors import InputError, counted
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import MODELS, NSBM
from netclust_dist.networks import Array, Networks

OF_MODEL = "model__"  # scikit-learn's prefix for the parameters of a part


def _as_collection(samples: Any) -> Any:
    """A Series or an array of graphs, which splitting a data set may give, as a list.

    So is a table of one column, which `ColumnTransformer` gives.
    """
    if getattr(samples, "shape", ())[1:] == (1,) and np.asarray(samples).dtype == object:
        return list(np.asarray(samples)[:, 0])
    return list(samples) if getattr(samples, "ndim", None) == 1 else samples


def _require_one_network_each(samples: Any, networks: Networks) -> None:
    """Otherwise the rows would not line up with the labels."""
    is_stack = isinstance(samples, np.ndarray) and samples.ndim == 3
    if (isinstance(samples, list | tuple) or is_stack) and len(samples) != len(networks):
        raise InputError(
            f"X has {counted(len(samples), 'item')}, which were read as "
            f"{counted(len(networks), 'network')}. Give a list with one network in each item, or "
            "an array of the shape (networks, nodes, nodes)."
        )


class NetworkClustering(TransformerMixin, ClusterMixin, BaseEstimator):
    """Cluster networks, and turn each one into a row of numbers, as a scikit-learn estimator.

    A sample is one network. `X` is a list of graphs, matrices or tables of edges, or an array of
    the shape (networks, nodes, nodes). `fit` ignores `y`, so the estimator never sees the labels.
    scikit-learn cannot split a dict or a `Networks` into folds, so give it a list.
    A fitted estimator can be pickled, and takes its run along.

    Args:
        model: One that clusters networks: `NSBM()`, which is the default, `MSBM()`, `CER()` or
            `ICL()`. A search can set its options, as in `model__degree_corrected`.
        quick: Run many short chains from single searches, as `nc.fit` does with `quick=True`.
        seed: Of the chains. By default each fit draws its own.
        chains: As for `nc.fit`, whose defaults apply.
        warmup: As for `nc.fit`.
        draws: As for `nc.fit`.
        directed: Keep the direction of edges.
        threshold: Keep the weights above this. By default any positive weight is an edge.
        density: Keep each network's strongest edges, up to this share of its pairs.
        read_options: Further arguments of `read_networks`, such as `{"bipartite": True}`.
        engine: "inline" runs the chains in this process, so use `n_jobs` to spread the folds. With
            "ray" each fit starts a Ray, unless you have called `ray.init` before.

    Attributes:
        labels_: Each fitted network's cluster.
        run_: The `Run`, in a temporary folder. `run_.save` keeps it.

    Examples:
        >>> from sklearn.linear_model import LogisticRegression
        >>> from sklearn.pipeline import make_pipeline
        >>> graphs = [nx.ring_of_cliques(k, 24 // k) for k in (2, 4, 2, 4, 2, 4)]
        >>> clustering = nc.NetworkClustering(nc.NSBM(), chains=2, seed=1)
        >>> pipeline = make_pipeline(clustering, LogisticRegression()).fit(graphs, list("ababab"))
        >>> pipeline.predict([nx.ring_of_cliques(4, 6)]).tolist()
        ['b']
    """

    def __init__(
        self,
        model: Model[Any] | None = None,
        quick: bool = True,
        seed: int | None = None,
        *,
        chains: int | None = None,
        warmup: int | None = None,
        draws: int | None = None,
        directed: bool = False,
        threshold: float | None = None,
        density: float | None = None,
        read_options: Mapping[str, Any] | None = None,
        engine: str = "inline",
    ) -> None:
        self.model = model
        self.quick = quick
        self.seed = seed
        self.chains = chains
        self.warmup = warmup
        self.draws = draws
        self.directed = directed
        self.threshold = threshold
        self.density = density
        self.read_options = read_options
        self.engine = engine

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        tags.non_deterministic = self.seed is None
        return tags

    def set_params(self, **params: Any) -> Self:
        """Set parameters. An option of the model is named as in `model__communities`."""
        of_model = [name for name in params if name.startswith(OF_MODEL)]
        options = {name.removeprefix(OF_MODEL): params.pop(name) for name in of_model}
        super().set_params(**params)
        if options:
            model = self._checked_model()
            self.model = model.of(model.given_options() | options, model.name)
        return self

    def _checked_model(self) -> Model[Any]:
        model = NSBM() if self.model is None else self.model
        if not isinstance(model, Model) or not model.clusters_networks:
            suited = [f"{kind.__name__}()" for kind in MODELS.values() if kind.clusters_networks]
            given = f"{type(model).__name__}()" if isinstance(model, Model) else repr(model)
            raise InputError(
                f"The model must cluster networks, and {given} does not. Give one of "
                f"{', '.join(suited)}."
            )
        return model

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit the model to the networks `X`. `y` is ignored."""
        model = self._checked_model()
        networks = samples = _as_collection(X)
        if not isinstance(networks, Networks):
            options = {name: getattr(self, name) for name in ("directed", "threshold", "density")}
            options |= self.read_options or {}
            networks = read_networks(samples, same_nodes=model.same_nodes, **options)
        _require_one_network_each(samples, networks)
        self.run_ = fit(
            networks,
            model,
            quick=self.quick,
            seed=self.seed,
            chains=self.chains,
            warmup=self.warmup,
            draws=self.draws,
            engine=self.engine,
            report=False,
        )
        clusters = self.run_.table("networks").set_index("network")["cluster"]
        self.labels_ = clusters[networks.names].to_numpy(np.int64)  # A model may reorder them.
        return self

    def _read(self, X: Any) -> Networks:
        check_is_fitted(self)
        samples = _as_collection(X)
        networks = read_as_the_run(self.run_, samples)
        _require_one_network_each(samples, networks)
        return networks

    def predict(self, X: Any) -> Array:
        """Each network's likeliest cluster, or −1 where a new cluster is likelier than any."""
        networks = self._read(X)
        logs = np.array([placement.log_weights for placement in place(self.run_, networks)])
        best = logs.argmax(axis=1)
        return np.where(best == logs.shape[1] - 1, -1, best)

    def transform(self, X: Any) -> Array:
        """The rows of `nc.features` for these networks, without their names."""
        networks = self._read(X)
        return np.asarray(features(self.run_, networks).drop(columns="network"), float)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The names of the columns of `transform`. `input_features` is ignored."""
        check_is_fitted(self)
        columns = features(self.run_, self.run_.input.select([0])).columns
        return np.array(columns[1:], object)
