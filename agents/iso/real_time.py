"""One day's hourly re-dispatch for what demand, weather and vehicles really did."""

from dataclasses import dataclass, replace

import numpy as np

from agents.iso.conditions import MISSES, NEGLIGIBLE_MW, Conditions, MarketRules
from optimizer import (
    Bools,
    Floats,
    HeatStore,
    HourDispatch,
    Problem,
    Renewable,
    Schedule,
    Solution,
    Unit,
    after_hour,
    dispatch_hour,
    solve,
)


@dataclass(frozen=True)
class Hour:
    """What really happened in one hour."""

    conditions: Conditions
    lots_mw: float
    on: Bools
    store_heat_mw: Floats
    dispatch: HourDispatch


class RealTime:
    """Running units follow the imbalance within their ramps. If that is not enough, the rest of
    the horizon is planned again, with fast units and heat stores free. Only then is load shed."""

    def __init__(
        self, problem: Problem, plan: Schedule, scheduled_mw: Floats, rules: MarketRules
    ) -> None:
        self._day_ahead, self._scheduled_mw, self._rules = problem, scheduled_mw, rules
        self._plan, self._plan_start_h = plan, 0
        self.units, self.stores = problem.units, problem.heat_stores
        self.hours: list[Hour] = []
        self.replans: list[Solution] = []

    def run_hour(self, actual: Conditions, lots_mw: float) -> None:
        hour = self._dispatch(actual, lots_mw)
        if self._worse_than_planned(hour.dispatch):
            self._replan(actual, lots_mw)
            hour = self._dispatch(actual, lots_mw)
        self.hours.append(hour)
        self.units = tuple(
            after_hour(unit, bool(on), float(power_mw))
            for unit, on, power_mw in zip(self.units, hour.on, hour.dispatch.power_mw, strict=True)
        )
        self.stores = tuple(map(_store_after_hour, self.stores, hour.store_heat_mw))

    @property
    def _step(self) -> int:
        """The present hour's column in the plan."""
        return len(self.hours) - self._plan_start_h

    def _dispatch(self, actual: Conditions, lots_mw: float) -> Hour:
        plan, step = self._plan, self._step
        windows_mw = [
            _ramp_window_mw(unit, plan.power_mw[row, step:], plan.on[row, step + 1])
            for row, unit in enumerate(self.units)
        ]
        power_min_mw, power_max_mw = np.reshape(windows_mw, (-1, 2)).T
        store_heat_mw = plan.store_heat_mw[:, step]
        dispatch = dispatch_hour(
            self._day_ahead.units,
            on=plan.on[:, step],
            near_power_mw=plan.power_mw[:, step],
            near_heat_mw=plan.heat_mw[:, step],
            power_min_mw=power_min_mw,
            power_max_mw=power_max_mw,
            power_demand_mw=float(actual.power_mw[0]) - lots_mw,
            heat_demand_mw=float(actual.heat_mw[0] - store_heat_mw.sum()),
            renewable_mw=sum(float(mw[0]) for mw in actual.renewable_mw.values()),
            penalties=self._rules.penalties,
            carbon_price_per_t=self._rules.carbon_price_per_t,
        )
        return Hour(actual, lots_mw, plan.on[:, step], store_heat_mw, dispatch)

    def _worse_than_planned(self, dispatch: HourDispatch) -> bool:
        misses = [f"{miss}_mw" for miss in MISSES]
        return any(
            getattr(dispatch, miss) > getattr(self._plan, miss)[self._step] + NEGLIGIBLE_MW
            for miss in misses
        )

    def _replan(self, actual: Conditions, lots_mw: float) -> None:
        forecast, now = self._day_ahead, len(self.hours)

        def onward(present: Floats, expected: Floats) -> Floats:
            return np.concatenate([present, expected[now + 1 :]])

        problem = replace(
            forecast,
            power_demand_mw=onward(
                actual.power_mw - lots_mw, forecast.power_demand_mw - self._scheduled_mw
            ),
            heat_demand_mw=onward(actual.heat_mw, forecast.heat_demand_mw),
            # This is the hour that the reserve was held for.
            reserve_mw=onward(np.zeros(1), forecast.reserve_mw),
            units=self.units,
            renewables=tuple(
                Renewable(each.name, onward(actual.renewable_mw[each.name], each.available_mw))
                for each in forecast.renewables
            ),
            heat_stores=self.stores,
            count_offers=(),
            fleet_offers=(),
            fixed_on={
                unit.name: on[self._step :]
                for unit, on in zip(self.units, self._plan.on, strict=True)
                if unit.name not in self._rules.fast_units
            },
        )
        solution = solve(problem, gap=self._rules.gap, time_limit_s=self._rules.time_limit_s)
        self.replans.append(solution)
        self._plan, self._plan_start_h = solution.schedule, now


def _ramp_window_mw(unit: Unit, planned_mw: Floats, stays_on: bool) -> tuple[float, float]:
    """What the unit can reach from the last hour, and still follow its plan in the next."""
    least_mw, most_mw, ramp_mw = unit.p_min_mw, unit.p_max_mw, unit.ramp_mw_per_h
    if ramp_mw is not None:
        starting = unit.initial_h is not None and unit.initial_h < 0
        if starting or not stays_on:
            most_mw = min(most_mw, max(ramp_mw, unit.p_min_mw))
        last_mw = None if starting else unit.initial_mw
        for neighbour_mw in (last_mw, planned_mw[1] if stays_on else None):
            if neighbour_mw is not None:
                least_mw = max(least_mw, neighbour_mw - ramp_mw)
                most_mw = min(most_mw, neighbour_mw + ramp_mw)
    # The plan lies inside but for the solver's rounding.
    return min(least_mw, planned_mw[0]), max(most_mw, planned_mw[0])


def _store_after_hour(store: HeatStore, given_mw: float) -> HeatStore:
    level_mwh = store.initial_mwh * (1 - store.loss_per_h) - float(given_mw)
    return replace(store, initial_mwh=min(max(level_mwh, 0.0), store.capacity_mwh))
