"""Progress in a notebook: one bar in the cell's output, which goes when the work is done."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from netclust_dist.engine.progress import Observer, Progress, time_left

PAUSE = 0.25  # seconds between two updates, at least


@contextmanager
def _bar() -> Iterator[Callable[[float, str], None]]:
    """Yields a function that shows a share and a text. Outside a notebook that does nothing."""
    ipython: Any = sys.modules.get("IPython")
    if not ipython or not hasattr(ipython.get_ipython(), "kernel"):
        yield lambda share, text: None
        return

    def content(share: float, text: str) -> dict[str, str]:
        return {
            "text/html": f'<progress value="{share:.3f}"></progress> {text}',
            "text/plain": text,
        }

    handle = ipython.display.display(content(0, "Starting"), raw=True, display_id=True)
    shown_at = 0.0

    def show(share: float, text: str) -> None:
        nonlocal shown_at
        if share == 1 or time.monotonic() - shown_at > PAUSE:
            shown_at = time.monotonic()
            handle.update(content(share, text), raw=True)

    try:
        yield show
    finally:
        handle.update({"text/html": "", "text/plain": ""}, raw=True)


@contextmanager
def chains_bar(observer: Observer | None) -> Iterator[Observer]:
    """The user's own observer takes the bar's place."""
    if observer:
        yield observer
        return
    started = time.monotonic()
    with _bar() as show:

        def observe(at: Progress) -> None:
            if at.seconds_left == 0:
                show(1, "Summarising")
            elif at.seconds_left:
                spent = time.monotonic() - started
                words = ["Sampling" if at.sweeps else "Searching", time_left(at.seconds_left)]
                show(spent / (spent + at.seconds_left), ", ".join(filter(None, words)))

        yield observe


@contextmanager
def study_bar(observer: Callable[[int, int], None] | None) -> Iterator[Callable[[int, int], None]]:
    """The same for the fits of a study or a comparison."""
    if observer:
        yield observer
        return
    with _bar() as show:
        yield lambda done, total: show(done / total, f"{done:,} of {total:,} fits")
