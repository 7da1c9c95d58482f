"""What a drawing of a network holds. The still picture and the page's script show the same one."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from netclust_dist.errors import InputError
from netclust_dist.networks import Array, Networks, pair_keys, pairs_of
from netclust_dist.report.layout import by_force, in_discs, in_two_rows
from netclust_dist.report.trees import Trees, commonest, shared_numbers
from netclust_dist.run import Run
from netclust_dist.store.chains import spread

MOST_NODES = 1500  # A layout by force takes time and memory in the square of this.
MOST_EDGES = 20_000


class Scene(NamedTuple):
    """Dots and the lines between them. A dot is an item, or a whole community."""

    items: Array  # those that the scene shows
    places: Array  # by dot: x and y
    areas: Array  # by dot: about 1 for a usual one
    edges: Array  # rows of two dots
    strengths: Array  # by edge, up to 1
    dots: Array | None = None  # by item: its dot, if the dots are communities
    all_edges: int = 0  # how many there were, before some were left out
    is_rough: bool = False  # whether the places ignore the edges
    edge_colours: Array | None = None
    named: tuple[int, ...] = ()  # the dots that are named, however many others there are

    def thinned(self, most: int) -> "Scene":
        """With the strongest edges only; or, of equal ones, some from everywhere."""
        if len(self.edges) <= most:
            return self
        if np.ptp(self.strengths):
            kept = np.sort(np.argsort(-self.strengths, kind="stable")[:most])
        else:
            kept = spread(len(self.edges), most)
        return self._replace(
            edges=self.edges[kept],
            strengths=self.strengths[kept],
            all_edges=self.all_edges or len(self.edges),
        )

    @property
    def note(self) -> str:
        """What the drawing leaves out."""
        said = []
        if self.dots is not None:
            said.append("There are too many nodes to draw, so each dot is a community.")
        elif self.is_rough:
            said.append("Nodes are placed by their community, and not by their edges.")
        if self.all_edges:
            which = "the heaviest " if np.ptp(self.strengths) else ""
            said.append(f"Of {self.all_edges:,} edges, {which}{len(self.edges):,} are drawn.")
        return " ".join(said)

    @property
    def dot_area(self) -> float:
        """Of a usual dot, in square points. The more dots there are, the smaller each is."""
        return float(np.clip(5000 / len(self.places), 12, 60))

    @property
    def line_opacity(self) -> float:
        return float(np.clip(8 / np.sqrt(self.strengths.sum() + 1), 0.06, 0.5))

    @property
    def line_width(self) -> float:
        """Of an edge of strength 1, in points."""
        if self.dots is not None:
            return 5.0
        is_weighted = len(self.edges) and np.ptp(self.strengths)
        return 1.5 if is_weighted or self.edge_colours is not None else 0.7


def typical_networks(run: Run, names: list[str] | None, most: int) -> Array:
    """Those named; or some from each cluster in turn.

    A cluster's most typical network comes first, and then its surest ones of middling size.
    """
    if names is not None:
        if not len(chosen := np.flatnonzero(np.isin(run.input.names, names))):
            raise InputError("The run has none of these networks.")
        return chosen
    if run.networks is None:
        return spread(len(run.input), most)
    table = run.networks.assign(size=run.input.sizes, doubt=-run.networks["confidence"].round(1))
    table["odd"] = (table["size"] - table.groupby("cluster")["size"].transform("median")).abs()
    if "cluster_profiles.csv" in run.summary["files"]:
        central = run.table("cluster_profiles")["typical_network"]
        table["doubt"] = np.where(table["network"].isin(central), -np.inf, table["doubt"])
    table = table.sort_values(["doubt", "odd"], kind="stable")
    table["turn"] = table.groupby("cluster").cumcount()
    chosen = table.sort_values(["turn", "cluster"]).head(most)
    return chosen.sort_values(["cluster", "turn"]).index.to_numpy()


def areas_by_degree(edges: Array, nodes: int) -> Array:
    degrees = np.bincount(edges.ravel(), minlength=nodes)
    return 0.5 + 0.7 * np.sqrt(degrees / max(degrees.mean(), 1))


def _strengths(weights: Array) -> Array:
    """So that a few very heavy edges do not make all others invisible."""
    sizes = np.abs(weights)
    return np.sqrt(sizes / (np.quantile(sizes, 0.99) or 1)).clip(0.02, 1)


def _laid_out(edges: Array, strengths: Array, rank: Array, side: Array | None) -> Array:
    if side is not None:
        return in_two_rows(edges, side, rank)
    if len(rank) > MOST_NODES:
        return in_discs(rank)
    return by_force(edges, strengths, 2 * np.pi * rank / (rank.max() + 1))


def common_places(networks: Networks, numbers: Array, rank: Array) -> Array:
    """One layout for networks on the same nodes, from their edges pooled.

    `numbers` has each node's number as a shared node, and `rank` each shared node's group.
    """
    n = len(rank)
    sample = spread(len(networks.edges), 50 * MOST_EDGES)
    keys, which = np.unique(
        pair_keys(numbers[networks.edges[sample]], n, directed=False), return_inverse=True
    )
    weights = None if networks.weights is None else np.abs(networks.weights[sample])
    totals = np.bincount(which, weights, len(keys))
    kept = np.argsort(-totals, kind="stable")[:MOST_EDGES]
    strengths = (totals[kept] / (totals.max(initial=0) or 1)).clip(min=1e-3)
    side = None if networks.side is None else commonest(numbers, networks.side)
    return _laid_out(pairs_of(keys[kept], n), strengths, rank, side)


class Drawings:
    """The scenes of a run's networks. Each is laid out once."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.trees = Trees(run)
        self.shared_numbers = shared_numbers(run)
        self._ranks = self.trees.ranks()
        self._scenes: dict[int, Scene] = {}

    @cached_property
    def common_places(self) -> Array | None:
        """By node: its place in all networks, so that the eye can follow it between them."""
        numbers = self.shared_numbers
        if numbers is None or numbers.max() >= MOST_NODES:
            return None
        return common_places(self.run.input, numbers, commonest(numbers, self._ranks))[numbers]

    def scene(self, network: int, *, roughly: bool = False, by_community: bool = False) -> Scene:
        """`roughly` skips the layout by force, if it has not been made already."""
        whole = self.run.input
        nodes = np.arange(*whole.starts[network : network + 2])
        by_community = by_community or len(nodes) > MOST_NODES
        known = self._scenes.get(network)
        if known is None or (known.dots is not None) != by_community:
            roughly = roughly and whole.side is None and self.common_places is None
            make = self._of_communities if by_community else self._of_nodes
            scene = make(network, nodes, roughly).thinned(MOST_EDGES)
            self._scenes[network] = scene._replace(is_rough=roughly)
        return self._scenes[network]

    def _places(self, edges: Array, strengths: Array, nodes: Array, roughly: bool) -> Array:
        side = self.run.input.side
        if roughly:
            return in_discs(self._ranks[nodes])
        return _laid_out(
            edges, strengths, self._ranks[nodes], side if side is None else side[nodes]
        )

    def _of_nodes(self, network: int, nodes: Array, roughly: bool) -> Scene:
        whole = self.run.input
        edges = whole.edges_of(network)
        strengths = np.ones(len(edges))
        if whole.weights is not None and len(edges):
            strengths = _strengths(whole.weights[slice(*whole.edge_starts[network : network + 2])])
        if self.common_places is None:
            places = self._places(edges, strengths, nodes, roughly)
        else:
            places = self.common_places[nodes]
        return Scene(nodes, places, areas_by_degree(edges, len(nodes)), edges, strengths)

    def _of_communities(self, network: int, nodes: Array, roughly: bool) -> Scene:
        _, first, dots, sizes = np.unique(
            self.trees.community[nodes], return_index=True, return_inverse=True, return_counts=True
        )
        ends = dots[self.run.input.edges_of(network)]
        between = ends[ends[:, 0] != ends[:, 1]]
        keys, counts = np.unique(pair_keys(between, len(sizes), directed=False), return_counts=True)
        edges = pairs_of(keys, len(sizes))
        strengths = counts / counts.max(initial=1)
        places = self._places(edges, strengths, nodes[first], roughly)
        return Scene(nodes, places, 1 + 12 * sizes / sizes.max(), edges, strengths, dots)
