"""Small files as people really save them, which the tests of several readers share."""

# A whole file is written on each line.
# ruff: noqa: E501

import json

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse

from tests.writers import matlab_73, saved, zipped

NAMES = ["ash", "bay", "elm", "fig", "oak", "yew"]
PAIRS = [(0, 1), (0, 2), (0, 4), (1, 2), (1, 5), (2, 3), (2, 5), (3, 4), (4, 5)]
TIES = np.zeros((6, 6), int)
TIES[tuple(np.transpose(PAIRS))] = [3, 1, 4, 1, 5, 9, 2, 6, 5]
TIES += TIES.T
FRAME = pd.DataFrame(TIES, NAMES, NAMES)
CORRELATIONS = np.where(TIES > 0, TIES / 10, -(np.add.outer(range(6), range(6)) + 1) / 100)
WEB = pd.DataFrame(TIES[:4], NAMES[:4], list("ABCDEF"))


def rows(pattern, pairs=PAIRS):
    """With i and j counted from 1, and k the row's number."""
    return "".join(
        eval(f"f{pattern!r}", {"i": i + 1, "j": j + 1, "k": k, "n": NAMES}) + "\n"
        for k, (i, j) in enumerate(pairs)
    )


def grid(matrix, diagonal=None, delimiter=",", keep=lambda i, j: True):
    cells = [
        [
            diagonal if i == j and diagonal is not None else f"{x:g}"
            for j, x in enumerate(row)
            if keep(i, j)
        ]
        for i, row in enumerate(matrix)
    ]
    return "".join(delimiter.join(row) + "\n" for row in cells if row)


def graphml(keys, nodes, edges):
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'


NODES = "".join(f'<node id="{i + 1}"/>' for i in range(6))
EDGES = rows('<edge source="{i}" target="{j}"/>')
VERTICES = "*Vertices 6\n" + "".join(f'{i} "{name}"\n' for i, name in enumerate(NAMES, 1))
TOTALS = FRAME.assign(Sum=FRAME.sum(axis=1))
TOTALS.loc["Sum"] = TOTALS.sum()
SAME_NETWORK = {
    "header in a comment": ("a.txt", "# Nodes: 6\n# FromNodeId\tToNodeId\n" + rows("{i}\t{j}"), {}),
    "time named in a comment": ("a.txt", "% t i j\n" + rows("{k // 3} {i} {j}"), {}),
    "sensor times first": ("a.dat", rows("{31220 + 20 * (k // 2)} {i + 900} {j + 900}"), {}),
    "sensor times and classes": ("a.dat", rows("{60 * (k // 2) + 600}\t{i}\t{j}\tA\tB"), {}),
    "Unix times last": ("a.csv", rows("{i},{j},2,{1700000000 - 977 * k}"), {}),
    "dates last": ("a.csv", rows("{i};{j};2024-01-0{k + 1}"), {}),
    "count line": ("a.txt", "6 9\n" + rows("{i - 1} {j - 1}"), {}),
    "count line above weights": ("a.txt", "6,9\n" + rows("{i},{j},0.5"), {}),
    "words for weights": ("a.csv", "from,to,weight\n" + rows("{i},{j},weak"), {"ignore_weights": True}),
    "zeros for weights": ("a.csv", "from,to,weight\n" + rows("{i},{j},{k % 2}"), {"ignore_weights": True}),
    "several targets": ("a.csv", "from,to\n1,2;3;5\n2,3;6\n3,4; 6\n4,5\n5,6\n", {}),
    "targets as lists": ("a.csv", 'from,to\n1,"[2, 3, 5]"\n2,"[3, 6]"\n3,"[4, 6]"\n4,[5]\n5,[6]\n', {}),
    "adjacency list": ("a.txt", "1 2 3 5\n2 3 6\n3 4 6\n4 5\n5 6\n6\n", {}),
    "adjacency list with colons": ("a.txt", "1: 2 3 5\n2: 3 6\n3: 4 6\n4: 5\n5: 6\n", {}),
    "NetworkX's dictionaries": ("a.txt", rows("{i} {j} {{'kind': 'a, b', 'w': np.float64(2.0)}}"), {"weight_column": "w"}),
    "NaN diagonal": ("a.csv", grid(CORRELATIONS, "NaN"), {}),
    "Inf diagonal": ("a.txt", grid(CORRELATIONS, "Inf", " "), {}),
    "empty diagonal": ("a.csv", grid(TIES, "", ";"), {}),
    "dashes on the diagonal": ("a.csv", grid(TIES, "-"), {}),
    "R's header": ("a.csv", "V1,V2,V3,V4,V5,V6\n" + grid(TIES), {}),
    "R's header and row names": ("a.csv", pd.DataFrame(TIES, range(1, 7), [f"V{j}" for j in range(1, 7)]).to_csv(), {}),
    "pandas' index under names": ("a.csv", FRAME.reset_index(drop=True).to_csv(), {}),
    "upper triangle": ("a.csv", grid(CORRELATIONS, "1", keep=lambda i, j: j >= i), {}),
    "lower triangle": ("a.txt", grid(CORRELATIONS, "1", " ", lambda i, j: j <= i), {}),
    "triangle without diagonal": ("a.csv", grid(TIES, keep=lambda i, j: j > i), {"diagonal": False}),
    "upper cells alone": ("a.csv", FRAME.where(np.tri(6) == 0).to_csv(), {}),
    "upper cells without labels": ("a.csv", FRAME.where(np.tri(6) == 0).to_csv(header=False, index=False), {}),
    "lower cells without labels": ("a.csv", FRAME.where(np.tri(6, k=-1) == 1).to_csv(header=False, index=False), {}),
    "NA in one triangle": ("a.csv", FRAME.where(np.tri(6) == 0).to_csv(na_rep="NA"), {}),
    "totals": ("a.csv", TOTALS.to_csv(), {}),
    "totals of rows alone": ("a.csv", TOTALS[:6].to_csv(), {}),
    "totals without labels": ("a.csv", TOTALS.to_csv(header=False, index=False), {}),
    "lower-case banner": ("a.mtx", "%%matrixmarket matrix coordinate pattern general\n6 6 9\n" + rows("{i} {j}"), {}),
    "GML's numbers": (
        "a.gml",
        "graph [" + "".join(f"node [ id {i + 1} size NaN ]" for i in range(6)) + rows("edge [ source {i} target {j} weight 3e+1 ]")
        + "edge [ source 1 target 6 weight 9e-05 ] ]",
        {"threshold": 5},
    ),
    "GraphML's default": (
        "a.graphml",
        graphml('<key id="weight" for="edge"><default>9</default></key>', NODES, EDGES + '<edge source="1" target="6"><data key="weight">1</data></edge>'),
        {"threshold": 5},
    ),
    "nested GraphML": ("a.xml", graphml("", NODES.replace('"5"/><node id="6"/>', '"5"><graph><node id="6"/></graph></node>'), EDGES), {}),
    "Pajek's NaN": ("a.net", VERTICES + "*Edges\n1 6 NaN\n" + rows("{i} {j} 2"), {}),
    "UCINET's half": ("a.txt", "dl n=6 format=lowerhalf diagonal absent\ndata:\n" + grid(TIES, None, " ", lambda i, j: j < i), {}),
    "UCINET's node list": ("a.dl", "DL N = 6\nFORMAT = NODELIST1\nDATA:\n1 2 3 5\n2 3 6\n3 4 6\n4 5\n5 6\n", {}),
    "SIF": ("a.sif", "1 pp 2 3 5\n2 pd 3 6\n3 pp 4 6\n4 pp 5\n5 pp 6\n", {}),
    "D3's numbered links": (
        "a.json",
        json.dumps({"nodes": [{"name": name} for name in NAMES], "links": [{"source": i, "target": j} for i, j in PAIRS]}),
        {},
    ),
    "a struct": ("a.mat", saved(scipy.io.savemat, {"study": {"atlas": "trees", "scan": {"ties": TIES}}}), {}),
    "one variable": ("a.mat", saved(scipy.io.savemat, {"ties": TIES, "lengths": np.ones((6, 6))}), {"variable": "ties"}),
    "MATLAB 7.3": ("a.mat", matlab_73({"study": {"ties": TIES * 1.0}, "n": np.ones((1, 1))}), {}),
}  # fmt: skip
TWO_LAYERS = {
    "muxViz": ("a.edges", rows("{i} {k // 5 + 1} {j} {k // 5 + 1} 1") + "1 1 1 2 1\n", {}),
    "layer in a comment": ("a.csv", "# source, target, layer\n" + rows("{i},{j},{k // 5}"), {}),
    "GraphML's attribute": (
        "a.graphml", graphml("", NODES, rows('<edge source="{i}" target="{j}"><data key="tie">{k // 5}</data></edge>')), {"network_column": "tie"},
    ),
    "SIF's interactions": ("a.sif", rows("{i} p{k // 5} {j}"), {"network_column": "interaction"}),
    "Pajek's relations": ("a.net", VERTICES + '*Edges :1 "a"\n' + rows("{i} {j}", PAIRS[:5]) + '*Arcs :2 "b"\n' + rows("{i} {j}", PAIRS[5:]), {}),
    "Infomap": ("a.net", VERTICES + "*Intra\n" + rows("{k // 5 + 1} {i} {j} 1") + "*Inter\n1 1 2 1\n", {}),
    "Infomap's long form": ("a.net", "*Multilayer\n" + rows("{k // 5} {i} {k // 5} {j} 1"), {}),
    "multinet": ("a.txt", "#TYPE\nmultilayer\n#EDGES\n" + rows("{i},L{k // 5},{j},L{k // 5}"), {}),
    "UCINET's lists": ("a.dl", "dl n=6 nm=2 format=el1\ndata:\n" + rows("{i} {j}", PAIRS[:5]) + "!\n" + rows("{i} {j}", PAIRS[5:]), {}),
}  # fmt: skip
TWO_MODES = {
    "labelled": ("a.csv", WEB.to_csv()),
    "with a corner and totals": (
        "a.csv",
        WEB.assign(Total=WEB.sum(axis=1)).rename_axis("plant").to_csv(),
    ),
    "bare": ("a.txt", grid(WEB.to_numpy(), delimiter=" ")),
    "narrow": ("a.txt", grid(WEB.to_numpy().T > 0)),
    "KONECT": (
        "out.web",
        "% bip unweighted\n% 13 4 6\n" + rows("{i} {j}", np.argwhere(WEB.to_numpy()).tolist()),
    ),
    "Pajek's matrix": ("a.net", "*Vertices 10 4\n*Matrix\n" + grid(WEB.to_numpy(), delimiter=" ")),
}
REFUSED = [
    ("blank.dl", 'dl n=2 format=edgelist1\nlabels embedded\ndata:\na ""\n', {}, "label is empty"),
    ("case.csv", ",A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0\n", {}, "labels differ"),
    ("half.dl", "dl nr=3 nc=1 format=lowerhalf\ndata:\n1 1 1\n", {}, "square"),
    ("a.txt", rows("{k // 3} {i + 10} {j + 10}"), {}, "times, layers or weights"),
    ("a.txt", rows("{i} {j} {k // 3}"), {}, "--weight-column 3, or --ignore-weights"),
    ("a.txt", rows("{i} pp {j}"), {}, "--source-column"),
    ("a.csv", "source,target\n" + rows("{i},{j}.0"), {}, "Remove the .0"),
    ("a.csv", "participant_id,age\nsub-1,31\nsub-2,40\n", {}, "--network-table"),
    ("a.csv", "from,to\np1,a;b\np2,b;c;d\np3,e\n", {"bipartite": True}, "--target-separator"),
    (
        "a.csv",
        "from,to,year,score\n" + rows("{i},{j},2001,0.{k}"),
        {"density": 0.2},
        '--weight-column "score"',
    ),
    ("a.csv", grid(TIES, keep=lambda i, j: j > i), {}, "--diagonal or --no-diagonal"),
    ("a.csv", grid(TIES[:, :3] // 2 * 2 + (np.arange(6) % 2)[:, None] / 2), {}, "two-mode"),
    ("a.csv", FRAME.to_csv(), {"weight_column": "w"}, "--weight-column"),
    ("a.csv", WEB.to_csv(), {"directed": True}, "--directed"),
    ("a.csv", "from,to\na,b\n", {"sheet": "ties"}, "--sheet"),
    ("a.csv", "from,to\na,b\n", {"node_column": "id"}, "--node-column"),
    ("a.net", VERTICES + "*Edges\n1 2\n", {"network_column": "layer"}, "--network-column"),
    ("a.net", VERTICES + "*States\n1 1\n", {}, 'section "*States"'),
    ("a.graphml", graphml("", NODES, EDGES), {"weight_column": "fibers"}, 'no attribute "fibers"'),
    ("a.graphml", graphml("", NODES, EDGES), {"source_column": "a"}, "--source-column"),
    ("a.mat", saved(scipy.io.savemat, {"ties": TIES}), {"variable": "tie"}, 'Choose from "ties"'),
    ("a.txt", "c a comment\np edge 6 9\n" + rows("e {i} {j}"), {}, "DIMACS"),
    ("a.txt", "4 4\n2 3\n1 3\n1 2 4\n3\n", {}, "METIS"),
    ("a.txt", "*node data\nID\n1\n*tie data\nfrom to\n1 2\n", {}, "VNA"),
    ("a.mat", "# Created by Octave\n# name: A\n# type: matrix\n0 1\n1 0\n", {}, "Octave"),
    ("a.zip", zipped({"inner.zip": zipped({"a.csv": "a,b\n"})}), {}, "archive within"),
]
ROWS = [
    ("x", "Zoë", "NA", 1.5),
    ("x", "NA", "007", 2.0),
    ("x", "007", "7", 0.25),
    ("y", "a, b", "null", 3.0),
]
EDGE_FRAME = pd.DataFrame(ROWS, columns=["network", "source", "target", "weight"])
PLAIN = EDGE_FRAME.to_csv(index=False)
MATRICES = np.array([np.triu(np.random.default_rng(j).random((6, 6)) < 0.7, 1) for j in range(2)])
MATRICES = (MATRICES | MATRICES.transpose(0, 2, 1)).astype(int)


def same(one, other):
    parts = ("names", "nodes", "starts", "edges")
    return all(np.array_equal(getattr(one, part), getattr(other, part)) for part in parts)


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


def weights(networks):
    names = networks.names[networks.owner[networks.edges[:, 0]]]
    pairs = map("".join, map(sorted, networks.nodes[networks.edges]))
    return dict(zip(zip(names, pairs, strict=True), networks.weights, strict=True))
