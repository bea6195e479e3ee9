"""Small seeded systems that mix every feature. Some have no feasible schedule."""

from dataclasses import replace

import numpy as np
import shapely

from optimizer import (
    ColdStart,
    Cost,
    CountOffer,
    Counts,
    FleetOffer,
    HeatStore,
    Pool,
    Problem,
    Profile,
    Renewable,
    Unit,
)
from tests.optimizer.builders import PENALTIES


def random_problem(seed):
    rng = np.random.default_rng(seed)
    hours, with_heat = int(rng.choice([1, 2, 4, 6, 8])), rng.random() < 0.8
    units = random_units(rng, with_heat)
    if sum(len(unit.region) > 4 for unit in units) > 2:
        hours = min(hours, 3)  # Any longer, and SCIP needs minutes.
    power_mw = sum(unit.p_max_mw for unit in units)
    heat_mw = sum(max(heat for _, heat in unit.region) for unit in units)
    demand = (power_mw * rng.uniform(0.25, 0.7, hours)).round(rng.choice([-1, 1]))
    fixed = [unit for unit in units if rng.random() < 0.05]
    return Problem(
        power_demand_mw=demand,
        heat_demand_mw=(heat_mw * rng.uniform(0.15, 0.6, hours)).round(),
        reserve_mw=demand * rng.choice([0, 0.1, 0.25]),
        units=tuple(units),
        renewables=some(rng, 0.4, lambda n: Renewable(n, rng.uniform(0, 0.5, hours) * power_mw)),
        heat_stores=some(rng, 0.4 * with_heat, lambda name: random_store(rng, name)),
        count_offers=some(rng, 0.4, lambda name: random_count_offer(rng, name, hours)),
        fleet_offers=some(rng, 0.4, lambda name: random_fleet_offer(rng, name, hours)),
        carbon_price_per_t=float(rng.choice([0, 0, 40])),
        fixed_on={unit.name: np.arange(hours) < rng.integers(hours + 1) for unit in fixed},
        penalties=PENALTIES if rng.random() < 0.35 else None,
    )


def some(rng, chance, make):
    count = rng.integers(1, 3) if rng.random() < chance else 0
    return tuple(make(f"item{i}") for i in range(count))


def random_units(rng, with_heat):
    regions = []
    for _ in range(rng.integers(1, 4)):
        least = float(rng.choice([0, 10, 30]))
        regions.append(((least, 0.0), (least + float(rng.choice([0, 40, 70, 120])), 0.0)))
    if with_heat:
        regions += [random_region(rng) for _ in range(rng.integers(1, 3))]
        regions += [((0.0, float(rng.choice([0, 0, 10]))), (0.0, 90.0))] * (rng.random() < 0.8)
    units = [random_unit(rng, f"U{i}", region) for i, region in enumerate(regions)]
    twin = units[rng.integers(len(units))]
    for i in range(rng.choice([0, 0, 1, 2])):
        units.append(replace(twin, name=f"twin{i}", initial_h=random_initial_h(rng, twin.must_run)))
    return units


def random_region(rng):
    """A star with notches, in either direction; now and then a line, a comb or a spare corner."""
    kind = rng.random()
    if kind < 0.1:
        return ((20.0, 15.0), (80.0, 70.0))
    if kind < 0.2:
        power = (10, 90, 90, 70, 70, 55, 55, 35, 35, 10)
        heat = (0, 0, 70, 70, 20, 20, 60, 25, 80, 80)
        return tuple((float(p), float(h)) for p, h in zip(power, heat, strict=True))
    count = rng.integers(3, 9)
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * 2 * np.pi / count
    offsets = rng.uniform(15, 60, count) * np.array([np.cos(angles), np.sin(angles)])
    corners = np.maximum(offsets.T + np.array([65, 45]), 0).round()
    if rng.random() < 0.3:
        corners = np.insert(corners, 1, corners[:2].mean(axis=0), axis=0)
    region = tuple(map(tuple, corners[:: rng.choice([1, -1])].tolist()))
    return region if shapely.Polygon(region).is_valid else random_region(rng)


def random_cost(rng):
    c, e = (rng.uniform(0.002, 0.08, 2) * (rng.random(2) < 0.7)).tolist()
    f = 2 * np.sqrt(c * e) * rng.choice([0, 0.4, -0.4, 1])
    b, d = rng.choice([20.0, rng.uniform(10, 60)]), rng.uniform(0, 30)
    return Cost(rng.uniform(0, 600), float(b), c, d, e, float(f))


def random_initial_h(rng, must_run):
    return None if must_run or rng.random() < 0.3 else int(rng.choice([-9, -4, -3, -2, 1, 2, 7]))


def random_unit(rng, name, region):
    must_run = bool(rng.random() < 0.15)
    unit = Unit(
        name,
        region,
        random_cost(rng),
        must_run=must_run,
        min_up_h=int(rng.choice([1, 1, 2, 3, 10])),
        min_down_h=int(rng.choice([1, 1, 2, 3])),
        startup_cost=float(rng.choice([0, 100, 500])),
        shutdown_cost=float(rng.choice([0, 0, 80])),
        co2_t_per_mwh=rng.uniform(0, 1),
        co2_t_per_mwh_heat=rng.uniform(0, 0.3),
        initial_h=random_initial_h(rng, must_run),
    )
    if rng.random() < 0.35:
        cold = ColdStart(int(rng.integers(0, 5)), float(rng.choice([50, 700, 1500])))
        unit = replace(unit, cold_start=cold)
    if unit.p_max_mw and rng.random() < 0.35:
        initial_mw = rng.uniform(unit.p_min_mw, unit.p_max_mw) if rng.random() < 0.6 else None
        unit = replace(unit, ramp_mw_per_h=float(rng.choice([15, 35, 60])), initial_mw=initial_mw)
    return unit


def random_store(rng, name):
    level = rng.uniform(0, 80)
    return HeatStore(name, 80, rng.uniform(5, 40), level, level, float(rng.choice([0, 0.03])))


def random_count_offer(rng, name, hours):
    """Some vehicles are so large that it matters that they come whole."""
    vehicle_kw, scale = [(7.0, 1000), (4000.0, 1)][rng.integers(2)]

    def counts():
        least, most = scale * (rng.random(hours) < 0.15), scale * rng.integers(1, 5, hours)
        total = int(rng.integers(least.sum(), most.sum() + 1)) if rng.random() < 0.8 else None
        return Counts(least, most, total) if rng.random() < 0.8 else None

    return CountOffer(name, vehicle_kw, float(rng.choice([0, 5])), counts(), counts())


def random_fleet_offer(rng, name, hours):
    """Its first profiles keep within its limits, so it needs no relief."""
    profiles = [
        Profile(group, rng.uniform(*span, hours) * (rng.random(hours) < 0.6), rng.uniform(0, 30))
        for group in range(rng.integers(0, 3))
        for span in [(-2, 0), (-12, 8), (-12, 8)]
    ]
    pool = Pool(
        charge_max_mw=rng.uniform(2, 12, hours),
        discharge_max_mw=rng.uniform(0, 12, hours),
        least_gain_mwh=np.where(np.arange(hours) == hours - 1, 0.5, -10.0),
        most_gain_mwh=np.full(hours, 8.0),
        efficiency=float(rng.choice([0.85, 1.0])),
        price_per_mwh=float(rng.choice([0, 4])),
    )
    return FleetOffer(
        name,
        fixed_mw=-rng.uniform(0, 2, hours),
        vehicles_min_mw=-rng.uniform(8, 25, hours),
        vehicles_max_mw=rng.uniform(0, 15, hours),
        meter_min_mw=float(rng.choice([-9, -np.inf])),
        meter_max_mw=float(rng.choice([4, np.inf])),
        generation_mw=rng.uniform(0, 8, hours) * (rng.random() < 0.5),
        profiles=tuple(profiles),
        pool=pool if rng.random() < 0.5 else None,
    )
