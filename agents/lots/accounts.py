"""A lot's books."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from agents.days import DAY_H
from optimizer import Floats


@dataclass(frozen=True)
class Meter:
    """What a lot did in each hour of one day. The arrays are filled in as the hours pass."""

    charge_mw: Floats
    discharge_mw: Floats
    generation_mw: Floats
    curtailed_mw: Floats
    bills: Floats
    parked: Floats
    soc: Floats
    departures: Floats
    drivers_short: Floats
    drivers_unreachable: Floats
    short_mwh: Floats

    @classmethod
    def new(cls) -> Self:
        return cls(**{name: np.zeros(DAY_H) for name in cls.__dataclass_fields__})

    @property
    def delivered_mw(self) -> Floats:
        return self.discharge_mw - self.charge_mw + self.generation_mw


@dataclass(frozen=True)
class LotDay:
    """A lot's account of one day. Money is in $; revenues are negative when the lot pays."""

    price_per_mwh: float
    """NaN if no discharge was on offer."""
    withheld_share: float
    margin_share: float
    charged_mwh: float
    discharged_mwh: float
    scheduled_mwh: float
    """Σ |award|"""
    missed_mwh: float
    """Σ |award − delivery|"""
    day_ahead_revenue: float
    real_time_revenue: float
    penalty: float
    driver_bills: float
    driver_pay: float
    profit: float
    flexibility_gain: float
    """Profit above that of steady charging at the same day-ahead prices."""
    driver_wear: float
    departures: int
    drivers_short: int
    drivers_unreachable: int
    short_mwh: float
