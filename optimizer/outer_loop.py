"""The outer Benders loop, Eqs. (18) and (22)."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np

from optimizer.dispatch.inner_loop import InnerResult, inner_loop
from optimizer.dispatch.price_search import Loads
from optimizer.errors import NoSchedule
from optimizer.lp import Point
from optimizer.master import Master
from optimizer.offers import Replies
from optimizer.price_rounds import PriceRounds
from optimizer.schedule import Iteration
from optimizer.system import Ints

MAX_CUT_ROUNDS = 100
MAX_PRICED_COMMITMENTS = 4
MAX_REPEATS = 6
DISPATCH_PRECISION = 1e-6
"""A commitment is dispatched this finely whatever the gap, since prices and awards rest on it."""


@dataclass(frozen=True)
class Candidate:
    """A whole-numbered point of the master that has been dispatched."""

    point: Point
    dispatch: InnerResult | None
    cost: float


class OuterLoop:
    """Alternates between the master, for a lower bound, and dispatch, for cuts and schedules."""

    def __init__(self, master: Master, gap: float, deadline: float, replies: Replies | None):
        self._master, self._model = master, master.model
        self._gap, self._deadline, self._replies = gap, deadline, replies
        self._round = 0
        self._scale = 1.0
        """The cost that the gap is a fraction of. Relief is left out: no commitment changes it."""
        self._fuel_scale = 1.0
        self.best: Candidate | None = None
        self.infeasible = False
        self.lower_bound = -math.inf
        self.log: list[Iteration] = []

    @property
    def upper_bound(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self._deadline

    def run(self) -> None:
        """Close the gap, if time allows."""
        if not self._relax():
            return
        seen: set[bytes] = set()
        repeats, exact = 0, False
        while not self._closed() and repeats <= MAX_REPEATS:
            point = self._solve_master(exact, repeats)
            if point is None:
                return
            if not self._closed():
                key = point.values[self._master.switches].round().astype(int).tobytes()
                fresh = key not in seen
                seen.add(key)
                before = (self.lower_bound, self.upper_bound, self._model.size)
                self._evaluate(point, fresh and len(seen) <= MAX_PRICED_COMMITMENTS)
                if not fresh and exact:
                    repeats += before == (self.lower_bound, self.upper_bound, self._model.size)
                exact = exact or not fresh
            self._record("outer", self._round, self.lower_bound, self.upper_bound)

    def _closed(self) -> bool:
        return self.upper_bound - self.lower_bound <= self._gap * self._scale

    def _record(
        self, loop: Literal["relaxed", "outer", "inner"], round_: int, lower: float, upper: float
    ) -> None:
        self.log.append(Iteration(loop, self._round, round_, lower, upper))

    def _rescale(self, point: Point, cost: float) -> None:
        cost = cost if math.isfinite(cost) else point.objective
        without_relief = cost - self._master.relief_cost(point)
        self._scale = max(min(abs(cost), abs(without_relief)), 1.0)
        self._fuel_scale = max(abs(without_relief - self._master.penalty_cost(point)), 1.0)

    def _relax(self) -> bool:
        """Gather cuts and profiles on the LP relaxation, where a round is cheap."""
        rounds = PriceRounds(self._master.fleet_lots, self._replies)
        point = self._converge(max(self._gap, DISPATCH_PRECISION) / 4, rounds, log=True)
        if point is None:
            self.infeasible = True
            return False
        if not rounds.new_profiles:
            self.lower_bound = point.objective
        if self._master.hourly:
            largest_mw = max(unit.p_max_mw for unit in self._master.problem.units)
            self._master.hourly.surround(point, largest_mw * np.array([-0.2, -0.06, 0.06, 0.2]))
        return True

    def _converge(
        self, precision: float, rounds: PriceRounds | None = None, log: bool = False
    ) -> Point | None:
        """Solve the master as an LP, adding cuts and profiles until neither would change it."""
        for round_ in range(1, MAX_CUT_ROUNDS + 1):
            point = self._model.solve()
            if point is None:
                return None
            if self._round == 0:
                self._rescale(point, point.objective)
            tolerance = precision * self._fuel_scale
            cost, cuts = self._master.separate(point, tolerance / 2)
            if log:
                self._record("relaxed", round_, point.objective, cost)
            if math.isinf(cost):
                continue
            if self.out_of_time:
                break
            wanted = self._gap * self._fuel_scale / 10
            more_profiles = rounds is not None and rounds.post(point, wanted)
            if not more_profiles and (cost - point.objective <= tolerance or not cuts):
                break
        return point

    def _solve_master(self, exact: bool, repeats: int) -> Point | None:
        """The next commitment. Until `exact`, the details are left fractional: a relaxation."""
        master = self._master
        if self.out_of_time:
            return None
        integer = np.append(master.switches, master.details) if exact else master.switches
        self._round += 1
        try:
            point = self._model.solve_integer(
                integer,
                gap=0.7 * self._gap * self._scale / 4**repeats,
                time_limit_s=self._deadline - time.monotonic(),
                start=self.best.point if self.best else None,
                mip_feasibility_tolerance=1e-9 if repeats else 1e-6,
            )
        except NoSchedule:
            return None
        self.infeasible = point is None
        if point:
            self.lower_bound = max(self.lower_bound, point.bound)
        return point

    def _evaluate(self, point: Point, with_replies: bool) -> None:
        """Find the best schedule under the commitment of `point`, and the cuts that go with it."""
        master = self._master
        precision = min(self._gap / 10, DISPATCH_PRECISION)
        rounds = PriceRounds(master.fleet_lots, self._replies if with_replies else None)
        master.separate(point, precision * self._fuel_scale)
        with self._fixed(master.switches, point):
            found = self._converge(precision, rounds)
            found = found and self._make_whole(found, precision)
        if found:
            self._dispatch(found, precision)
        if rounds.new_profiles:
            # The old bound knew nothing of these profiles.
            relaxed = self._model.solve()
            self.lower_bound = relaxed.objective if relaxed else -math.inf

    def _make_whole(self, point: Point, precision: float) -> Point | None:
        """Choose whole vehicles, one piece for each unit and one direction for each pool."""
        master = self._master
        for _ in range(MAX_CUT_ROUNDS):
            burning = master.forbid_burning(point)
            details = master.details
            if not burning and _whole(point, details):
                return point
            chosen = self._model.solve_integer(details, gap=self._gap * self._scale / 20)
            if chosen is None:
                return None
            with self._fixed(details, chosen):
                settled = self._converge(precision)
            if settled is None:
                return None
            point = settled
        return None

    def _dispatch(self, point: Point, precision: float) -> None:
        """Run the inner loop, and keep the result if it is the best so far."""
        master, result = self._master, None
        cost = point.objective + (master.ramped.error(point).sum() if master.ramped else 0.0)
        if hourly := master.hourly:
            loads = hourly.loads(point)
            start = hourly.dispatch(loads, np.arange(master.problem.hours))
            running = loads.running.round()
            reached = ((running * mw).sum(axis=1) for mw in (start.power_mw, start.heat_mw))
            tolerance = precision * self._fuel_scale / 10
            result = inner_loop(hourly.pieces, Loads(running, *reached), tolerance, start)
            cost -= point[hourly.cost].sum()
            for round_, (lower, upper) in enumerate(result.bounds, start=1):
                self._record("inner", round_, float(cost + lower), float(cost + upper))
            cost += result.cost
        if cost < self.upper_bound:
            self.best = Candidate(point, result, float(cost))
            self._rescale(point, cost)

    @contextmanager
    def _fixed(self, columns: Ints, point: Point) -> Iterator[None]:
        bounds, whole = self._model.bounds(columns), point.values[columns].round()
        self._model.set_bounds(columns, whole, whole)
        yield
        self._model.set_bounds(columns, *bounds)


def _whole(point: Point, columns: Ints) -> bool:
    if (columns >= len(point.values)).any():
        return False
    values = point.values[columns]
    return bool((np.abs(values - values.round()) <= 1e-9).all())
