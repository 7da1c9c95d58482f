"""Pajek's .net and .paj files.

NetworkX's reader takes the partitions of a project file for edges, and skips `*Edgeslist`.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.networks.graphs import graph_of
from netclust_dist.networks.options import within_limit
from netclust_dist.networks.raw import Raw

LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


@dataclass
class _Network:
    title: str
    size: int = 0
    labels: dict[int, str] = field(default_factory=dict)
    edges: list[tuple[int, int, Any, bool]] = field(default_factory=list)

    def node(self, word: str) -> int:
        if not 0 < int(word) <= self.size:
            raise ValueError(word)
        return int(word) - 1

    def add(self, section: str, words: list[str], row: int) -> None:
        if section == "*vertices":
            self.labels[self.node(words[0])] = words[min(1, len(words) - 1)]
        elif section == "*matrix":
            if len(words) != self.size:
                raise ValueError(words)
            source = self.node(str(row))
            self.edges += [(source, j, w, True) for j, w in enumerate(words) if float(w)]
        elif section in LINKS:
            source, directed = self.node(words[0]), "arcs" in section
            weight = None if "list" in section or len(words) < 3 or words[2].isalpha() else words[2]
            targets = words[1:] if "list" in section else [words[1]]
            self.edges += [(source, self.node(word), weight, directed) for word in targets]


def _rows(lines: Iterable[str]) -> Iterator[tuple[int, str, list[str]]]:
    for number, line in enumerate(lines, 1):
        words = [inner or bare for inner, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        if words and not line.lstrip().startswith("%"):
            yield number, line.strip(), words


def read_pajek(where: str, name: str, lines: Iterable[str]) -> list[Raw]:
    networks: list[_Network] = []
    section, row, inside = "", 0, True
    for number, line, words in _rows(lines):
        try:
            if line.startswith("*"):
                section, row = words[0].lower(), 0
                if section == "*network" or not networks:
                    networks.append(_Network(" ".join(words[1:])))
                inside = section == "*network" or (inside and section in (*LINKS, "*vertices"))
                if inside and section == "*vertices":
                    networks[-1].size = int(words[1])
                    within_limit(where, sum(network.size for network in networks), "nodes")
            elif inside:
                networks[-1].add(section, words, row := row + 1)
        except InputError:
            raise
        except (ValueError, IndexError):
            raise InputError(
                f"{where}, line {number}: {quoted(line)} is not what Pajek has here. "
                "Check it against the number after *Vertices."
            ) from None
    if not any(network.size for network in networks):
        raise InputError(f"{where} has no *Vertices. Save it again from Pajek.")
    return [
        graph_of(
            where,
            name if len(networks) == 1 else network.title or f"{name}/{j}",
            [network.labels.get(i) or i + 1 for i in range(network.size)],
            network.edges,
        )
        for j, network in enumerate(networks)
    ]
