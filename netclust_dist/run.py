"""A stored run, as users hold it."""

import os
import re
from collections.abc import Callable
from functools import cached_property, wraps
from html import escape
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, SupportsIndex, TypeVar

from netclust_dist.engine.planning import new_run
from netclust_dist.errors import InputError, for_python, listed, quoted
from netclust_dist.export import annotate, labelled_graph
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import make_model
from netclust_dist.networks import Array, Networks
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.claims import writer_of
from netclust_dist.store.folder import Folder, open_folder
from netclust_dist.store.outputs import files_of_run, from_csv, read_summary
from netclust_dist.store.temporary import is_temporary, output_folder
from netclust_dist.store.trace import Store

if TYPE_CHECKING:
    from pandas import DataFrame
    from xarray import DataTree

Rest = ParamSpec("Rest")
Result = TypeVar("Result")
RunOrPath = str | os.PathLike[str]  # A Run is such a path too.


class Run:
    """A stored run, from `fit` or `open_run`. Each part is read when it is first asked for.

    Examples:
        >>> list(run.networks.columns)
        ['network', 'cluster', 'confidence']
    """

    def __init__(
        self, folder: Folder, chains: StoredChains | None = None, networks: Networks | None = None
    ) -> None:
        """The last two are for a caller that has read them already."""
        self._store = Store.open(folder)
        self._chains = chains
        self._networks = networks
        self._tables: dict[str, DataFrame] = {}

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A temporary folder goes when its process ends, so such a run's pickle holds its files."""
        folder = self._store.folder
        if not is_temporary(folder):
            return super().__reduce_ex__(protocol)
        return _from_files, ({name: folder.read(name) for name in files_of_run(folder)},)

    def _current_store(self) -> Store:
        """The folder may have been given to another fit since this was opened."""
        store = Store.open(self._store.folder)
        if store.manifest.run_key != self._store.manifest.run_key:
            raise InputError(
                f"{store.folder} was overwritten by another fit after this Run was opened. For "
                "that fit, call open_run again; to keep both, give each a folder of its own."
            )
        return store

    def _up_to_date(self) -> "Run":
        """A resume or a summary rewrites the results, and tables of two estimates must not mix."""
        if "summary" in vars(self) and self.summary != read_summary(self._store.folder):
            self._current_store()
            for name in ("summary", "networks", "nodes", "trace"):
                vars(self).pop(name, None)
            self._tables = {}
            self._chains = None
        return self

    def __repr__(self) -> str:
        return f"<{self._store.manifest.model} run in {self._store.folder}>"

    def _repr_html_(self) -> str | None:
        """As a cell's result: what was found, how far to trust it, and the warnings."""
        from netclust_dist.report import words

        folder = self._current_store().folder
        if not read_summary(folder):
            return None
        summary = self._up_to_date().summary
        place = "a temporary folder, until you `save` it" if is_temporary(folder) else folder

        def paragraph(lead: str, text: str = "") -> str:
            marked = re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(for_python(text)))
            return f"<p><b>{escape(lead)}</b> {marked}</p>"

        return "".join([
            paragraph(f"{words.headline(self)}.", f"{self.model.title}, in {place}."),
            *(paragraph(question, answer) for question, answer, _ in words.trust(self)),
            *(paragraph("Warning:", warning) for warning in summary["warnings"]),
            *(paragraph("Note:", note) for note in summary["notes"]),
        ])  # fmt: skip

    def __fspath__(self) -> str:
        return self._store.folder.url

    @cached_property
    def model(self) -> Model[Any]:
        """The model with its options."""
        return make_model(self._store.manifest.model, self._store.manifest.options)

    @cached_property
    def input(self) -> Networks:
        """The networks as the model saw them."""
        return self._networks or self._current_store().networks()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        if not (summary := read_summary(folder := self._current_store().folder)):
            raise InputError(f"{folder} has no results yet. Resume it, or summarize it.")
        return summary

    @cached_property
    def networks(self) -> "DataFrame | None":
        """network, cluster, confidence. None if the model does not cluster networks."""
        return self.table("networks") if "cluster" in self.model.variables else None

    @cached_property
    def nodes(self) -> "DataFrame | None":
        """network, node, community, confidence. None if the model has no communities."""
        return self.table("nodes") if "community" in self.model.variables else None

    @cached_property
    def trace(self) -> "DataTree":
        """The draws, read lazily. Those not yet drawn are −1, or NaN.

        Select by name with `network`, `node` and, for one network's nodes, `node_network`.
        """
        return self._current_store().tree()

    def table(self, name: str) -> "DataFrame":
        """One of the run's CSV files, such as "edge_probabilities"."""
        names = [file[:-4] for file in self.summary["files"] if file.endswith(".csv")]
        if name not in names:
            raise InputError(f"The run has no table {quoted(name)}. It has {listed(names, 20)}.")
        if name not in self._tables:
            folder = self._current_store().folder
            if (content := folder.read(f"{name}.csv")) is None:
                raise InputError(f"{folder}/{name}.csv is missing. Summarize the run again.")
            self._tables[name] = from_csv(content)
        return self._tables[name].copy()

    def save(self, out: str | os.PathLike[str], *, overwrite: bool = False) -> "Run":
        """Copy the run, such as one that was fitted without `out`, and return the copy.

        Args:
            out: The folder or URL for the copy.
            overwrite: Replace a run that is there.

        Examples:
            >>> run.save("kept", overwrite=True).networks.equals(run.networks)
            True
        """
        source = self._current_store().folder
        target = open_folder(out)
        if target.is_same(source):
            return self
        if writer := writer_of(source):
            raise InputError(f"{source} is being written by {writer}. Save it when that has ended.")
        with new_run(target, overwrite):
            for name in files_of_run(source):
                target.write({name: source.read(name) or b""})
        return Run(target)

    def to_networkx(self) -> Any:
        """All networks as one graph. Each node has its `label`, its `network` and the estimate.

        That is `community` and `confidence`, `cluster` and `cluster_confidence`, or both. A node's
        key is its name; or in a collection, or with two kinds of node, its row in `nodes`.

        Examples:
            >>> graph = run.to_networkx()
            >>> sorted(graph.nodes[0])[:3]
            ['cluster', 'cluster_confidence', 'community']
        """
        return labelled_graph(self.input, self.networks, self.nodes)

    def annotate(self, graphs: Any) -> None:
        """Set `community` and `confidence` on the nodes of your own NetworkX or igraph graphs.

        Where the model clusters networks, each graph also gets `cluster` and `cluster_confidence`.

        Args:
            graphs: The graph that was fitted, whatever its keys; or the list or dict of them.

        Examples:
            >>> club = nx.karate_club_graph()
            >>> nc.fit(club, nc.DPSBM(), "karate", draws=50, seed=1, engine="inline").annotate(club)
            >>> sorted(club.nodes[33])
            ['club', 'community', 'confidence']
        """
        annotate(graphs, self.input, self.networks, self.nodes)


def _from_files(files: dict[str, bytes]) -> Run:
    folder = output_folder(None)
    folder.write(files)
    return Run(folder)


def open_run(run: str | os.PathLike[str]) -> Run:
    """A run, by its folder or URL. It may be partial, or still going.

    Examples:
        >>> nc.open_run("run").model.name
        'nsbm'
    """
    return Run(open_folder(run))


def as_run(run: RunOrPath) -> Run:
    if not isinstance(run, str | os.PathLike):
        raise InputError(f"A run is given as a Run or by its path, not as {type(run).__name__}.")
    return run._up_to_date() if isinstance(run, Run) else open_run(run)


def takes_run(
    function: Callable[Concatenate[Run, Rest], Result],
) -> Callable[Concatenate[RunOrPath, Rest], Result]:
    """Lets a function of a Run take its path too."""

    @wraps(function)
    def opening(run: RunOrPath, *arguments: Rest.args, **keywords: Rest.kwargs) -> Result:
        return function(as_run(run), *arguments, **keywords)

    return opening  # type: ignore[return-value]  # `run` may be given by keyword too


def has_chains(run: Run) -> bool:
    """Whether it has chains of its own to diagnose. Greedy restarts and merged draws are none."""
    return not run.model.greedy and not run._store.manifest.cut


def chains_of(run: Run) -> StoredChains:
    return run._chains or StoredChains.of(run._current_store())


def labels_of(run: Run) -> tuple[Array | None, Array | None]:
    """The estimate's clusters and communities."""
    cluster = None if run.networks is None else run.networks["cluster"].to_numpy()
    return cluster, None if run.nodes is None else run.nodes["community"].to_numpy()


def node_scopes(run: Run) -> Array:
    return run.model.node_scopes(run.input, labels_of(run)[0])
