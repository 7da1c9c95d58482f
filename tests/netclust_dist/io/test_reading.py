import gzip
import io
import pickle
import re
import zipfile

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
from netclust_dist.io.options import LIMITS
from tests.reference import data
from tests.samples import edge_names
from tests.writers import saved

ROWS = [
    ("x", "Zoë", "NA", 1.5),
    ("x", "NA", "007", 2.0),
    ("x", "007", "7", 0.25),
    ("y", "a, b", "null", 3.0),
]
FRAME = pd.DataFrame(ROWS, columns=["network", "source", "target", "weight"])
PLAIN = FRAME.to_csv(index=False)
MATRICES = np.array([np.triu(np.random.default_rng(j).random((6, 6)) < 0.7, 1) for j in range(2)])
MATRICES = (MATRICES | MATRICES.transpose(0, 2, 1)).astype(int)


def same(one, other):
    parts = ("names", "nodes", "starts", "edges")
    return all(np.array_equal(getattr(one, part), getattr(other, part)) for part in parts)


SPELLINGS = {
    "semicolons and decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "tabs": FRAME.to_csv(index=False, sep="\t"),
    "spaces": FRAME.to_csv(index=False, sep=" "),
    "byte order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "windows": PLAIN.encode("cp1252"),
    "title and comments": 'Edges from source to target\n\n# a "note\n' + PLAIN + ",,,\n% end\n",
    "row names": FRAME.to_csv(),
    "row names without a heading": FRAME.to_csv(sep=" ", index_label=False),
    "other names and order": FRAME.set_axis(["Layer", "FROM", "To", "Weight"], axis=1)
    .iloc[:, ::-1]
    .to_csv(index=False),
    "no header": FRAME.to_csv(index=False, header=False),
    "two files joined": PLAIN + PLAIN,
    "gzip": gzip.compress(PLAIN.encode()),
    "xlsx": saved(FRAME.to_excel, index=False),
    "parquet": saved(FRAME.to_parquet),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_table_gives_the_same_networks(read, spelling):
    networks = read(SPELLINGS[spelling], threshold=0.5)
    assert networks.nodes.tolist() == ["Zoë", "NA", "007", "7", "a, b", "null"]
    assert networks.edges.tolist() == [[0, 1], [1, 2], [4, 5]]
    assert same(networks, nc.read_networks(FRAME, threshold=0.5))


def _text(lines):
    return "\n".join(lines)


FORMATS = {
    "csv": lambda m: saved(np.savetxt, m, delimiter=","),
    "txt": lambda m: pd.DataFrame(m).to_csv(sep="\t"),
    "tsv": lambda m: pd.DataFrame(m).to_csv(index=False),
    "xlsx": lambda m: saved(pd.DataFrame(m).to_excel),
    "npy": lambda m: saved(np.save, m),
    "npz": lambda m: saved(sparse.save_npz, sparse.csr_array(m)),
    "mat": lambda m: saved(scipy.io.savemat, {"A": sparse.csc_array(m * 1.0), "n": 6}),
    "mtx": lambda m: saved(scipy.io.mmwrite, sparse.coo_array(m)),
    "graphml": lambda m: _text(nx.generate_graphml(nx.Graph(m))),
    "gml": lambda m: _text(nx.generate_gml(nx.Graph(m))),
    "net": lambda m: _text(nx.generate_pajek(nx.Graph(m))),
}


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
    ("name", "size"),
    [
        ("airports", (12, 12 * 343)), ("films", (15, 1110)), ("foodwebs", (8, 636)),
        ("lawyers", (3, 213)), ("mexican", (1, 35)), ("mice", (32, 32 * 332)),
        ("social", (2400, 166_330)), ("tumblr_ct1", (373, 19_811)), ("weddell", (1, 487)),
        ("simulated/nested", (60, 12_000)),
    ],
)  # fmt: skip
@pytest.mark.slow
def test_reference_folder_is_read_as_it_is(name, size):
    networks = nc.read_networks(data(name))
    assert (len(networks), len(networks.nodes)) == size


def test_pajek_project_has_the_edges_of_its_table():
    pajek, table = (
        nc.read_networks(data(f"mexican/{name}")) for name in ("mexican_power.paj", "edges.csv")
    )
    assert edge_names(pajek) == edge_names(table)


def test_what_is_merged_or_dropped_is_said(read):
    networks = read("source,target,weight\na,b,-1\na,b,2\nb,a,1\nc,c,1\nb,d,0\n")
    assert networks.nodes.tolist() == list("abcd") and networks.edges.tolist() == [[0, 1]]
    for words in (
        "1 self-loop",
        "1 repeated edge",
        "1 pair listed in both",
        "1 edge with a weight of 0",
    ):
        assert words in " ".join(networks.notes)
    assert '"Ann", "ANN"' in read("source,target\nAnn,ANN\n").notes[0]
    assert "not symmetric" in nc.read_networks(np.triu(MATRICES[0])).notes[0]


def test_density_keeps_the_strongest_share_of_all_pairs():
    weights = np.triu(np.arange(25.0).reshape(5, 5), 1)
    assert nc.read_networks(weights, density=0.2).edges.tolist() == [[2, 4], [3, 4]]


def test_node_table_sets_the_order_and_keeps_what_has_no_edges(read, tmp_path):
    (nodes := tmp_path / "n.csv").write_text("Graph;Name;size\nz;q;1,5\nx;c;\nx;b;2\nx;a;3\n")
    networks = read("network,source,target\nx,a,b\n", nodes=nodes)
    assert (networks.names.tolist(), networks.nodes.tolist()) == (["z", "x"], list("qcba"))
    assert networks.edges.tolist() == [[2, 3]]
    assert networks.covariates["size"].tolist() == ["1.5", "", "2", "3"]
    with pytest.raises(nc.InputError, match='lacks the node "d"'):
        read("network,source,target\nx,a,d\n", nodes=nodes)


def test_columns_can_be_named_or_numbered(read):
    expected = read(PLAIN)
    renamed = PLAIN.replace("network,source,target,weight", "film,who,whom,scenes")
    columns = {"network_column": "film", "source_column": "who", "target_column": "whom"}
    assert same(read(renamed, **columns), expected)
    assert same(
        read(FRAME.iloc[:, :3].to_csv(index=False, header=False), network_column="1"), expected
    )


ENTITY = '<!DOCTYPE g [<!ENTITY e "x">]><graphml><graph><node id="&e;"/></graph></graphml>'
REFUSED = [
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


@pytest.mark.parametrize(("name", "content", "message"), REFUSED, ids=[row[2] for row in REFUSED])
def test_bad_input_is_refused_with_its_place_and_cause(read, name, content, message):
    with pytest.raises(nc.InputError, match=f"{name}.*{re.escape(message)}"):
        read(content, name)


def test_packed_files_are_refused_past_the_unpacked_limit(read, monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes", 5000)
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("a.npy", bytes(10_000))
    for content in (gzip.compress(bytes(10_000)), archive.getvalue()):
        with pytest.raises(nc.InputError, match="limit of 5,000 bytes"):
            read(content)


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


def test_matlab_tag_of_no_type_is_an_error_and_not_a_crash(read):
    content = FORMATS["mat"](MATRICES[0])
    at = content.index(b"\x05\0\0\0\x08\0\0\0") + 24  # past the dimensions and a short name
    with pytest.raises(nc.InputError, match="damaged MATLAB file"):
        read(content[:at] + b"\0" + content[at + 1 :], "any.mat")


NAMES = st.text(st.sampled_from('aN0 7,;"é=<'), min_size=1, max_size=5).filter(
    lambda t: t == t.strip() and not re.fullmatch(r"\d+,0+", t)  # That may be pandas' 2.0 for 2.
)


@given(st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=8), st.sampled_from(",;\t"))
def test_names_are_read_as_they_were_written(read, rows, delimiter):
    networks = read(
        pd.DataFrame(rows, columns=["source", "target"]).to_csv(index=False, sep=delimiter),
        directed=True,
        target_separator="none",
    )
    assert edge_names(networks) == [{(a, b) for a, b in rows if a != b}]
