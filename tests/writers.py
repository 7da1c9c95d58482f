"""One weighted matrix as a file of each format, written by libraries where they have a writer.

Rows are named r0, r1, … and so are the columns; in a two-mode network they are c0, c1, …
"""

import gzip
import io
import json
import zipfile
from typing import NamedTuple

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse


def saved(write, *arguments, **options):
    write(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


class Written(NamedTuple):
    matrix: np.ndarray
    directed: bool = False
    two_mode: bool = False

    @property
    def labels(self):
        n, m = self.matrix.shape
        return [f"r{i}" for i in range(n)], [
            f"{'c' if self.two_mode else 'r'}{j}" for j in range(m)
        ]

    @property
    def entries(self):
        """(row, column, weight) of each edge, once."""
        once = self.matrix if self.directed or self.two_mode else np.triu(self.matrix)
        return [(int(i), int(j), float(once[i, j])) for i, j in np.argwhere(once)]

    @property
    def edges(self):
        rows, columns = self.labels
        return [(rows[i], columns[j], w) for i, j, w in self.entries]

    @property
    def frame(self):
        return pd.DataFrame(self.edges, columns=["source", "target", "weight"])

    @property
    def table(self):
        return pd.DataFrame(self.matrix, *self.labels)

    @property
    def graph(self):
        graph = nx.DiGraph() if self.directed else nx.Graph()
        for side, names in enumerate(self.labels):
            graph.add_nodes_from(names, **({"bipartite": side} if self.two_mode else {}))
        graph.add_weighted_edges_from(self.edges)
        return graph


def _lines(*parts):
    return "".join(
        f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part)
    )


def _pajek(own):
    (rows, columns), first = own.labels, len(own.matrix) * own.two_mode
    names = rows + columns * own.two_mode
    return _lines(
        f"*Vertices {len(names)}" + f" {first}" * own.two_mode,
        (f'{i} "{name}"' for i, name in enumerate(names, 1)),
        "*Arcs" if own.directed else "*Edges",
        (f"{i + 1} {first + j + 1} {w}" for i, j, w in own.entries),
    )


def _ucinet(own, as_list):
    (rows, columns), (n, m) = own.labels, own.matrix.shape
    size = f"NR={n}, NC={m}" if own.two_mode else f"N={n}"
    labels = (
        ["ROW LABELS:", *rows, "COLUMN LABELS:", *columns]
        if own.two_mode
        else ["LABELS:", ",".join(rows)]
    )
    if not as_list:
        return _lines(
            f"DL {size}",
            "FORMAT = FULLMATRIX",
            labels,
            "DATA:",
            (" ".join(map(str, row)) for row in own.matrix),
        )
    return _lines(
        f"dl {size} format=edgelist{1 + own.two_mode}",
        "labels embedded",
        "data:",
        (f"{a} {b} {w}" for a, b, w in own.edges),
    )


def matlab_73(variables):
    """As MATLAB lays it out: behind a text header, with the dimensions in reverse."""

    def put(group, name, value):
        if isinstance(value, dict):
            inner = group.create_group(name)
            for key, part in value.items():
                put(inner, key, part)
        elif sparse.issparse(value):
            put(group, name, {"data": value.data, "ir": value.indices, "jc": value.indptr})
            group[name].attrs["MATLAB_sparse"] = value.shape[0]
        elif isinstance(value, list):
            for j, cell in enumerate(value):
                put(group.require_group("#refs#"), f"{name}{j}", cell)
            group[name] = np.array(
                [[group[f"#refs#/{name}{j}"].ref] for j in range(len(value))], h5py.ref_dtype
            )
        else:
            group[name] = value.T

    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as root:
        for name, value in variables.items():
            put(root, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(512) + buffer.getvalue()[512:]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


# By file name. These keep the nodes' names, the next number them, and the last have no weights.
NAMED = {
    "edges.csv": lambda own: own.frame.to_csv(index=False),
    "edges.csv.gz": lambda own: gzip.compress(own.frame.to_csv(index=False).encode()),
    "edges.xlsx": lambda own: saved(own.frame.to_excel, index=False),
    "edges.parquet": lambda own: saved(own.frame.to_parquet),
    "edges.zip": lambda own: zipped({"data/edges.csv": own.frame.to_csv(index=False)}),
    "graph.edgelist": lambda own: _lines(
        f"{a} {b} { {'kind': 'tie', 'weight': w} }" for a, b, w in own.edges
    ),
    "matrix.tsv": lambda own: own.table.to_csv(sep="\t"),
    "graph.graphml": lambda own: _lines(nx.generate_graphml(own.graph)),
    "graph.gexf": lambda own: _lines(nx.generate_gexf(own.graph)),
    "graph.gml": lambda own: _lines(nx.generate_gml(own.graph)),
    "graph.json": lambda own: json.dumps(nx.node_link_data(own.graph), indent=1),
    "graph.net": _pajek,
    "matrix.dl": lambda own: _ucinet(own, as_list=False),
    "list.dl": lambda own: _ucinet(own, as_list=True),
    "graph.mpx": lambda own: _lines(
        "#LAYERS", f"ties,{'DIRECTED' if own.directed else 'UNDIRECTED'}",
        "#EDGE ATTRIBUTES", "ties,weight,NUMERIC",
        "#EDGES", (f"{a},{b},ties,{w}" for a, b, w in own.edges),
    ),
}  # fmt: skip
FROM_0 = {
    "matrix.npy": lambda own: saved(np.save, own.matrix),
    "matrix.npz": lambda own: saved(sparse.save_npz, sparse.csr_array(own.matrix)),
    "matrix.mat": lambda own: saved(scipy.io.savemat, {"result": {"ties": own.matrix}}),
    "new.mat": lambda own: matlab_73({"ties": sparse.csc_array(own.matrix)}),
    "matrix.mtx": lambda own: saved(scipy.io.mmwrite, sparse.coo_array(own.matrix)),
    "matrix.txt": lambda own: saved(np.savetxt, own.matrix),
}
FROM_1 = {
    "out.ties": lambda own: _lines(
        f"% {'bip' if own.two_mode else 'asym' if own.directed else 'sym'} weighted",
        (f"{i + 1} {j + 1} {w}" for i, j, w in own.entries),
    ),
}
UNWEIGHTED = {
    "graph.sif": lambda own: _lines(f"{a}\tpp\t{b}" for a, b, _ in own.edges),
    "graph.adjlist": lambda own: _lines(nx.generate_adjlist(own.graph)),
}
WRITERS = NAMED | FROM_0 | FROM_1 | UNWEIGHTED


def content(name, own):
    written = WRITERS[name](own)
    return written.encode() if isinstance(written, str) else written
