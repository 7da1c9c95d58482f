"""The formats that can be read, how each is recognised, and its module in `formats`."""

from typing import NamedTuple

ATTRIBUTES = ("weight_column", "network_column", "node_column")


class Format(NamedTuple):
    module: str
    suffixes: tuple[str, ...] = ()
    signature: str = ""  # a regular expression that the start of its text matches, in any case
    naming: tuple[str, ...] = ()  # the options that name something in it. The others are refused


_XML = r"\s*(<[?!][^>]*>\s*)*<(\w+:)?"
# By the name that `--format` takes. The first signature that matches wins, and then the suffix.
FILES = {
    "graphml": Format("graphml", ("graphml", "xml"), _XML + r"graphml\b", ATTRIBUTES),
    "gexf": Format("gexf", ("gexf",), _XML + r"gexf\b", ATTRIBUTES),
    "gml": Format("gml", ("gml",), r"((creator|version|#).*\n)*\s*graph\s*\[", ATTRIBUTES),
    "json": Format("node_link", ("json", "cyjs"), r'\s*\{\s*"', ATTRIBUTES),
    "pajek": Format(
        "pajek", ("net", "paj"), r"(([%#].*)?\n)*\s*\*(vertices|network|intra|multilayer)\b"
    ),
    "ucinet": Format("ucinet", ("dl",), r"\s*dl[\s,]+(n[rcm]?|format)\s*[=\s]\s*\w"),
    "multinet": Format(
        "multinet",
        ("mpx",),
        r"((--.*)?\n)*#(type|version|layers|actors)[ ,;\t]*\n",
        ("weight_column",),
    ),
    "sif": Format("sif", ("sif",), naming=("network_column",)),
    "konect": Format(
        "konect", signature=r"%\s*(sym|asym|bip)\b", naming=("weight_column", "network_column")
    ),
    "mtx": Format("matrix_market", ("mtx", "mm"), r"\s*%%?\s*matrixmarket"),
    "npy": Format("numpy_files", ("npy",), naming=("variable",)),
    "npz": Format("numpy_files", ("npz",), naming=("variable",)),
    "mat": Format("matlab", ("mat",), r"matlab \d\.\d mat-file", ("variable",)),
}
TABLES = {
    "edges": Format(
        "edge_table",
        naming=(
            "source_column",
            "target_column",
            "weight_column",
            "network_column",
            "time_column",
            "window",
        ),
    ),
    "matrix": Format("matrix_table"),
    "adjlist": Format("adjacency_list", ("adjlist",)),
}
