"""One horizon's unit commitment: what comes out."""

from dataclasses import dataclass
from typing import Literal

from optimizer.offers import Profile
from optimizer.system import Bools, Floats, Ints


@dataclass(frozen=True)
class CountAward:
    n_charge: Ints
    n_discharge: Ints


@dataclass(frozen=True)
class FleetAward:
    """`profiles` are the offer's own, then every reply, in the order given; each has a weight."""

    profiles: tuple[Profile, ...]
    weights: Floats
    pool_charge_mw: Floats
    pool_discharge_mw: Floats
    relief_mw: Floats
    vehicles_mw: Floats
    generation_mw: Floats

    @property
    def meter_mw(self) -> Floats:
        return self.vehicles_mw + self.generation_mw


@dataclass(frozen=True)
class Schedule:
    """Every decision. Tables are [item, hour], with items in the problem's order."""

    on: Bools
    power_mw: Floats
    heat_mw: Floats
    renewable_mw: Floats
    store_heat_mw: Floats
    """Heat given by each store; negative while it fills."""
    count_awards: tuple[CountAward, ...]
    fleet_awards: tuple[FleetAward, ...]
    unserved_power_mw: Floats
    spilled_power_mw: Floats
    unserved_heat_mw: Floats
    spilled_heat_mw: Floats
    reserve_shortfall_mw: Floats


@dataclass(frozen=True)
class Iteration:
    """The bounds, in $, after one round of one loop."""

    loop: Literal["relaxed", "outer", "inner"]
    outer_round: int
    round: int
    lower_bound: float
    upper_bound: float


@dataclass(frozen=True)
class Solution:
    """A schedule that has passed the checker, with its proof of quality."""

    schedule: Schedule
    status: Literal["optimal", "time_limit", "stalled"]
    cost: float
    """Eq. (1) from the true quadratic costs, with the carbon price and any penalties."""
    lower_bound: float
    power_price: Floats
    heat_price: Floats
    iterations: tuple[Iteration, ...]
    seconds: float

    @property
    def gap(self) -> float:
        return max(0.0, self.cost - self.lower_bound) / max(abs(self.cost), 1.0)
