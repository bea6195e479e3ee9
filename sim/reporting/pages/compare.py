"""The report of runs side by side."""

import numpy as np
import pandas as pd

from sim.currency import currency_of
from sim.reporting.drawing import palette
from sim.reporting.drawing.chart import Chart, rows_height_in
from sim.reporting.drawing.marks import Axis, Bars, Panel
from sim.reporting.html_page import Page, Section, Table
from sim.reporting.pages import common_sections
from sim.reporting.sweep_estimates import METRICS
from sim.reporting.wording import number
from sim.storage.results import Results

NEGLIGIBLE = 1e-6


def compare_page(results: Results) -> Page:
    summary, figures, studies = results.summary, results["comparison"], results["studies"]
    first, *others = names = list(summary["runs"])
    currency = currency_of(summary)
    main = figures["result"].isin(METRICS)
    titles = {name: f"{each.title} ({each.unit or currency})" for name, each in METRICS.items()}
    headlines = figures[main].assign(result=figures["result"].map(titles))
    note = f"In brackets, the difference from {first}. † within the solver's gap."
    factors = METRICS["emissions_t"].note
    rest = _figure_table("All other figures", figures[~main], names, note, folded=True)
    folders = {"Run": names, "Folder": list(summary["runs"].values())}
    sections = [
        Section(
            "The answer",
            lead=summary["answer"],
            charts=[_chart(headlines, first, others)],
            tables=[_figure_table("Side by side", headlines, names, f"{note} {factors}"), rest],
        ),
        Section(
            "What differs in their studies",
            text="Nothing." if studies.empty else "",
            tables=[] if studies.empty else [_study_table(studies, names)],
        ),
        common_sections.warnings_section(summary["warnings"]),
        Section("The runs", tables=[Table("Where they were stored", folders, text_columns=2)]),
    ]
    return Page("Comparison", f"{', '.join(others)} against {first}", sections)


def _chart(headlines: pd.DataFrame, first: str, others: list[str]) -> Chart:
    panels = []
    for title, rows in headlines[headlines["run"] != first].groupby("result", sort=False):
        change = rows["difference"].where(rows["difference"].abs() > NEGLIGIBLE, 0.0)
        bars = [
            Bars(
                "within the solver's gap" if doubtful else "",
                change[chosen.index],
                np.flatnonzero(rows["within_gap"] == doubtful),
                colour=palette.GREY if doubtful else palette.BLUE,
            )
            for doubtful, chosen in rows.groupby("within_gap")
        ]
        panels.append(
            Panel(str(title), bars, Axis("Difference", zero_line=True), Axis(names=others))
        )
    caption = "Figures that are the same in every run are not drawn."
    height_in = min(rows_height_in(len(others), 0.3), 0.35 + 0.3 * len(others))
    return Chart("differences", f"Against {first}", caption, panels, columns=2, height_in=height_in)


def _figure_table(
    title: str, figures: pd.DataFrame, names: list[str], note: str, folded: bool = False
) -> Table:
    changes = [
        f" ({number(change, signed=True)}{' †' * doubtful})" * (abs(change) > NEGLIGIBLE)
        for change, doubtful in zip(figures["difference"], figures["within_gap"], strict=True)
    ]
    texts = figures.assign(
        value=[number(v) + c for v, c in zip(figures["value"], changes, strict=True)]
    )
    return Table(title, _by_run(texts, "result", names), note, folded=folded)


def _study_table(studies: pd.DataFrame, names: list[str]) -> Table:
    columns = _by_run(studies.fillna(""), "key", names)
    return Table("Keys", columns, text_columns=len(columns), folded=len(columns[""]) > 30)


def _by_run(rows: pd.DataFrame, index: str, names: list[str]) -> dict[str, list[str]]:
    values = {name: list(rows["value"][rows["run"] == name]) for name in names}
    return {"": list(rows[index].unique())} | values
