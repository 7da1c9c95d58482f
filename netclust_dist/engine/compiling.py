"""Kernels are compiled once a machine: one process compiles, and the others wait and then load."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from filelock import FileLock
from numba.core import event
from numba.core.registry import cpu_target

from kernels.compiler.cache import CACHE
from netclust_dist.errors import log

_SIGN = CACHE / "compiling"


class Notice:
    """Tells the user, once, if any process on this machine starts to compile."""

    def __init__(self) -> None:
        self._since = time.time()

    def check(self) -> None:
        if _SIGN.exists() and _SIGN.stat().st_mtime > self._since - 1:
            self._since = float("inf")
            log.info("Compiling kernels. This takes about a minute, once for each model.")


class _Lock(event.Listener):
    """numba holds its own lock from looking into the cache until it has written to it."""

    def __init__(self) -> None:
        CACHE.mkdir(parents=True, exist_ok=True)
        self._lock = FileLock(CACHE / "lock", is_singleton=True)

    def on_start(self, _: Any) -> None:
        self._lock.acquire()

    def on_end(self, _: Any) -> None:
        self._lock.release()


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


@cache
def load_numba() -> None:
    """Left to the first kernel, this second of work would be done under the lock, in turns."""
    cpu_target.target_context.refresh()


@contextmanager
def compiling_once(notice: Notice | None = None) -> Iterator[None]:
    with (
        event.install_listener("numba:compiler_lock", _Lock()),
        event.install_listener("numba:compile", _Sign(notice)),
    ):
        yield
