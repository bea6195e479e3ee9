"""What the ISO is told."""

from collections.abc import Mapping
from dataclasses import dataclass

from optimizer import Floats, Penalties

NEGLIGIBLE_MW = 1e-4
MISSES = ("unserved_power", "unserved_heat", "spilled_power", "spilled_heat")
"""The ways to miss a balance. Each has a penalty by this name, and a power with `_mw` after it."""


@dataclass(frozen=True)
class Conditions:
    """Demand and weather, hour by hour: a forecast, or what one hour really brings."""

    power_mw: Floats
    heat_mw: Floats
    renewable_mw: Mapping[str, Floats]


@dataclass(frozen=True)
class MarketRules:
    reserve_fraction: float
    carbon_price_per_t: float
    penalties: Penalties
    fast_units: frozenset[str]
    """The units that may be started or stopped in real time."""
    gap: float
    time_limit_s: float | None
