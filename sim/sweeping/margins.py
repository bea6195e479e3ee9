"""What one more vehicle adds, between each two neighbouring fleet sizes of a sweep."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

from configs.study.loading import FLEET_SIZE_KEYS
from sim.sweeping.cases import Case, Label, Point
from sim.sweeping.grid import Grid
from sim.sweeping.one_run import Outcome
from sim.sweeping.statistics import Row, estimate

_COLUMNS = ("from_vehicles", "to_vehicles", "metric", "replicates", "mean", "ci_low", "ci_high")

type _Terms = list[tuple[int, Case]]
"""Cases whose figures are added or taken away."""


def margins_table(grid: Grid, outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    rows = [
        point.values | row
        for line in _lines(grid, outcomes)
        for smaller, point in pairwise([Point({}, line[0].baselines["no_vehicles"]), *line])
        for row in _step(smaller.case, point.case, outcomes, grid.replicates)
    ]
    return pd.DataFrame(rows, columns=[*grid.varied, *_COLUMNS, "gap"])


def _lines(grid: Grid, outcomes: Mapping[str, Outcome]) -> Iterator[list[Point]]:
    """Points that differ only in the size of their fleet, the smallest first.

    One whose runs all failed is stepped over, so that a line has no holes.
    """
    lines: dict[tuple[Label, ...], list[Point]] = defaultdict(list)
    for point in sorted(grid.points, key=lambda point: point.case.study.fleet.vehicles):
        others = tuple(value for key, value in point.values.items() if key not in FLEET_SIZE_KEYS)
        if any("vehicles" in outcomes[point.case.run_key(r)] for r in range(grid.replicates)):
            lines[others].append(point)
    yield from lines.values()


def _step(
    smaller: Case, larger: Case, outcomes: Mapping[str, Outcome], replicates: int
) -> Iterator[Row]:
    def figures(case: Case, name: str) -> list[float]:
        values = [outcomes[case.run_key(r)].get(name) for r in range(replicates)]
        return [np.nan if value is None else value for value in values]

    # Only the baseline can have failed throughout, and it has no vehicles.
    low, high = (np.fmax.reduce([0, *figures(case, "vehicles")]) for case in (smaller, larger))
    if high <= low:
        return

    def per_vehicle(metric: str, figure: str, terms: _Terms, scale: float = 1) -> Row:
        change = np.sum([sign * np.array(figures(case, figure)) for sign, case in terms], axis=0)
        row = {"from_vehicles": int(low), "to_vehicles": int(high), "metric": metric}
        # A cost is too high by at most its gap, so the terms of one sign err together.
        gap = max(
            sum(
                estimate(figures(case, "solver_gap_cost"))["mean"] for s, case in terms if s == sign
            )
            for sign in (1, -1)
        )
        row["gap"] = gap / (high - low) if figure == "comparable_cost" else np.nan
        return row | estimate(scale * change / (high - low))

    growth = [(1, larger), (-1, smaller)]
    yield per_vehicle("marginal_cost", "comparable_cost", growth)
    yield per_vehicle("marginal_emissions_kg", "emissions_t", growth, scale=1000)
    smart_smaller, smart_larger = map(_charging_only, (smaller, larger))
    was_run = all(case.run_key(0) in outcomes for case in (smart_smaller, smart_larger))
    if was_run and smart_larger.key != larger.key:
        terms = [(1, smart_larger), (-1, larger)]
        if smart_smaller.key != smaller.key:
            terms += [(-1, smart_smaller), (1, smaller)]
        yield per_vehicle("marginal_v2g_value", "comparable_cost", terms)


def _charging_only(case: Case) -> Case:
    lots = tuple(
        lot.with_strategy("smart") if lot.strategy == "v2g" else lot for lot in case.study.lot
    )
    return Case(case.study.model_copy(update={"lot": lots}))
