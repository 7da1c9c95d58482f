"""Fuzz a parser with atheris (the extra `fuzz`): `python -m tests.fuzz TARGET SECONDS`.

It starts from the files of our own tests. Any outcome but networks or an InputError is a failure,
and so is an input that takes ten seconds or 3 GB. The input that failed is left in the folder
from which this was run.
"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["netclust_dist.io"]):
    from netclust_dist.io import collection
    from netclust_dist.io.formats import (  # noqa: F401
        adjacency_list,
        edge_table,
        gexf,
        gml,
        graphml,
        konect,
        matrix_table,
        multinet,
        pajek,
        sif,
        ucinet,
    )

from netclust_dist import InputError
from netclust_dist.io.locations import Listed
from netclust_dist.io.options import LIMITS, Reading
from tests.netclust_dist.io import habits
from tests.netclust_dist.io.formats.test_round_trips import RING
from tests.writers import WRITERS, content

TARGETS = {  # by the suffixes of their seeds
    "tables": ("csv", "tsv", "txt", "dat", "edges", "edgelist", "adjlist", "ties", "web"),
    "xml": ("graphml", "gexf", "xml"),
    "gml": ("gml", "json"),
    "pajek": ("net",),
    "ucinet": ("dl",),
    "lines": ("sif", "mpx"),
}
OPTIONS = [Reading(), Reading(directed=True), Reading(bipartite=True), Reading(density=0.3)]
LIMITS.update(nodes=20_000, cells=10**7)  # A file may declare that many, which would only be slow.


def seeds():
    yield from ((name, content(name, RING)) for name in WRITERS)
    cases = (
        *habits.SAME_NETWORK.values(),
        *habits.TWO_LAYERS.values(),
        *habits.TWO_MODES.values(),
        *habits.REFUSED,
    )
    yield from ((name, text.encode()) for name, text, *_ in cases if isinstance(text, str))


def main(target, seconds):
    suffixes = TARGETS[target]

    def read(data):
        """The first byte chooses the suffix and the options."""
        suffix, options = divmod(data[0] if data else 0, len(OPTIONS))
        file = Listed(f"fuzzed.{suffixes[suffix % len(suffixes)]}", {(): lambda: data[1:]})
        with suppress(InputError):
            networks = collection.read_collection(file, OPTIONS[options], None, None, None)
            assert networks.sizes.min() > 0
            assert (
                networks.owner[networks.edges[:, 0]] == networks.owner[networks.edges[:, 1]]
            ).all()

    with tempfile.TemporaryDirectory() as corpus:
        for i, (name, seed) in enumerate(seeds()):
            if (suffix := name.rpartition(".")[2]) in suffixes:
                Path(corpus, str(i)).write_bytes(
                    bytes([suffixes.index(suffix) * len(OPTIONS)]) + seed
                )
        limits = [
            f"-max_total_time={seconds}",
            "-timeout=10",
            "-rss_limit_mb=3000",
            "-max_len=3000",
        ]
        atheris.Setup([sys.argv[0], corpus, *limits], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
