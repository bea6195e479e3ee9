"""The time axis: hour by hour while hours can be seen, and day by day after that."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from optimizer.arrays import Floats, Ints
from sim.reporting.drawing.chart import Chart
from sim.reporting.drawing.marks import (
    Axis,
    Band,
    Clock,
    Heatmap,
    Line,
)
from sim.storage.results import Results

MOST_HOURLY_DAYS = 14
WEEK_H = 168
MOST_CLOSE_UP_VALUES = 1_200_000


@dataclass(frozen=True)
class Timeline:
    """Hours `first_h` up to `end_h`, in steps of `step_h`. Methods take the whole run's hours."""

    first_h: int
    end_h: int
    step_h: int = 1
    start: datetime | None = None
    """Hour 0, if the study has dates."""
    peak_h: int = 0

    @classmethod
    def of(cls, results: Results) -> Self:
        """Every hour of a run or a solve."""
        system, start = results["system"], results.summary.get("start")
        units, hours = results["units"], len(system)
        lots_mw = by_hour(results["lots"], "lot", "delivered_mw", hours).sum(axis=0)
        # As in `peak_load_mw`, what heat pumps and batteries take is load, and a sale is not.
        taken_mw = -units["power_mw"].clip(upper=0.0).mask(units["kind"] == "exchange", 0.0)
        load_mw = system["power_demand_mw"] - lots_mw + np.bincount(units["hour"], taken_mw, hours)
        peak_h = int(np.argmax(load_mw))
        return cls(0, hours, 1, datetime.fromisoformat(start) if start else None, peak_h)

    def charts(self, describe: Callable[["Timeline"], Chart]) -> list[Chart]:
        """A short run hourly. A long one by days, with its hours for the page to zoom in on, and
        a figure of the week around its peak load."""
        if self.end_h <= 24 * MOST_HOURLY_DAYS:
            return [describe(self)]
        daily, week, hourly = map(describe, (self.daily, self.peak_week, self))
        size = sum(mark.values(False).size for panel in hourly.panels for mark in panel.marks)
        fits = size <= MOST_CLOSE_UP_VALUES
        name, title = f"{week.name}-peak-week", f"{week.title} in the week of the peak load"
        return [
            replace(daily, title=f"{daily.title}, by day", close_up=hourly if fits else None),
            replace(week, name=name, title=title, on_page=not fits),
        ]

    @property
    def daily(self) -> Self:
        return replace(self, step_h=24)

    @property
    def peak_week(self) -> Self:
        """Or all of a shorter run."""
        first_h = max(0, min(24 * (self.peak_h // 24 - 3), self.end_h - WEEK_H))
        return replace(self, first_h=first_h, end_h=min(self.end_h, first_h + WEEK_H))

    @property
    def edges(self) -> Floats:
        """Counted in steps."""
        return np.append(np.arange(self.first_h, self.end_h, self.step_h), self.end_h) / self.step_h

    @property
    def zone(self) -> str:
        return (self.start and self.start.tzname()) or ""

    @property
    def clock_hours(self) -> Ints:
        """The time of day of each hour."""
        return (np.arange(self.end_h) + (self.start.hour if self.start else 0)) % 24

    def periods(self, *, by_month: bool) -> pd.Index:
        """The name of each hour's day, or of its month. Without dates, a month is 30 days."""
        if self.start:
            hours = pd.date_range(self.start, periods=self.end_h, freq="h")
            several_years = hours[0].year != hours[-1].year
            return hours.strftime(("%b %Y" if several_years else "%b") if by_month else "%a %d %b")
        days = np.arange(self.end_h) // 24
        if not by_month:
            return pd.Index([f"day {day}" for day in days])
        return pd.Index([f"days {n}–{min(n + 29, days[-1])}" for n in days // 30 * 30])

    def day_name(self, day: int) -> str:
        return (
            f"{self.start + timedelta(day + 0.5):%d %b %Y}".lstrip("0")
            if self.start
            else f"day {day}"
        )

    def dates(self) -> list[str]:
        """The first and last day in words, if the study has dates."""
        days = dict.fromkeys(map(self.day_name, (0, (self.end_h - 1) // 24)))
        return [" to ".join(days)] if self.start else []

    def axis(self, *, of_means: bool = True) -> Axis:
        notes = ["daily means"] if self.step_h > 1 and of_means else []
        notes += [self.zone] if self.zone and self.step_h == 1 else []
        title = f"({', '.join(notes)})" if notes else ""
        if self.start:
            title = f"{'Date' if self.step_h > 1 else 'Time'} {title}".strip()
        limits = self.edges[0], self.edges[-1]
        return Axis(title, limits=limits, clock=Clock(self.start, self.step_h))

    def mean(self, hourly: ArrayLike) -> Floats:
        """One value a step, along the last axis."""
        return self._reduce(np.add, hourly) / self._reduce(np.add, np.ones(self.end_h))

    def line(self, name: str, hourly: ArrayLike, **style: Any) -> Line:
        return Line(name, self.edges, self.mean(hourly), **style)

    def levels(self, name: str, at_end: ArrayLike, **style: Any) -> Line:
        """Through what is held as each hour ends. The tables lack the level before hour 0."""
        at_edges = np.append(np.nan, at_end)[self.first_h : self.end_h + 1]
        return Line(name, self.edges, at_edges, marker="o" * (len(at_edges) <= 25), **style)

    def band(self, name: str, low: ArrayLike, high: ArrayLike, **style: Any) -> Band:
        return Band(name, self.edges, self.mean(high), low=self.mean(low), **style)

    def extremes(self, name: str, low: ArrayLike, high: ArrayLike, **style: Any) -> Band:
        """A band from the least of `low` in each step to the most of `high`."""
        least, most = self._reduce(np.minimum, low), self._reduce(np.maximum, high)
        return Band(name, self.edges, most, low=least, **style)

    def heatmap(self, steps: ArrayLike, shading: Any) -> Heatmap:
        """`steps` as [row, step]."""
        rows = np.arange(len(np.asarray(steps)) + 1) - 0.5
        return Heatmap("", self.edges, rows, cells=steps, shading=shading)

    def _reduce(self, operation: np.ufunc, hourly: ArrayLike) -> Floats:
        shown = np.asarray(hourly, float)[..., self.first_h : self.end_h]
        return operation.reduceat(shown, range(0, shown.shape[-1], self.step_h), axis=-1)


def by_hour(table: pd.DataFrame, item: str, column: str, hours: int) -> Floats:
    """A column as [item, hour], with items in order of first appearance."""
    rows, names = pd.factorize(table[item])
    values = np.full((len(names), hours), np.nan)
    values[rows, table["hour"].to_numpy(int)] = table[column].to_numpy(float)
    return values
