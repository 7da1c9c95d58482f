"""A process that gets ready to draw the report while a command fits, and then draws it on all CPUs.

Importing matplotlib and drawing one figure after another would take half of a small fit's time.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection

from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.networks import Networks
from netclust_dist.report.forks import Fork
from netclust_dist.run import Run
from netclust_dist.store.chains import StoredChains
from netclust_dist.store.folder import Folder

MOST_PROCESSES = 4  # A page has about ten figures.
MOST_EDGES = 10**6  # For more, each process would need too much memory.

_painter: Fork | None = None


def _paint(connection: Connection, processes: int) -> None:
    from netclust_dist.report import canvas, page

    for module in ("pandas", "scipy.cluster.hierarchy"):
        if not connection.poll():
            import_module(module)
    if not connection.poll():
        canvas.png(canvas.grid(1, 1, 1.0)[0])  # The first figure loads the fonts.
    connection.send(page.render(connection.recv(), processes))


@contextmanager
def painter_beside(most_cpus: int | None) -> Iterator[None]:
    """Only where `forks` allows it. Other systems than Linux have libraries that do not."""
    global _painter
    processes = min(usable_cpus(), most_cpus or MOST_PROCESSES, MOST_PROCESSES)
    if sys.platform != "linux" or processes < 2:
        yield
        return
    _painter = painter = Fork(lambda connection: _paint(connection, processes))
    try:
        yield
    finally:
        _painter = None
        painter.end()


def page_of(folder: Folder, chains: StoredChains, networks: Networks) -> str:
    """By the painter, if there is one. Should that fail, it is drawn here, which shows why."""
    if _painter and not folder.is_remote and len(networks.edges) <= MOST_EDGES:
        with suppress(EOFError, OSError):
            _painter.connection.send(Run(folder, networks=networks))
            return _painter.connection.recv()
    from netclust_dist.report.page import render

    return render(Run(folder, chains, networks))
