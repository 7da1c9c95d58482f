"""Pajek's .net and .paj files, with the sections that Infomap adds.

NetworkX's reader takes the partitions of a project file for edges, and skips `*Edgeslist`.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from netclust_dist.errors import InputError, counted, quoted
from netclust_dist.io.files import File, words_of
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Edge, as_raws
from netclust_dist.io.options import Reading, within_limit
from netclust_dist.io.raw import Raw
from netclust_dist.networks import MISSING

LINKS = ("*edges", "*arcs", "*links", "*bipartite", "*edgeslist", "*arcslist", "*matrix")
LAYERED = ("*intra", "*inter", "*multilayer", "*multiplex")
NO_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")  # with *Vertices
RELATION = "relation"


@dataclass
class _Network:
    title: str
    size: int | None = None  # Infomap needs no *Vertices.
    first_mode: int = 0  # how many nodes are of the first kind, if there are two
    labels: dict[int, str] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    relations: dict[str, str] = field(default_factory=dict)  # their names, by number
    relation: str = ""  # of the present section
    between_layers: int = 0

    def node(self, word: str) -> int:
        if self.size is not None and not 0 < int(word) <= self.size:
            raise ValueError(word)
        return int(word)

    def open(self, section: str, words: list[str]) -> None:
        if section == "*vertices":
            self.size, self.first_mode = int(words[1]), int(words[2]) if len(words) > 2 else 0
            if not 0 <= self.first_mode <= self.size:
                raise ValueError(words)
        elif section == "*bipartite":
            self.first_mode = int(words[1]) - 1
        numbered = re.match(r":\s*(\d+)\s*(.*)", " ".join(words[1:]))
        self.relation = numbered[1] if numbered else ""
        if numbered:
            self.relations[numbered[1]] = numbered[2] or self.relations.get(
                numbered[1], numbered[1]
            )

    def link(
        self, source: str, target: str, rest: list[str], directed: bool, relation: str
    ) -> None:
        """What follows the weight, or stands in its place, tells how to draw the edge."""
        attributes = {RELATION: relation}
        if rest and (not rest[0].isalpha() or rest[0] in MISSING or rest[0].lower() == "inf"):
            attributes["weight"] = rest[0]
        self.edges.append(Edge(self.node(source), self.node(target), directed, attributes))

    def add(self, section: str, words: list[str], row: int) -> None:
        relation = self.relation
        directed = "arcs" in section
        if section in LINKS and re.fullmatch(r"\d+:", words[0]):
            relation = words[0][:-1]
            words = words[1:]
        if section == "*vertices":
            self.labels[self.node(words[0])] = words[min(1, len(words) - 1)]
        elif section == "*layers":
            self.relations[words[0]] = words[1]
        elif section == "*matrix":
            if len(words) != (self.size or 0) - self.first_mode or row > (
                self.first_mode or len(words)
            ):
                raise ValueError(words)
            for column, word in enumerate(words, self.first_mode + 1):
                if word in MISSING or float(word):
                    self.link(str(row), str(column), [word], directed=True, relation=relation)
        elif section.endswith("list"):
            for target in words[1:]:
                self.link(words[0], target, [], directed, relation)
        elif section in LINKS:
            self.link(words[0], words[1], words[2:], directed, relation)
        elif section == "*intra":
            self.link(words[1], words[2], words[3:], directed=True, relation=words[0])
        elif section != "*inter" and words[0] == words[2]:
            self.link(words[1], words[3], words[4:], directed=True, relation=words[0])
        else:
            self.between_layers += 1

    def graph(self, where: str, name: str) -> AttributedGraph:
        linked = {int(str(end)) for edge in self.edges for end in edge[:2]}
        numbers = (
            sorted(linked | set(self.labels)) if self.size is None else range(1, self.size + 1)
        )
        graph = AttributedGraph(
            where, name, {i: {"label": self.labels.get(i) or i} for i in numbers}, self.edges
        )
        graph.name_keys = ("label",)
        graph.names_required = True
        graph.side = (np.array(numbers) > self.first_mode).astype(int) if self.first_mode else None
        used = dict.fromkeys([*self.relations, *(edge.attributes[RELATION] for edge in self.edges)])
        if len(used) > 1:
            names = {number: self.relations.get(number) or number or name for number in used}
            if len(set(names.values())) < len(names):
                raise InputError(f"{where}: two relations have the same name. Rename one.")
            for edge in self.edges:
                edge.attributes[RELATION] = names[edge.attributes[RELATION]]
            graph.layer_key, graph.layers = RELATION, list(names.values())
        else:
            for edge in self.edges:
                del edge.attributes[RELATION]
        if self.between_layers:
            graph.notes.append(
                f"{where}: left out {counted(self.between_layers, 'link')} between layers."
            )
        return graph


def _networks(file: File, options: Reading) -> list[_Network]:
    networks: list[_Network] = []
    section = ""
    row = 0
    inside = True
    for number, line in enumerate(file.text(options.encoding), 1):
        if not (words := words_of(line)) or line.lstrip().startswith(("%", "#")):
            continue
        try:
            if not line.lstrip().startswith("*"):
                if inside:
                    networks[-1].add(section, words, row := row + 1)
                continue
            words = words_of(re.sub(r"^(\s*\*\w+):", r"\1 :", line))
            section = words[0].lower()
            row = 0
            if section not in (*LINKS, *LAYERED, *NO_NETWORK, "*network", "*vertices", "*layers"):
                raise InputError(
                    f"{file.where}, line {number}: the section {quoted(words[0])} is not known. "
                    "Remove it."
                )
            if section == "*network" or not networks:
                networks.append(_Network(" ".join(words[1:]) if section == "*network" else ""))
            inside = (
                section == "*network" or (inside and section not in NO_NETWORK) or section in LINKS
            )
            if inside and section != "*network":
                networks[-1].open(section, words)
                within_limit(file.where, sum(network.size or 0 for network in networks), "nodes")
        except InputError:
            raise
        except (ValueError, IndexError):
            raise InputError(
                f"{file.where}, line {number}: {quoted(line.strip())} is not what Pajek has here. "
                "Check it against the number after *Vertices."
            ) from None
    return networks


def read(file: File, options: Reading) -> list[Raw]:
    networks = _networks(file, options)
    raws = []
    if not any(network.size or network.edges for network in networks):
        raise InputError(f"{file.where} has no *Vertices. Save it again from Pajek.")
    for j, network in enumerate(networks):
        name = file.name if len(networks) == 1 else network.title or f"{file.name}/{j}"
        of_network = as_raws(network.graph(file.where, name), options)
        if len(networks) > 1 and len(of_network) > 1:
            for raw in of_network:
                raw.names = [f"{name}/{raw.names[0]}"]
        raws += of_network
    return raws
