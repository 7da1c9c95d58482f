import pickle
import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import netclust_dist as nc
from netclust_dist.errors import as_written
from tests.netclust_dist.io.habits import FORMATS, MATRICES, same
from tests.writers import saved

ENTITY = '<!DOCTYPE g [<!ENTITY e "x">]><graphml><graph><node id="&e;"/></graph></graphml>'
BAD_FILES = [
    ("a.csv", "source,target,weight\na,b,1\n\nb,c,n/a\n", 'line 4: weight "n/a" is not a number'),
    ("a.csv", "source,target\na,b\nc\n", "line 3: the target is missing"),
    ("a.csv", "source,target\na,b\nc,d,e\n", "line 3: 3 cells where 2"),
    ("a.csv", 'source,target\n"a,b\nc,d\n', "line 2: a quote"),
    ("a.csv", 'source,target,weight\na,b,"1,234"\n', "--decimal"),
    ("a.csv", "who,whom,scenes\na,b,1\n", "--source-column"),
    ("a.csv", "who,whom\n" + "alpha,beta\n" * 12, "--header or --no-header"),
    ("a.csv", "1 2 3\n2 3 1\n3 1 2\n", "--format"),
    ("a.csv", ",a,b\na,0,1\nc,1,0\n", "labels differ"),
    ("a.csv", "", "no edges"),
    ("a.csv", b"source,target\n\x81,b\n", "line 2: this is not UTF-8"),
    ("a.csv", "source,target\né,b\n".encode() + b"\xe9,b\n", "line 3: this is not UTF-8"),
    ("a.npy", pickle.dumps(MATRICES), "pickles are not read"),
    ("a.npy", saved(np.save, np.array([{}], object)), "allow_pickle"),
    ("a.npy", saved(np.save, np.ones((3, 2))), "must be square"),
    ("a.graphml", ENTITY, "without entities"),
    ("a.net", "*Vertices 99999999999\n", "limit of"),
    ("a.net", "*Vertices 2\n*Edges\n1 3\n", "line 3"),
]


def networks_or_one_error(read, content, name):
    try:
        networks = read(content, name)
    except nc.InputError as error:
        assert name in str(error) and "\n" not in str(error)
    else:
        assert networks.sizes.min() > 0
        assert (networks.edges[:, 0] < networks.edges[:, 1]).all()
        assert len(set(map(tuple, networks.owner[networks.edges].T))) == 1


PIECES = [
    *'01a,;\t "#.-\n\n\r',
    "source",
    "target",
    "network",
    "weight",
    "é",
    "1e999",
    "{}",
    "sep=",
]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_folder_in_every_format_gives_the_same_networks(read, tmp_path, suffix, directed):
    for j, matrix in enumerate(MATRICES):
        read(FORMATS[suffix](matrix), f"{j}.{suffix}")
    assert same(
        nc.read_networks(tmp_path, directed=directed), nc.read_networks(MATRICES, directed=directed)
    )


def test_stacks_and_objects_give_the_same_networks(read):
    expected = nc.read_networks(MATRICES)
    assert len(expected.edges) == MATRICES.sum() / 2
    assert same(read(saved(np.savez, MATRICES), "a.npz"), expected)
    assert same(read(saved(scipy.io.savemat, {"A": MATRICES.T}), "a.mat"), expected)
    for make in (
        sparse.csr_matrix,
        nx.Graph,
        pd.DataFrame,
        np.ndarray.tolist,
        lambda m: igraph.Graph.Adjacency(m.tolist()),
    ):
        assert same(nc.read_networks([make(m) for m in MATRICES]), expected)
        assert same(nc.read_networks({j: make(m) for j, m in enumerate(MATRICES)}), expected)


@pytest.mark.parametrize(
    ("name", "content", "message"), BAD_FILES, ids=[row[2] for row in BAD_FILES]
)
def test_bad_input_is_refused_with_its_place_and_cause(read, name, content, message):
    with pytest.raises(nc.InputError) as refusal:
        read(content, name)
    assert re.search(f"{name}.*{re.escape(message)}", as_written(refusal.value))


@settings(max_examples=600)
@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_arbitrary_bytes_give_networks_or_one_clear_error(read, content):
    networks_or_one_error(read, content, "any.csv")


@pytest.mark.parametrize("suffix", FORMATS)
@settings(max_examples=60)
@given(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4))
def test_spoiled_file_gives_networks_or_one_clear_error(read, suffix, place, cut, noise):
    content = FORMATS[suffix](MATRICES[0])
    content = content.encode() if isinstance(content, str) else content
    at = int(place * len(content))
    networks_or_one_error(read, content[:at] + noise + content[at + cut :], f"any.{suffix}")
