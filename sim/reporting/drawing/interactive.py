"""Charts as what plotly.js takes, for templates/report.js to draw. Legends are the page's own."""

import base64
import gzip
import html
import json
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from optimizer.arrays import Floats
from sim.reporting.drawing.marks import (
    Area,
    Axis,
    Band,
    Bars,
    Entry,
    Heatmap,
    Line,
    Mark,
    Panel,
    Points,
    Shading,
    along_x,
    floats,
    in_steps,
)
from sim.reporting.drawing.palette import GREY, INK, PALE, WASH
from sim.reporting.drawing.user_text import shortened
from sim.reporting.wording import number, tick

type Json = dict[str, Any]

SYMBOLS = {
    "o": ("circle", "●", "○"),
    "s": ("square", "■", "□"),
    "^": ("triangle-up", "▲", "△"),
    "D": ("diamond", "◆", "◇"),
    "v": ("triangle-down", "▼", "▽"),
    "P": ("cross", "✚", "✚"),
    "X": ("x", "✖", "✖"),
}
"""Plotly's name for each marker, and the legend's signs for it, filled and hollow."""
DASHES = {"-": "solid", "--": "dash", ":": "dot", "-.": "dashdot"}
HOUR_MS = 3_600_000
PIXELS_A_POINT = 1.25
ROW_LETTERS = 20


def packed(panel: Panel) -> str:
    """The panel as JSON, compressed: a year of hourly values would be too much text."""
    text = json.dumps(plot(panel), separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 4, mtime=0)).decode("ascii")


def plot(panel: Panel) -> Json:
    """Plotly's `data` and `layout`, and the `time` by which the page zooms panels together."""
    x, y = _axis(panel.x), _axis(panel.y)
    layout = {"xaxis": x, "yaxis": y, "shapes": [*_ground(panel.x, "x"), *_ground(panel.y, "y")]}
    if panel.x.hidden and panel.y.hidden:
        y["scaleanchor"] = "x"
    by_x = all(isinstance(each, Area | Band | Line) for each in panel.marks) and not panel.x.hidden
    by_x &= not panel.x.scale
    data = [trace for mark in panel.marks for trace in _traces(mark, panel, by_x)]
    layout |= {"hovermode": "x unified" if by_x else "closest"}
    x["unifiedhovertitle"] = {"text": _x_reading(panel.x, "x")}
    time = None
    if clock := panel.x.clock:
        start = clock.start and f"{clock.instants(0)}Z"
        whole_h = clock.unit_h * np.array(panel.x.limits)
        time = {"start": start, "unitH": clock.unit_h, "wholeH": whole_h.tolist()}
    return {"data": data, "layout": layout, "time": time}


def as_text(words: str) -> str:
    """Plotly reads tags, entities and `%{…}` in its labels."""
    return html.escape(words, quote=False).replace("%", "&#37;")


def _axis(axis: Axis) -> Json:
    drawn: Json = {
        "title": {"text": as_text(axis.title), "standoff": 6},
        "type": "date" if axis.clock and axis.clock.start else "linear",
        "visible": not axis.hidden,
        "automargin": True,
        "gridcolor": PALE,
        "showline": True,
        "linecolor": GREY,
        "zeroline": axis.zero_line and not axis.scale,
        "zerolinecolor": GREY,
    }
    if axis.clock:
        return drawn
    if scale := axis.scale:
        ticks = {"tickvals": _placed(axis, scale.ticks), "ticktext": [*map(tick, scale.ticks)]}
        return drawn | ticks | {"range": _placed(axis, scale.limits)}
    if axis.names:
        names = [_row_name(axis.names[row]) for row in axis.named_rows]
        rows = {"tickvals": [*axis.named_rows], "ticktext": names, "showgrid": False}
        return drawn | rows | {"range": [len(axis.names) - 0.5, -0.5], "tickfont": {"size": 10.5}}
    low, high = axis.limits
    if (low, high) != (None, None):
        free = "max" if high is None else "min" if low is None else False
        drawn |= {"range": [None if end is None else float(end) for end in (low, high)]}
        drawn |= {"autorange": free}
    few = axis.whole and low is not None and high is not None and high - low < 8
    if step := axis.step or few:
        drawn |= {"dtick": float(step), "tick0": 0}
    return drawn | {"separatethousands": True, "exponentformat": "SI", "minexponent": 6}


def _row_name(name: str) -> str:
    name = shortened(name, 2 * ROW_LETTERS - 6)
    lines = textwrap.wrap(name, ROW_LETTERS)
    if len(lines) > 1 and " " not in name and (dot := name.rfind(".", 1, ROW_LETTERS)) > 0:
        lines = [name[: dot + 1], name[dot + 1 :]]  # A dotted key breaks between its words.
    return "<br>".join(map(as_text, lines[:1] + [" ".join(lines[1:])] * (len(lines) > 1)))


def _ground(axis: Axis, along: str) -> list[Json]:
    """A scale's tints, and its zero line: Plotly's own would lie at place 0, not at value 0."""
    if not axis.scale:
        return []
    wash = {"type": "rect", "fillcolor": WASH, "line": {"width": 0}}
    parts: list[tuple[Json, tuple[float, float]]] = [(wash, part) for part in axis.scale.tinted]
    if axis.zero_line:
        parts.append(({"type": "line", "line": {"color": GREY, "width": 1}}, (0, 0)))
    other = "y" if along == "x" else "x"
    across: Json = {"layer": "below", f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return [
        look | across | dict(zip((f"{along}0", f"{along}1"), _placed(axis, part), strict=True))
        for look, part in parts
    ]


def _traces(mark: Mark, panel: Panel, by_x: bool) -> list[Json]:
    if isinstance(mark, Heatmap):
        return [_heatmap(mark, panel)]
    trace = _trace(mark, mark.y, panel, by_x)
    match mark:
        case Area():
            pattern = {"shape": mark.hatch, "bgcolor": mark.colour, "fgcolor": "white", "size": 5}
            stack = {"stackgroup": "below" if mark.is_below else "above", "fillcolor": mark.colour}
            return [trace | stack | ({"fillpattern": pattern} if mark.hatch else {})]
        case Band():
            fill = {"fill": "tonexty", "fillcolor": to_hex((mark.colour, mark.opacity), True)}
            low = _trace(mark, mark.low, panel, by_x)
            for edge, word in ((low, "from"), (trace, "up to")):
                edge["name"] = f"{edge['name']}, {word}".removeprefix(", ")
            return [low, trace | fill] if mark.name else [_mute(low), _mute(trace | fill)]
        case Line():
            trace["line"] |= {"width": PIXELS_A_POINT * mark.width, "dash": DASHES[mark.dash]}
            if mark.marker:
                trace |= {"mode": "lines+markers", "marker": {"symbol": SYMBOLS[mark.marker][0]}}
            return [trace | ({"fill": "toself", "fillcolor": mark.fill} if mark.fill else {})]
        case Points():
            return _points(mark, trace, panel)
        case Bars():
            return [_bars(mark, trace, panel)]
    raise TypeError(f"{type(mark).__name__} is not a kind of mark")


def _trace(mark: Mark, y: ArrayLike, panel: Panel, by_x: bool) -> Json:
    """What all marks but maps share: where they lie, and what the pointer shows."""
    x, y = floats(mark.x), along_x(mark, y)
    trace: Json = {
        "name": as_text(mark.name),
        "mode": "lines",
        "line": {"color": mark.colour, "width": 0, "shape": "hv" if in_steps(mark) else "linear"},
        **_x_values(panel.x, x),
        "y": _placed(panel.y, y),
    }
    x_shown, y_shown = "x", "y"
    if panel.x.scale or panel.y.scale:  # Where it is drawn is then not its value.
        trace["customdata"] = _rounded(np.column_stack([x, y]))
        x_shown = "customdata[0]" if panel.x.scale else "x"
        y_shown = "customdata[1]"
    reading = f"%{{{y_shown}:,.6~r}}"
    if panel.y.names:
        trace["text"] = [as_text(panel.y.names[round(row)]) for row in y]
        reading = f"%{{text}}<br>%{{{x_shown}:,.6~r}}"
    elif not by_x:
        reading = f"{_x_reading(panel.x, x_shown)}<br>{as_text(panel.y.title)}: {reading}"
    if panel.x.hidden:
        return _mute(trace)
    return trace | {"hovertemplate": reading + ("" if mark.name else "<extra></extra>")}


def _mute(trace: Json) -> Json:
    return trace | {"hoverinfo": "skip", "hovertemplate": None}


def _x_reading(axis: Axis, shown: str) -> str:
    if not (clock := axis.clock):
        return f"{as_text(axis.title)}: %{{{shown}:,.6~r}}".removeprefix(": ")
    if clock.start:
        return "%{x|%a %-d %b %Y}" if clock.unit_h == 24 else "%{x|%a %-d %b %Y, %H:%M}"
    return f"{'Day' if clock.unit_h == 24 else 'Hour'} %{{x:,d}}"


def _points(mark: Points, trace: Json, panel: Panel) -> list[Json]:
    marker = {
        "symbol": SYMBOLS[mark.marker][0],
        "size": PIXELS_A_POINT * mark.size + 1,
        "color": "white" if mark.hollow else mark.colour,
        "line": {"color": mark.colour, "width": 1.2},
    }
    notes = [[as_text(note)] for note in mark.notes] or [[] for _ in floats(mark.y)]
    if mark.shaded is not None:
        numbers, shading = mark.shaded
        marker |= {"color": _rounded(numbers), "cmin": shading.low, "cmax": shading.high}
        marker |= {"colorscale": _colour_scale(shading), "line": {"color": INK, "width": 0.5}}
        for lines, value in zip(notes, floats(numbers), strict=True):
            lines.append(f"{as_text(shading.title)}: {number(value)}")
    if mark.interval is not None:
        along, axis = ("x", panel.x) if panel.y.names else ("y", panel.y)
        low, at, high = (
            floats(_placed(axis, each))
            for each in (mark.interval[0], getattr(mark, along), mark.interval[1])
        )
        spread = {"array": _rounded(high - at), "arrayminus": _rounded(at - low)}
        trace[f"error_{along}"] = spread | {"color": mark.colour, "thickness": 1}
        for lines, *ends in zip(notes, *map(floats, mark.interval), strict=True):
            lines += [" to ".join(map(number, ends))] if np.isfinite(ends).all() else []
    if any(notes):
        reading, extra, _ = (trace["hovertemplate"] or "<extra>").partition("<extra>")
        trace |= {"hovertext": ["<br>".join(lines) for lines in notes], "hoverinfo": "all"}
        template = f"{reading}<br>%{{hovertext}}".removeprefix("<br>")
        trace["hovertemplate"] = template + "<extra></extra>" * bool(extra)
    return [trace | {"mode": "markers", "marker": marker}]


def _bars(mark: Bars, trace: Json, panel: Panel) -> Json:
    along, axis = ("x", panel.x) if panel.y.names else ("y", panel.y)
    length = floats(getattr(mark, along))
    base = np.broadcast_to(floats(mark.base), length.shape)
    low, high = floats(_placed(axis, base)), floats(_placed(axis, base + length))
    # Plotly would show where a bar ends.
    trace["customdata"] = _rounded(np.column_stack([floats(mark.x), floats(mark.y)]))
    reading = f"%{{customdata[{'xy'.index(along)}]:"
    trace["hovertemplate"] = trace["hovertemplate"].replace(f"%{{{along}:", reading)
    return trace | {
        "type": "bar",
        "orientation": "h" if along == "x" else "v",
        along: _rounded(high - low),
        "base": _rounded(low),
        "width": mark.width,
        "marker": {"color": mark.colour},
        "textposition": "none",
    }


def _heatmap(mark: Heatmap, panel: Panel) -> Json:
    """report.js makes the text of each cell from `rows` and `states`."""
    cells, starts = floats(mark.cells), floats(mark.x)[:-1]
    trace = {"type": "heatmap", "showscale": False, "hoverongaps": False}
    trace |= {"x": _placed(panel.x, mark.x), "y": _placed(panel.y, mark.y)}
    meta: Json = {"rows": [*map(as_text, panel.y.names)], "columns": _moments(panel.x, starts)}
    if isinstance(shading := mark.shading, Shading):
        value = f"{as_text(shading.title)}: %{{z:,.4~r}}"
        scale, low, high = _colour_scale(shading), shading.low, shading.high
        trace["z"] = _rounded(cells, 4)
    else:
        meta["states"], value = [as_text(name) for name, _ in shading], ""
        scale, low, high = _stops([colour for _, colour in shading]), 0, len(shading) - 1
        trace["z"] = cells.astype(int).tolist()
    return trace | {
        "colorscale": scale,
        "zmin": float(low),
        "zmax": float(high),
        "ygap": 1.5 if len(cells) <= 40 else 0,
        "cellText": meta,
        "hovertemplate": f"%{{text}}<br>{value}".removesuffix("<br>") + "<extra></extra>",
    }


def _moments(axis: Axis, starts: Floats) -> list[str]:
    """What a column of a map is called. Plotly would give its middle."""
    if not (clock := axis.clock):
        return [f"{as_text(axis.title)}: {tick(start)}" for start in starts]
    if clock.start:
        instants = np.datetime_as_string(clock.instants(starts), "D" if clock.unit_h == 24 else "m")
        return [instant.replace("T", " ") for instant in instants]
    return [f"{'Day' if clock.unit_h == 24 else 'Hour'} {start:,.0f}" for start in starts]


def _colour_scale(shading: Shading) -> list[tuple[float, str]]:
    return _stops([to_hex(colormaps[shading.colour_map](at)) for at in np.linspace(0, 1, 11)])


def _stops(colours: list[str]) -> list[tuple[float, str]]:
    return [(index / (len(colours) - 1), colour) for index, colour in enumerate(colours)]


def _x_values(axis: Axis, x: Floats) -> Json:
    """Evenly spaced times need only their first and their step."""
    if axis.clock and len(x) > 2 and (np.diff(x) == 1).all():
        step = axis.clock.unit_h * HOUR_MS if axis.clock.start else 1
        return {"x0": _placed(axis, x[:1])[0], "dx": step}
    return {"x": _placed(axis, x)}


def _placed(axis: Axis, values: ArrayLike) -> list[Any]:
    if axis.clock and axis.clock.start:
        return list(np.datetime_as_string(axis.clock.instants(values)).tolist())
    return _rounded(axis.scale.forward(values) if axis.scale else values)


def _rounded(values: ArrayLike, digits: int = 6) -> list[Any]:
    """To `digits` significant figures but never past the whole number, and None for no number."""
    each = floats(values)
    known = np.isfinite(each)
    each = np.where(known, each, 0.0)
    size = np.floor(np.log10(np.abs(each).clip(min=1e-9)))
    factor = 10.0 ** np.clip(digits - 1 - size, 0, 7)
    shown = np.round(each * factor) / factor + 0.0
    return list((shown if known.all() else np.where(known, shown, np.array(None))).tolist())


class Swatch(NamedTuple):
    """An entry of a legend on the page."""

    text: str
    kind: str
    """A class of report.css."""
    style: str = ""
    sign: str = ""


def swatch(entry: Entry) -> Swatch:
    match entry:
        case str():
            return Swatch(entry, "heading")
        case Shading():
            colours = ", ".join(colour for _, colour in _colour_scale(entry))
            text = f"{entry.title}: {number(entry.low)} to {number(entry.high)}"
            return Swatch(text, "ramp", f"background: linear-gradient(90deg, {colours})")
        case Points():
            sign = SYMBOLS[entry.marker][1 + entry.hollow]
            return Swatch(entry.name, "points", f"color: {entry.colour}", sign)
        case Line(fill=""):
            dash = {"-": "solid", ":": "dotted", "-.": "double"}.get(entry.dash, "dashed")
            return Swatch(entry.name, "line", f"border-top: 2.5px {dash} {entry.colour}")
        case Band():
            return Swatch(
                entry.name, "box", f"background: {entry.colour}; opacity: {entry.opacity}"
            )
    return Swatch(entry.name, "box", f"background: {getattr(entry, 'fill', entry.colour)}")
