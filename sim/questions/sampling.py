"""A sensitivity study: the points at which it runs, and the indices that they give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, ClassVar, Self, TypedDict

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from configs.arrays import Floats
from configs.errors import Faults, located
from configs.suggestions import hint
from sim.questions.key_ranges import KeyRange
from sim.questions.methods import METHODS, NEGLIGIBLE_INDEX, Morris, Sobol
from sim.questions.named_results import (
    baselines_for,
    cases_for,
    check_result,
    measure,
    runs_for,
    solver_gap,
)
from sim.storage.job import Resumable
from sim.sweeping.cases import Case, Point
from sim.sweeping.grid import check_size
from sim.sweeping.question import Answer, Compute, notify
from sim.sweeping.statistics import METRICS, Row, estimate, runs_table
from sim.sweeping.sweep_summary import summarise_runs

_USUAL_RESULTS = (
    "comparable_cost",
    *(m for m in METRICS if m not in ("comparable_cost", "cost_per_vehicle", "solver_gap_cost")),
)
_FEWEST_TELLING_SAMPLES = 8


class _Record(TypedDict):
    ranges: dict[str, list[float]]
    samples: int
    method: str
    results: list[str]
    replicates: int
    shares: list[list[float]]


@dataclass(frozen=True, eq=False)
class Sampling:
    kind: ClassVar[Resumable] = "sensitivity"
    base: Case
    method: Sobol | Morris
    shares: Floats
    """A row for each point: how far along its range each key is."""
    results: Sequence[str]
    replicates: int

    @classmethod
    def of(
        cls,
        base: Case,
        ranges: Mapping[str, object],
        samples: int,
        method: str,
        results: Sequence[str],
        replicates: int,
        shares: Sequence[Sequence[float]] | None = None,
    ) -> Self:
        results = list(dict.fromkeys([results] if isinstance(results, str) else results))
        faults, key_ranges = Faults(), []
        for key, ends in ranges.items():
            with faults.collect():
                key_ranges.append(KeyRange.of(base, key, ends))
        for result in results:
            with faults.collect():
                check_result(result, base.study)
        if not ranges:
            faults.append("ranges: give at least one, such as fleet.v2g_share=0:1")
        if samples < 2:
            faults.append(f"samples: should be at least 2, not {samples}")
        if method.lower() not in METHODS:
            faults.append(f'method: "{method}" is unknown; {hint(method, METHODS)}')
        faults.raise_any()
        chosen = METHODS[method.lower()](key_ranges)
        check_size(samples * chosen.block, replicates, f"points ({samples:,} samples)")
        drawn = chosen.draw(samples, base.study.run.seed) if shares is None else np.array(shares)
        drawn = drawn.reshape(samples * chosen.block, len(ranges))
        return cls(base, chosen, drawn, results or _USUAL_RESULTS, replicates)

    @classmethod
    def from_record(cls, base: Case, record: Mapping[str, Any]) -> Self:
        return cls.of(base, **TypeAdapter(_Record).validate_python(record, strict=True))

    def to_record(self) -> dict[str, Any]:
        """With the points, since another release of SALib may draw others."""
        return self._settings() | {"shares": self.shares.tolist()}

    def announce(self) -> None:
        """Before the points are checked, which takes minutes if there are thousands."""
        baselines = ", and their baselines" * bool(baselines_for(self.results))
        runs = len(self.shares) * self.replicates
        notify(f"This needs {runs:,} runs{baselines}. Checking their studies.")

    @cached_property
    def points(self) -> list[Point]:
        """One may be at fault though each range's ends are not."""
        points = []
        for shares in self.shares.tolist():
            pairs = zip(self.method.ranges, shares, strict=True)
            values = {each.key: self.method.value(each, share) for each, share in pairs}
            place = ", ".join(f"{key}={value:g}" for key, value in values.items())
            with located(f"the ranges include {place}"):
                points.append(Point({**values}, self.base.at(values)))
        return points

    @property
    def cases(self) -> list[Case]:
        cases = (case for point in self.points for case in cases_for(point, self.results))
        return list({case.key: case for case in cases}.values())

    def answer(self, compute: Compute) -> Answer:
        wanted = list(product(self.points, range(self.replicates)))
        per_sample = self.method.block * self.replicates
        # The first runs are timed, so they come from different samples.
        spread = (each for n in range(per_sample) for each in wanted[n::per_sample])
        runs = list(runs_for(spread, self.results))
        outcomes = compute(runs, announce=True)
        rows = [
            {"sample": n // per_sample} | measure(point, replicate, outcomes, self.results)
            for n, (point, replicate) in enumerate(wanted)
        ]
        summary = summarise_runs([(point.case, r) for point, r in wanted], runs, outcomes)
        indices, answer, cautions = self._explain(rows)
        summary["warnings"] = [*cautions, *summary["warnings"]]
        tables = {"indices": indices, "runs": runs_table(rows)}
        return tables, summary | self._settings() | {"answer": answer}

    @property
    def _samples(self) -> int:
        return len(self.shares) // self.method.block

    def _settings(self) -> dict[str, Any]:
        return {
            "ranges": {each.key: [each.low, each.high] for each in self.method.ranges},
            "samples": self._samples,
            "method": type(self.method).__name__.lower(),
            "results": list(self.results),
            "replicates": self.replicates,
        }

    def _explain(self, rows: list[Row]) -> tuple[pd.DataFrame, list[str], list[str]]:
        """The indices, what they say, and the cautions that go with them."""
        found: list[Row] = []
        cautions: list[str] = []
        answer, constant, lacking, rare = [], [], [], []
        for result in self.results:
            shares, values = self._whole_samples(rows, result)
            if len(values) < 2 * self.method.block:
                lacking.append(result)
            elif np.ptp(values) <= _rounding(values):
                constant.append(result)
            elif not (own := self._indices(result, shares, values)):
                rare.append(result)
            else:
                found += own
                answer.append(self.method.verdict(pd.DataFrame(own)))
                cautions += self._doubts(rows, result, values)
        if constant:
            answer.append(f"The same in every run, so without indices: {', '.join(constant)}.")
        if lacking:
            answer.append(f"Too few runs gave a value for indices of {', '.join(lacking)}.")
        if rare:
            answer.append(f"Varying too seldom for these samples to say why: {', '.join(rare)}.")
        table = pd.DataFrame(found, columns=["key", "result", *self.method.columns])
        return (
            table,
            answer,
            [*dict.fromkeys(cautions), *self.method.cautions(self._samples, table)],
        )

    def _indices(self, result: str, shares: Floats, values: Floats) -> list[Row]:
        """None if all are zero, which cannot be true of a result that varies."""
        pairs = zip(self.method.ranges, self.method.indices(shares, values), strict=True)
        rows: list[Row] = [{"key": each.key, "result": result} | row for each, row in pairs]
        return rows if any(row[self.method.rank] > NEGLIGIBLE_INDEX for row in rows) else []

    def _whole_samples(self, rows: list[Row], result: str) -> tuple[Floats, Floats]:
        """The points and their means over replicates, of the samples that lack no value."""
        values = np.array([row[result] for row in rows], float).reshape(-1, self.replicates).mean(1)
        whole = np.isfinite(values).reshape(self._samples, -1).all(1).repeat(self.method.block)
        return self.shares[whole], values[whole]

    def _doubts(self, rows: list[Row], result: str, values: Floats) -> Iterator[str]:
        if lost := self._samples - len(values) // self.method.block:
            yield (
                f"{lost} of {self._samples} samples are left out, as a run in each gave no value. "
                "The indices describe only the rest of the ranges."
            )
        telling = (np.ptp(values.reshape(-1, self.method.block), axis=1) > _rounding(values)).sum()
        if telling < min(_FEWEST_TELLING_SAMPLES, self._samples / 2):
            yield (
                f"{result} moves in only {telling} of {self._samples} samples, so its indices may "
                "lie far outside their intervals."
            )
        if values.std() < estimate(solver_gap(row, result) for row in rows)["mean"]:
            yield f"{result} varies by less than the solver's gap, so its indices may be noise."


def _rounding(values: Floats) -> float:
    """Less than this is the solver's, not a key's."""
    return max(1e-6, 1e-9 * float(np.abs(values).max()))
