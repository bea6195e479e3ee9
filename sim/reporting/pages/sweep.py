"""The report of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from sim.currency import currency_of
from sim.reporting.drawing.chart import Chart
from sim.reporting.figures.sweep_curves import Comparison, sweep_chart
from sim.reporting.figures.sweep_layout import FLEET_KEYS, Layout
from sim.reporting.html_page import Page, Section, Table
from sim.reporting.pages import common_sections
from sim.reporting.pages.failed_runs import failure_tables
from sim.reporting.pages.gains import market_power_section
from sim.reporting.pages.sweep_answer import SweepAnswer, other_keys
from sim.reporting.sweep_estimates import (
    BASELINES,
    MARGINS,
    METRICS,
    judge,
    judge_margins,
    key_value,
    select,
)
from sim.reporting.wording import MISSING, counted, money, number, percent
from sim.storage.results import Results
from sim.tables.cost_difference import HALF_A_CENT, NOTABLE_SHARE

MOST_SHEETS = 12
MOST_TABLE_ROWS = 300
COST_PANELS = [
    Comparison("comparable_cost", "no_vehicles", "Cost against no vehicles"),
    Comparison("cost_per_vehicle", "no_vehicles", "Per vehicle, against no vehicles"),
    Comparison("comparable_cost", "uncontrolled", "Cost against uncontrolled"),
    Comparison("cost_per_vehicle", "uncontrolled", "Per vehicle, against uncontrolled"),
]
EFFECT_PANELS = [
    Comparison("peak_load_mw", "no_vehicles", "Peak load against no vehicles"),
    Comparison("startups", "no_vehicles", "Start-ups against no vehicles"),
    Comparison("curtailed_mwh", "no_vehicles", "Curtailment against no vehicles"),
    Comparison("emissions_t", "no_vehicles", "Emissions against no vehicles"),
    Comparison("unserved_power_mwh", "none", "Unserved power"),
    Comparison("unserved_heat_mwh", "none", "Unserved heat"),
    Comparison("aggregator_profit", "none", "Aggregators' profit"),
    Comparison("drivers_short", "none", "Drivers left short"),
]
ONE_REPLICATE = " With one replicate there are no intervals: any difference may be chance."
READING_A_TABLE = (
    "Means with 95% intervals. "
    "† within the solver's gap; ‡ the interval covers zero. Neither is a finding."
)


def sweep_page(results: Results) -> Page:
    summary, runs = results.summary, results["runs"]
    varied, replicates = summary["varied"], summary["replicates"]
    currency = currency_of(summary)
    estimates = judge(results["means"], runs, varied)
    layout = Layout.of(estimates, varied)
    margins = _margins(results)
    sections = [
        Section(
            "The answer",
            lead=_answer(results, estimates, margins),
            text=_reading(replicates, layout, estimates),
            charts=_cost_charts(estimates, layout, currency),
        ),
        Section("One more vehicle", charts=_margin_charts(margins, layout, currency)),
        common_sections.warnings_section(summary["warnings"], _failure_tables(results, varied)),
        market_power_section(results),
        Section("Other effects", charts=_effect_charts(estimates, layout, currency)),
        Section(
            "Means and intervals",
            text=READING_A_TABLE,
            tables=[
                _metric_table(estimates, metric, varied, replicates, currency) for metric in METRICS
            ],
        ),
        Section("Solver quality", text=_quality(runs, currency)),
        common_sections.study_section(results),
    ]
    return Page("Sweep", " × ".join([*varied, counted(replicates, "replicate")]), sections)


def sweep_in_brief(results: Results) -> tuple[list[str], Table]:
    """The page's answer and its table of costs, for a terminal."""
    varied, replicates = results.summary["varied"], results.summary["replicates"]
    currency = currency_of(results.summary)
    estimates = judge(results["means"], results["runs"], varied)
    costs = _metric_table(estimates, "comparable_cost", varied, replicates, currency)
    note = READING_A_TABLE + ONE_REPLICATE * (replicates == 1)
    return _answer(results, estimates, _margins(results)), replace(costs, note=note)


def _answer(results: Results, estimates: pd.DataFrame, margins: pd.DataFrame) -> list[str]:
    summary, runs = results.summary, results["runs"]
    apart = other_keys(estimates, summary["varied"])
    answer = SweepAnswer(estimates, margins, apart, currency_of(summary), _days(runs))
    return [*answer.sentences(), *_caveats(runs, results["baselines"])]


def _margins(results: Results) -> pd.DataFrame:
    """Release 1.0 stored none."""
    columns = [*results.summary["varied"], "metric", "mean", "ci_low", "ci_high", "gap"]
    return judge_margins(results.tables.get("margins", pd.DataFrame(columns=columns)))


def _days(runs: pd.DataFrame) -> int | None:
    lengths = runs.get("days", pd.Series()).dropna().unique()
    return int(lengths[0]) if len(lengths) == 1 else None


def _caveats(runs: pd.DataFrame, baselines: pd.DataFrame) -> Iterator[str]:
    every = counted(len(runs), "run")
    if failed := runs["error"].notna().sum():
        yield f"{failed:,} of {every} failed, and are left out."
    if unproved := (~runs["status"].isin(["optimal", "failed"])).sum():
        yield f"In {unproved:,} of {every} a schedule was not proved optimal."
    if resting := _resting_on_storage(runs, baselines):
        yield (
            f"In {resting:,} of {every}, over a quarter of the change in cost is the value put on "
            "energy missing from storage at the end. Its price is assumed; more days dilute it."
        )


def _resting_on_storage(runs: pd.DataFrame, baselines: pd.DataFrame) -> int:
    key, empty = "stored_energy_value", baselines[baselines["baseline"] == "no_vehicles"]
    if key not in runs or key not in empty:  # All of them failed.
        return 0
    stored = (runs[key] - empty[key].to_numpy()).abs()
    notable = NOTABLE_SHARE * runs["comparable_cost_vs_no_vehicles"].abs()
    return int((stored > notable.clip(lower=HALF_A_CENT)).sum())


def _reading(replicates: int, layout: Layout, estimates: pd.DataFrame) -> str:
    text = (
        "Each run is set against two baselines with the same random draws: the study with no "
        "vehicles, and with every lot charging uncontrolled. Costs are comparable costs, which "
        "count shortages and the energy left in batteries and stores."
    )
    if replicates == 1:
        text += ONE_REPLICATE
    if (sheets := len(layout.sheets(estimates))) > MOST_SHEETS:
        text += f" The grid would fill {sheets} figures; the first {MOST_SHEETS} are drawn."
    return text


def _cost_charts(estimates: pd.DataFrame, layout: Layout, currency: str) -> list[Chart]:
    name, title = (
        ("penetration", "Penetration curves") if layout.x_key in FLEET_KEYS else ("costs", "Costs")
    )
    caption = (
        "Below zero is cheaper than the baseline. A hollow marker lies within the solver's gap, "
        "or its interval covers zero."
    )
    return _charts(estimates, layout, COST_PANELS, name, title, caption, currency, height_in=2.6)


def _margin_charts(margins: pd.DataFrame, layout: Layout, currency: str) -> list[Chart]:
    shown = [
        Comparison(name, "no_vehicles", metric.title)
        for name, metric in MARGINS.items()
        if select(margins, name, "no_vehicles")["mean"].abs().max() > 1e-9
    ]
    # A single step is the cost per vehicle over again.
    if layout.x_key not in FLEET_KEYS or not shown or margins[layout.x_key].nunique() < 2:
        return []
    caption = (
        "Each point is the change from the next smaller fleet, for each vehicle added, over the "
        "whole run. V2G's saving is against smart charging, where the sweep has both."
    )
    return _charts(margins, layout, shown, "margins", "Margins", caption, currency, height_in=2.2)


def _effect_charts(estimates: pd.DataFrame, layout: Layout, currency: str) -> list[Chart]:
    """A panel of nothing but zeros gives way to a sentence."""

    def is_flat(panel: Comparison) -> bool:
        return not select(estimates, panel.metric, panel.baseline)["mean"].abs().max() > 1e-6

    flat = list(filter(is_flat, EFFECT_PANELS))
    shown = [panel for panel in EFFECT_PANELS if panel not in flat] or EFFECT_PANELS[:1]
    caption = "A hollow marker's interval covers zero."
    if flat:
        caption += f" Zero throughout: {', '.join(panel.title.lower() for panel in flat)}."
    return _charts(estimates, layout, shown, "effects", "Effects", caption, currency, height_in=1.9)


def _charts(
    estimates: pd.DataFrame,
    layout: Layout,
    shown: Sequence[Comparison],
    name: str,
    title: str,
    caption: str,
    currency: str,
    height_in: float,
) -> list[Chart]:
    if layout.x_key is None and layout.values:
        caption += f" Rows: {', '.join(layout.values)}."

    def chart(index: int, apart: str, rows: pd.DataFrame) -> Chart:
        return sweep_chart(
            name if index == 1 else f"{name}-{index}",
            f"{title}: {apart}" if apart else title,
            caption,
            rows,
            layout,
            shown,
            currency,
            height_in=height_in,
            footnote=apart,
        )

    sheets = enumerate(layout.sheets(estimates)[:MOST_SHEETS], 1)
    return [chart(index, *sheet) for index, sheet in sheets if sheet[1]["replicates"].any()]


def _metric_table(
    estimates: pd.DataFrame, metric: str, varied: Sequence[str], replicates: int, currency: str
) -> Table:
    points = select(estimates, metric, "none").head(MOST_TABLE_ROWS)
    columns = _key_columns(points, varied)
    for baseline, heading in BASELINES.items():
        rows = select(estimates, metric, baseline).head(MOST_TABLE_ROWS).to_dict("records")
        columns[heading] = [_estimate(row, replicates) for row in rows]
    title, unit, note = METRICS[metric]
    if estimates["point"].max() >= MOST_TABLE_ROWS:
        note += f" These are the first {MOST_TABLE_ROWS} grid points; means.csv has all."
    return Table(
        f"{title} ({unit or currency})",
        columns,
        note,
        len(varied),
        folded=metric != "comparable_cost",
    )


def _estimate(row: dict[Any, Any], replicates: int) -> str:
    if not row["replicates"]:
        return MISSING
    text = number(row["mean"], signed=row["baseline"] != "none")
    if row["ci_low"] < row["ci_high"]:
        text += f" [{number(row['ci_low'])}, {number(row['ci_high'])}]"
    if text != "0":
        text += " †" * row["within_gap"] + " ‡" * row["covers_zero"]
    if row["replicates"] < replicates:
        text += f" ({row['replicates']} of {replicates} replicates)"
    return text


def _failure_tables(results: Results, varied: Sequence[str]) -> list[Table]:
    runs, baselines = results["runs"], results["baselines"]
    names = baselines["baseline"].str.replace("_", " ") + " baseline"
    every_run = pd.concat([runs.assign(run="grid point"), baselines.assign(run=names)])
    return failure_tables(every_run, [*varied, "replicate", "run"])


def _key_columns(rows: pd.DataFrame, varied: Sequence[str]) -> dict[str, list[str]]:
    return {key: [key_value(value) for value in rows[key]] for key in varied}


def _quality(runs: pd.DataFrame, currency: str) -> str:
    finished = runs[runs["error"].isna()]
    if finished.empty:
        return "No run finished."
    gaps, proved = finished["solver_gap_cost"], (finished["status"] == "optimal").sum()
    least, most = money(gaps.min(), currency), money(gaps.max(), currency)
    text = (
        f"Finished runs with every day proved optimal: {proved:,} of "
        f"{len(finished):,}. The worst day's gap was {percent(finished['worst_gap'].max(), 4)}. A "
        f"run's gaps add up to between {least} and {most}; the grey "
        "band around zero is the larger of that sum in a run and in its baseline."
    )
    # Runs of release 1.0 have none, in a resumed sweep too.
    if "proved_gap_cost" in finished and finished["proved_gap_cost"].notna().all():
        text += (
            " Charging profiles that were never offered could save a run's plans at most "
            f"{money(finished['proved_gap_cost'].max(), currency)}."
        )
    return text
