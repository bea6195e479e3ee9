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
from optimizer.tolerances import STEP_MW, TRACE_MW

# The hour is dispatched as asked, and then with a step more and less of each demand.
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
    count = len(running)
    regions = [_piece_near(units[i].region, near_power_mw[i], near_heat_mw[i]) for i in running]
    costs = [running_cost(units[i], carbon_price_per_t) for i in running]
    ample_mw = 1 + abs(power_demand_mw) + abs(heat_demand_mw) + sum(np.max(r) for r in regions)
    stand_ins = _stand_ins(float(ample_mw), max(renewable_mw, 0.0), penalties)
    pieces = Pieces(regions + [r for r, _ in stand_ins], costs + [cost for _, cost in stand_ins])
    _narrow(pieces, power_min_mw[running], power_max_mw[running])

    near = (np.append(mw[running], np.zeros(5)) for mw in (near_power_mw, near_heat_mw))
    guess = max(pieces.marginal_heat(*near)[:count], default=0.0)
    loads = Loads(
        np.ones((5, count + 5)), power_demand_mw + POWER_STEPS, heat_demand_mw + HEAT_STEPS
    )
    result = search_prices(pieces, loads, np.full(5, guess))

    power, heat = np.zeros(len(units)), np.zeros(len(units))
    power[running], heat[running] = result.power_mw[0, :count], result.heat_mw[0, :count]
    missed_mw = np.abs(result.power_mw + result.heat_mw)[:, -4:]
    missed_mw[missed_mw <= TRACE_MW] = 0.0
    unserved_p, spilled_p, unserved_h, spilled_h = missed_mw[0].tolist()
    return HourDispatch(
        power_mw=power,
        heat_mw=heat,
        renewable_mw=float(result.power_mw[0, count]),
        unserved_power_mw=unserved_p,
        spilled_power_mw=spilled_p,
        unserved_heat_mw=unserved_h,
        spilled_heat_mw=spilled_h,
        power_price=_price(result.power_price, missed_mw, more=1, less=2),
        heat_price=_price(result.heat_price, missed_mw, more=3, less=4),
    )


def _stand_ins(
    ample_mw: float, renewable_mw: float, penalties: Penalties
) -> list[tuple[Region, Cost]]:
    """Renewables and the four misses, as units that reach from the origin to a point."""
    ends = [
        ((float(renewable_mw), 0.0), Cost()),
        ((ample_mw, 0.0), Cost(b=penalties.unserved_power)),
        ((-ample_mw, 0.0), Cost(b=-penalties.spilled_power)),
        ((0.0, ample_mw), Cost(d=penalties.unserved_heat)),
        ((0.0, -ample_mw), Cost(d=-penalties.spilled_heat)),
    ]
    return [(((0.0, 0.0), end), cost) for end, cost in ends]


def _narrow(pieces: Pieces, power_min_mw: Floats, power_max_mw: Floats) -> None:
    """Keep the first pieces, which are the units, within their power windows."""
    least, most = pieces.by_power.least.copy(), pieces.by_power.most.copy()
    units = slice(len(power_min_mw))
    least[units], most[units] = np.clip([power_min_mw, power_max_mw], least[units], most[units])
    pieces.by_power = pieces.by_power.within(least, most)


def _piece_near(region: Region, power_mw: float, heat_mw: float) -> Region:
    pieces = convex_pieces(region)
    if len(pieces) == 1:
        return pieces[0]
    near = shapely.Point(power_mw, heat_mw)
    return min(pieces, key=lambda piece: round(shapely.Polygon(piece).distance(near), 6))


def _price(prices: Floats, missed_mw: Floats, more: int, less: int) -> float:
    """The price a step away, unless that step alone makes something go short or to waste."""
    starts_a_miss = ((missed_mw > 0) & (missed_mw[0] == 0)).any(axis=1)
    for step in (more, less):
        if not starts_a_miss[step]:
            smooth = abs(prices[step] - prices[0]) < STEP_MW
            return round(float(prices[0 if smooth else step]), 6) + 0.0
    return 0.0
