"""What the vehicles changed: a run's summary against those of its counterfactuals, in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from sim.reporting.wording import counted, number, percent, told_apart
from sim.tables.cost_difference import CostDifference, Summary

COUNTERFACTUALS = {"no_vehicles": "no vehicles", "uncontrolled": "charging on arrival"}
NEGLIGIBLE = 1e-6
MAY_EMIT = ("thermal", "chp", "boiler", "exchange")
MOST_NAMES = 3
NOTABLE_GAIN = 0.05


class Measure(NamedTuple):
    key: str
    title: str
    unit: str = ""
    is_plural: bool = False

    def with_unit(self, amount: str) -> str:
        return f"{amount} {self.unit}".strip()


SHORTAGES = (
    Measure("unserved_power_mwh", "Unserved power", "MWh"),
    Measure("unserved_heat_mwh", "Unserved heat", "MWh"),
    Measure("spilled_power_mwh", "Spilled power", "MWh"),
    Measure("spilled_heat_mwh", "Spilled heat", "MWh"),
    Measure("reserve_shortfall_mwh", "Missing reserve", "MWh"),
)
MEASURES = (
    Measure("peak_load_mw", "Peak load", "MW"),
    Measure("startups", "Start-ups", is_plural=True),
    Measure("emissions_t", "Emissions", "t CO₂", is_plural=True),
    Measure("curtailed_mwh", "Curtailment", "MWh"),
    *SHORTAGES,
)
DRIVERS_SHORT = Measure("drivers_short", "Drivers left short")


def finished(summary: Summary) -> dict[str, Summary]:
    """The summary of each counterfactual that ran to its end."""
    stored = summary.get("counterfactuals", {})
    return {
        name: stored[name]
        for name in COUNTERFACTUALS
        if name in stored and "error" not in stored[name]
    }


def measures(summary: Summary) -> list[Measure]:
    """Those that are not zero in every run."""
    runs = [summary, *finished(summary).values()]
    return [each for each in MEASURES if any(abs(run[each.key]) > NEGLIGIBLE for run in runs)]


def what_changed(summary: Summary, units: pd.DataFrame) -> list[str]:
    """A short paragraph for each counterfactual, and one for the rest; none without them."""
    if not (others := finished(summary)):
        return []
    paragraphs = [_against(summary, name, other) for name, other in others.items()]
    return [" ".join(each) for each in (*paragraphs, _rest(summary, others, units))]


def _against(summary: Summary, name: str, other: Summary) -> Iterator[str]:
    cost = CostDifference(summary, other)
    if name == "no_vehicles":
        fleet = f"with {counted(summary['vehicles'], 'vehicle')}"
        subject = f"the system's cost over {counted(summary['days'], 'day')} {fleet}"
    else:
        subject = "the cost with the lots' strategies"
    verdict = f"{cost.size} {'higher' if cost.change > 0 else 'lower'}"
    yield f"Against {COUNTERFACTUALS[name]}, {subject} is {'the same' if cost.is_nil else verdict}."
    yield from cost.remarks()
    if moves := [_move(each, other[each.key], summary[each.key]) for each in measures(summary)]:
        text = _listed(moves)
        is_doubtful = cost.is_within_gap or replace(cost, key="total_cost").is_within_gap
        doubt = "; such changes may be the solver's doing" * is_doubtful
        yield f"{text[0].upper()}{text[1:]}{doubt}."


def _move(measure: Measure, before: float, after: float) -> str:
    name, s = measure.title.lower(), "" if measure.is_plural else "s"
    was, now = told_apart([before, after])
    if was == now:
        return f"{name} stay{s} at {measure.with_unit(now)}"
    verb = "rise" if after > before else "fall"
    return f"{name} {verb}{s} from {was} to {measure.with_unit(now)}"


def _rest(summary: Summary, others: Mapping[str, Summary], units: pd.DataFrame) -> Iterator[str]:
    on_arrival = others.get("uncontrolled")
    yield from _drivers(summary, on_arrival)
    shown = {each.key for each in measures(summary)}
    is_served = shown.isdisjoint({"unserved_power_mwh", "unserved_heat_mwh"})
    absent = ["leaves demand unserved"] * is_served
    absent += ["curtails anything"] * ("curtailed_mwh" not in shown)
    if absent:
        yield f"None of these runs {' or '.join(absent)}."
    if "emissions_t" in shown:
        yield from _without_factor(units)
        yield from _left_in_batteries(summary, on_arrival)
    else:
        yield "No unit that ran has an emission factor, so emissions are not counted."


def _drivers(summary: Summary, on_arrival: Summary | None) -> Iterator[str]:
    short, departures = int(summary["drivers_short"]), int(summary["departures"])
    text = "No driver is left short"
    if short:
        share = percent(short / departures)
        text = f"Drivers are left short at {short:,} of {departures:,} departures ({share})"
    if unreachable := int(summary["drivers_unreachable"]):
        text += f", and at {unreachable:,} of those no charging could have met the target"
    yield f"{text}."
    if on_arrival and (short or on_arrival["drivers_short"]):
        yield f"Charging on arrival leaves {number(on_arrival['drivers_short'])} short."


def _without_factor(units: pd.DataFrame) -> Iterator[str]:
    gave = (units[["power_mw", "heat_mw"]] > NEGLIGIBLE).any(axis=1) & units["kind"].isin(MAY_EMIT)
    emitted_t = units[gave].groupby("unit", sort=False)["emissions_t"].sum()
    if clean := [f'"{name}"' for name in emitted_t.index[emitted_t == 0]]:
        which = _listed(clean) if len(clean) <= MOST_NAMES else f"{len(clean):,} units that ran"
        yield f"No CO₂ is counted for {which}."


def _left_in_batteries(summary: Summary, on_arrival: Summary | None) -> Iterator[str]:
    """Charging that is put off past the last midnight would pass for a cut in emissions."""
    runs = {"over this run": summary}
    if on_arrival:
        runs["when charging on arrival"] = on_arrival
    gains_mwh = [run["battery_end_mwh"] - run["battery_start_mwh"] for run in runs.values()]
    net_charged_mwh = summary["charged_mwh"] - summary["discharged_mwh"]
    if max(map(abs, gains_mwh)) > NOTABLE_GAIN * abs(net_charged_mwh) + NEGLIGIBLE:
        changes = [
            f"by {number(gain_mwh, signed=True)} MWh {when}"
            for when, gain_mwh in zip(runs, gains_mwh, strict=True)
        ]
        yield (
            "Emissions, unlike costs, do not allow for the energy in the vehicles' batteries, "
            f"which changes {_listed(changes)}."
        )


def _listed(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"
