"""The calendar as agents see it."""

from dataclasses import dataclass

import numpy as np

from optimizer import Ints

DAY_H = 24
SATURDAY = 5


@dataclass(frozen=True)
class Days:
    """Hours count from the start of the run, and every simulated day has 24 of them."""

    horizon_h: int
    """The hours that each day's plan covers: the day and its look-ahead."""
    first_weekday: int
    clock_shift_h: Ints

    def is_weekend(self, day: int) -> bool:
        return (self.first_weekday + day) % 7 >= SATURDAY

    def shift_h(self, day: int) -> int:
        """How far daylight saving has moved the clocks since the run began."""
        return int(self.clock_shift_h[max(day, 0)])

    def clock_hours(self, day: int) -> Ints:
        """What the clock shows in each hour of the day's horizon."""
        return (np.arange(self.horizon_h) + self.shift_h(day)) % DAY_H
