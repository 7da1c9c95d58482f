"""Random weighted, directed and two-mode networks, written in every format and read back."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.writers import FROM_0, FROM_1, UNWEIGHTED, WRITERS, Written, content


@st.composite
def written(draw):
    kind = draw(st.sampled_from(["undirected", "directed", "two_mode"]))
    n, rng = draw(st.integers(5, 9)), np.random.default_rng(draw(st.integers(0, 999)))
    shape = n, draw(st.integers(5, 9)) if kind == "two_mode" else n
    matrix = rng.choice([1.0, 3.0, 0.25, 2e-05, 1234.5], shape) * (rng.random(shape) < 0.5)
    matrix[np.arange(9) % n, np.arange(1, 10) % shape[1]] = 2.0  # So that every node has an edge.
    matrix[-1, 0] = matrix[0, -1] = 7.0
    if kind != "two_mode":
        np.fill_diagonal(matrix, 0)
    if kind == "undirected":
        matrix = np.maximum(matrix, matrix.T)
    return Written(matrix, kind == "directed", kind == "two_mode")


def as_matrix(networks, name, shape):
    numbers = np.array([int(node.lstrip("rc")) for node in networks.nodes]) - (name in FROM_1)
    edges, matrix = networks.edges, np.zeros(shape)
    if networks.side is not None:
        edges = np.where(networks.side[edges[:, :1]] == 0, edges, edges[:, ::-1])
    matrix[tuple(numbers[edges].T)] = 1 if networks.weights is None else networks.weights
    return matrix if networks.directed or networks.side is not None else matrix + matrix.T


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=25)
@given(written())
def test_network_comes_back_as_it_was_written(read, name, own):
    networks = read(content(name, own), name, directed=own.directed, bipartite=own.two_mode)
    assert len(networks.nodes) == len(own.matrix) + own.matrix.shape[1] * own.two_mode
    expected = own.matrix > 0 if name in UNWEIGHTED else own.matrix
    assert np.array_equal(as_matrix(networks, name, expected.shape), expected)
    assert name in FROM_0 or name in FROM_1 or networks.nodes[0].startswith("r")


SPELLINGS = {
    "Windows lines": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac lines": lambda text: text.replace("\n", "\r").encode(),
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "Notepad's Unicode": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "no last line end": lambda text: text.rstrip().encode(),
    "empty lines below": lambda text: (text + "\n\n").encode(),
}
RING = Written(np.diag([2.5, 1, 3, 1, 4.0], 1) + np.diag([2.5, 1, 3, 1, 4.0], -1))
TEXTS = [
    name for name in WRITERS if content(name, RING).isascii() and b"\0" not in content(name, RING)
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", TEXTS)
def test_windows_spelling_of_a_text_format_gives_the_clean_files_networks(read, name, spelling):
    text = content(name, RING).decode().replace("r3", "Zoë")
    clean, spelt = read(text, name), read(SPELLINGS[spelling](text), name)
    assert len(clean.edges) == 5 and clean.nodes.tolist() == spelt.nodes.tolist()
    assert np.array_equal(clean.edges, spelt.edges) and np.array_equal(clean.weights, spelt.weights)
