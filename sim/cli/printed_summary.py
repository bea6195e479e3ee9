"""The short summary that a command prints."""

import math
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import typer
from rich.console import Console
from rich.table import Table

from sim import lazy
from sim.cli.answer_tables import QUESTIONS, answer_tables
from sim.cli.exits import Status, exit_on_error
from sim.currency import currency_of, with_currency
from sim.storage.paths import resume_command
from sim.storage.records import distrusting
from sim.storage.results import Results

_MAX_POINTS = 30
_MONEY = {"total_cost", "comparable_cost", "solver_gap_cost", "proved_gap_cost", "lower_bound"}

# A label, and a format over the summary's keys.
_MANY_RUNS = {
    "Status": "{status}",
    "Runs": "{runs:,}, of which {failed:,} failed",
    "Added baselines": "{baseline_runs:,}, of which {failed_baseline_runs:,} failed",
}
_HEADLINES = {
    "run": {
        "Status": "{status}",
        "Simulated": "{days:,} day(s), {vehicles:,} vehicles",
        "Total cost": "{total_cost}",
        "Comparable cost": "{comparable_cost} (solver's gap {solver_gap_cost})",
        "Proved gap": "{proved_gap_cost}, whatever profiles the lots might offer",
        "Peak load": "{peak_load_mw:,.1f} MW",
        "Start-ups": "{startups:,.0f}",
        "Unserved": "{unserved_power_mwh:,.1f} MWh power, {unserved_heat_mwh:,.1f} MWh heat",
        "Vehicles": "{charged_mwh:,.1f} MWh charged, {discharged_mwh:,.1f} MWh discharged",
        "Drivers short": "{drivers_short:,.0f} of {departures:,.0f} departures",
        "Solving took": "{solve_seconds:,.2f} s",
    },
    "solve": {
        "Status": "{status}",
        "Total cost": "{total_cost}",
        "Lower bound": "{lower_bound}",
        "Gap": "{gap:.4%}",
        "Solving took": "{solve_seconds:,.2f} s",
    },
    "sweep": _MANY_RUNS,
    "hosting": _MANY_RUNS,
    "sensitivity": _MANY_RUNS,
    "compare": {},
    "paper": {"Status": "{status}"},
}
_PAPER_HEADINGS = {
    "published": "published ($)",
    "table_accounting": "ours, table accounting ($)",
    "vs_published_percent": "difference (%)",
    "eq_1": "ours, Eq. (1) ($)",
}


def conclude(results: Results) -> None:
    with exit_on_error(), distrusting(results.folder):
        _show(results)
        if results.summary["status"] != "failed":
            return
        tables = [results[name] for name in ("runs", "baselines") if name in results.tables]
        causes = pd.concat(table["error"] for table in tables).dropna().tolist()
        print(f"Error: a run failed: {causes[0]}", file=sys.stderr)
    print(
        f"To try the failed runs again: {resume_command(results.folder)}\n"
        "After mending the study or its files, repeat the command with --overwrite instead.",
        file=sys.stderr,
    )
    raise typer.Exit(Status.OTHER)


def _show(results: Results) -> None:
    console = _console()
    if results.summary.get("counterfactuals"):
        for paragraph in lazy.what_changed(results.summary, results["units"]):
            console.print(paragraph, end="\n\n")
    if results.kind == "paper":
        console.print(_table(results["costs"].rename(columns=_PAPER_HEADINGS)))
    if results.kind == "sweep":
        _show_sweep(console, results)
    for title, frame in answer_tables(results):
        console.print(_table(frame, title), "")
    if results.kind in QUESTIONS:
        console.print(*results.summary["answer"], "", sep="\n", soft_wrap=True)
    lines = [*_headlines(_HEADLINES[results.kind], results.summary)]
    lines += [f"Warning: {warning}" for warning in results.summary["warnings"]]
    lines.append(f"Results: {results.folder}")
    if (report := results.folder / "report.html").exists():
        lines.append(f"Report:  {report}")
    console.print("\n".join(lines), soft_wrap=True)


def show_check(description: pd.DataFrame) -> None:
    console = _console()
    for note in description.attrs["notes"]:
        console.print(note, soft_wrap=True)
    console.print(_table(description))
    for warning in description.attrs["warnings"]:
        console.print(f"Warning: {warning}", soft_wrap=True)
    console.print("No faults found.")


def _console() -> Console:
    """Names come from users, so nothing is read as markup. A log file's tables never wrap."""
    width = None if sys.stdout.isatty() else 1000
    return Console(markup=False, emoji=False, highlight=False, width=width)


def _headlines(formats: Mapping[str, str], summary: Mapping[str, Any]) -> Iterable[str]:
    figures = {key: math.nan if value is None else value for key, value in summary.items()}
    if "proved_gap_cost" not in summary:  # Format 1 may lack it.
        formats = {label: text for label, text in formats.items() if label != "Proved gap"}
    for key in _MONEY & figures.keys():
        figures[key] = with_currency(f"{figures[key]:z,.2f}", currency_of(summary))
    return (f"{label:<17}{text.format_map(figures)}" for label, text in formats.items())


def _show_sweep(console: Console, results: Results) -> None:
    answer, costs = lazy.sweep_in_brief(results)
    console.print(_table(pd.DataFrame(costs.columns).head(_MAX_POINTS), costs.title))
    more = " The other grid points are in means.csv." * (len(costs.rows) > _MAX_POINTS)
    console.print(costs.note + more, "", *answer, "", sep="\n", soft_wrap=True)


def _table(frame: pd.DataFrame, title: str | None = None) -> Table:
    table = Table(title=title, box=None, title_justify="left", pad_edge=False)
    for name in frame.columns:
        table.add_column(name, justify="right", overflow="fold")
    for row in frame.itertuples(index=False):
        table.add_row(*map(_cell, row))
    return table


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:,.2f}"
    return str(value)
