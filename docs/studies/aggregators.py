"""Aggregator behaviour: rivals against Cournot's theory, then reserve under both pricing rules.

    python docs/studies/aggregators.py

This prints the tables of aggregators.md, and draws its figure.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from common import Keys, command, run_all, show

import sim
from sim.reporting.drawing import palette
from sim.reporting.drawing.chart import Chart
from sim.reporting.drawing.marks import Axis, Line, Panel, Points
from sim.sweeping.statistics import estimate

type Figures = dict[str, float]

SEEDS = range(4)
RIVALS = (1, 2, 3, 4, 8)
RULES = ("marginal", "convex-hull")

TWO_PRICES = Path(__file__).parents[2] / "tests" / "cases" / "two-prices.toml"
PRICE_PER_MW = 0.1
"""The slope of that study's price."""
DAYS, LEARNING_DAYS = 10, 4
SMOOTH = {
    "run.days": DAYS,
    "demand.daily_variation": 0.05,
    "fleet.vehicles": 360,
    "fleet.battery_kwh": 40_000,
    "fleet.charger_kw": 4000,
}
# Summed bounds clear sooner, and vehicles this alike miss little of them.
LOT = {"offer": "summed", "v2g_pay_per_mwh": 0, "retail_per_mwh": 0}
SHIFT, SAVING, PROFIT = "Power shifted", "Cost saved", "Lots' profit"
MISSED = "Awards missed, %"

SOLD, PRICED = "Reserve sold, MWh a week", "Hours with a reserve price, %"
POWER_PRICE, RESERVE_PRICE = "Power price by load, $/MWh", "Reserve price, $/MWh"
BY_VEHICLE_YEAR = {
    "Reserve pay, $ a year": "driver_reserve_pay",
    "Driver's surplus, $ a year": "driver_surplus",
    "Lots' profit, $ a year": "aggregator_profit",
    "System cost, $ a year": "comparable_cost",
}
IN_THOUSANDS = {
    "Units' make-whole": "make_whole",
    "Units' lost opportunity": "lost_opportunity",
    "Lots' make-whole": "lot_make_whole",
    "Lots' lost opportunity": "lot_lost_opportunity",
    "Lots' profit": "aggregator_profit",
    "Consumers' surplus": "consumer_surplus",
    "System cost": "comparable_cost",
    "Proved gap": "proved_gap_cost",
}


def over_seeds(
    study: Path | str, keys: Keys, stem: Path, read: Callable[[sim.Results], Figures]
) -> pd.DataFrame:
    """A row of figures for each seed."""
    runs = {Path(f"{stem}-{seed}"): keys | {"run.seed": seed} for seed in SEEDS}
    run_all(study, runs)
    return pd.DataFrame([read(sim.load(folder)) for folder in runs])


def arbitrage(results: sim.Results) -> Figures:
    """A mean day. Hours count from their day's mean, so energy carried over midnight is no gain."""

    def swing(hourly: pd.Series) -> np.ndarray:
        by_day = hourly.to_numpy().reshape(DAYS, 24)[LEARNING_DAYS:]
        return np.asarray(by_day - by_day.mean(axis=1, keepdims=True))

    system = results["system"]
    demand_mw, price = swing(system["power_demand_mw"]), swing(system["power_price"])
    lots_mw = swing(results["lots"].groupby("hour")["delivered_mw"].sum())
    return {
        SHIFT: lots_mw[:, 12:].mean(),
        SAVING: 24 * PRICE_PER_MW / 2 * (demand_mw**2 - (demand_mw - lots_mw) ** 2).mean(),
        PROFIT: 24 * (price * lots_mw).mean(),
        MISSED: 100 * results.summary["missed_mwh"] / results.summary["scheduled_mwh"],
    }


def play(out: Path, name: str, strategy: str, count: int) -> pd.DataFrame:
    lots = [LOT | {"name": f"lot {n + 1}", "strategy": strategy} for n in range(count)]
    return over_seeds(TWO_PRICES, SMOOTH | {"lot": lots}, out / name, arbitrage)


def percent_of(taker: pd.DataFrame, rivals: pd.DataFrame) -> pd.DataFrame:
    """A price-taker makes no profit, so profit is set against the cost that it saves."""
    whole = taker.assign(**{PROFIT: taker[SAVING]})
    return (100 * rivals / whole).assign(**{MISSED: rivals[MISSED]})


def cournot(n: np.ndarray) -> pd.DataFrame:
    shares = {SHIFT: n / (n + 1), SAVING: 1 - 1 / (n + 1) ** 2, PROFIT: 2 * n / (n + 1) ** 2}
    return 100 * pd.DataFrame(shares, index=n)


def chart(shares: dict[int, pd.DataFrame]) -> Chart:
    theory = cournot(np.linspace(min(shares), max(shares), 100))
    panels = []
    for name in theory:
        found = pd.DataFrame([estimate(each[name]) for each in shares.values()])
        interval = found["ci_low"], found["ci_high"]
        marks = [
            Line("Cournot", theory.index, theory[name], colour=palette.GREY),
            Points("measured", list(shares), found["mean"], interval=interval),
        ]
        panels.append(Panel(name, marks, Axis("Rivals", step=1), Axis("%")))
    return Chart("aggregators", "Rivals", "", panels, columns=3)


def week(results: sim.Results) -> Figures:
    summary, system = results.summary, results["system"]
    to_vehicle_year = 365 / summary["days"] / summary["vehicles"]
    return {
        SOLD: summary["reserve_sold_mwh"],
        POWER_PRICE: np.average(system["power_price"], weights=system["power_demand_mw"]),
        RESERVE_PRICE: system["reserve_price"].mean(),
        PRICED: 100 * (system["reserve_price"] > 0.005).mean(),
        **{name: summary[key] * to_vehicle_year for name, key in BY_VEHICLE_YEAR.items()},
        **{name: summary[key] / 1000 for name, key in IN_THOUSANDS.items()},
    }


def weeks(out: Path, rule: str, sells_reserve: bool) -> pd.DataFrame:
    keys = {"market.pricing": rule, "lot.*.sells_reserve": sells_reserve}
    stem = out / f"{rule}-{'reserve' if sells_reserve else 'energy'}"
    return over_seeds("default", keys, stem, week)


def with_interval(values: pd.Series) -> str:
    found = estimate(values)
    mean, half_width = found["mean"], found["ci_high"] - found["mean"]
    digits = 0 if half_width >= 10 else 1 if half_width >= 1 or abs(mean) >= 30 else 2
    return f"{mean:z,.{digits}f} ± {half_width:,.{digits}f}"


def show_means(title: str, columns: dict[str, pd.DataFrame]) -> None:
    """A row for each figure, with its mean and interval over the seeds."""
    show(title, pd.DataFrame({c: each.apply(with_interval) for c, each in columns.items()}), str)


def report_rivals(out: Path) -> None:
    taker = play(out, "price-taker", "v2g", 1)
    shares = {n: percent_of(taker, play(out, f"rivals-{n}", "price-maker", n)) for n in RIVALS}
    show_means("A price-taker's day, in MW and $", {"v2g": taker})
    show_means("Rivals, in percent", {str(n): each for n, each in shares.items()})
    print(f"\nCournot\n\n{cournot(np.array(RIVALS)).T.round(1)}")
    chart(shares).figure.savefig(out / "aggregators.png", dpi=110)


def report_reserve_and_pricing(out: Path) -> None:
    plain = {rule: weeks(out, rule, False) for rule in RULES}
    selling = {rule: weeks(out, rule, True) for rule in RULES}
    added = {rule: (selling[rule] - plain[rule])[[SOLD, *BY_VEHICLE_YEAR]] for rule in RULES}
    show_means("What selling reserve adds; money is for each vehicle", added)
    plain["Difference"] = plain["convex-hull"] - plain["marginal"]
    rows = [POWER_PRICE, RESERVE_PRICE, PRICED, *IN_THOUSANDS]
    show_means("The rules' weeks, in $1,000", {name: each[rows] for name, each in plain.items()})


def main() -> None:
    with command("aggregators") as given:
        report_rivals(given.out)
        report_reserve_and_pricing(given.out)


if __name__ == "__main__":
    main()
