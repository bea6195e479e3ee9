"""One hour's dispatch as it happens."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from optimizer.dispatch.pieces import Pieces, running_cost
from optimizer.dispatch.price_search import Loads, search_prices
from optimizer.problem import Penalties
from optimizer.regions import Region, convex_pieces
from optimizer.system import Bools, Cost, Floats, Unit

STEP_MW = 1e-3
POWER_STEPS = STEP_MW * np.array([0, 1, -1, 0, 0])
HEAT_STEPS = STEP_MW * np.array([0, 0, 0, 1, -1])


@dataclass(frozen=True)
class HourDispatch:
    power_mw: Floats
    heat_mw: Floats
    renewable_mw: float
    unserved_power_mw: float
    spilled_power_mw: float
    unserved_heat_mw: float
    spilled_heat_mw: float
    power_price: float
    heat_price: float


def dispatch_hour(
    units: Sequence[Unit],
    *,
    on: Bools,
    near_power_mw: Floats,
    near_heat_mw: Floats,
    power_min_mw: Floats,
    power_max_mw: Floats,
    power_demand_mw: float,
    heat_demand_mw: float,
    renewable_mw: float,
    penalties: Penalties,
    carbon_price_per_t: float = 0.0,
) -> HourDispatch:
    """The cheapest way to meet one hour's net demands with the units that are on.

    Each stays within its power window, on the convex piece of its region that holds its `near`
    point. A price is the cost of one more MW, or of the last MW if no more can be had.
    """
    running: list[int] = np.flatnonzero(on).tolist()
    regions = [_piece_near(units[i].region, near_power_mw[i], near_heat_mw[i]) for i in running]
    costs = [running_cost(units[i], carbon_price_per_t) for i in running]
    # A spill is a unit that starts from taking everything, and is paid to take less.
    spare_mw = 1.0 + sum(max(corner) for region in regions for corner in region)
    spare_mw = float(2 ** np.ceil(np.log2(spare_mw + abs(power_demand_mw) + abs(heat_demand_mw))))
    pieces = Pieces(
        [*regions, *_slack_regions(spare_mw)],
        [
            *costs,
            Cost(),
            Cost(b=penalties.unserved_power),
            Cost(b=-penalties.spilled_power),
            Cost(d=penalties.unserved_heat),
            Cost(d=-penalties.spilled_heat),
        ],
    )
    least, most = pieces.by_power.least.copy(), pieces.by_power.most.copy()
    count = len(running)
    window = np.clip([power_min_mw[running], power_max_mw[running]], least[:count], most[:count])
    least[:count], most[:count] = window
    most[count] = min(max(renewable_mw, 0.0), most[count])
    pieces.by_power = pieces.by_power.within(least, most)

    loads = Loads(
        np.ones((len(POWER_STEPS), count + 5)),
        power_demand_mw + POWER_STEPS,
        heat_demand_mw + HEAT_STEPS,
    )
    near = (np.append(mw[running], np.zeros(5)) for mw in (near_power_mw, near_heat_mw))
    guess = max(pieces.marginal_heat(*near)[:count], default=0.0)
    result = search_prices(pieces, loads, np.full(len(POWER_STEPS), guess))

    power, heat = np.zeros(len(units)), np.zeros(len(units))
    power[running], heat[running] = result.power_mw[0, :count], result.heat_mw[0, :count]
    power_slack, heat_slack = np.abs(result.power_mw[:, -4:-2]), np.abs(result.heat_mw[:, -2:])
    missed = np.append(power_slack[0], heat_slack[0])
    unserved_p, spilled_p, unserved_h, spilled_h = np.where(missed > 1e-7, missed, 0.0).tolist()
    return HourDispatch(
        power,
        heat,
        float(result.power_mw[0, count]),
        unserved_p,
        spilled_p,
        unserved_h,
        spilled_h,
        power_price=_price(result.power_price, power_slack + heat_slack, more=1, less=2),
        heat_price=_price(result.heat_price, power_slack + heat_slack, more=3, less=4),
    )


def _slack_regions(size_mw: float) -> list[Region]:
    """Renewables, then unserved and spilled power, then unserved and spilled heat."""
    ends = [(size_mw, 0.0), (size_mw, 0.0), (-size_mw, 0.0), (0.0, size_mw), (0.0, -size_mw)]
    return [((0.0, 0.0), end) for end in ends]


def _piece_near(region: Region, power_mw: float, heat_mw: float) -> Region:
    pieces = convex_pieces(region)
    if len(pieces) == 1:
        return pieces[0]
    near = shapely.Point(power_mw, heat_mw)
    return min(pieces, key=lambda piece: round(shapely.Polygon(piece).distance(near), 6))


def _price(prices: Floats, slack_mw: Floats, more: int, less: int) -> float:
    """The price a step away, unless that step alone makes something go short or to waste."""
    starts_a_miss = ((slack_mw > 1e-7) & (slack_mw[0] <= 1e-7)).any(axis=1)
    for step in (more, less):
        if not starts_a_miss[step]:
            smooth = abs(prices[step] - prices[0]) < STEP_MW
            return round(float(prices[0 if smooth else step]), 6) + 0.0
    return 0.0
