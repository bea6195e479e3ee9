"""Copenhagen 2020: the year against measured heat, then four weeks with vehicles and heat pumps.

    python docs/studies/copenhagen.py FOLDER

copenhagen.md says where to get the files. This prints that page's tables, and draws its figure.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import TODAYS_FLEET, Keys, command, imported, run_all, show, show_warnings

import configs
import sim
from sim.reporting.drawing import palette
from sim.reporting.drawing.chart import Chart
from sim.reporting.drawing.marks import Area, Axis, Bars, Line, Panel

# Heat delivered to Greater Copenhagen's network in 2020, in GWh, added up from the Danish Energy
# Agency's Energy Producer Census. 32 GWh more came from plant that the source's table lacks.
CENSUS_GWH = {
    "Waste CHP": 3358,
    "Biomass CHP": 4933,
    "Coal CHP": 195,
    "Gas CHP": 86,
    "Fuel boilers": 649,
    "Electric heat": 44,
    "Excess heat": 49,
}
CENSUS_TOTAL_GWH = 9346
CHP_TYPES = {"municipal waste": "Waste CHP", "coal": "Coal CHP", "natural gas": "Gas CHP"}

YEAR = {"run.start": "2020-01-01", "run.days": 365}
"""The measured heat demand ends on 30 December."""
WEEKS = ("2020-01-13", "2020-04-13", "2020-07-13", "2020-10-12")
"""From the second Monday of each quarter."""

# All that is added is an assumption.
HEAT_PUMPS = {"heat_pump.HP_AIR.h_max_mw": 300}
FLEET = TODAYS_FLEET | {"fleet.vehicles": 50_000}
CASES = {
    "as it was": {},
    "vehicles, uncontrolled": FLEET | {"lot.*.strategy": "uncontrolled"},
    "vehicles, smart": FLEET | {"lot.*.strategy": "smart"},
    "vehicles, V2G": FLEET | {"lot.*.strategy": "v2g"},
    "heat pumps": HEAT_PUMPS,
    "heat pumps, smart vehicles": HEAT_PUMPS | FLEET | {"lot.*.strategy": "smart"},
}


def week_folder(out: Path, case: str, monday: str) -> Path:
    return out / "-".join([*case.replace(",", "").lower().split(), monday])


def runs_in(out: Path) -> dict[Path, Keys]:
    runs = {out / "year": YEAR} | {
        week_folder(out, case, monday): keys | {"run.start": monday, "run.days": 7}
        for case, keys in CASES.items()
        for monday in WEEKS
    }
    return {folder: {"run.foresight": "perfect"} | keys for folder, keys in runs.items()}


def plant_types(study: configs.Study) -> dict[str, str]:
    """The census's type of each unit that makes heat."""
    return (
        {unit.name: CHP_TYPES.get(str(unit.fuel), "Biomass CHP") for unit in study.chp}
        | {unit.name: "Fuel boilers" for unit in study.boiler}
        | {unit.name: "Excess heat" for unit in study.boiler if unit.fuel == "excess heat"}
        | {pump.name: "Electric heat" for pump in study.heat_pump}
    )


def heat_mw(results: sim.Results, types: dict[str, str]) -> pd.DataFrame:
    """By hour and type of plant."""
    units = results["units"]
    by_type = units.groupby(["hour", units["unit"].map(types)])["heat_mw"].sum()
    return by_type.unstack()[list(CENSUS_GWH)].clip(lower=0)


def against_the_census(year_mw: pd.DataFrame) -> pd.DataFrame:
    run_gwh, census_gwh = year_mw.sum() / 1000, pd.Series(CENSUS_GWH)
    shares = {"run, %": run_gwh / run_gwh.sum(), "census, %": census_gwh / CENSUS_TOTAL_GWH}
    table = 100 * pd.DataFrame(shares)
    table["difference, points"] = table["run, %"] - table["census, %"]
    return table.assign(**{"run, GWh": run_gwh, "census, GWh": census_gwh})


def outcome(results: sim.Results, types: dict[str, str]) -> pd.Series:
    """A run's figures that add up over weeks."""
    units, summary = results["units"], results.summary
    is_grid = units["kind"] == "exchange"
    figures = {
        "Cost, €1,000": (summary["total_cost"] + summary["stored_energy_value"]) / 1000,
        "Power sold less bought, GWh": -units["power_mw"][is_grid].sum() / 1000,
        "CO₂ of the city's plant, 1,000 t": units["emissions_t"][~is_grid].sum() / 1000,
    }
    heat_gwh = (heat_mw(results, types).sum() / 1000).add_suffix(", GWh of heat")
    return pd.concat([pd.Series(figures), heat_gwh])


def changes(weeks: dict[str, list[sim.Results]], types: dict[str, str]) -> pd.DataFrame:
    """The first case's figures, and what each of the others adds to them."""
    totals = {case: sum(outcome(week, types) for week in runs) for case, runs in weeks.items()}
    first, *others = totals
    return pd.DataFrame({first: totals[first]} | {c: totals[c] - totals[first] for c in others})


def charging(runs: list[sim.Results]) -> pd.DataFrame:
    """By hour: the lots' power, that of the fast chargers, and the spot price."""
    tables = []
    for results in runs:
        lots = results["lots"]
        is_fast = lots["lot"] == "fast charging"
        hourly = lots[~is_fast].groupby("hour")[["charge_mw", "discharge_mw"]].sum()
        hourly["fast_mw"] = lots[is_fast].groupby("hour")["charge_mw"].sum()
        tables.append(hourly.assign(price=results["system"].set_index("hour")["power_price"]))
    return pd.concat(tables)


def fleet_figures(hourly: pd.DataFrame) -> dict[str, float]:
    charge_mw = hourly["charge_mw"]
    return {
        "Charged at lots, MWh": charge_mw.sum(),
        "Its mean spot price, €/MWh": (charge_mw * hourly["price"]).sum() / charge_mw.sum(),
        "Discharged, MWh": hourly["discharge_mw"].sum(),
        "Fast charged, MWh": hourly["fast_mw"].sum(),
        "The fleet's highest hour, MW": (charge_mw + hourly["fast_mw"]).max(),
    }


def conditions(runs: list[sim.Results]) -> dict[str, float]:
    system = pd.concat([results["system"] for results in runs])
    return {
        "Mean heat demand, MW": system["heat_demand_mw"].mean(),
        "Mean spot price, €/MWh": system["power_price"].mean(),
        "Mean marginal cost of heat, €/MWh": system["heat_price"].mean(),
    }


def chart(census: pd.DataFrame, year_mw: pd.DataFrame, fleets: dict[str, pd.DataFrame]) -> Chart:
    rows = np.arange(len(census))
    shares = [
        Bars("run", census["run, %"], rows - 0.2, width=0.4),
        Bars("census", census["census, %"], rows + 0.2, width=0.4, colour=palette.GREY),
    ]
    daily_mw = year_mw.groupby(year_mw.index // 24).mean()
    colours = zip(daily_mw, palette.PALETTE, strict=True)
    days = [Area(n, np.arange(len(daily_mw) + 1), daily_mw[n], colour=c) for n, c in colours]
    load_mw = {
        case: (hourly["charge_mw"] - hourly["discharge_mw"]).groupby(hourly.index % 24).mean()
        for case, hourly in fleets.items()
    }
    styles = zip(load_mw, palette.PALETTE, palette.DASHES, strict=False)
    lines = [Line(n, range(25), load_mw[n], colour=c, dash=dash) for n, c, dash in styles]
    panels = [
        Panel("Shares of the year's heat", shares, Axis("%"), Axis(names=list(census.index))),
        Panel("Heat in the run, by day", days, Axis("Day of 2020"), Axis("MW")),
        Panel("The lots' mean load in the four weeks", lines, Axis("Hour", step=3), Axis("MW")),
    ]
    return Chart("copenhagen", "Copenhagen 2020", "", panels)


def report(study: Path, out: Path) -> None:
    types, year = plant_types(configs.load_study(study)), sim.load(out / "year")
    weeks = {case: [sim.load(week_folder(out, case, day)) for day in WEEKS] for case in CASES}
    fleets = {case: charging(runs) for case, runs in weeks.items() if case.startswith("vehicles")}
    year_mw = heat_mw(year, types)
    census = against_the_census(year_mw)
    show("The year's heat", census)
    spans = {"year": conditions([year]), "four weeks": conditions(weeks["as it was"])}
    show("The four weeks against the year", pd.DataFrame(spans))
    show("The four weeks as they were, and what each case adds", changes(weeks, types))
    show("The vehicles", pd.DataFrame({c: fleet_figures(each) for c, each in fleets.items()}))
    show_warnings({"year": [year]} | weeks)
    chart(census, year_mw, fleets).figure.savefig(out / "copenhagen.png", dpi=110)


def main() -> None:
    with command("copenhagen", "the folder with dh-generator-data.csv") as given:
        study = imported(given.folder, given.out)
        run_all(study, runs_in(given.out))
        report(study, given.out)


if __name__ == "__main__":
    main()
