"""What never changes about each vehicle."""

from dataclasses import dataclass

import numpy as np

from agents.columns import Columns
from agents.streams import Streams
from optimizer import Floats

BETA_CONCENTRATION = 5.0


@dataclass(frozen=True)
class Spread:
    """A beta distribution over `min` to `max`."""

    min: float
    mean: float
    max: float

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        if self.min == self.max:
            return np.full(count, self.mean, dtype=np.float64)
        alpha = BETA_CONCENTRATION * (self.mean - self.min) / (self.max - self.min)
        return self.min + (self.max - self.min) * rng.beta(alpha, BETA_CONCENTRATION - alpha, count)


@dataclass(frozen=True)
class VehicleMix:
    battery_kwh: Spread
    charger_kw: Spread
    efficiency: Spread
    min_soc: Spread
    target_soc: Spread


@dataclass(frozen=True)
class Traits(Columns):
    capacity_kwh: Floats
    charger_kw: Floats
    efficiency: Floats
    min_soc: Floats
    target_soc: Floats
    reluctance: Floats
    """From 0 to 1: the driver's place in the queue to join V2G."""


def draw_traits(mix: VehicleMix, vehicles: int, streams: Streams) -> Traits:
    return Traits(
        capacity_kwh=mix.battery_kwh.draw(streams("battery"), vehicles),
        charger_kw=mix.charger_kw.draw(streams("charger"), vehicles),
        efficiency=mix.efficiency.draw(streams("efficiency"), vehicles),
        min_soc=mix.min_soc.draw(streams("min soc"), vehicles),
        target_soc=mix.target_soc.draw(streams("target soc"), vehicles),
        reluctance=streams("reluctance").random(vehicles),
    )
