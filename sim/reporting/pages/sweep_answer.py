"""What a sweep found, in a few sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sim.reporting.figures.sweep_layout import FLEET_KEYS, split
from sim.reporting.sweep_estimates import key_value, select
from sim.reporting.wording import counted, money, number

MOST_LINES = 3
NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class SweepAnswer:
    estimates: pd.DataFrame
    margins: pd.DataFrame
    apart: Sequence[str]
    """The keys, other than the fleet's size, in which points differ."""
    currency: str
    days: int | None
    """None if the runs differ in length."""

    def sentences(self) -> list[str]:
        costs = select(self.estimates, "comparable_cost", "no_vehicles").dropna(subset="mean")
        if costs.empty:
            return ["No run finished together with its baseline, so there is no answer."]
        if not costs["vehicles"].any():
            return [*self._without_vehicles(), *self._shortage()]
        largest = costs[costs["vehicles"] == costs["vehicles"].max()].sort_values("mean")
        said = [*self._added_cost(largest), *self._v2g(), *self._shortage()]
        return list(dict.fromkeys(said))

    def _without_vehicles(self) -> Iterator[str]:
        costs = select(self.estimates, "comparable_cost", "none").dropna(subset="mean")
        for _, row in _ends(costs.sort_values("mean")).iterrows():
            yield self._at(row, f"the system costs {self._amount(row)}{self._span}.")

    def _added_cost(self, largest: pd.DataFrame) -> Iterator[str]:
        if len(largest) > MOST_LINES:
            yield f"Of {len(largest):,} cases, these are the cheapest fleet and the dearest."
        for _, row in _ends(largest).iterrows():
            vehicles = round(row["vehicles"])
            fleet = f"{counted(vehicles, 'vehicle')} change{'s' * (vehicles == 1)}"
            each = money(row["mean"] / vehicles, self.currency, None)
            doubt = "which may be no change" if _is_doubtful(row) else f"or {each} each"
            text = f"{fleet} the cost{self._span} by {self._amount(row)}, {doubt}."
            yield self._at(row, " ".join([text, *self._one_more(row)]))

    def _one_more(self, point: pd.Series) -> Iterator[str]:
        line = self.margins[(self.margins[list(self.apart)] == point[list(self.apart)]).all(axis=1)]
        costs = line[line["metric"] == "marginal_cost"].dropna(subset="mean")
        if len(costs) < 2:
            return
        first, last = (self._step(costs.iloc[n]) for n in (0, -1))
        yield f"One more vehicle costs {first}, and {last}."
        emitted = line["mean"][line["metric"] == "marginal_emissions_kg"].dropna().round(3)
        if emitted.any():
            early, late = (number(emitted.iloc[n], signed=True) for n in (0, -1))
            yield f"Its CO₂ is {early} kg at first, and {late} kg at last."

    def _v2g(self) -> Iterator[str]:
        values = self.margins[self.margins["metric"] == "marginal_v2g_value"]
        keys = [key for key in self.apart if values[key].nunique() > 1]
        lines = [steps for steps in split(values, keys) if steps["mean"].notna().any()]
        for steps in lines[:MOST_LINES]:
            yield self._at(steps.iloc[0], self._v2g_value(steps), keys)
        if len(lines) > MOST_LINES:
            yield f"margins.csv has V2G's value in all {len(lines):,} cases."

    def _v2g_value(self, steps: pd.DataFrame) -> str:
        if len(steps) == 1:  # An average says nothing of where the value ends.
            step = steps.iloc[0]
            doubt = ", which may be nothing" * bool(_is_doubtful(step))
            return (
                f"over smart charging, V2G saves {self._amount(step)} a vehicle in a fleet of "
                f"{number(step['to_vehicles'])}{doubt}."
            )
        gains = steps[(steps["mean"] > NEGLIGIBLE) & ~_is_doubtful(steps)]
        if len(gains):
            return self._where_v2g_runs_out(steps, gains)
        added = steps["to_vehicles"] - steps["from_vehicles"]
        total = money((steps["mean"] * added).sum(skipna=False), self.currency, None)
        return (
            "no single step between fleets shows that V2G saves anything over smart charging. "
            f"Together they come to {total} at {number(steps['to_vehicles'].max())} vehicles."
        )

    def _where_v2g_runs_out(self, steps: pd.DataFrame, gains: pd.DataFrame) -> str:
        """A step that shows no saving may only be uncertain, so what it could hide counts."""
        last = gains.iloc[-1]
        start, end = number(last["from_vehicles"]), number(last["to_vehicles"])
        saving = f"over smart charging, each further vehicle saves {self._step(last)}"
        later = steps[steps["from_vehicles"] >= last["to_vehicles"]]
        if later.empty:
            return f"V2G's value has not run out at {start} vehicles: {saving}."
        most = (later["ci_high"].fillna(later["mean"]) + later["gap"]).max(skipna=False)
        if not most < gains["mean"].max():
            return (
                f"this sweep cannot tell whether V2G's value runs out: {saving}, and the later "
                "steps are too uncertain. More replicates or a lower run.gap would narrow them."
            )
        rest = f"at most {money(most, self.currency, None)}" if most > NEGLIGIBLE else "nothing"
        return (
            f"V2G's value runs out by {end} vehicles, as far as this sweep can show: {saving}, "
            f"and beyond that {rest}."
        )

    def _shortage(self) -> Iterator[str]:
        for carrier in ("power", "heat"):
            rows, added = (
                select(self.estimates, f"unserved_{carrier}_mwh", baseline)
                for baseline in ("none", "no_vehicles")
            )
            rows = rows.assign(anyway=rows["mean"] - added["mean"].to_numpy())
            short = rows[rows["mean"] > NEGLIGIBLE].sort_values("vehicles", kind="stable")
            firsts = [line.iloc[0] for line in split(short, self.apart) if len(line)]
            for first in firsts[:MOST_LINES]:
                yield self._at(first, f"{carrier} {_unserved(first)}; costs include its penalty.")
            if len(firsts) > MOST_LINES:
                yield f"In all, {carrier} goes unserved in {len(firsts):,} cases."

    @property
    def _span(self) -> str:
        return f" over {counted(self.days, 'day')}" if self.days else ""

    def _at(self, row: pd.Series, text: str, keys: Sequence[str] | None = None) -> str:
        values = [_named(k, row[k]) for k in (self.apart if keys is None else keys)]
        return f"With {' and '.join(values)}, {text}" if values else text[0].upper() + text[1:]

    def _amount(self, row: pd.Series) -> str:
        mean, low, high = (
            money(row[n], self.currency, None) for n in ("mean", "ci_low", "ci_high")
        )
        return (
            f"{mean} ({low} to {high})" if row["ci_low"] < row["ci_high"] and low != high else mean
        )

    def _step(self, row: pd.Series) -> str:
        start = f"from {number(row['from_vehicles'])}" if row["from_vehicles"] else "up"
        return f"{self._amount(row)} {start} to {number(row['to_vehicles'])} vehicles"


def other_keys(estimates: pd.DataFrame, varied: Sequence[str]) -> list[str]:
    return [key for key in varied if key not in FLEET_KEYS and estimates[key].nunique() > 1]


def _unserved(row: pd.Series) -> str:
    amount, fleet = f"{number(row['mean'])} MWh", counted(round(row["vehicles"]), "vehicle")
    if not row["vehicles"]:
        return f"goes unserved even with no vehicles, by {amount}"
    if row["anyway"] > NEGLIGIBLE:
        anyway = f"{number(row['anyway'])} MWh"
        return f"goes unserved even with no vehicles, by {anyway}, and by {amount} with {fleet}"
    return f"first goes unserved at {fleet}, by {amount}"


def _named(key: str, value: object) -> str:
    return f"{value} lots" if key == "lot.*.strategy" else f"{key} = {key_value(value)}"


def _ends(rows: pd.DataFrame) -> pd.DataFrame:
    return rows if len(rows) <= MOST_LINES else rows.iloc[[0, -1]]


def _is_doubtful(rows: pd.Series | pd.DataFrame) -> Any:
    return rows["within_gap"] | rows["covers_zero"]
