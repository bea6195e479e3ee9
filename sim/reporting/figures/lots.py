"""What the lots offered, were awarded and delivered."""

from functools import partial

import numpy as np
import pandas as pd

from optimizer.arrays import Floats
from sim.reporting.drawing import palette
from sim.reporting.drawing.chart import Chart, rows_height_in
from sim.reporting.drawing.marks import (
    Axis,
    Mark,
    Panel,
    Shading,
)
from sim.reporting.figures.time_axis import Timeline, by_hour

MOST_PANELS = 6
WORST_SHOWN = 3
COLUMNS = ["charge_max_mw", "discharge_max_mw", "scheduled_mw", "delivered_mw"]


def lot_charts(lots: pd.DataFrame, time: Timeline) -> list[Chart]:
    """A panel for each lot; of many, the total and the worst, and a map of them all."""
    caption = (
        "Power is positive into the grid, so charging lies below zero. The limits are those of "
        "the vehicles; the lines are at the meter, and include any generation of the lot's own."
    )
    each = {
        str(name): rows.set_index("hour")[COLUMNS] for name, rows in lots.groupby("lot", sort=False)
    }
    if len(each) <= MOST_PANELS:
        return time.charts(partial(_panels_chart, list(each.items()), caption))
    off_mwh = (
        (lots["delivered_mw"] - lots["scheduled_mw"]).abs().groupby(lots["lot"], sort=False).sum()
    )
    shown = [(f"All {len(each)} lots together", lots.groupby("hour")[COLUMNS].sum())]
    shown += [(name, each[name]) for name in off_mwh.nlargest(WORST_SHOWN).index]
    caption += f" Under the total are the {WORST_SHOWN} lots that were furthest off schedule."
    columns = np.array([by_hour(lots, "lot", column, time.end_h) for column in COLUMNS])
    return [
        *time.charts(partial(_panels_chart, shown, caption)),
        *time.charts(partial(_map_chart, list(each), columns)),
    ]


def _panels_chart(shown: list[tuple[str, pd.DataFrame]], caption: str, time: Timeline) -> Chart:
    y = Axis("Power (MW)", zero_line=True)
    panels = [Panel(title, _marks(rows, time), time.axis(), y) for title, rows in shown]
    height_in = 1.5 if len(shown) > 1 else 2.4
    return Chart("lots", "Limits, schedule and delivery", caption, panels, height_in=height_in)


def _marks(rows: pd.DataFrame, time: Timeline) -> list[Mark]:
    charge, discharge, scheduled, delivered = rows[COLUMNS].to_numpy().T
    return [
        time.band("offered limits", -charge, discharge, colour=palette.PALE_BLUE),
        time.line("scheduled", scheduled, colour=palette.ORANGE, width=2.4),
        time.line("delivered", delivered, colour=palette.INK, width=0.9),
    ]


def _map_chart(names: list[str], columns: Floats, time: Timeline) -> Chart:
    """`columns` holds `COLUMNS` as [column, lot, hour]."""
    largest_mw = np.abs(columns).max(axis=(0, 2)).clip(min=1e-9)[:, None]
    scheduled, delivered = 100 * columns[2:] / largest_mw
    maps = [
        ("Delivered", time.mean(delivered), "PuOr", -1),
        ("Off schedule, either way", time.mean(np.abs(delivered - scheduled)), "Oranges", 0),
    ]
    panels = []
    for title, values, colours, floor in maps:
        reach = max(1.0, np.abs(values).max())
        shading = Shading("% of the lot's size", colours, floor * reach, reach)
        cells = time.heatmap(values.round(1), shading)
        panels.append(Panel(title, [cells], time.axis(), Axis(names=names)))
    caption = "A row for each lot. Its size is the largest of its limits and powers in the run."
    height_in = rows_height_in(len(names), 0.14)
    return Chart("every-lot", "Every lot", caption, panels, height_in=height_in)
