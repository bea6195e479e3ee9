"""A run's headline figures, and all that a reader should be warned of."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from agents.iso.market_rules import shortage_cost
from configs import Inputs, Study
from sim.building.plant import market_in_force
from sim.tables.network_rows import network_totals, overload_warnings
from sim.tables.surplus import SURPLUSES
from sim.tables.uplift_rows import UPLIFT_FIGURES, pricing_figures, pricing_warnings

ADDED_UP = (
    *("startups", "curtailed_mwh", "emissions_t", "unserved_power_mwh", "unserved_heat_mwh"),
    *("spilled_power_mwh", "spilled_heat_mwh", "reserve_shortfall_mwh", "charged_mwh"),
    *("discharged_mwh", "scheduled_mwh", "missed_mwh", "aggregator_profit", "departures"),
    *("scheduled_cost", "forced_outage_h"),
    *("reserve_sold_mwh", "reserve_called_mwh", "reserve_failed_mwh", "reserve_revenue"),
    *("driver_reserve_pay", "moved_up_mwh", "moved_down_mwh"),
    *("drivers_short", "drivers_unreachable", "short_mwh", "trip_unserved_mwh"),
    *("denied_mwh", "cut_charging_mwh", "fast_charged_mwh", "engine_mwh", "turned_away"),
    "engine_emissions_t",
    *UPLIFT_FIGURES,
    *SURPLUSES.values(),
)
ENERGY_WARNINGS = {
    "unserved_power_mwh": "of power demand went unserved",
    "unserved_heat_mwh": "of heat demand went unserved",
    "spilled_power_mwh": "of power had to be spilled",
    "spilled_heat_mwh": "of heat had to be spilled",
    "reserve_shortfall_mwh": "of reserve was missing from the day-ahead plans",
    "reserve_failed_mwh": "of the lots' reserve was called and not given",
    "cut_charging_mwh": "of charging was cut, with all demand shed already that could help",
    "trip_unserved_mwh": "of driving was beyond what the batteries held",
}
RELEASE_1_0_WARNING = (
    "Days that release 1.0 ran put no price on drivers left short, count in no surplus or lost "
    "opportunity, and leave the run without a proved gap."
)
MORNING_H = 8
NEGLIGIBLE_MWH = 1e-6


def summarise_run(inputs: Inputs, days: pd.DataFrame) -> dict[str, Any]:
    first, last = days.iloc[0], days.iloc[-1]
    unproved = days["status"][days["status"] != "optimal"]
    # Days that an earlier release stored may lack a figure.
    totals = {name: np.nansum(days.get(name, 0.0)).item() for name in ADDED_UP}
    of_vehicles, of_plant = _stored_energy_values(days, inputs.study)
    totals["driver_surplus"] -= of_vehicles
    totals["generator_surplus"] -= of_plant
    market = inputs.study.market
    costs = {
        "total_cost": float(days["total_cost"].sum()),
        "shortage_cost": shortage_cost(market_in_force(inputs), totals),
        "stored_energy_value": of_vehicles + of_plant,
    }
    summary = {
        "status": unproved.iloc[0] if len(unproved) else "optimal",
        "days": len(days),
        "vehicles": int(last["vehicles"]),
        **costs,
        "comparable_cost": sum(costs.values()),
        "solver_gap_cost": float((days["gap"] * days["planned_cost"].abs().clip(lower=1)).sum()),
        "proved_gap_cost": float((days["planned_cost"] - days["lower_bound"]).clip(lower=0).sum()),
        "worst_gap": float(days["gap"].max()),
        "peak_load_mw": float(days["peak_load_mw"].max()),
        **totals,
        "battery_start_mwh": float(first["battery_start_mwh"]),
        "battery_end_mwh": float(last["battery_end_mwh"]),
        "store_start_mwh": float(first["store_start_mwh"]),
        "store_end_mwh": float(last["store_end_mwh"]),
        "power_store_start_mwh": float(np.nan_to_num(first.get("power_store_start_mwh", 0.0))),
        "power_store_end_mwh": float(np.nan_to_num(last.get("power_store_end_mwh", 0.0))),
        "v2g_share": float(last["v2g_share"]),
        **network_totals(days),
        **pricing_figures(market.pricing, days["hull_gap"].sum() if "hull_gap" in days else None),
    }
    warnings = [*_outcome_warnings(summary, len(unproved)), *_study_warnings(inputs, summary)]
    warnings += [*overload_warnings(summary), *pricing_warnings(summary, market.currency)]
    if "denied_mwh" not in days or days["denied_mwh"].isna().any():
        warnings.append(RELEASE_1_0_WARNING)
        del summary["proved_gap_cost"]  # Their bounds held only for the profiles on offer.
    return summary | {"warnings": warnings}


def _stored_energy_values(days: pd.DataFrame, study: Study) -> tuple[float, float]:
    """What it would cost to put back what the run took from vehicles, and from stores.

    What batteries lack at midnight is charged before morning, so it takes the night's price.
    Each day's price is a median, which an hour of scarcity does not move. A wider grid pays for
    any charging at a negative price. Without one, such a price is that of a spill, which the
    charging may well end, so it counts as nothing. Lost driving has its own price.
    """

    def drained_mwh(store: str) -> float:
        return float(days[f"{store}_start_mwh"].iloc[0] - days[f"{store}_end_mwh"].iloc[-1])

    owed_mwh = (days["forgone_mwh"] - days["trip_unserved_mwh"]).sum()
    vehicles_mwh = (drained_mwh("battery") + owed_mwh) / study.fleet.efficiency.mean
    stores_mwh = 0.0
    if capacity_mwh := sum(each.capacity_mwh for each in study.battery):
        refill_mwh = sum(each.capacity_mwh / each.efficiency for each in study.battery)
        stores_mwh = drained_mwh("power_store") * refill_mwh / capacity_mwh
    floor = -np.inf if study.exchange else 0.0
    power_price = max(days["night_power_price"].mean(), floor)
    of_heat = drained_mwh("store") * max(days["median_heat_price"].mean(), floor)
    return float(vehicles_mwh * power_price), float(stores_mwh * power_price + of_heat)


def _outcome_warnings(summary: dict[str, Any], unproved_days: int) -> Iterator[str]:
    if unproved_days:
        yield (
            f"On {unproved_days} of {summary['days']} days a schedule was not proved optimal; "
            f"the worst day-ahead gap is {summary['worst_gap']:.3%}."
        )
    for name, what in ENERGY_WARNINGS.items():
        if (energy_mwh := summary[name]) > NEGLIGIBLE_MWH:
            yield f"{_energy(energy_mwh)} {what}."
    if summary["drivers_short"]:
        yield (
            f"{summary['drivers_short']:,} of {summary['departures']:,} departures were short of "
            f"their target, by {_energy(summary['short_mwh'])} in all; for "
            f"{summary['drivers_unreachable']:,} of them no charging could have met it."
        )
    if summary["turned_away"]:
        yield f"{summary['turned_away']:,.0f} arrivals found every charger of their lot taken."


def _study_warnings(inputs: Inputs, summary: dict[str, Any]) -> Iterator[str]:
    study = inputs.study
    if summary["vehicles"] < study.fleet.vehicles:
        yield "fleet.vehicles was not used: no lot hosts generated or resampled vehicles."
    if summary["vehicles"] and study.run.lookahead_h < MORNING_H:
        yield (
            f"run.lookahead_h is {study.run.lookahead_h}: plans end before vehicles leave in the "
            "morning, so part of the night's charging is done in the evening whatever it costs."
        )
    traced = study.run.trace_vehicles
    if not isinstance(traced, int) and (absent := [v for v in traced if v >= summary["vehicles"]]):
        yield f"run.trace_vehicles names vehicles that the fleet does not have: {absent}."
    for key, price in market_in_force(inputs):
        if price != getattr(study.market, key):
            yield f"market.{key} was raised to {price:g}, to lie beyond the wider grid's prices."
    yield from inputs.warnings


def _energy(energy_mwh: float) -> str:
    return f"{energy_mwh:,.1f} MWh" if energy_mwh >= 1 else f"{energy_mwh * 1000:.3f} kWh"
