"""Telling the user that kernels are being compiled, and letting a second CPU share that work."""

import pickle
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from kernels.compiler.cache import CACHE
from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.errors import log
from netclust_dist.models.base import Model

_SIGN = CACHE / "compiling"
_HELPER = """
import pickle, signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.path[:] = pickle.load(sys.stdin.buffer)
pickle.load(sys.stdin.buffer)()
"""


class Notice:
    """Tells the user, once, if any process on this machine starts to compile."""

    def __init__(self) -> None:
        self._since = time.time()

    def check(self) -> None:
        if _SIGN.exists() and _SIGN.stat().st_mtime > self._since - 1:
            self._since = float("inf")
            log.info("Compiling kernels, once. `netclust compile` does this ahead of time.")


class _Sign(event.Listener):
    def __init__(self, notice: Notice | None) -> None:
        self._notice = notice

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("kernels."):
            _SIGN.touch()
            if self._notice:
                self._notice.check()

    def on_end(self, _: Any) -> None:
        pass


def noting_compilation(notice: Notice | None = None) -> Any:
    return event.install_listener("numba:compile", _Sign(notice))


def in_new_process(call: Any) -> subprocess.Popen[bytes]:
    """Unlike `multiprocessing`, this does not run the user's script again."""
    process = subprocess.Popen([sys.executable, "-P", "-c", _HELPER], stdin=subprocess.PIPE)
    assert process.stdin
    with process.stdin:
        process.stdin.write(pickle.dumps(sys.path) + pickle.dumps(call))
    return process


def mark_compiled(model: Model[Any]) -> None:
    (CACHE / f"{model.kernels}.ready").touch()


@contextmanager
def compiling_beside(
    model: Model[Any], later_kernels: Any, most_cpus: int | None
) -> Iterator[None]:
    """In a model's first fit, a helper calls `later_kernels` while the chains start.

    They take about as long to compile as those of the search, so a second CPU halves the wait.
    """
    if (CACHE / f"{model.kernels}.ready").exists() or min(usable_cpus(), most_cpus or 2) < 2:
        yield
        return
    with in_new_process(later_kernels) as helper:
        try:
            yield
        finally:
            helper.kill()
    mark_compiled(model)
