"""`chpev sensitivity`."""

from collections.abc import Mapping, Sequence

import configs
from sim import lazy
from sim.commands.arguments import Location, Overrides, Progress, quiet, source_of, with_run_keys
from sim.commands.many_runs import ask, refuse_set_and_varied
from sim.storage.results import Results
from sim.sweeping.cases import Case


def sensitivity(
    study: Location | None = None,
    *,
    ranges: Mapping[str, tuple[float, float]],
    samples: int,
    method: str = "sobol",
    results: Sequence[str] = (),
    replicates: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    days: int | None = None,
    seed: int | None = None,
    overrides: Overrides | None = None,
    out: Location | None = None,
    overwrite: bool = False,
    report: bool = True,
    progress: Progress = quiet,
) -> Results:
    """Find which keys move the results most, giving the tables `indices` and `runs`.

    The logger `chpev.sweeping` tells how many runs are needed and how long they will take.

    Args:
        ranges: The least and greatest value of each dotted key; all between are equally likely.
        samples: Base samples of keys + 2 runs each, or for Morris paths of keys + 1 runs.
        method: `"sobol"` or `"morris"`.
        results: The results to explain. By default, a sweep's metrics that need no baseline.
        replicates: Runs at each point, whose mean is explained. Their seeds are the same at all.

    The other arguments are those of `sweep`.
    """
    source, fixed = source_of(study), with_run_keys(overrides, days=days, seed=seed)
    base = configs.load_study(source, fixed)
    refuse_set_and_varied(fixed, ranges)
    question = lazy.Sampling.of(Case.of(base), ranges, samples, method, results, replicates)
    question.announce()
    return ask(question, source, base, workers, scheduler, out, overwrite, report, progress)
