"""From the outcomes of a sweep's runs to its tables: paired differences, means and intervals."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from sim.sweeping.cases import Case, Point
from sim.sweeping.grid import Grid
from sim.sweeping.one_run import Outcome

type Row = dict[str, Any]

CONFIDENCE = 0.95
BASELINES = ("no_vehicles", "uncontrolled")
METRICS = (
    "total_cost",
    "comparable_cost",
    "cost_per_vehicle",
    "solver_gap_cost",
    "peak_load_mw",
    "startups",
    "curtailed_mwh",
    "emissions_t",
    "unserved_power_mwh",
    "unserved_heat_mwh",
    "aggregator_profit",
    "drivers_short",
)
NEVER_NEGATIVE = (
    *("solver_gap_cost", "startups", "curtailed_mwh", "emissions_t"),
    *("unserved_power_mwh", "unserved_heat_mwh", "drivers_short"),
)
COLUMNS = {
    (metric, baseline): metric if baseline == "none" else f"{metric}_vs_{baseline}"
    for metric in METRICS
    for baseline in ("none", *BASELINES)
}


def tabulate(grid: Grid, outcomes: Mapping[str, Outcome]) -> dict[str, pd.DataFrame]:
    runs: list[Row] = []
    means: list[Row] = []
    baselines: list[Row] = []
    for point in grid.points:
        rows = [paired_row(point, replicate, outcomes) for replicate in range(grid.replicates)]
        runs += rows
        means += _means(point, rows)
        baselines += [
            point.values | {"baseline": name} | _row(case, replicate, outcomes)
            for name, case in point.baselines.items()
            for replicate in range(grid.replicates)
        ]
    return {
        "runs": runs_table(runs),
        "means": pd.DataFrame(means),
        "baselines": runs_table(baselines),
    }


def estimate(values: Iterable[float], least: float = -math.inf) -> Row:
    """The mean of the values that are not NaN, with its Student-t interval cut off at `least`."""
    sample = np.array([value for value in values if not math.isnan(value)])
    n = len(sample)
    mean = sample.mean() if n else math.nan
    half_width = math.nan
    if n > 1:
        half_width = stdtrit(n - 1, (1 + CONFIDENCE) / 2) * sample.std(ddof=1) / math.sqrt(n)
    return {
        "replicates": n,
        "mean": mean,
        "ci_low": np.maximum(mean - half_width, min(least, mean)),
        "ci_high": mean + half_width,
    }


def paired_row(
    point: Point, replicate: int, outcomes: Mapping[str, Outcome], names: Iterable[str] = BASELINES
) -> Row:
    """A run beside the named baselines of the same replicate, which share its random draws."""
    row = point.values | _row(point.case, replicate, outcomes)
    baselines = {name: _row(point.baselines[name], replicate, outcomes) for name in names}
    empty = baselines.get("no_vehicles", {"comparable_cost": math.nan})
    for each in (row, *baselines.values()):
        added_cost = each["comparable_cost"] - empty["comparable_cost"]
        each["cost_per_vehicle"] = added_cost / (each["vehicles"] or math.nan)
    empty["cost_per_vehicle"] = 0.0  # Cost per vehicle is counted from this very baseline.
    return row | {
        COLUMNS[metric, name]: row[metric] - baseline[metric]
        for name, baseline in baselines.items()
        for metric in METRICS
    }


def _row(case: Case, replicate: int, outcomes: Mapping[str, Outcome]) -> Row:
    """A failed run has NaN for its figures, and so has every difference from it."""
    outcome = outcomes[case.run_key(replicate)]
    figures = {
        name: value
        for name, value in outcome.items()
        if isinstance(value, int | float) and name != "format"
    }
    return {
        "replicate": replicate,
        "seed": case.seed(replicate),
        "status": outcome["status"],
        "error": outcome.get("error"),
        **{name: math.nan for name in ("vehicles", *METRICS) if name != "cost_per_vehicle"},
        **figures,
        "warnings": " ".join(outcome.get("warnings", ())) or None,
    }


def _means(point: Point, rows: list[Row]) -> Iterator[Row]:
    for (metric, baseline), column in COLUMNS.items():
        values = [row[column] for row in rows]
        least = -math.inf
        if metric in NEVER_NEGATIVE:  # So a run saves at most all that its baseline has.
            least = np.fmin.reduce([row[column] - row[metric] for row in rows], initial=0.0)
        elif baseline == "none" and _ends_at_zero(metric, point, values):
            least = 0.0
        yield point.values | {"metric": metric, "baseline": baseline} | estimate(values, least)


def _ends_at_zero(metric: str, point: Point, values: list[float]) -> bool:
    """Lots' own generation can turn a load negative, and a wider grid's prices a cost."""
    is_cost = metric in ("total_cost", "comparable_cost") and not point.case.study.exchange
    return (is_cost or metric == "peak_load_mw") and not any(value < 0 for value in values)


def runs_table(rows: list[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    return table.assign(warnings=table.pop("warnings"))
