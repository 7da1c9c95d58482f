"""Ctrl-C and SIGTERM: stop once, cleanly, and say how to go on."""

import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

requested = False
way_on = ""


def can_resume(folder: object) -> None:
    global way_on
    way_on = f"What was drawn is stored. To go on: netclust resume {shlex.quote(str(folder))}"


def check() -> None:
    """A compiler's or a library's callback can swallow the first exception."""
    if requested:
        raise KeyboardInterrupt


def _stop(*_: Any) -> None:
    global requested
    requested = True
    raise KeyboardInterrupt


@contextmanager
def watched() -> Iterator[None]:
    global requested, way_on
    requested, way_on = False, ""
    before = {number: signal.signal(number, _stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
