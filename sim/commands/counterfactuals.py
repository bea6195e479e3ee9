"""A run's study again with no vehicles, and with every lot charging on arrival.

Each has a process of its own beside the run, and a folder in the run's checkpoint, from which it
resumes as the run does. That process is `python -m sim.commands.counterfactuals FOLDER NAME`.
"""

import logging
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
import pandas as pd

import configs
from configs import InputError, Study
from configs.study.validating import STRATEGIES
from sim import lazy
from sim.commands.arguments import quiet
from sim.commands.stored_days import Tables, run_days
from sim.storage.folder import locked, remove_tree
from sim.storage.job import Job, parse_study
from sim.storage.journal import MIDNIGHT, Journal
from sim.storage.manifest import CHECKPOINT, SUMMARY
from sim.storage.paths import entry
from sim.storage.results import load, write_results
from sim.sweeping import child_processes
from sim.sweeping.cases import replays, uncontrolled, without_vehicles
from sim.sweeping.child_processes import Child

TITLES = {"no_vehicles": "with no vehicles", "uncontrolled": "with charging on arrival"}
_OF_THE_RECORD = ("format", "kind", "versions")

_log = logging.getLogger("chpev.solving")


@dataclass
class Outcomes:
    summaries: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Of one that failed, only its `status` and `error`."""
    hours: list[pd.DataFrame] = field(default_factory=list)

    def summary_entry(self) -> dict[str, Any]:
        return {"counterfactuals": self.summaries} if self.summaries else {}

    def tables(self) -> Tables:
        return {"counterfactuals": pd.concat(self.hours, ignore_index=True)} if self.hours else {}

    def warnings(self) -> Iterator[str]:
        for name, summary in self.summaries.items():
            if "error" in summary:
                yield f"The run {TITLES[name]} failed, and is left out: {summary['error']}"
            elif summary["status"] != "optimal":
                yield f"In the run {TITLES[name]}, a schedule was not proved optimal."


class Counterfactuals:
    def __init__(self, folder: Path, names: list[str], ending: ExitStack) -> None:
        self._folders = {name: _folder_of(folder, name) for name in names}
        self._children: dict[str, tuple[Child, IO[bytes]]] = {}
        for name in names:
            errors = ending.enter_context(TemporaryFile())  # noqa: SIM115
            child = child_processes.start(
                __name__, str(folder), name, stdout=subprocess.DEVNULL, stderr=errors
            )
            ending.callback(child_processes.stop, child)
            self._children[name] = child, errors

    def wait(self) -> Outcomes:
        outcomes = Outcomes()
        for name, (child, errors) in self._children.items():
            if child.poll() is None:
                _log.info("Waiting for the run %s", TITLES[name])
            status, folder = child.wait(), self._folders[name]
            if status or not (folder / SUMMARY).exists():
                outcomes.summaries[name] = {"status": "failed", "error": _cause(errors, status)}
                continue
            results = load(folder)
            figures = results.summary.items()
            outcomes.summaries[name] = {k: v for k, v in figures if k not in _OF_THE_RECORD}
            outcomes.hours.append(results["hours"].assign(counterfactual=name))
        return outcomes


@contextmanager
def running_beside(folder: Path, job: Job, study: Study) -> Iterator[Counterfactuals]:
    """Those that the study asks for and that differ from it. They are stopped on leaving."""
    names = []
    hosts_vehicles = any(study.fleet.vehicles or replays(lot) for lot in study.lot)
    if job.report and study.run.counterfactuals and hosts_vehicles:
        is_managed = any(lot.strategy != "uncontrolled" for lot in study.lot)
        names = list(TITLES) if is_managed else ["no_vehicles"]
    try:
        with ExitStack() as ending:
            yield Counterfactuals(folder, names, ending)
    except (Exception, SystemExit):
        if not (folder / MIDNIGHT).exists():  # They alone are no reason to keep a failed run.
            for name in names:
                remove_tree(folder / CHECKPOINT / name)
        raise


def _folder_of(folder: Path, name: str) -> Path:
    return entry(folder, f"{CHECKPOINT}/{name}/{SUMMARY}").parent


def _cause(errors: IO[bytes], status: int) -> str:
    errors.seek(0)
    lines = errors.read().decode(errors="replace").splitlines()
    return lines[-1] if lines and status > 0 else f"its process ended with status {status}"


def _study_of(name: str, study: Study) -> Study:
    """Neither runs a user's strategy, which may not expect an empty lot or a second caller.

    Nor does a user's behaviour expect a fleet of none.
    """
    if name == "uncontrolled":
        return uncontrolled(study)
    empty = without_vehicles(study)
    lots = [lot if lot.strategy in STRATEGIES else lot.with_strategy("smart") for lot in empty.lot]
    drivers = empty.fleet.drivers.model_copy(update={"behaviour": "fixed"})
    fleet = empty.fleet.model_copy(update={"drivers": drivers})
    return empty.model_copy(update={"lot": tuple(lots), "fleet": fleet})


def _kept(tables: Tables) -> Tables:
    system, lots = tables["system"], tables["lots"]
    lots_mw = lots.groupby("hour")["delivered_mw"].sum().reindex(system["hour"], fill_value=0.0)
    hours = system[["hour", "power_price"]].assign(lots_mw=lots_mw.to_numpy(np.float64))
    return {"days": tables["days"], "hours": hours}


def _finish(run_folder: Path, name: str) -> None:
    job, folder = Job.read(run_folder), _folder_of(run_folder, name)
    inputs = configs.read_inputs(_study_of(name, parse_study(job.study_toml)), for_run=True)
    job.refuse_other_inputs(inputs)
    try:
        Journal(folder).rewind()
    except InputError:  # Its checkpoint is damaged, and nothing but time is lost with it.
        remove_tree(folder)
    (folder / CHECKPOINT).mkdir(parents=True, exist_ok=True)
    with locked(folder):
        _, summary = run_days(folder, inputs, _kept, quiet)
        write_results(folder, "run", {}, summary, "")


if __name__ == "__main__":
    child_processes.end_with_parent()
    try:
        _finish(Path(sys.argv[1]), sys.argv[2])
    except (Exception, SystemExit) as error:
        sys.stderr.buffer.write(
            f"\n{' '.join(lazy.describe(error).split())}".encode(errors="replace")
        )
        sys.exit(1)
