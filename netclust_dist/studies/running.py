"""Running a study: every chain of every replicate, on one pool."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from netclust_dist.engine.attempts import UnseenError, leased, retried
from netclust_dist.engine.chains import chain_tasks
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.progress import Progress
from netclust_dist.engine.segments import Job
from netclust_dist.engine.tasks import Task, TaskSequence
from netclust_dist.errors import InputError, RunError, as_written, counted, joined, log
from netclust_dist.models.base import Columns
from netclust_dist.models.catalog import make_model
from netclust_dist.store.chains import drop_damage
from netclust_dist.store.claims import Claim, claimed, writer_of
from netclust_dist.store.folder import DiskFullError, Folder
from netclust_dist.store.layout import STUDY
from netclust_dist.store.migrations import FORMAT_VERSION, require_known
from netclust_dist.store.outputs import taken, to_json
from netclust_dist.store.trace import Done, Store
from netclust_dist.studies.cells import OUTCOMES, RUNS, Bench, Outcome, begin, conclude
from netclust_dist.studies.comparison import DROPPED_PAIRS, Comparison
from netclust_dist.studies.grid import Cell, Study

Observer = Callable[[int, int], None]  # cells done, and in all


def _bench(study: Study, folder: Folder) -> Bench:
    return (Bench if study.scenarios else Comparison)(study, folder)


def _stored(folder: Folder) -> Study:
    try:
        stored = json.loads(folder.read(STUDY) or b"")
        require_known(stored["format_version"], folder)
        return Study(stored["study"])
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise InputError(
            f"{folder}/{STUDY} is damaged, or not netclust's. Use another folder."
        ) from None


def _how_it_differs(stored: Study, study: Study) -> str:
    if bool(stored.scenarios) != bool(study.scenarios):
        return f"It holds a {'study' if stored.scenarios else 'comparison'}. "
    kind = "study" if study.scenarios else "comparison"
    words = dict.fromkeys(("input", DROPPED_PAIRS), "input or how that was read")
    words["methods"] = "methods" if study.scenarios else "candidates"
    keys = [key for key in stored.spec | study.spec if stored.spec.get(key) != study.spec.get(key)]
    parts = joined(dict.fromkeys(words.get(key, key) for key in keys))
    return f"It holds a {kind} that differs from this one in its {parts}. "


def start_study(
    study: Study,
    folder: Folder,
    overwrite: bool,
    engine_options: EngineOptions,
    progress: Observer,
    prepare: Callable[[], object] = lambda: None,
) -> Columns:
    """A folder that holds this very study is resumed. Returns the table of means.

    `prepare` stores what a new one needs."""
    stored = None if folder.read(STUDY) is None else _stored(folder)
    if stored and stored.spec == study.spec and not overwrite:
        return resume_study(folder, engine_options, progress)
    ours = [*_bench(stored, folder).files, OUTCOMES, RUNS, STUDY] if stored else []
    hint = _how_it_differs(stored, study) if stored and not overwrite else ""
    with taken(folder, ours, overwrite, hint) as claim:
        prepare()
        folder.write({STUDY: to_json({"format_version": FORMAT_VERSION, "study": study.spec})})
        return _StudyRun(_bench(study, folder), claim, progress).finish(engine_options)


def resume_study(folder: Folder, engine_options: EngineOptions, progress: Observer) -> Columns:
    """Cells that failed are tried again."""
    bench = _bench(_stored(folder), folder)
    with claimed(folder) as claim:
        return _StudyRun(bench, claim, progress).finish(engine_options)


class StudyStatus(NamedTuple):
    state: str  # "running", "stopped" or "complete"
    done: int
    failed: int
    planned: int

    def __str__(self) -> str:
        planned = counted(self.planned, "fit")
        return f"{self.state}: {self.done:,} of {planned} done, {self.failed:,} failed"


def study_status(folder: Folder) -> StudyStatus:
    bench = _bench(_stored(folder), folder)
    outcomes = [bench.outcome(cell) for cell in bench.study.cells()]
    done, failed = (sum(key in outcome for outcome in outcomes) for key in ("scores", "error"))
    state = "running" if writer_of(folder) else "complete" if all(outcomes) else "stopped"
    return StudyStatus(state, done, failed, len(outcomes))


@dataclass
class _StudyRun:
    bench: Bench
    claim: Claim
    progress: Observer
    chains_left: dict[Cell, int] = field(default_factory=dict)
    next_round: dict[Cell, int] = field(default_factory=dict)  # each one's number of chains
    failed: set[Cell] = field(default_factory=set)
    seconds: dict[Cell, float] = field(default_factory=dict)  # of cells that ran in one go
    done: int = 0
    total: int = 0

    def finish(self, engine_options: EngineOptions) -> Columns:
        cells = list(self.bench.study.cells())
        each = self.bench.folder.side_by_side
        todo = [
            c
            for c, outcome in zip(cells, each(self.bench.outcome, cells), strict=True)
            if "scores" not in outcome
        ]
        self.done, self.total = len(cells) - len(todo), len(cells)
        self.progress(self.done, self.total)
        if todo:
            with launched(engine_options) as engine:
                engine.drive((self._guarded(cell, self._begin(cell)) for cell in todo), len(todo))
                while self.next_round:
                    self.chains_left = self.next_round
                    self.next_round = {}
                    todo = [cell for cell in todo if cell in self.chains_left]
                    runs = dict(zip(todo, each(self._open, todo), strict=True))
                    engine.drive(self._chains(runs), sum(self.chains_left.values()))
        outcomes = dict(zip(cells, each(self.bench.outcome, cells), strict=True))
        if errors := [outcome["error"] for outcome in outcomes.values() if "error" in outcome]:
            log.warning(f"{counted(len(errors), 'fit')} failed. The first: {errors[0]}")
        return self.bench.write_results(outcomes)

    def _settle(self, cell: Cell, found: Outcome | int) -> TaskSequence:
        """A number is that of the chains which the cell needs."""
        if isinstance(found, int):
            self.next_round[cell] = found
            return
        yield partial(self.bench.record, cell, found)
        self.done += 1
        self.progress(self.done, self.total)

    def _guarded(self, cell: Cell, sequence: TaskSequence) -> TaskSequence:
        """A failure ends its own cell, unless it would end every other too."""
        try:
            yield from sequence
        except (UnseenError, DiskFullError):
            raise
        except (InputError, RunError) as error:
            if cell not in self.failed:
                self.failed.add(cell)
                yield self.claim.confirm
                yield from self._settle(cell, {"error": as_written(error)})

    def _begin(self, cell: Cell) -> TaskSequence:
        found: list[Outcome | int] = []
        yield partial(self.bench.folder.remove, [f"{OUTCOMES}/{cell}.json"])
        yield from leased(
            self.claim, [(f"Cell {cell}", Task(begin, self.bench, (cell,)))], found.append
        )
        yield from self._settle(cell, found[0])

    def _open(self, cell: Cell) -> tuple[Store, list[Done]]:
        store = Store.open(self.bench.run(cell))
        return store, drop_damage(store)

    def _chains(self, runs: dict[Cell, tuple[Store, list[Done]]]) -> Iterator[TaskSequence]:
        for cell, (store, done) in runs.items():
            job = Job(store, make_model(store.manifest.model, store.manifest.options))
            if not any(done):
                self.seconds[cell] = 0.0
            for chain, segments in enumerate(done):
                yield self._guarded(cell, self._chain(cell, job, chain, segments))

    def _chain(self, cell: Cell, job: Job, chain: int, done: Done) -> TaskSequence:
        """The last chain of a cell to end goes on to score it."""

        def count(progress: Progress) -> None:
            if cell in self.seconds:
                self.seconds[cell] += progress.seconds

        yield from chain_tasks(job, chain, done, self.claim, count)
        self.chains_left[cell] -= 1
        if self.chains_left[cell] == 0:
            found = yield from retried(f"Cell {cell}", lambda: Task(conclude, self.bench, (cell,)))
            if not isinstance(found, int):
                found |= {"seconds": self.seconds.pop(cell, None)}
            yield from self._settle(cell, found)
