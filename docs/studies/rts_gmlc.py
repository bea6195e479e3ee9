"""RTS-GMLC on its network: a summer and a winter week at rising penetration.

    python docs/studies/rts_gmlc.py FOLDER

rts-gmlc.md says where to get the files. This prints that page's tables, and draws its figure.
"""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from common import TODAYS_FLEET, Keys, command, imported, run_all, show, show_warnings

import sim
from sim.reporting.drawing import palette
from sim.reporting.drawing.chart import Chart
from sim.reporting.drawing.marks import Axis, Line, Panel, Points
from sim.tables.network_rows import is_full

type Case = tuple[str, int]
"""The lots' strategy, and the percent of the region's cars that plug in."""

WEEKS = {"summer": "2020-08-24", "winter": "2020-12-21"}
"""From the Monday before each season's highest load."""
REGION_CARS = 2_500_000
"""An assumption."""
PERCENTS = {"uncontrolled": (10, 20, 40), "smart": (10, 20, 40), "v2g": (40,)}
NONE = ("no vehicles", 0)
CASES = [NONE, *((strategy, percent) for strategy, each in PERCENTS.items() for percent in each)]
LARGEST = [(strategy, percents[-1]) for strategy, percents in PERCENTS.items()]
WITHOUT_CHANCE: Keys = {"run.foresight": "perfect", "thermal.*.forced_outage_rate": 0}
"""One draw of errors and outages would say more about that draw than about the vehicles."""

COST, GAP = "Cost added, $1,000", "Gap, $1,000"
EMISSIONS, STEAM = "CO₂ added, 1,000 t", "Steam added, GWh"
COLOURS = dict(zip(PERCENTS, (palette.VERMILION, palette.BLUE, palette.GREEN), strict=True))
FOLDERS = ("SourceData", "timeseries_data_files")


def rts_data_near(folder: Path) -> Path:
    for each in (folder, folder / "RTS_Data", folder.absolute().parent):
        if all((each / name).is_dir() for name in FOLDERS):
            return each
    raise sim.InputError(f"{folder}: has no {' and '.join(FOLDERS)}; name RTS-GMLC's RTS_Data")


def day_ahead_study(rts_data: Path, out: Path) -> Path:
    """Without the real-time files, so that a copy that lacks them gives the same results."""
    with TemporaryDirectory() as scratch:
        copy, real_time = Path(scratch, "RTS_Data"), shutil.ignore_patterns("REAL_TIME*")
        for name in FOLDERS:
            shutil.copytree(rts_data / name, copy / name, ignore=real_time)
        return imported(copy, out)


def name_of(case: Case) -> str:
    return case[0] if case == NONE else f"{case[0]}, {case[1]}%"


def folder_of(out: Path, week: str, case: Case) -> Path:
    return out / "-".join([week, *re.findall(r"\w+", name_of(case))])


def keys_of(week: str, case: Case) -> Keys:
    strategy, percent = case
    size = {"fleet.region_cars": REGION_CARS, "fleet.penetration": percent / 100}
    fleet = TODAYS_FLEET | size | {"lot.*.strategy": strategy}
    return WITHOUT_CHANCE | {"run.start": WEEKS[week]} | (fleet if percent else {})


def outcome(results: sim.Results) -> dict[str, float]:
    summary, units = results.summary, results["units"]
    return {
        COST: (summary["total_cost"] + summary["stored_energy_value"]) / 1000,
        GAP: summary["solver_gap_cost"] / 1000,
        EMISSIONS: summary["emissions_t"] / 1000,
        STEAM: units["power_mw"][units["unit"].str.contains("STEAM")].sum() / 1000,
        "Peak, MW": summary["peak_load_mw"],
        "Start-ups": summary["startups"],
        "Curtailed, GWh": summary["curtailed_mwh"] / 1000,
        "Hours of full lines": summary["congested_line_h"],
        "Reserve missing, MWh": summary["reserve_shortfall_mwh"],
        "Unserved, MWh": summary["unserved_power_mwh"],
    }


def outcomes(runs: dict[Case, sim.Results]) -> pd.DataFrame:
    table = pd.DataFrame({name_of(case): outcome(each) for case, each in runs.items()}).T
    added = [COST, EMISSIONS, STEAM]
    table[added] -= table.loc[name_of(NONE), added]
    return table


def fleet_figures(results: sim.Results) -> dict[str, float]:
    summary = results.summary
    return {
        "Charged, GWh": summary["charged_mwh"] / 1000,
        "Of that, at fast chargers": summary["fast_charged_mwh"] / 1000,
        "Discharged, GWh": summary["discharged_mwh"] / 1000,
        "Batteries' gain, GWh": (summary["battery_end_mwh"] - summary["battery_start_mwh"]) / 1000,
        "Departures short, %": 100 * summary["drivers_short"] / summary["departures"],
        "Short of a reachable target": summary["drivers_short"] - summary["drivers_unreachable"],
    }


def fullest_lines(runs: dict[Case, sim.Results]) -> pd.DataFrame:
    """Hours at its limit, of each line that has ten or more in some case."""
    hours = {}
    for case in (NONE, *LARGEST):
        lines = runs[case]["lines"]
        names = lines["line"] + ", " + lines["from"] + " to " + lines["to"]
        hours[name_of(case)] = is_full(lines).groupby(names).sum()
    table = pd.DataFrame(hours)
    return table[table.max(axis=1) >= 10]


def net_load_mw(results: sim.Results) -> pd.Series:
    """The mean day's demand and lots, less all the wind, sun and water on offer."""
    lots_mw = results["lots"].groupby("hour")["delivered_mw"].sum()
    renewable_mw = results["units"].groupby("hour")["available_mw"].sum()
    demand_mw = results["system"].set_index("hour")["power_demand_mw"]
    hourly_mw = (demand_mw - renewable_mw).sub(lots_mw, fill_value=0)
    return hourly_mw.groupby(hourly_mw.index % 24).mean()


def cost_panel(week: str, table: pd.DataFrame) -> Panel:
    marks = []
    for strategy, percents in PERCENTS.items():
        rows = table.loc[[name_of((strategy, percent)) for percent in percents]]
        # Each run may cost up to its gap too much, the one without vehicles too.
        cost = rows[COST]
        bounds = cost - rows[GAP], cost + table.loc[name_of(NONE), GAP]
        # A step aside, so that equal costs do not hide each other.
        at = [percent + len(marks) - 1 for percent in percents]
        marks.append(Points(strategy, at, cost, colour=COLOURS[strategy], interval=bounds))
    x, y = Axis("Cars that plug in (%)", limits=(0, 45), step=10), Axis("$1,000", limits=(0, None))
    return Panel(f"Cost added in {week}", marks, x, y)


def day_panel(week: str, runs: dict[Case, sim.Results]) -> Panel:
    marks = []
    for case in (NONE, *LARGEST):
        colour, dash = COLOURS.get(case[0], palette.GREY), "--" if case[0] == "v2g" else "-"
        load_mw = net_load_mw(runs[case])
        marks.append(Line(name_of(case), range(25), load_mw, colour=colour, dash=dash))
    return Panel(f"Net load on the mean {week} day", marks, Axis("Hour", step=6), Axis("MW"))


def report(out: Path) -> None:
    weeks = {week: {c: sim.load(folder_of(out, week, c)) for c in CASES} for week in WEEKS}
    tables = {week: outcomes(runs) for week, runs in weeks.items()}
    for week, runs in weeks.items():
        show(f"The {week} week", tables[week])
        show("Hours of its full lines", fullest_lines(runs))
    fleets = {f"{w}, {c[0]}": fleet_figures(weeks[w][c]) for w in weeks for c in LARGEST}
    show("The largest fleets", pd.DataFrame(fleets))
    show_warnings({name_of(case): [runs[case] for runs in weeks.values()] for case in CASES})
    panels = [*map(cost_panel, tables, tables.values()), *map(day_panel, weeks, weeks.values())]
    chart = Chart("rts-gmlc", "RTS-GMLC", "", panels, columns=2)
    chart.figure.savefig(out / "rts-gmlc.png", dpi=110)


def main() -> None:
    with command("rts-gmlc", "the folder RTS_Data") as given:
        runs = {folder_of(given.out, w, c): keys_of(w, c) for c in CASES for w in WEEKS}
        run_all(day_ahead_study(rts_data_near(given.folder), given.out), runs)
        report(given.out)


if __name__ == "__main__":
    main()
