"""The report of a multi-day run."""

from functools import partial

import pandas as pd

from sim.currency import currency_of
from sim.reporting import answer
from sim.reporting.figures.convergence import convergence_chart, daily_gap_chart
from sim.reporting.figures.driver_outcomes import participation_chart, soc_chart
from sim.reporting.figures.earnings import bids_chart, lot_flows, money_chart
from sim.reporting.figures.net_load import Loads, average_day_chart
from sim.reporting.figures.one_vehicle import vehicle_chart
from sim.reporting.figures.time_axis import Timeline
from sim.reporting.html_page import Page, Section, Table, Tile
from sim.reporting.pages import common_sections, headlines
from sim.reporting.pages.common_sections import MOST_OPEN_ROWS
from sim.reporting.pages.gains import gains_section
from sim.reporting.pages.network_section import network_section
from sim.reporting.pages.plant_totals import plant_counts
from sim.reporting.wording import cells, counted, money, number, percent
from sim.storage.results import Results
from sim.tables.cost_difference import COST_PARTS, Summary


def run_page(results: Results) -> Page:
    summary, time = results.summary, Timeline.of(results)
    loads = Loads.of(results)
    sections = [
        *_opening_sections(results, loads, time),
        common_sections.load_section(results, time, loads, with_day=not answer.finished(summary)),
        common_sections.dispatch_section(results, time),
        network_section(results, time),
        common_sections.lots_section(results, time),
        _drivers_section(results, time),
        _money_section(results, time),
        gains_section(results),
        _solver_section(results, time),
        common_sections.study_section(results),
    ]
    size = [
        *time.dates(),
        counted(summary["days"], "day"),
        counted(summary["vehicles"], "vehicle"),
        counted(results["lots"]["lot"].nunique(), "lot"),
        *plant_counts(results["units"]),
    ]
    return Page("Co-simulation", ", ".join(size), sections)


def _opening_sections(results: Results, loads: Loads, time: Timeline) -> list[Section]:
    summary = results.summary
    tiles = _system_tiles(summary) + (_fleet_tiles(summary) if summary["vehicles"] else [])
    warnings = common_sections.warnings_section(summary["warnings"])
    if not answer.finished(summary):
        lead, text = headlines.plain_answer(summary), headlines.how_to_compare(summary)
        return [Section("Headline figures", tiles, text, lead=lead), warnings]
    first = headlines.answer_section(summary, results["units"], [average_day_chart(loads, time)])
    told = {*(tile.label for tile in first.tiles), *(each.title for each in answer.MEASURES)}
    return [first, warnings, Section("Other figures", [t for t in tiles if t.label not in told])]


def _amount(summary: Summary, key: str) -> str:
    return money(summary[key], currency_of(summary))


def _system_tiles(summary: Summary) -> list[Tile]:
    power_mwh, heat_mwh = summary["unserved_power_mwh"], summary["unserved_heat_mwh"]
    note = common_sections.cost_note(summary["total_cost"], "the paper's Eq. (1), with any trade")
    return [
        Tile(
            "Comparable cost", _amount(summary, "comparable_cost"), "the figure for comparing runs"
        ),
        Tile("Operating cost", _amount(summary, "total_cost"), note),
        Tile(
            "Solver gap",
            _amount(summary, "solver_gap_cost"),
            f"status: {summary['status']}",
            summary["status"] != "optimal",
        ),
        Tile(
            "Unserved power",
            f"{number(power_mwh)} MWh",
            f"and {number(heat_mwh)} MWh of heat",
            power_mwh + heat_mwh > 1e-6,
        ),
        Tile(
            "Peak load", f"{number(summary['peak_load_mw'])} MW", "with all charging and heat pumps"
        ),
        Tile("Start-ups", number(summary["startups"])),
        Tile("Curtailment", f"{number(summary['curtailed_mwh'])} MWh", "of wind and solar"),
        common_sections.emissions_tile(
            summary["emissions_t"], summary.get("engine_emissions_t", 0)
        ),
    ]


def _fleet_tiles(summary: Summary) -> list[Tile]:
    missed = f"of {number(summary['scheduled_mwh'])} MWh scheduled"
    short = f"of {number(summary['departures'])} departures"
    return [
        Tile(
            "Charged",
            f"{number(summary['charged_mwh'])} MWh",
            f"and {number(summary['discharged_mwh'])} MWh discharged",
        ),
        Tile("Schedule missed by", f"{number(summary['missed_mwh'])} MWh", missed),
        Tile("Drivers left short", number(summary["drivers_short"]), short),
        Tile("Aggregators' profit", _amount(summary, "aggregator_profit")),
    ]


def _drivers_section(results: Results, time: Timeline) -> Section:
    summary = results.summary
    if not summary["vehicles"]:
        return Section("Drivers")
    text = (
        f"The vehicles held {number(summary['battery_start_mwh'])} MWh at the start and "
        f"{number(summary['battery_end_mwh'])} MWh at the end, when "
        f"{percent(summary['v2g_share'])} of drivers allowed V2G. Drivers left short lacked "
        f"{number(summary['short_mwh'])} MWh, "
        f"and trips lacked {number(summary['trip_unserved_mwh'])} MWh."
    )
    charts = time.charts(partial(soc_chart, results["fleet"]))
    if "traces" in results.tables and len(traces := results["traces"]):
        charts.append(vehicle_chart(traces, time))
    charts.append(participation_chart(results["days"], time))
    return Section("Drivers", text=text, charts=charts)


def _money_section(results: Results, time: Timeline) -> Section:
    accounts, currency = results["accounts"], currency_of(results.summary)
    tables = [_cost_table(results.summary, currency), _party_table(results["payments"], currency)]
    if accounts.empty:
        return Section("Money", tables=tables)
    charts = [money_chart(accounts, currency)]
    if results.summary["vehicles"]:
        charts.append(bids_chart(accounts, currency, time))
    return Section("Money", charts=charts, tables=[_account_table(accounts, currency), *tables])


def _cost_table(summary: Summary, currency: str) -> Table:
    parts = COST_PARTS | {"comparable_cost": "comparable cost"}
    columns = {
        "Part": [title.capitalize() for title in parts.values()],
        f"Cost ({currency})": cells(summary[key] for key in parts),
    }
    note = (
        "So counted, neither a shortage nor a drained battery looks like a saving. Shortages are "
        "missed demand and reserve, and spills. Drivers' losses are charge that they were denied, "
        "and driving beyond the battery."
    )
    return Table("From operating cost to comparable cost", columns, note)


def _party_table(payments: pd.DataFrame, currency: str) -> Table:
    received = payments.groupby("party", sort=False)["received"].sum()
    names = ["ISO" if party == "iso" else party.capitalize() for party in received.index]
    columns = {
        "Party": [*names, "Sum"],
        f"Received ({currency})": [*cells(received), number(received.sum(), 0)],
    }
    note = "What a party paid is negative. Stores, heat pumps and coolers count as generators."
    return Table("Payments between parties", columns, note)


def _account_table(accounts: pd.DataFrame, currency: str) -> Table:
    flows, by_lot = lot_flows(accounts), accounts.groupby("lot", sort=False)
    columns = {
        "Lot": list(flows.index),
        "Strategy": list(by_lot["strategy"].first()),
        **{f"{title} ({currency})": cells(flows[title]) for title in flows.columns},
        f"Drivers' wear ({currency})": cells(by_lot["driver_wear"].sum()),
        "Drivers left short": cells(by_lot["drivers_short"].sum()),
    }
    note = "Income is positive. Battery wear is the drivers' cost, and no part of the profit."
    return Table(
        "Accounts by lot", columns, note, text_columns=2, folded=len(flows) > MOST_OPEN_ROWS
    )


def _solver_section(results: Results, time: Timeline) -> Section:
    summary, days, rounds = results.summary, results["days"], results["convergence"]
    worst_day = int(days["day"].iloc[days["gap"].to_numpy().argmax()])
    text = f"Days proved optimal: {(days['status'] == 'optimal').sum()} of {len(days)}. "
    text += _gaps_in_words(summary)
    which = (
        f"The plan for {time.day_name(worst_day)}, look-ahead included, which had the widest gap."
    )
    charts = [convergence_chart(rounds[rounds["day"] == worst_day], currency_of(summary), which)]
    if len(days) > 1:
        charts.append(daily_gap_chart(days, time))
    return Section("Solver quality", text=text, charts=charts)


def _gaps_in_words(summary: Summary) -> str:
    if (gap := summary["solver_gap_cost"]) is None:
        return "A search ended with no bound, so what other plans could save is not known."
    text = (
        f"The worst gap that a search left was {percent(summary['worst_gap'], 4)}. Other plans "
        f"could save at most {_amount(summary, 'solver_gap_cost')} in all: a smaller difference "
        "between runs is no finding."
    )
    if (summary.get("proved_gap_cost") or 0.0) > gap + 0.5:
        text += (
            " That holds for the profiles that the lots had offered. With any others, the plans "
            f"could cost at most {_amount(summary, 'proved_gap_cost')} less."
        )
    return text
