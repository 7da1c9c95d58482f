"""The formats: how each is recognised, and its module in `formats` or why it is not read."""

from typing import NamedTuple

from netclust_dist.errors import InputError

TIMING = ("window", "time_column", "end_column")
ATTRIBUTES = ("weight_column", "network_column", "node_column", *TIMING)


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
        ("weight_column", *TIMING),
    ),
    "sif": Format("sif", ("sif",), naming=("network_column",)),
    "konect": Format(
        "konect",
        signature=r"%\s*(sym|asym|bip)\b",
        naming=("weight_column", "network_column", *TIMING),
    ),
    "mtx": Format("matrix_market", ("mtx", "mm"), r"\s*%%?\s*matrixmarket"),
    "npy": Format("numpy_files", ("npy",), naming=("variable", "triangle")),
    "npz": Format("numpy_files", ("npz",), naming=("variable", "triangle")),
    "mat": Format("matlab", ("mat",), r"matlab \d\.\d mat-file", ("variable", "triangle")),
}
TABLES = {
    "edges": Format(
        "edge_table",
        naming=("source_column", "target_column", "weight_column", "network_column", *TIMING),
    ),
    "matrix": Format("matrix_table", naming=("triangle",)),
    "adjlist": Format("adjacency_list", ("adjlist",)),
}


class Foreign(NamedTuple):
    """A format that can be recognised, and is not read."""

    name: str
    suffixes: tuple[str, ...]
    signature: str
    way_out: str

    def refusal(self, where: str) -> InputError:
        return InputError(f"{where} is {self.name}, and is not read. {self.way_out}.")


_TABLE = "a table with the columns source and target"
METIS = Foreign(
    "a METIS graph",
    ("metis",),
    "",
    "Drop its first line, put each row's number in front, and give --format adjlist",
)
FOREIGN = (
    Foreign("a pickle, which can run code", ("pkl", "pickle", "gpickle"), "", "Save it as CSV"),
    Foreign(
        "R data, which can run code",
        ("rds", "rda", "rdata"),
        r"RD[XA]\d\n",
        "Save it with write.csv",
    ),
    Foreign(
        "DIMACS",
        ("dimacs",),
        r"(c( .*)?\n)*p +[a-z]+ +\d+ +\d+",
        "Keep its e or a lines, less that letter",
    ),
    Foreign(
        "NetDraw's VNA", ("vna",), r"\s*\*(node|tie) data", "Save its tie data alone, as " + _TABLE
    ),
    Foreign(
        "Octave's text format", (), r"(#.*\n)*# name: .*\n# type:", "Save it with save('-v7', ...)"
    ),
    Foreign(
        "Graphviz's DOT",
        ("dot", "gv"),
        r"\s*(strict\s+)?(di)?graph\b[^\n\[,;]*\{",
        "Convert it with gv2gml",
    ),
    Foreign("GUESS's GDF", ("gdf",), r"nodedef>", "Export it from Gephi as GEXF"),
    Foreign("the Trivial Graph Format", ("tgf",), "", "Save the lines below its # as " + _TABLE),
    Foreign("LEDA's format", ("gw",), r"(#.*\n)*LEDA\.GRAPH", "Save its edges as " + _TABLE),
    Foreign("graph-tool's binary format", ("gt",), "", "Save it as GraphML"),
    Foreign(
        "a tar archive",
        ("tar", "tgz"),
        r"(?s).{257}ustar",
        "Unpack it, or pack it as a zip archive",
    ),
    METIS,
)
