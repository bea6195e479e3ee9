"""What `sweep`, `hosting` and `sensitivity` share: a question's way from its checks to a folder."""

from collections.abc import Collection

from configs import InputError, Study
from configs.study.loading import refuse_two_fleet_sizes
from sim import lazy
from sim.commands.arguments import Location, Overrides, Progress
from sim.commands.folder_lifecycle import complete, new_job
from sim.storage.job import Job, parse_study
from sim.storage.results import Results
from sim.sweeping.cases import Case, check_inputs
from sim.sweeping.grid import Grid


def ask(
    question: "lazy.Question",
    source: str,
    study: Study,
    workers: int | None,
    scheduler: str | None,
    out: Location | None,
    overwrite: bool,
    report: bool,
    progress: Progress,
) -> Results:
    check_workers(workers)
    files = check_inputs(question.cases, lazy.PythonFiles().check)
    record = question.to_record()
    job = Job.of(question.kind, source, study, files, report, grid=record, workers=workers)
    destination = job.destination(out, overwrite)

    if scheduler is not None:
        lazy.check_scheduler(scheduler)
    with new_job(job, destination) as folder:
        return complete(job, lazy.finish(folder, job, question, scheduler, workers, progress))


def stored_question(job: Job) -> "lazy.Question":
    if job.kind == "sweep":
        return lazy.Sweep(Grid.from_record(job.grid))
    case = Case(parse_study(job.study_toml))
    if job.kind == "hosting":
        return lazy.FleetSearch.from_record(case, job.grid)
    return lazy.Sampling.from_record(case, job.grid)


def check_workers(workers: int | None) -> None:
    if workers is not None and workers < 1:
        raise InputError(f"workers: should be at least 1, not {workers}")


def refuse_set_and_varied(fixed: Overrides, varied: Collection[str]) -> None:
    refuse_two_fleet_sizes({*fixed, *varied})
    if both := sorted(fixed.keys() & set(varied)):
        raise InputError(*(f"{key}: is both set and varied" for key in both))
