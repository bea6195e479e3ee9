"""Charts as Matplotlib figures. Nothing here touches pyplot, rcParams or the disk."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, MultipleLocator
from numpy.typing import ArrayLike

from optimizer.arrays import Floats
from sim.reporting.drawing import canvas
from sim.reporting.drawing.canvas import TEXT_PT
from sim.reporting.drawing.marks import (
    Area,
    Axis,
    Band,
    Bars,
    Clock,
    Entry,
    Heatmap,
    Line,
    Mark,
    Panel,
    Points,
    Row,
    Shading,
    along_x,
    floats,
    in_steps,
)
from sim.reporting.drawing.palette import GREY, INK, WASH
from sim.reporting.drawing.user_text import label, lend_fonts
from sim.reporting.wording import tick

LEGEND_ENTRY_IN = 0.19
ROW_LETTERS = 36
MOST_OUTLINED_STEPS = 72
MOST_VECTOR_CELLS = 5000


def draw(rows: Sequence[Row], height_in: float, footnote: str) -> Figure:
    columns, named = len(rows[0].panels), [row.panels[0].y for row in rows]
    letters = [len(label(y.names[n], ROW_LETTERS)) for y in named if y.names for n in y.named_rows]
    # A legend may run down beside the rows below, if they have none.
    room = 1 if any(row.legend for row in rows[1:]) else len(rows)
    legend_in = LEGEND_ENTRY_IN * max(len(row.legend) for row in rows) / room
    figure, grid = canvas.panels(
        len(rows),
        columns,
        height_in=max(height_in, legend_in),
        left_in=max(1.15, 0.25 + 0.085 * max(letters, default=0)),
        between_in=(0.65 if columns == 1 else 0.95, 0.5 if letters else 1.2),
    )
    for index, row in enumerate(rows):
        abreast = grid[index * columns :][:columns]
        for axes, panel in zip(abreast, row.panels, strict=False):
            _draw_panel(axes, panel)
            if axes is not abreast[0] and panel.y.names:
                axes.tick_params(labelleft=panel.y.names != row.panels[0].y.names)
            if columns == 1 and row is not rows[-1] and panel.x == rows[-1].panels[0].x:
                axes.set_xlabel("")
        _legend(abreast[len(row.panels) - 1], row.legend)
        for spare in abreast[len(row.panels) :]:
            spare.remove()
    figure.text(0.995, 0.005, label(footnote, 120), ha="right", va="bottom", size=TEXT_PT - 1)
    lend_fonts(figure)
    return figure


def _draw_panel(axes: Axes, panel: Panel) -> None:
    stacked: dict[bool, Floats] = {}
    for mark in panel.marks:
        x, name = _placed(panel.x, mark.x), label(mark.name)
        match mark:
            case Area():
                low = stacked.get(mark.is_below, np.zeros(len(x)))
                high = stacked[mark.is_below] = low + along_x(mark, mark.y)
                _fill(axes, mark, x, low, high)
            case Band():
                _fill(axes, mark, x, along_x(mark, mark.low), along_x(mark, mark.y))
            case Line(fill=fill) if fill:
                axes.fill(x, floats(mark.y), label=name, **_patch_style(mark))
            case Line():
                steps = "steps-post" if in_steps(mark) else "default"
                axes.plot(
                    x, along_x(mark, mark.y), drawstyle=steps, label=name, **_line_style(mark)
                )
            case Points():
                _points(axes, mark, x, across=bool(panel.y.names))
            case Bars():
                _bars(axes, mark, x, across=bool(panel.y.names))
            case Heatmap():
                _heatmap(axes, mark, x)
    axes.set_title(
        label(panel.title, 70), loc="left", y=1.0, fontsize=TEXT_PT + 1, weight="bold", color=INK
    )
    _set_axis(axes, "x", panel.x)
    _set_axis(axes, "y", panel.y)
    if panel.x.hidden and panel.y.hidden:
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()


def _placed(axis: Axis, values: ArrayLike) -> Floats:
    if axis.clock and axis.clock.start:
        return floats(date2num(axis.clock.instants(values)))
    return floats(values)


def _fill(axes: Axes, mark: Mark, x: Floats, low: Floats, high: Floats) -> None:
    step: Literal["post"] | None = "post" if in_steps(mark) else None
    axes.fill_between(x, low, high, step=step, label=label(mark.name), **_patch_style(mark))


def _points(axes: Axes, mark: Points, x: Floats, across: bool) -> None:
    y = floats(mark.y)
    if mark.interval is not None:
        at, (low, high) = y if across else x, map(floats, mark.interval)
        (axes.hlines if across else axes.vlines)(at, low, high, color=mark.colour, linewidth=0.8)
        for end in (low, high):
            ends = (end, at) if across else (at, end)
            axes.plot(*ends, "|" if across else "_", color=mark.colour, markersize=8)
    if mark.shaded is None:
        axes.plot(x, y, label=label(mark.name), zorder=3, **_line_style(mark))
    else:
        numbers, shading = mark.shaded
        style = {"marker": mark.marker, "edgecolors": INK, "linewidths": 0.4, **_shade(shading)}
        axes.scatter(x, y, mark.size**2, floats(numbers), zorder=3, **style)


def _bars(axes: Axes, mark: Bars, x: Floats, across: bool) -> None:
    at, length = (floats(mark.y), x) if across else (x, floats(mark.y))
    bars = axes.barh if across else axes.bar
    bars(at, length, mark.width, floats(mark.base), color=mark.colour, label=label(mark.name))
    axes.use_sticky_edges = False


def _heatmap(axes: Axes, mark: Heatmap, x: Floats) -> None:
    cells, y = floats(mark.cells), floats(mark.y)
    if isinstance(mark.shading, Shading):
        style = _shade(mark.shading)
    else:
        colours = [colour for _, colour in mark.shading]
        style = {"cmap": ListedColormap(colours), "norm": Normalize(0, len(colours) - 1)}
    axes.pcolormesh(x, y, cells, rasterized=cells.size > MOST_VECTOR_CELLS, **style)
    if len(cells) <= 40:
        axes.hlines(y[1:-1], x[0], x[-1], color="white", linewidth=1.5)


def _shade(shading: Shading) -> dict[str, Any]:
    return {"cmap": shading.colour_map, "norm": Normalize(shading.low, shading.high)}


def _line_style(mark: Line | Points) -> dict[str, Any]:
    style = {"color": mark.colour, "marker": mark.marker}
    if isinstance(mark, Line):
        return style | {"linewidth": mark.width, "linestyle": mark.dash, "markersize": 4.5}
    face = "white" if mark.hollow else mark.colour
    return style | {"linestyle": "", "markersize": mark.size, "markerfacecolor": face}


def _patch_style(mark: Mark) -> dict[str, Any]:
    match mark:
        case Area():
            width = 0.4 if len(floats(mark.y)) <= MOST_OUTLINED_STEPS else 0
            edge = {"edgecolor": "white", "linewidth": width, "hatch": 4 * mark.hatch}
            return {"facecolor": mark.colour, **edge}
        case Line():
            return {"facecolor": mark.fill, "edgecolor": mark.colour}
    return {"facecolor": mark.colour, "linewidth": 0, "alpha": getattr(mark, "opacity", None)}


def _set_axis(axes: Axes, along: Literal["x", "y"], axis: Axis) -> None:
    drawn, limits = getattr(axes, f"{along}axis"), axis.limits
    drawn.set_label_text(label(axis.title, 90), fontsize=TEXT_PT, color=INK)
    if axis.zero_line:
        (axes.axhline if along == "y" else axes.axvline)(0, color=GREY, linewidth=0.8, zorder=1.6)
    if scale := axis.scale:
        getattr(axes, f"set_{along}scale")("function", functions=(scale.forward, scale.inverse))
        for part in scale.tinted:
            (axes.axhspan if along == "y" else axes.axvspan)(*part, color=WASH, lw=0, zorder=0)
        drawn.set_major_locator(FixedLocator(scale.ticks))
        drawn.set_major_formatter(FuncFormatter(tick))
        limits = scale.limits
    elif axis.names:
        drawn.set_ticks(
            axis.named_rows, [label(axis.names[n], ROW_LETTERS) for n in axis.named_rows]
        )
        drawn.grid(False)
        limits = len(axis.names) - 0.5, -0.5
    elif axis.clock:
        first, last = floats(limits)  # type: ignore[arg-type]
        _time_ticks(drawn, axis.title, axis.clock, first, last)
        limits = tuple(_placed(axis, [first, last]))
    elif axis.step:
        drawn.set_major_locator(MultipleLocator(axis.step))
    elif axis.whole:
        drawn.set_major_locator(_whole_numbers())
    elif along == "x" and axes.get_position().width < 0.4:
        axes.locator_params(axis="x", nbins=4)
    if limits != (None, None):
        getattr(axes, f"set_{along}lim")(*limits)


def _time_ticks(drawn: DrawnAxis, title: str, clock: Clock, first: float, last: float) -> None:
    if clock.start:
        _date_ticks(drawn, title, clock, first, last)
        return
    span = last - first
    in_days = span * clock.unit_h > 72 or clock.unit_h == 24
    per_tick = 24 // clock.unit_h if in_days else 1
    steps = [1, 2, 5, 10] if in_days else [1, 1.2, 3, 6, 10]
    even = _whole_numbers(steps).tick_values(0, span / per_tick)
    drawn.set_major_locator(MultipleLocator(per_tick * max(1, int(even[1] - even[0]))))
    drawn.set_major_formatter(FuncFormatter(lambda value, _: tick(value / per_tick)))
    drawn.set_label_text(f"{'Days' if in_days else 'Hours'} from the start {title}".strip())


def _date_ticks(drawn: DrawnAxis, title: str, clock: Clock, first: float, last: float) -> None:
    """Matplotlib would name the month and year of the last tick, which may lie past the run."""
    # Days that are counted from each month's first would crowd at its end.
    in_hours = (last - first) * clock.unit_h < 4 * 24
    dates = AutoDateLocator(minticks=4, maxticks=13, interval_multiples=in_hours)
    by_step = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M"]
    at_turn = ["%Y", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    drawn.set_major_locator(dates)
    drawn.set_major_formatter(
        ConciseDateFormatter(dates, formats=by_step, zero_formats=at_turn, show_offset=False)
    )
    # Taken at noon, since a file in UTC may begin its days on the evening before.
    inset = min(12 / clock.unit_h, (last - first) / 2)
    years = clock.instants([first + inset, last - inset]).astype("datetime64[Y]")
    drawn.set_label_text(f"{title}, {'–'.join(dict.fromkeys(map(str, years)))}")


def _whole_numbers(steps: Sequence[float] = (1, 2, 5, 10)) -> MaxNLocator:
    return MaxNLocator(nbins=8, steps=steps, integer=True, min_n_ticks=1)


def _legend(axes: Axes, entries: Sequence[Entry]) -> None:
    """To the right of `axes`. Handles are listed, since Matplotlib skips labels like `_a`."""
    shadings = [entry for entry in entries if isinstance(entry, Shading)]
    listed = [entry for entry in entries if not isinstance(entry, Shading)]
    for index, shading in enumerate(shadings):
        inch = 1 / (axes.get_position().width * canvas.WIDTH_IN)
        place = (1 + (0.15 + 0.95 * index) * inch, 0.0, 0.14 * inch, 0.5 if listed else 1.0)
        bar = axes.figure.colorbar(ScalarMappable(**_shade(shading)), cax=axes.inset_axes(place))
        bar.set_label(label(shading.title, 40), fontsize=TEXT_PT)
        bar.ax.tick_params(labelsize=TEXT_PT)
    if not listed:
        return
    box = axes.legend(
        [_handle(entry) for entry in listed],
        [label(entry if isinstance(entry, str) else entry.name, 26) for entry in listed],
        loc="upper left",
        bbox_to_anchor=(1.01, 1.0),
        borderaxespad=0,
        frameon=False,
        fontsize=TEXT_PT - 0.5,
    )
    for entry, text in zip(listed, box.get_texts(), strict=True):
        if isinstance(entry, str):
            text.set_fontweight("bold")


def _handle(entry: Mark | str) -> Artist:
    match entry:
        case str():
            return Line2D([], [], linestyle="")
        case Points() | Line(fill=""):
            return Line2D([], [], **_line_style(entry))
    return Patch(**_patch_style(entry))
