"""A finished day, in the optimizer's own terms, so that its checker and costing apply to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agents.iso.real_time import Hour
from optimizer import Floats, OptimizerError, Problem, Renewable, Schedule, check


@dataclass(frozen=True)
class Outturn:
    problem: Problem
    """The day's true demand and weather, with power demand net of the lots."""
    schedule: Schedule
    power_demand_mw: Floats
    power_price: Floats
    heat_price: Floats


def verified_outturn(day_ahead: Problem, hours: Sequence[Hour]) -> Outturn:
    def dispatched(quantity: str) -> Floats:
        return np.array([getattr(hour.dispatch, quantity) for hour in hours], dtype=np.float64).T

    power_demand_mw = np.concatenate([hour.conditions.power_mw for hour in hours])
    names = [renewable.name for renewable in day_ahead.renewables]
    available_mw = np.array(
        [[hour.conditions.renewable_mw[name][0] for hour in hours] for name in names]
    ).reshape(len(names), len(hours))
    problem = Problem(
        power_demand_mw=power_demand_mw - [hour.lots_mw for hour in hours],
        heat_demand_mw=np.concatenate([hour.conditions.heat_mw for hour in hours]),
        reserve_mw=np.zeros(len(hours)),
        units=day_ahead.units,
        renewables=tuple(map(Renewable, names, available_mw)),
        heat_stores=tuple(replace(store, final_mwh=0.0) for store in day_ahead.heat_stores),
        carbon_price_per_t=day_ahead.carbon_price_per_t,
        penalties=day_ahead.penalties,
    )
    # Curtailment is shared in proportion.
    used = dispatched("renewable_mw") / np.maximum(available_mw.sum(0), 1e-12)
    schedule = Schedule(
        on=np.array([hour.on for hour in hours]).T,
        power_mw=dispatched("power_mw"),
        heat_mw=dispatched("heat_mw"),
        renewable_mw=available_mw * np.minimum(used, 1.0),
        store_heat_mw=np.array([hour.store_heat_mw for hour in hours]).T,
        count_awards=(),
        fleet_awards=(),
        unserved_power_mw=dispatched("unserved_power_mw"),
        spilled_power_mw=dispatched("spilled_power_mw"),
        unserved_heat_mw=dispatched("unserved_heat_mw"),
        spilled_heat_mw=dispatched("spilled_heat_mw"),
        reserve_shortfall_mw=np.zeros(len(hours)),
    )
    if faults := check(problem, schedule):
        raise OptimizerError("the real-time dispatch broke a rule: " + "; ".join(faults))
    return Outturn(
        problem, schedule, power_demand_mw, dispatched("power_price"), dispatched("heat_price")
    )
