"""Sections that more than one kind of report has."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from sim.currency import currency_of
from sim.reporting.figures.dispatch import heat_chart, power_chart
from sim.reporting.figures.lots import lot_charts
from sim.reporting.figures.net_load import (
    Loads,
    average_day_chart,
    calendar_chart,
    duration_chart,
    net_load_chart,
)
from sim.reporting.figures.prices import price_chart, what_prices_are
from sim.reporting.figures.running_units import commitment_chart
from sim.reporting.figures.store_levels import levels_chart
from sim.reporting.figures.time_axis import Timeline
from sim.reporting.html_page import Section, Table, Tile
from sim.reporting.pages.plant_totals import plant_tables
from sim.reporting.wording import MISSING, cells, number
from sim.storage.results import Results

MOST_OPEN_ROWS = 15


def warnings_section(warnings: Sequence[str], tables: Sequence[Table] = ()) -> Section:
    return Section("Warnings", text="" if warnings else "None.", alerts=warnings, tables=tables)


def load_section(
    results: Results, time: Timeline, loads: Loads, *, with_day: bool = True
) -> Section:
    charts = []
    if time.end_h > 1:
        charts += time.charts(partial(net_load_chart, loads))
        charts.append(duration_chart(loads, currency_of(results.summary)))
    if time.end_h >= 48:
        charts += [average_day_chart(loads, time)] if with_day else []
        charts.append(calendar_chart(loads, time))
    return Section("Load", charts=charts)


def dispatch_section(results: Results, time: Timeline) -> Section:
    units, lots, system = results["units"], results["lots"], results["system"]
    currency = currency_of(results.summary)
    with_heat = bool(system["heat_demand_mw"].any() or units["heat_mw"].any())
    committed = units[units["kind"].isin(["thermal", "chp", "boiler"])]
    charts = time.charts(partial(power_chart, units, lots, system))
    if with_heat:
        charts += time.charts(partial(heat_chart, units, system))
    if len(stores := units.dropna(subset="level_mwh")):
        charts += time.charts(partial(levels_chart, stores, len(system)))
    if len(committed):
        charts += time.charts(partial(commitment_chart, committed, len(system)))
    prices = partial(price_chart, system, currency=currency, with_heat=with_heat)
    charts += time.charts(partial(prices, caption=what_prices_are(results)))
    return Section("Dispatch", charts=charts, tables=plant_tables(units, currency))


def lots_section(results: Results, time: Timeline) -> Section:
    if (lots := results["lots"]).empty:
        return Section("Lots")
    return Section("Lots", charts=lot_charts(lots, time), tables=[_lot_table(lots)])


def study_section(results: Results) -> Section:
    versions = ", ".join(" ".join(pair) for pair in results.summary["versions"].items())
    return Section(
        "Study and versions", text=f"Computed with {versions}.", listing=results.study_toml
    )


def cost_note(cost: float | None, usual: str) -> str:
    return "below zero: income exceeds all costs" if cost and cost < 0 else usual


def emissions_tile(emissions_t: float, engines_t: float = 0.0) -> Tile:
    if not emissions_t:  # A bare zero would pass for a clean system.
        return Tile("Emissions", MISSING, "no emission factor applied")
    note = "by the study's factors" if emissions_t > engines_t else "of hybrids' engines alone"
    return Tile("Emissions", f"{number(emissions_t)} t CO₂", note)


def _lot_table(lots: pd.DataFrame) -> Table:
    scheduled, delivered = lots["scheduled_mw"], lots["delivered_mw"]
    hourly = {
        "Drawn (MWh)": -delivered.clip(upper=0),
        "Fed in (MWh)": delivered.clip(lower=0),
        "Scheduled (MWh)": scheduled.abs(),
        "Off schedule (MWh)": (delivered - scheduled).abs(),
    }
    totals = pd.DataFrame(hourly).groupby(lots["lot"], sort=False).sum()
    columns = {"Lot": list(totals.index)} | {name: cells(totals[name], 1) for name in hourly}
    note = (
        "At the meter. Scheduled energy counts both directions. Off schedule is the sum of "
        "|delivered − scheduled|: what was missed, and any moves that the ISO asked for."
    )
    return Table("Energy by lot", columns, note, folded=len(totals) > MOST_OPEN_ROWS)
