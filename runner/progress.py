"""Progress and notices on standard error: live bars on a terminal, sparse lines in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import click

from runner import interruption

if TYPE_CHECKING:
    from netclust_dist.engine.chains import Progress

MOST_BARS = 16
PAUSE = 5.0  # seconds between a log's lines, at least


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        click.echo(prefix + printable(record.getMessage()), file=sys.stderr)


def show_log() -> None:
    log = logging.getLogger("netclust_dist")
    log.handlers = [_Handler()]
    log.propagate = False
    log.setLevel(logging.INFO)


class Meter:
    """Work in several named parts."""

    def __init__(self, unit: str, bars: Any, is_last: bool = True) -> None:
        self._is_last = is_last
        self._unit = unit
        self._bars = bars
        self._done: dict[str, int] = {}
        self._rows: dict[str, Any] = {}
        self._first: tuple[int, float] | None = None  # the work done, and the time, when pace began
        self._has_left = False
        self._sum, self._said, self._said_at = 0, 0.0, time.monotonic()

    def beside(self, unit: str) -> "Meter":
        """For work that comes before this. Its bars go when it is done."""
        return Meter(unit, self._bars, is_last=False)

    def update(self, part: str, parts: int, done: int, total: int, note: str = "") -> None:
        interruption.check()
        self._sum += done - self._done.get(part, 0)
        self._done[part] = done
        whole = parts * total
        if self._bars:
            if parts > MOST_BARS:
                part = f"all {parts:,}"
                done = self._sum
                total = whole
                note = ""
            if part not in self._rows:
                self._rows[part] = self._bars.add_task(part, note="", unit=self._unit)
            visible = self._is_last or done < total
            self._bars.update(
                self._rows[part], completed=done, total=total, note=note, visible=visible
            )
            self._bars.start()
            if self._sum == whole and self._is_last:
                self._bars.stop()
            return
        share = self._sum / whole
        waited = time.monotonic() - self._said_at
        self._said = min(self._said, share)  # Another round has begun.
        if not self._first or self._first[0] >= self._sum:
            self._first = self._sum, time.monotonic()
        patience = PAUSE if share >= self._said + 0.1 else 300 if self._has_left else 15
        if share > self._said and (share == 1 or waited > patience):
            self._said, self._said_at = share, time.monotonic()
            click.echo(
                f"{share:4.0%}  {self._sum:,} of {whole:,} {self._unit}{self._left(whole)}",
                err=True,
            )

    def _left(self, whole: int) -> str:
        """At the pace since the last update that brought no work, such as a chain's start."""
        assert self._first
        done = self._sum - self._first[0]
        since = time.monotonic() - self._first[1]
        if not done or self._sum == whole:
            return ""
        self._has_left = True
        return f", about {timedelta(seconds=round(since * (whole - self._sum) / done))} left"


@contextmanager
def meter(unit: str) -> Iterator[Meter]:
    if not sys.stderr.isatty():
        with redirect_stdout(sys.stderr):  # Ray prints its news of nodes there.
            yield Meter(unit, None)
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, TimeRemainingColumn
    from rich.progress import Progress as Bars

    columns = (
        "{task.description}",
        BarColumn(),
        MofNCompleteColumn(),
        "{task.fields[unit]}",
        TimeRemainingColumn(),
    )
    bars = Bars(*columns, "{task.fields[note]}", console=Console(stderr=True))
    try:
        yield Meter(unit, bars)
    finally:
        bars.stop()


@contextmanager
def following_chains(place: str, unit: str = "sweeps") -> Iterator[Callable[["Progress"], None]]:
    """First the searches, whose time left is a bound, since most end early. Then the sweeps."""
    searching: dict[int, int] = {}  # each chain's limit of generations

    with meter(unit) as sweeps:
        search = sweeps.beside("steps of the search, at most")

        def observe(progress: "Progress") -> None:
            interruption.can_resume(place)
            chain = progress.chain
            name = f"chain {chain}"
            if progress.generations:
                searching[chain] = progress.generations
                steps = max(progress.generation - progress.founding, 0)
                search.update(name, progress.chains, steps, progress.generations)
                return
            if limit := searching.pop(chain, 0):
                search.update(name, progress.chains, limit, limit)

            note = "" if progress.log_joint is None else f"log joint {progress.log_joint:,.1f}"
            sweeps.update(name, progress.chains, progress.sweeps, progress.total, note)

        yield observe


@contextmanager
def following_study(place: str) -> Iterator[Callable[[int, int], None]]:
    with meter("fits") as shown:

        def observe(done: int, total: int) -> None:
            interruption.can_resume(place)
            shown.update("study", 1, done, total)

        yield observe
