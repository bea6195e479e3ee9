"""A job of many runs, from those that it has stored to its end."""

import logging
import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from pydantic import create_model

from configs import Inputs
from sim.storage.job import Job
from sim.storage.manifest import CHECKPOINT, SUMMARY
from sim.storage.paths import inside
from sim.storage.records import read_record, write_record
from sim.storage.results import Results, write_results
from sim.sweeping.cases import Case
from sim.sweeping.cluster import Cluster, open_cluster
from sim.sweeping.one_run import Outcome
from sim.sweeping.question import Question, notify
from sim.sweeping.statistics import METRICS

# A worker's first run is slow to start, so quick runs are timed over a few.
_RUNS_TO_TIME = 3
_LONG_RUN_S = 5.0
_FIGURES: dict[str, Any] = dict.fromkeys(METRICS, (float | None, None))
_FIGURES |= dict.fromkeys(("vehicles", "total_cost", "comparable_cost"), (float | None, ...))
_StoredRun = create_model(
    "_StoredRun",
    status=(str, ...),
    warnings=(list[str], ...),
    versions=(dict[str, str], ...),
    **_FIGURES,
)


def finish(
    folder: Path,
    job: Job,
    question: Question,
    scheduler: str | None,
    workers: int | None,
    progress: Callable[[int, int], None],
) -> Results:
    """Answer a question from its start. The runs that it asked for before come from the disk."""
    with ExitStack() as stack:

        def start_cluster(runs: int) -> Cluster:
            return stack.enter_context(open_cluster(scheduler, workers, runs))

        runs = _StoredRuns(folder, job, start_cluster, progress)
        tables, summary = question.answer(runs)
    summary["input_files"] = job.input_files
    for warning in _repeated(folder, runs.outcomes):
        logging.getLogger("chpev").warning(warning)
        summary["warnings"].append(warning)
    # After a retry, the earlier summary must never stand beside the new tables.
    (folder / SUMMARY).unlink(missing_ok=True)
    return write_results(folder, job.kind, tables, summary, job.study_toml)


class _StoredRuns:
    """Each run is stored as it finishes. A failure is not, so that resuming tries it again."""

    def __init__(
        self,
        folder: Path,
        job: Job,
        start_cluster: Callable[[int], Cluster],
        progress: Callable[[int, int], None],
    ) -> None:
        self._folder, self._job, self._progress = folder, job, progress
        self._start_cluster = start_cluster
        self._cluster: Cluster | None = None
        self.outcomes: dict[str, Outcome] = {}

    def __call__(
        self, runs: Iterable[tuple[Case, int]], *, later: int = 0, announce: bool = False
    ) -> Mapping[str, Outcome]:
        left = self._not_yet_stored(runs)
        if not left:
            return self.outcomes
        total = len(self.outcomes) + len(left) + later
        if announce:
            stored = f", of which {len(self.outcomes):,} are stored" if self.outcomes else ""
            notify(f"There are {total:,} distinct runs{stored}. Timing the first few.")
        if (cluster := self._cluster) is None:
            cluster = self._cluster = self._start_cluster(len(left) + later)
            self._progress(len(self.outcomes), total)
        for key, outcome in cluster.compute(_inputs(self._job, left)):
            self.outcomes[key] = _store(_path(self._folder, key), outcome)
            if announce and (forecast := _forecast(cluster, total - len(self.outcomes))):
                notify(forecast)
                announce = False
            if not announce:
                self._progress(len(self.outcomes), total)
        return self.outcomes

    def _not_yet_stored(self, runs: Iterable[tuple[Case, int]]) -> list[tuple[Case, int]]:
        wanted = {case.run_key(replicate): (case, replicate) for case, replicate in runs}
        for key in wanted:
            if key not in self.outcomes and (path := _path(self._folder, key)).exists():
                self.outcomes[key] = _read(path)
        return [run for key, run in wanted.items() if key not in self.outcomes]


def _forecast(cluster: Cluster, left: int) -> str | None:
    seconds, workers = cluster.run_seconds, cluster.workers
    if left and len(seconds) < _RUNS_TO_TIME * workers and min(seconds) < _LONG_RUN_S:
        return None
    each_s = median(seconds)
    return (
        f"A run takes about {_duration(each_s)}, so the other {left:,} will take about "
        f"{_duration(each_s * math.ceil(left / workers))} on {workers} worker(s)."
    )


def _duration(seconds: float) -> str:
    unit, size = ("h", 3600) if seconds > 5400 else ("min", 60) if seconds > 90 else ("s", 1)
    return f"{float(f'{seconds / size:.2g}'):g} {unit}"


def _repeated(folder: Path, keys: Container[str]) -> Iterator[str]:
    """A run is stored under a hash of its study, which a release may yet write differently."""
    stored = (folder / CHECKPOINT).glob("*-*.json")
    if count := sum(path.stem not in keys for path in stored):
        yield f"{count} run(s) that another release had finished are repeated by this one."


def _inputs(job: Job, runs: list[tuple[Case, int]]) -> Iterator[tuple[str, Inputs]]:
    for case, replicate in runs:
        inputs = case.inputs(replicate)
        job.refuse_other_inputs(inputs)
        yield case.run_key(replicate), inputs


def _store(path: Path, outcome: Outcome) -> Outcome:
    if outcome["status"] == "failed":
        return outcome
    write_record(path, outcome)
    return _read(path)  # As a resumed sweep would have it.


def _read(path: Path) -> Outcome:
    return read_record(path, _StoredRun, "remove it and resume, to repeat that run")


def _path(folder: Path, key: str) -> Path:
    return inside(folder, f"{CHECKPOINT}/{key}.json")
