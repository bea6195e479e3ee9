"""How a run's report opens: with what its vehicles changed."""

from collections.abc import Sequence

import pandas as pd

from sim.currency import currency_of
from sim.reporting import answer
from sim.reporting.answer import COUNTERFACTUALS, DRIVERS_SHORT, Measure
from sim.reporting.drawing.chart import Chart
from sim.reporting.html_page import Section, Table, Tile
from sim.reporting.wording import counted, is_same, money, number, told_apart
from sim.tables.cost_difference import COST_PARTS, CostDifference, Summary

METHOD = (
    "The same study was run again with the same seed: with no vehicles, and, unless they already "
    "do, with every lot charging at full power on arrival. Such a lot keeps its connection, its "
    "own generation and any sale of reserve. Costs are comparable costs, which count shortages "
    "and the energy left in batteries. Another seed gives other figures; a sweep with replicates "
    "shows by how much."
)


def answer_section(summary: Summary, units: pd.DataFrame, charts: Sequence[Chart]) -> Section:
    """Of a run with a finished counterfactual."""
    shown = [*answer.measures(summary), DRIVERS_SHORT]
    return Section(
        "What the vehicles changed",
        lead=answer.what_changed(summary, units),
        tiles=[_cost_tile(summary), *(_tile(summary, each) for each in shown)],
        charts=charts,
        tables=[_table(summary, shown)],
    )


def plain_answer(summary: Summary) -> list[str]:
    """What can be said of a run alone."""
    cost = money(summary["comparable_cost"], currency_of(summary))
    text = (
        f"Over {counted(summary['days'], 'day')} the system's cost is {cost}, and its load peaks "
        f"at {number(summary['peak_load_mw'])} MW."
    )
    if summary["vehicles"]:
        text += (
            f" Its lots, with {counted(summary['vehicles'], 'vehicle')}, charged "
            f"{number(summary['charged_mwh'])} MWh and fed back "
            f"{number(summary['discharged_mwh'])} MWh."
        )
    return [text]


def how_to_compare(summary: Summary) -> str:
    if not summary["vehicles"] or "counterfactuals" in summary:
        return ""
    return (
        "To see what the vehicles changed, run the study with run.counterfactuals = true and with "
        "its report."
    )


def _cost_tile(summary: Summary) -> Tile:
    notes = []
    for name, other in answer.finished(summary).items():
        cost = CostDifference(summary, other)
        doubt = ", within the gap" * cost.is_within_gap
        notes.append(f"{cost.signed} against {COUNTERFACTUALS[name]}{doubt}")
    value = money(summary["comparable_cost"], currency_of(summary))
    return Tile("Comparable cost", value, "\n".join(notes))


def _tile(summary: Summary, measure: Measure) -> Tile:
    value = summary[measure.key]
    notes = [
        f"{_change(value, other[measure.key])} against {COUNTERFACTUALS[name]}"
        for name, other in answer.finished(summary).items()
        if measure is not DRIVERS_SHORT or name != "no_vehicles"
    ]
    if measure is DRIVERS_SHORT:
        notes.insert(0, f"of {number(summary['departures'])} departures")
    alarming = measure in answer.SHORTAGES and value > answer.NEGLIGIBLE
    return Tile(measure.title, measure.with_unit(number(value)), "\n".join(notes), alarming)


def _change(value: float, other: float) -> str:
    return "0" if is_same(value, other) else number(value - other, signed=True)


def _table(summary: Summary, shown: Sequence[Measure]) -> Table:
    others = answer.finished(summary)
    runs = [*others.values(), summary]
    costs = {"comparable_cost": "Comparable cost"}
    costs |= {key: f"of which {title}" for key, title in COST_PARTS.items()}
    costs |= {"solver_gap_cost": "Solver gap", "proved_gap_cost": "Gap for any charging profile"}
    digits = 2 if any(abs(CostDifference(summary, run).change) < 100 for run in runs[:-1]) else 0
    rows = {
        f"{title} ({currency_of(summary)})": [number(run.get(key), digits) for run in runs]
        for key, title in costs.items()
    }
    rows |= {
        f"{each.title} ({each.unit})".removesuffix(" ()"): told_apart([r[each.key] for r in runs])
        for each in shown
    }
    headings = [*(COUNTERFACTUALS[name].capitalize() for name in others), "This run"]
    columns = dict(zip(headings, zip(*rows.values(), strict=True), strict=True))
    return Table("The runs side by side", {"": list(rows), **columns}, METHOD)
