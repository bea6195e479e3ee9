"""What the lots earned, and what they bid."""

from typing import Any

import numpy as np
import pandas as pd

from sim.reporting.drawing import palette
from sim.reporting.drawing.chart import Chart
from sim.reporting.drawing.marks import (
    Axis,
    Band,
    Bars,
    Line,
    Mark,
    Panel,
    Points,
)
from sim.reporting.figures.time_axis import Timeline

FLOWS = {
    "day_ahead_revenue": ("Day-ahead market", +1, palette.BLUE),
    "real_time_revenue": ("Real-time market", +1, palette.SKY),
    "reserve_revenue": ("Reserve market", +1, palette.PURPLE),
    "penalty": ("Penalties", -1, palette.VERMILION),
    "driver_bills": ("Drivers' bills", +1, palette.GREEN),
    "driver_pay": ("Pay to drivers", -1, palette.ORANGE),
}
BIDS = {
    "price_per_mwh": ("Price asked for discharge", "Price ({currency}/MWh)", 1),
    "withheld_share": ("Withheld from the offer", "Share (%)", 100),
    "margin_share": ("Safety margin", "Share (%)", 100),
}
MOST_BARS = 20


def lot_flows(accounts: pd.DataFrame) -> pd.DataFrame:
    """Each lot's money over the run, positive as income, so that the flows add up to `Profit`."""
    totals = accounts.filter([*FLOWS, "profit"]).groupby(accounts["lot"], sort=False).sum()
    flows = {
        title: sign * totals[column]
        for column, (title, sign, _) in FLOWS.items()
        if column in totals and totals[column].any()
    }
    return pd.DataFrame({**flows, "Profit": totals["profit"]})


def money_chart(accounts: pd.DataFrame, currency: str) -> Chart:
    flows = lot_flows(accounts)
    caption = "Over the whole run: income to the right of zero, spending to the left."
    if len(flows) > MOST_BARS:
        ranked, half = flows.sort_values("Profit", ascending=False), MOST_BARS // 2
        caption += (
            f" Of {len(flows)} lots, these are the {half} most and the {half} least profitable."
        )
        flows = pd.concat([ranked.head(half), ranked.tail(half)])
    x = Axis(f"Received by the aggregator ({currency})", zero_line=True)
    panel = Panel("Money by lot", _bars(flows), x, Axis(names=list(flows.index)))
    return Chart("money", "Money by lot", caption, [panel], height_in=max(1.5, 0.26 * len(flows)))


def bids_chart(accounts: pd.DataFrame, currency: str, time: Timeline) -> Chart:
    """A line for each lot; with too many lots to tell apart, for each strategy."""
    by = "lot" if accounts["lot"].nunique() <= len(palette.PALETTE) else "strategy"
    panels = {}
    for column, (title, y_label, factor) in BIDS.items():
        values = factor * accounts[column]
        marks = [
            mark
            for index, (name, part) in enumerate(values.groupby(accounts[by], sort=False))
            for mark in _bid_marks(part.groupby(accounts["day"]), str(name), index, time)
        ]
        top = np.fmax(1.0, values.max())
        limits = np.fmin(0.0, values.min()) - 0.1 * top, 1.12 * top
        y = Axis(y_label.format(currency=currency), limits=limits)
        panels[column] = Panel(title, marks, time.daily.axis(of_means=False), y)
    moving = [panels[each] for each in BIDS if accounts.groupby("lot")[each].nunique().max() > 1]
    caption = "The terms of each day's offer. "
    caption += (
        "Lots that bid alike overlap."
        if by == "lot"
        else "Lines are means over the lots of a strategy, and bands their range."
    )
    shown = moving or list(panels.values())
    return Chart("bids", "What the lots bid", caption, shown, height_in=1.25, on_page=bool(moving))


def _bars(flows: pd.DataFrame) -> list[Mark]:
    rows = np.arange(len(flows))
    income = spending = np.zeros(len(flows))
    marks: list[Mark] = []
    for title, _, colour in FLOWS.values():
        if title in flows:
            amounts = flows[title].to_numpy()
            base = np.where(amounts > 0, income, spending)
            marks.append(Bars(title, amounts, rows, base=base, colour=colour))
            income, spending = income + amounts.clip(min=0), spending + amounts.clip(max=0)
    return [*marks, Points("Profit", flows["Profit"], rows, marker="D", colour=palette.INK)]


def _bid_marks(by_day: Any, name: str, index: int, time: Timeline) -> list[Mark]:
    colour = palette.PALETTE[index % len(palette.PALETTE)]
    dash, edges = palette.DASHES[index % len(palette.DASHES)], time.daily.edges
    daily = by_day.agg(["min", "mean", "max"]).reindex(range(len(edges) - 1))
    return [
        Band("", edges, daily["max"], low=daily["min"], colour=colour, opacity=0.18),
        Line(name, edges, daily["mean"], colour=colour, dash=dash),
    ]
