"""Stored runs beside the first of them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from configs import InputError
from configs.errors import Faults
from sim.currency import currency_of
from sim.questions.study_differences import study_differences
from sim.storage.results import Results
from sim.tables.cost_difference import CostDifference, solver_gap_cost

HEADLINES = (
    *("vehicles", "comparable_cost", "total_cost", "solver_gap_cost", "peak_load_mw", "startups"),
    *("emissions_t", "curtailed_mwh", "unserved_power_mwh", "unserved_heat_mwh"),
    *("aggregator_profit", "drivers_short"),
)
_COST_OF = {"run": "comparable_cost", "solve": "total_cost"}
_NOT_FIGURES = ("format", "solve_seconds")


def side_by_side(runs: Sequence[Results]) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    _refuse_unlike(runs)
    names, differences = _names(runs), study_differences(runs)
    keys = [
        (key, name, value)
        for key, values in differences.items()
        for name, value in zip(names, values, strict=True)
    ]
    tables = {
        "comparison": pd.DataFrame(_rows(runs, names)),
        "studies": pd.DataFrame(keys, columns=["key", "run", "value"]),
    }
    return tables, {
        "status": next((s for run in runs if (s := run.summary["status"]) != "optimal"), "optimal"),
        "currency": currency_of(runs[0].summary),
        "runs": {name: str(run.folder) for name, run in zip(names, runs, strict=True)},
        "answer": [
            _verdict(name, names[0], run, runs[0])
            for name, run in zip(names[1:], runs[1:], strict=True)
        ],
        "warnings": list(_cautions(runs, names, differences)),
    }


def _refuse_unlike(runs: Sequence[Results]) -> None:
    if len(runs) < 2:
        raise InputError("compare: needs at least two results folders")
    first, faults = runs[0], Faults()
    for run in runs:
        if run.kind not in _COST_OF:
            faults.append(f"{run.folder}: holds a {run.kind}; only runs or solves can be compared")
        elif None in map(run.summary.get, (_COST_OF[run.kind], "total_cost")):
            faults.append(f"{run.folder}: has no cost to compare")
    faults.raise_any()
    for run in runs[1:]:
        for own, other in zip(_terms(run), _terms(first), strict=True):
            if own != other:
                faults.append(
                    f"{run.folder}: {own}, but {first.folder} {other}, so their totals cannot be "
                    "compared"
                )
                break
    faults.raise_any()


def _terms(run: Results) -> tuple[str, ...]:
    span = "day" if run.kind == "run" else "hour"
    length = f"covers {run.summary.get(f'{span}s')} {span}(s)"
    return f"is a {run.kind}", length, f"counts in {currency_of(run.summary)}"


def _names(runs: Sequence[Results]) -> list[str]:
    """The shortest ends of the folders' paths that tell them apart."""
    paths = [run.folder.resolve().parts for run in runs]
    for depth in range(1, max(map(len, paths))):
        if len(set(names := ["/".join(path[-depth:]) for path in paths])) == len(paths):
            return names
    return [f"{path[-1]} ({number})" for number, path in enumerate(paths, 1)]


def _rows(runs: Sequence[Results], names: list[str]) -> Iterator[dict[str, Any]]:
    figures = [_figures(run) for run in runs]
    results = {name for each in figures for name in each}
    for result in (
        *(each for each in HEADLINES if each in results),
        *sorted(results - {*HEADLINES}),
    ):
        values = [each.get(result, math.nan) for each in figures]
        for name, run, value in zip(names, runs, values, strict=True):
            cost = CostDifference(run.summary, runs[0].summary, result)
            yield {
                "result": result,
                "run": name,
                "value": value,
                "difference": value - values[0],
                "within_gap": result in _COST_OF.values() and cost.is_within_gap,
            }


def _figures(run: Results) -> dict[str, float]:
    gap = solver_gap_cost(run.summary)
    return {
        name: float(value)
        for name, value in (run.summary | {"solver_gap_cost": gap}).items()
        if type(value) in (int, float) and math.isfinite(value) and name not in _NOT_FIGURES
    }


def _verdict(name: str, first_name: str, run: Results, first: Results) -> str:
    cost = CostDifference(run.summary, first.summary, _COST_OF[run.kind])
    verdict = "the same as"
    if not cost.is_nil:
        verdict = f"{cost.size} {'more' if cost.change > 0 else 'less'} than"
    return " ".join([f"{name} costs {verdict} {first_name}.", *cost.remarks()])


def _cautions(
    runs: Sequence[Results], names: list[str], differences: dict[str, list[str]]
) -> Iterator[str]:
    if "run.seed" in differences and runs[0].kind == "run":
        yield "The seeds differ, so some of each difference is chance."
    if len({str(sorted(run.summary["versions"].items())) for run in runs}) > 1:
        yield "The runs were computed by different releases or sources, which may move any figure."
    for name, run in zip(names, runs, strict=True):
        yield from (f"{name}: {warning}" for warning in run.summary.get("warnings", ()))
