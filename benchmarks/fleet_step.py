"""The fleet's hourly step on NumPy columns, against the same rules in plain Mesa."""

import time

import numpy as np

from tests.agents.builders import random_stays
from tests.agents.plain_mesa import PlainLot, run_hour_on_columns

VEHICLES = 50_000
HOURS = 12


def main() -> None:
    rng = np.random.default_rng(0)
    cars = random_stays(rng, VEHICLES, HOURS)
    plan_kwh = cars.capacity_kwh * rng.random(VEHICLES)
    plain = PlainLot(cars, plan_kwh)
    plain_s = columns_s = 0.0
    for hour, award_kwh in enumerate(rng.uniform(-1, 2, HOURS) * VEHICLES):
        started = time.perf_counter()
        plain.run_hour(hour, award_kwh)
        between = time.perf_counter()
        run_hour_on_columns(cars, plan_kwh, hour, award_kwh)
        plain_s += between - started
        columns_s += time.perf_counter() - between
    difference_kwh = np.abs(cars.energy_kwh - [car.energy_kwh for car in plain.agents]).max()
    print(f"plain Mesa {plain_s / HOURS * 1e3:.1f} ms, columns {columns_s / HOURS * 1e3:.2f} ms")
    print(f"ratio {plain_s / columns_s:.0f}; batteries differ by at most {difference_kwh:.1e} kWh")


if __name__ == "__main__":
    main()
