"""Units whose hours stand alone. The master knows their dispatch only through Benders cuts."""

from collections.abc import Sequence

import numpy as np

from optimizer.dispatch.pieces import Pieces, normals, reach, running_cost
from optimizer.dispatch.price_search import Dispatch, Loads, search_prices
from optimizer.dispatch.supply import least_net_cost
from optimizer.lp import Linear, Model, Point
from optimizer.master.commitment import Commitment
from optimizer.system import Floats, Ints

AXES = 4
FEASIBLE_MW = 1e-6


class HourlyUnits:
    """Their total power and heat in each hour, and γ of Eq. (18): the cost of dispatching that."""

    def __init__(
        self, model: Model, commitments: Sequence[Commitment], carbon_price_per_t: float
    ) -> None:
        self._model, self.commitments = model, commitments
        (hours,) = commitments[0].on.shape
        regions = [region for c in commitments for region in c.regions]
        costs = [running_cost(c.group.unit, carbon_price_per_t) for c in commitments]
        self.owner = np.repeat(np.arange(len(commitments)), [len(c.regions) for c in commitments])
        self.pieces = Pieces(regions, [costs[i] for i in self.owner])
        self.running = Linear.table([on for c in commitments for on in c.on_piece], hours)
        self._sizes = np.array([c.group.size for c in commitments], dtype=float)[self.owner]
        self._directions = normals(regions)
        self._reach = reach(regions, self._directions)
        self._uncut = np.ones(len(self._directions), dtype=bool)
        self._heat_price = np.zeros(hours)

        most_power, _, most_heat, _ = (self._reach[:AXES] * self._sizes).sum(axis=1)
        self.power = model.variables("power", np.zeros(hours), most_power)
        self.heat = model.variables("heat", np.zeros(hours), most_heat)
        at_no_price = least_net_cost(self.pieces, np.zeros(1), np.zeros(1))
        floor = (np.minimum(at_no_price, 0.0) * self._sizes).sum()
        self.cost = model.variables("gamma", np.full(hours, floor), np.inf, cost=1.0)
        self._add_feasibility_cuts(np.arange(AXES))

    def loads(self, point: Point) -> Loads:
        return Loads(np.maximum(point[self.running], 0.0), point[self.power], point[self.heat])

    def dispatch(self, loads: Loads, hours: Ints) -> Dispatch:
        return search_prices(self.pieces, loads, self._heat_price[hours])

    def seed_cuts(self, power_mw: Floats, heat_mw: Floats) -> None:
        """A first cut for each hour, from the prices at which all the units would meet a demand."""
        hours = np.arange(len(power_mw))
        share = self._sizes / np.bincount(self.owner)[self.owner]
        running = np.tile(share, (len(hours), 1))
        result = self.dispatch(Loads(running, power_mw, heat_mw), hours)
        self._heat_price = result.heat_price
        self.add_cuts(hours, result.power_price, result.heat_price)

    def separate(self, point: Point, tolerance: float) -> tuple[float, int]:
        """Cut off `point`. Returns by how much it understates the cost, and the number of cuts.

        The first is infinite if some hour cannot be dispatched.
        """
        loads = self.loads(point)
        outside = self._overreach(loads) > FEASIBLE_MW
        (sides,) = np.nonzero(outside.any(axis=0) & self._uncut)
        self._add_feasibility_cuts(sides)
        (hours,) = np.nonzero(~outside[:, sides].any(axis=1))
        result = self.dispatch(loads[hours], hours)
        self._heat_price[hours] = result.heat_price
        error = result.cost - point[self.cost][hours]
        violated = error > tolerance / len(loads.power_mw)
        self.add_cuts(hours[violated], result.power_price[violated], result.heat_price[violated])
        return np.inf if sides.size else float(error.sum()), int(violated.sum()) + sides.size

    def surround(self, point: Point, steps_mw: Floats) -> None:
        """Cuts at the prices of more and less power, which other commitments are likely to meet."""
        hours = np.arange(len(self._heat_price)).repeat(len(steps_mw))
        loads = self.loads(point)[hours]
        moved_mw = loads.power_mw + np.resize(steps_mw, len(hours))
        loads = Loads(loads.running, moved_mw, loads.heat_mw)
        (inside,) = np.nonzero((self._overreach(loads) <= 0).all(axis=1))
        result = self.dispatch(loads[inside], hours[inside])
        self.add_cuts(hours[inside], result.power_price, result.heat_price)

    def add_cuts(self, hours: Ints, power_price: Floats, heat_price: Floats) -> None:
        """Eq. (22): γ ≥ λP + μH + Σ on(piece) × min over the piece of [F(P, H) − λP − μH]."""
        net_cost = least_net_cost(self.pieces, power_price, heat_price)
        sales = self.power[hours] * power_price + self.heat[hours] * heat_price
        self._model.at_least(self.cost[hours], sales + (self.running[hours] * net_cost).sum())

    def _add_feasibility_cuts(self, sides: Ints) -> None:
        """αP + βH ≤ Σ on(piece) × max over the piece of (αP + βH), in every hour."""
        self._uncut[sides] = False
        for (along_p, along_h), limits in zip(
            self._directions[sides], self._reach[sides], strict=True
        ):
            asked = self.power * along_p + self.heat * along_h
            self._model.at_most(asked, (self.running * limits).sum())

    def _overreach(self, loads: Loads) -> Floats:
        """[case, direction]: how far the demands lie beyond what the running pieces can give."""
        along_p, along_h = self._directions.T
        asked = loads.power_mw[:, None] * along_p + loads.heat_mw[:, None] * along_h
        return np.asarray(asked - np.einsum("ck,dk->cd", loads.running, self._reach))
