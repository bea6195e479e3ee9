"""A sweep's means and intervals: penetration curves, or grid points side by side."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sim.reporting.drawing import palette, scales
from sim.reporting.drawing.chart import Chart, rows_height_in
from sim.reporting.drawing.marks import (
    TINT,
    Axis,
    Band,
    Bars,
    Entry,
    Line,
    Mark,
    Panel,
    Points,
)
from sim.reporting.drawing.user_text import shortened
from sim.reporting.figures.sweep_layout import FLEET_KEYS, Layout, split
from sim.reporting.sweep_estimates import MARGINS, METRICS, select

GAP_GREY = "#cfd5dc"


class Comparison(NamedTuple):
    """What one panel shows."""

    metric: str
    baseline: str
    title: str


def sweep_chart(
    name: str,
    title: str,
    caption: str,
    estimates: pd.DataFrame,
    layout: Layout,
    shown: Sequence[Comparison],
    currency: str,
    *,
    height_in: float,
    footnote: str = "",
) -> Chart:
    """Two panels abreast."""
    tables = [select(estimates, each.metric, each.baseline) for each in shown]
    panels = [_panel(*pair, layout, currency) for pair in zip(tables, shown, strict=True)]
    squeezed = any(axis.scale and axis.scale.tinted for each in panels for axis in (each.x, each.y))
    curves = list(layout.legend()) if layout.x_key else []
    return Chart(
        name,
        title,
        f"{caption} {scales.EXPLANATION}" if squeezed else caption,
        panels,
        columns=2,
        height_in=height_in if layout.x_key else rows_height_in(len(tables[0]), 0.26),
        legend=[*curves, *_key(pd.concat(tables), squeezed)],
        footnote=footnote,
    )


def _panel(rows: pd.DataFrame, shown: Comparison, layout: Layout, currency: str) -> Panel:
    unit, scale = (METRICS | MARGINS)[shown.metric].unit, None
    # Only money is multiplied by scarcity prices. V2G's few large savings are the finding itself.
    if unit is None and shown.metric != "marginal_v2g_value":
        reach = [rows["ci_low"], rows["ci_high"], rows["gap"], -rows["gap"]]
        scale = scales.squeezed(rows["mean"], reach, across=not layout.x_key)
    is_total = shown.baseline == "none"
    quantity = f"{'Total' if is_total else 'Difference'} ({unit or currency})"
    values = Axis(quantity, zero_line=not is_total, scale=scale)
    if layout.x_key:
        return Panel(shown.title, _curves(rows, layout), key_axis(rows[layout.x_key]), values)
    names = [layout.row_name(row) for _, row in rows.iterrows()]
    return Panel(shown.title, _rows(rows, layout), values, Axis(names=names))


def _curves(rows: pd.DataFrame, layout: Layout) -> list[Mark]:
    x_key = str(layout.x_key)
    gaps: list[Mark] = []
    marks: list[Mark] = []
    for curve in split(rows.sort_values(x_key, kind="stable"), layout.curve_keys):
        x, style = curve[x_key], layout.style(curve.iloc[0])
        name = layout.curve_name(curve.iloc[0])
        if curve["gap"].notna().any():
            gaps.append(Band("", x, curve["gap"], low=-curve["gap"], colour=GAP_GREY))
        marks.append(Line(name, x, curve["mean"], colour=style["colour"], dash=style["dash"]))
        marks += _estimates(name, x, curve, style, upright=True)
    return gaps + marks


def key_axis(values: pd.Series) -> Axis:
    """Span every value, by powers of ten if most would crowd at the left."""
    name = FLEET_KEYS.get(str(values.name)) or shortened(str(values.name), 36)
    positive = np.unique(values[values > 0])
    if len(positive) > 2 and positive[-1] > 20 * positive[(len(positive) - 1) // 2]:
        return Axis(f"{name} (logarithmic)", scale=scales.logarithmic(values))
    room = 0.05 * (values.max() - values.min())
    return Axis(name, limits=(values.min() - room, values.max() + room)) if room else Axis(name)


def _rows(rows: pd.DataFrame, layout: Layout) -> list[Mark]:
    rows = rows.assign(y=np.arange(len(rows)))
    gap, y = rows.dropna(subset="gap")[["gap", "y"]].to_numpy().T
    marks: list[Mark] = [Bars("solver gap", 2 * gap, y, width=1.0, base=-gap, colour=GAP_GREY)]
    for alike in split(rows, layout.curve_keys):
        marks += _estimates("", alike["y"], alike, layout.style(alike.iloc[0]), upright=False)
    return marks


def _estimates(
    name: str, at: pd.Series, rows: pd.DataFrame, style: dict[str, Any], upright: bool
) -> Iterator[Points]:
    """Means and their intervals, at these places on the x axis if `upright`, or else the y axis."""
    doubtful = rows["within_gap"] | rows["covers_zero"]
    for hollow, chosen in rows.groupby(doubtful):
        x, y = (at[chosen.index], chosen["mean"])[:: 1 if upright else -1]
        yield Points(
            name,
            x,
            y,
            colour=style["colour"],
            marker=style["marker"],
            hollow=bool(hollow),
            interval=(chosen["ci_low"], chosen["ci_high"]),
        )


def _key(drawn: pd.DataFrame, squeezed: bool) -> list[Entry]:
    doubtful, ink = drawn["within_gap"] | drawn["covers_zero"], palette.INK
    entries = [
        (True, Points("mean", (), (), colour=ink)),
        (drawn["ci_low"].notna().any(), Line("95% interval", (), (), colour=ink, width=0.8)),
        (doubtful.any(), Points("may be no difference", (), (), colour=ink, hollow=True)),
        (drawn["gap"].notna().any(), Bars("solver gap", (), (), colour=GAP_GREY)),
        (squeezed, TINT),
    ]
    return [entry for wanted, entry in entries if wanted]
