"""Hourly prices of power, heat and reserve."""

import pandas as pd

from sim.reporting.drawing import palette, scales
from sim.reporting.drawing.chart import Chart
from sim.reporting.drawing.marks import (
    Axis,
    Mark,
    Panel,
)
from sim.reporting.figures.dispatch import NEGLIGIBLE_MW
from sim.reporting.figures.time_axis import Timeline
from sim.reporting.wording import counted, money
from sim.storage.results import Results


def what_prices_are(results: Results) -> str:
    text = "What one more MWh of demand would cost, with the same units running."
    if results.summary.get("pricing") == "convex-hull":
        text = "Day-ahead prices are convex-hull prices, which also pay for starts."
        text += " Real-time prices are marginal costs." * (results.kind == "run")
    has_places = "buses" in results.tables or "heat_areas" in results.tables
    return text + " Prices that differ by place are averaged, weighted by load." * has_places


def price_chart(
    system: pd.DataFrame, time: Timeline, currency: str, *, with_heat: bool, caption: str = ""
) -> Chart:
    panels = []
    for carrier in ["power", "heat"] if with_heat else ["power"]:
        prices = _markets(system, carrier)
        shown = prices.iloc[time.first_h : time.end_h].to_numpy()
        if scale := scales.squeezed(shown):
            least, most = money(shown.min(), currency), money(shown.max(), currency)
            caption += f" The {carrier} price ran from {least} to {most} a MWh."
        caption += _penalty_hours(system.iloc[time.first_h : time.end_h], carrier)
        y = Axis(f"Price ({currency}/MWh)", zero_line=bool(shown.min() < 0), scale=scale)
        panels.append(Panel(f"{carrier.capitalize()} price", _marks(prices, time), time.axis(), y))
    if "reserve_price" in system:  # Release 1.0 stored none.
        marks = _marks(_markets(system, "reserve"), time)
        panels.append(Panel("Reserve price", marks, time.axis(), Axis(f"Price ({currency}/MWh)")))
    if any(panel.y.scale for panel in panels):
        caption += f" {scales.EXPLANATION}"
    return Chart("prices", "Prices", caption, panels)


def _penalty_hours(system: pd.DataFrame, carrier: str) -> str:
    missed_mw = system[f"unserved_{carrier}_mw"] + system[f"spilled_{carrier}_mw"]
    if hours := int((missed_mw > NEGLIGIBLE_MW).sum()):
        return f" In {counted(hours, 'hour')}, {carrier} was unserved or spilled, at a penalty."
    return ""


def _markets(system: pd.DataFrame, carrier: str) -> pd.DataFrame:
    names = {f"{carrier}_price": "day-ahead", f"real_time_{carrier}_price": "real-time"}
    return system.filter(list(names)).rename(columns=names)


def _marks(prices: pd.DataFrame, time: Timeline) -> list[Mark]:
    styles = {"day-ahead": (palette.BLUE, 1.9), "real-time": (palette.ORANGE, 1.0)}
    marks: list[Mark] = [
        time.line(market, prices[market], colour=colour, width=width)
        for market, (colour, width) in styles.items()
        if market in prices
    ]
    if time.step_h > 1:
        low, high, name = prices.min(axis=1), prices.max(axis=1), "range of the day's prices"
        marks.insert(0, time.extremes(name, low, high, colour=palette.PALE_BLUE))
    return marks
