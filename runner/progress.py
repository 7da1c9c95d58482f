"""Progress and notices on standard error: live bars on a terminal, sparse lines in a log."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from math import floor
from typing import Protocol

import click

from netclust_dist.engine.progress import Observer, Progress, time_left
from netclust_dist.errors import log
from runner import interruption

MOST_BARS = 16
# Seconds between a log's lines: at least, once a tenth more is done; and at most.
PAUSES = 5.0, 300.0


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        click.echo(prefix + printable(vars(record)["as_written"]), file=sys.stderr)


def show_log() -> None:
    log.handlers = [_Handler()]
    log.propagate = False
    log.setLevel(logging.INFO)


class Display(Protocol):
    def whole(self, text: str, left: float | None) -> None:
        """What is done, and the seconds that are left: 0 at the end, and None if unknown."""

    def part(self, name: str, done: int, total: int, text: str) -> None: ...


class Lines:
    """For a log, which gets the whole only."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._said_at = self._started
        self._said = -1.0  # the share of the time, in the last line

    def whole(self, text: str, left: float | None) -> None:
        if left is None:
            return
        now = time.monotonic()
        share = 1 - left / (now - self._started + left)
        pause = PAUSES[0] if abs(share - self._said) >= 0.1 else PAUSES[1]
        if not left or now - self._said_at > pause:
            self._said = share
            self._said_at = now
            click.echo(f"{floor(100 * share):3}%  {_with_time(text, left)}", err=True)

    def part(self, name: str, done: int, total: int, text: str) -> None:
        pass


class Bars:
    """For a terminal: a bar for the whole, and one for each part."""

    def __init__(self) -> None:
        from rich import console, progress

        columns = "{task.description}", progress.BarColumn(), "{task.fields[text]}"
        self.shown = progress.Progress(*columns, console=console.Console(stderr=True))
        self._rows: dict[str, progress.TaskID] = {}
        self._started = time.monotonic()

    def whole(self, text: str, left: float | None) -> None:
        spent = time.monotonic() - self._started
        share = 0 if left is None else spent / (spent + left)
        self.part("all", share, 1, _with_time(text, left))
        if left == 0:
            self.shown.stop()

    def part(self, name: str, done: float, total: int, text: str) -> None:
        if name not in self._rows:
            self._rows[name] = self.shown.add_task(name, text="")
        self.shown.update(self._rows[name], completed=done, total=total, text=text)
        self.shown.start()


def _with_time(text: str, left: float | None) -> str:
    return ", ".join(filter(None, (text, time_left(left))))


@contextmanager
def _display() -> Iterator[Display]:
    if not sys.stderr.isatty():
        with redirect_stdout(sys.stderr):  # Ray prints its news of nodes there.
            yield Lines()
        return
    bars = Bars()
    try:
        yield bars
    finally:
        bars.shown.stop()


def _show_chain(display: Display, at: Progress, unit: str) -> None:
    name = f"chain {at.chain}"
    if at.generations:
        text = f"searching, step {at.generation} of about {at.generations}"
        display.part(name, at.generation, at.generations, text)
    elif not at.has_start:
        display.part(name, 0, 1, "searching")
    else:
        note = "" if at.log_joint is None else f", log joint {at.log_joint:,.1f}"
        display.part(name, at.sweeps, at.total, f"{at.sweeps}/{at.total} {unit}{note}")


@contextmanager
def following_chains(place: str, unit: str = "sweeps") -> Iterator[Observer]:
    sweeps: dict[int, int] = {}  # by chain

    def observe(at: Progress) -> None:
        interruption.can_resume(place)
        interruption.check()
        sweeps[at.chain] = at.sweeps
        if at.chains <= MOST_BARS:
            _show_chain(display, at, unit)
        if at.seconds or at.chain == at.chains - 1:  # A round begins with a report of each chain.
            done = sum(sweeps.values())
            text = f"{done:,} of {at.chains * at.total:,} {unit}" if done else "searching"
            display.whole(text, at.seconds_left)

    with _display() as display:
        yield observe


@contextmanager
def following_study(place: str) -> Iterator[Callable[[int, int], None]]:
    times: dict[int, float] = {}  # by the number of fits that were done then

    def observe(done: int, total: int) -> None:
        interruption.can_resume(place)
        interruption.check()
        times[done] = time.monotonic()
        first = next(iter(times))
        pace = (times[done] - times[first]) / (done - first) if done > first else None
        display.whole(f"{done:,} of {total:,} fits", pace and pace * (total - done))

    with _display() as display:
        yield observe
