"""Running a study: every chain of every replicate, on one pool."""

import json
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import Any

from netclust_dist.engine.chains import Progress, UnseenError, chain_strand, leased, retried
from netclust_dist.engine.launch import EngineOptions, launched
from netclust_dist.engine.segments import Job
from netclust_dist.engine.tasks import Strand, Task
from netclust_dist.errors import InputError, RunError, counted, log
from netclust_dist.models.base import Columns
from netclust_dist.models.catalog import make_model
from netclust_dist.store.claims import Claim, claimed, writer_of
from netclust_dist.store.folder import DiskFullError, Folder
from netclust_dist.store.layout import STUDY
from netclust_dist.store.migrations import FORMAT_VERSION, require_known
from netclust_dist.store.outputs import taken, to_json
from netclust_dist.store.trace import Store
from netclust_dist.studies.cells import OUTCOMES, RUNS, Bench, Outcome, begin, conclude
from netclust_dist.studies.grid import Cell, Study
from netclust_dist.studies.tables import FILES, write_results

Observer = Callable[[int, int], None]  # cells done, and in all


def _stored(folder: Folder) -> Study:
    try:
        stored = json.loads(folder.read(STUDY) or b"")
        require_known(stored["format_version"], folder)
        return Study(stored["study"])
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise InputError(
            f"{folder}/{STUDY} is damaged, or not netclust's. Use another folder."
        ) from None


def start_study(
    study: Study, folder: Folder, overwrite: bool, engine_options: EngineOptions, progress: Observer
) -> Columns:
    """A folder that holds this very study is resumed. Returns the table of means."""
    stored = None if folder.read(STUDY) is None else _stored(folder)
    if stored and stored.spec == study.spec and not overwrite:
        return resume_study(folder, engine_options, progress)
    ours = [*FILES, OUTCOMES, RUNS, STUDY] if stored else []
    with taken(folder, ours, overwrite, "It holds another study, for `netclust resume`. ") as claim:
        folder.write({STUDY: to_json({"format_version": FORMAT_VERSION, "study": study.spec})})
        return _StudyRun(Bench(study, folder), claim, progress).finish(engine_options)


def resume_study(folder: Folder, engine_options: EngineOptions, progress: Observer) -> Columns:
    """Cells that failed are tried again."""
    bench = Bench(_stored(folder), folder)
    with claimed(folder) as claim:
        return _StudyRun(bench, claim, progress).finish(engine_options)


def study_status(folder: Folder) -> str:
    bench = Bench(_stored(folder), folder)
    outcomes = [bench.outcome(cell) for cell in bench.study.cells()]
    done, failed = (sum(key in outcome for outcome in outcomes) for key in ("scores", "error"))
    state = "running" if writer_of(folder) else "complete" if all(outcomes) else "stopped"
    return f"{state}: {done:,} of {counted(len(outcomes), 'fit')} done, {failed:,} failed"


@dataclass
class _StudyRun:
    bench: Bench
    claim: Claim
    progress: Observer
    chains_left: dict[Cell, int] = field(default_factory=dict)
    seconds: dict[Cell, float] = field(default_factory=dict)  # of cells that ran in one go
    done: int = 0
    total: int = 0

    def finish(self, engine_options: EngineOptions) -> Columns:
        cells = list(self.bench.study.cells())
        todo = [cell for cell in cells if "scores" not in self.bench.outcome(cell)]
        self.done, self.total = len(cells) - len(todo), len(cells)
        self.progress(self.done, self.total)
        if todo:
            with launched(engine_options) as engine:
                engine.drive((self._guarded(cell, self._begin(cell)) for cell in todo), len(todo))
                engine.drive(self._chains(todo), sum(self.chains_left.values()))
        outcomes = {cell: self.bench.outcome(cell) for cell in cells}
        if errors := [outcome["error"] for outcome in outcomes.values() if "error" in outcome]:
            log.warning(
                f"{counted(len(errors), 'fit')} failed; see results.csv. The first: {errors[0]}"
            )
        return write_results(self.bench.study, outcomes, self.bench.folder)

    def _record(self, cell: Cell, outcome: Outcome) -> None:
        self.bench.record(cell, outcome)
        self.done += 1
        self.progress(self.done, self.total)

    def _guarded(self, cell: Cell, strand: Generator[Task, Any, None]) -> Strand:
        """A failure ends its own cell, unless it would end every other too."""
        try:
            yield from strand
        except (UnseenError, DiskFullError):
            raise
        except (InputError, RunError) as error:
            self.claim.confirm()
            if self.chains_left.pop(cell, None) is not None or not self.bench.outcome(cell):
                self._record(cell, {"error": str(error)})

    def _begin(self, cell: Cell) -> Strand:
        self.bench.folder.remove([f"{OUTCOMES}/{cell}.json"])

        def begun(found: Outcome | int) -> None:
            if isinstance(found, int):
                self.chains_left[cell] = found
            else:
                self._record(cell, found)

        return leased(self.claim, [(f"Cell {cell}", Task(begin, self.bench, (cell,)))], begun)

    def _chains(self, todo: list[Cell]) -> Iterator[Strand]:
        for cell in [cell for cell in todo if cell in self.chains_left]:
            store = Store.open(self.bench.run(cell))
            model = make_model(store.manifest.model, store.manifest.options)
            job, done = Job(store, model), store.drop_damage()
            if not any(done):
                self.seconds[cell] = 0.0
            for chain, own in enumerate(done):
                yield self._guarded(cell, self._chain(cell, job, chain, own))

    def _chain(self, cell: Cell, job: Job, chain: int, done: dict[int, int]) -> Strand:
        """The last chain of a cell to end goes on to score it."""

        def count(progress: Progress) -> None:
            if cell in self.seconds:
                self.seconds[cell] += progress.seconds

        yield from chain_strand(job, chain, done, self.claim, count)
        if cell in self.chains_left:
            self.chains_left[cell] -= 1
        if self.chains_left.get(cell) == 0:
            outcome = yield from retried(
                f"Cell {cell}", lambda: Task(conclude, self.bench, (cell,))
            )
            self._record(cell, outcome | {"seconds": self.seconds.pop(cell, None)})
