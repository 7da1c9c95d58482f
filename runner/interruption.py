"""Ctrl-C and SIGTERM: stop once, cleanly, and say how to go on."""

import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

GRACE = 3.5  # seconds in which to stop cleanly

requested = False
way_on = ""
is_explained = False  # whether the user has been told how the command ended
is_patient = False  # whether stopping needs an answer from elsewhere, as it does for a job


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
    requested = False
    way_on = ""
    before = {number: signal.signal(number, _stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def end_in_time() -> None:
    """For a process of our own: end it soon after a signal, whatever code it is stuck in.

    A run is made to survive a kill, and an embedded Ray clears itself away.
    """
    heard, told = os.pipe()
    os.set_blocking(told, False)
    signal.set_wakeup_fd(told)

    def watch() -> None:
        while os.read(heard, 1)[0] not in (signal.SIGINT, signal.SIGTERM):
            pass
        threading.Event().wait(GRACE)
        if is_patient:
            return
        if not is_explained:
            print(f"Interrupted. {way_on}".strip(), file=sys.stderr, flush=True)
        os._exit(130)

    threading.Thread(target=watch, daemon=True).start()
