"""The tables of any schedule, whether solved or really run."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, fields

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from agents.stays import KW_PER_MW
from optimizer import (
    CountAward,
    CountOffer,
    Counts,
    Floats,
    Ints,
    Iteration,
    Problem,
    Schedule,
    Solution,
    Unit,
    emissions_t,
    store_levels_mwh,
    unit_costs,
)

type LotColumns = dict[str, ArrayLike]

LOT_COUNTS = ("n_charge", "n_discharge", "n_charge_max", "n_discharge_max")
LOT_FIGURES = (
    *("scheduled_mw", "delivered_mw", "cost"),
    *("charge_mw", "discharge_mw", "charge_max_mw", "discharge_max_mw"),
)
IDLE_MW = 1e-9


def units_table(problem: Problem, schedule: Schedule, first_hour: int = 0) -> pd.DataFrame:
    """A row for each hour and unit, renewable or heat store."""
    items = [
        *((unit.name, _kind(unit)) for unit in problem.units),
        *((renewable.name, "renewable") for renewable in problem.renewables),
        *((store.name, "heat_store") for store in problem.heat_stores),
    ]
    available_mw = np.reshape(
        [each.available_mw for each in problem.renewables], (-1, problem.hours)
    )
    levels_mwh = store_levels_mwh(problem, schedule)
    return pd.DataFrame(
        {
            "hour": np.repeat(first_hour + np.arange(problem.hours), len(items)),
            "unit": [name for name, _ in items] * problem.hours,
            "kind": [kind for _, kind in items] * problem.hours,
            **unit_decisions(schedule, problem.hours),
            "cost": _by_hour(schedule, unit_costs(problem, schedule), 0.0, 0.0),
            "emissions_t": _by_hour(schedule, emissions_t(problem, schedule), 0.0, 0.0),
            "available_mw": _by_hour(schedule, np.nan, available_mw, np.nan),
            "level_mwh": _by_hour(schedule, np.nan, np.nan, levels_mwh),
        }
    )


def unit_decisions(schedule: Schedule, hours: int) -> dict[str, Floats | Ints]:
    """The first `hours` of a schedule, in the order of the rows of `units_table`."""
    renewable_mw, store_mw = schedule.renewable_mw, schedule.store_heat_mw
    on = _by_hour(schedule, schedule.on, renewable_mw > IDLE_MW, np.abs(store_mw) > IDLE_MW)
    rows = len(on) // schedule.on.shape[1] * hours
    return {
        "on": on[:rows].astype(np.int64),
        "power_mw": _by_hour(schedule, schedule.power_mw, renewable_mw, 0.0)[:rows],
        "heat_mw": _by_hour(schedule, schedule.heat_mw, 0.0, store_mw)[:rows],
    }


def system_columns(problem: Problem, schedule: Schedule, solution: Solution) -> dict[str, Floats]:
    return {
        "power_demand_mw": problem.power_demand_mw,
        "heat_demand_mw": problem.heat_demand_mw,
        "power_price": solution.power_price[: problem.hours],
        "heat_price": solution.heat_price[: problem.hours],
        "unserved_power_mw": schedule.unserved_power_mw,
        "spilled_power_mw": schedule.spilled_power_mw,
        "unserved_heat_mw": schedule.unserved_heat_mw,
        "spilled_heat_mw": schedule.spilled_heat_mw,
    }


def count_lot_columns(offer: CountOffer, award: CountAward, hours: int) -> LotColumns:
    def most(counts: Counts | None) -> Ints:
        return np.zeros(hours, dtype=np.int64) if counts is None else counts.most[:hours]

    vehicle_mw = offer.vehicle_kw / KW_PER_MW
    n_charge, n_discharge = award.n_charge[:hours], award.n_discharge[:hours]
    return {
        "n_charge": n_charge,
        "n_discharge": n_discharge,
        "n_charge_max": most(offer.charge),
        "n_discharge_max": most(offer.discharge),
        "scheduled_mw": (n_discharge - n_charge) * vehicle_mw,
        "delivered_mw": (n_discharge - n_charge) * vehicle_mw,
        "cost": n_discharge * vehicle_mw * offer.price_per_mwh,
        "charge_mw": n_charge * vehicle_mw,
        "discharge_mw": n_discharge * vehicle_mw,
        "charge_max_mw": most(offer.charge) * vehicle_mw,
        "discharge_max_mw": most(offer.discharge) * vehicle_mw,
    }


def lots_table(
    lots: Mapping[str, LotColumns], hours: Ints, further: Sequence[str] = ()
) -> pd.DataFrame:
    """A row for each hour and lot. A `further` column that a lot lacks is left empty."""

    def column(name: str, dtype: type) -> Floats:
        rows = [lot.get(name, np.full(len(hours), np.nan)) for lot in lots.values()]
        return np.array(rows, dtype=dtype).T.ravel()

    return pd.DataFrame(
        {
            "hour": np.repeat(hours, len(lots)),
            "lot": pd.array([*lots] * len(hours), dtype="str"),
            **{name: column(name, np.int64) for name in LOT_COUNTS},
            **{name: column(name, np.float64) for name in (*LOT_FIGURES, *further)},
        }
    )


def convergence_table(solution: Solution, day: int = 0) -> pd.DataFrame:
    rows = [(day, *astuple(iteration)) for iteration in solution.iterations]
    return pd.DataFrame(rows, columns=["day", *(field.name for field in fields(Iteration))])


def schedule_figures(problem: Problem, schedule: Schedule) -> dict[str, float]:
    was_on = [unit.initial_h is None or unit.initial_h > 0 for unit in problem.units]
    on = np.column_stack([np.array(was_on, dtype=np.bool_), schedule.on])
    available_mwh = sum(float(each.available_mw.sum()) for each in problem.renewables)
    return {
        "startups": int((on[:, 1:] & ~on[:, :-1]).sum()),
        "emissions_t": float(emissions_t(problem, schedule).sum()),
        "curtailed_mwh": max(available_mwh - float(schedule.renewable_mw.sum()), 0.0),
    }


def _by_hour(
    schedule: Schedule, units: ArrayLike, renewables: ArrayLike, stores: ArrayLike
) -> Floats:
    parts = (
        np.broadcast_to(units, schedule.on.shape),
        np.broadcast_to(renewables, schedule.renewable_mw.shape),
        np.broadcast_to(stores, schedule.store_heat_mw.shape),
    )
    return np.concatenate(parts, dtype=np.float64).T.ravel()


def _kind(unit: Unit) -> str:
    if len(unit.region) > 2:
        return "chp"
    return "boiler" if any(heat_mw > 0 for _, heat_mw in unit.region) else "thermal"
