"""The parts of a report, and how they become one self-contained HTML file."""

import base64
import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib import rc_context
from plotly.offline.offline import get_plotlyjs

from sim.reporting.drawing import interactive
from sim.reporting.drawing.chart import Chart

DOTS_PER_INCH = 150


@dataclass(frozen=True)
class Tile:
    """One headline figure."""

    label: str
    value: str
    note: str = ""
    alarming: bool = False


@dataclass(frozen=True)
class Table:
    """Text cells by column heading. The first `text_columns` are words, the others numbers."""

    title: str
    columns: Mapping[str, Iterable[str]]
    note: str = ""
    text_columns: int = 1
    folded: bool = False

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*self.columns.values(), strict=True))


@dataclass(frozen=True)
class Section:
    """Its parts are shown in this order. One with nothing to show is left out."""

    title: str
    tiles: Sequence[Tile] = ()
    text: str = ""
    alerts: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    listing: str = ""
    lead: Sequence[str] = ()
    """Sentences that answer the reader's question. They stand before all the rest."""

    @property
    def shown_charts(self) -> list[Chart]:
        return [chart for chart in self.charts if chart.on_page and chart.rows]

    @property
    def has_content(self) -> bool:
        words = self.lead or self.text or self.alerts or self.listing
        return bool(words or self.tiles or self.shown_charts or self.tables)


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    sections: Sequence[Section]

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.charts if chart.rows]


def write_page(page: Page, folder: Path, formats: Iterable[str] = ("png",)) -> Path:
    """Write report.html, which needs no other file, and figures/ in each of these formats."""
    (folder / "figures").mkdir(exist_ok=True)
    for chart, ending in product(page.charts, formats):
        quick = {"pil_kwargs": {"compress_level": 3}} if ending == "png" else {}
        path = folder / "figures" / f"{chart.name}.{ending}"
        with rc_context({"pdf.fonttype": 42}):  # Journals refuse the default, Type 3.
            chart.figure.savefig(path, dpi=DOTS_PER_INCH, **quick)  # type: ignore[arg-type]
    path = folder / "report.html"
    path.write_text(_html(page), encoding="utf-8", newline="\n")
    return path


def _html(page: Page) -> str:
    loader = PackageLoader("sim.reporting", "templates")
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"packed": interactive.packed, "swatch": interactive.swatch}
    environment.filters["unbroken"] = _unbroken
    scripts = [get_plotlyjs(), environment.get_template("report.js").render()]
    # The browser runs these scripts and no other, whatever a name or a study holds.
    digests = [base64.b64encode(hashlib.sha256(each.encode()).digest()) for each in scripts]
    return environment.get_template("report.html").render(
        page=page,
        sections=[section for section in page.sections if section.has_content],
        scripts=scripts,
        allowed=" ".join(f"'sha256-{digest.decode()}'" for digest in digests),
    )


def _unbroken(text: str) -> Markup:
    """A line that ended between a sign and a currency would make a saving read as a cost."""
    return Markup(re.sub(r"[−+][$€£¥₹]", r'<span class="unbroken">\g<0></span>', escape(text)))
