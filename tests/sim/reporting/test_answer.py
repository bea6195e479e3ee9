import pandas as pd
import pytest

from sim.reporting.answer import MEASURES, what_changed
from sim.reporting.pages.headlines import answer_section

UNITS = pd.DataFrame(
    {
        "unit": ["coal", "wind", "idle", "grid"],
        "kind": ["thermal", "renewable", "thermal", "exchange"],
        "power_mw": [5.0, 5.0, 0.0, 2.0],
        "heat_mw": 0.0,
        "emissions_t": [4.0, 0.0, 0.0, 0.0],
    }
)


def summary(cost, gap=10.0, shortage_cost=0.0, stored_energy_value=0.0, **figures):
    zeros = [each.key for each in MEASURES] + ["drivers_unreachable"]
    zeros += ["drivers_short", "battery_start_mwh", "battery_end_mwh", "discharged_mwh"]
    return {
        **dict.fromkeys(zeros, 0.0),
        **{"days": 7, "vehicles": 50, "departures": 200, "charged_mwh": 10.0},
        **{"shortage_cost": shortage_cost, "stored_energy_value": stored_energy_value},
        "total_cost": cost - shortage_cost - stored_energy_value,
        "comparable_cost": cost,
        "solver_gap_cost": gap,
        **figures,
    }


def told(run, **others):
    return what_changed(run | {"counterfactuals": others}, UNITS)


def test_each_change_is_told_with_its_direction():
    empty = summary(1000, peak_load_mw=90, startups=4, emissions_t=12)
    on_arrival = summary(1500, peak_load_mw=120, startups=9, emissions_t=15, drivers_short=1)
    run = summary(1200, peak_load_mw=100, startups=4, emissions_t=14, drivers_short=5)
    run["drivers_unreachable"] = 2
    assert told(run, no_vehicles=empty, uncontrolled=on_arrival) == [
        "Against no vehicles, the system's cost over 7 days with 50 vehicles is $200 (20%) "
        "higher. Peak load rises from 90 to 100 MW, start-ups stay at 4 and emissions rise from 12 "
        "to 14 t CO₂.",
        "Against charging on arrival, the cost with the lots' strategies is $300 (20%) lower. "
        "Peak load falls from 120 to 100 MW, start-ups fall from 9 to 4 and emissions fall from 15 "
        "to 14 t CO₂.",
        "Drivers are left short at 5 of 200 departures (2.50%), and at 2 of those no charging "
        "could have met the target. Charging on arrival leaves 1 short. None of these runs leaves "
        'demand unserved or curtails anything. No CO₂ is counted for "grid".',
    ]


@pytest.mark.parametrize(
    ("own_gap", "other_gap", "is_doubted"),
    [(10, 10, False), (50, 10, True), (10, 50, True), (20, 20, False), (None, 0, True)],
)
def test_a_difference_within_the_larger_gap_is_no_finding(own_gap, other_gap, is_doubted):
    text = told(summary(1000, own_gap), no_vehicles=summary(1030, other_gap))[0]
    assert ("solver's" in text) == is_doubted


@pytest.mark.parametrize(("cost", "is_doubted"), [(1030, True), (1050, False), (970, False)])
def test_other_profiles_put_in_doubt_only_a_loss_that_they_could_undo(cost, is_doubted):
    text = told(summary(cost, proved_gap_cost=40), uncontrolled=summary(1000))[0]
    assert ("up to $40.00" in text) == is_doubted


def test_a_shortage_in_either_run_is_told_and_a_negative_cost_has_no_percentage():
    on_arrival = summary(-100, unserved_power_mwh=3.5, reserve_shortfall_mwh=2)
    against, rest = told(summary(-400), uncontrolled=on_arrival)
    assert against.endswith(
        "is $300 lower. Unserved power falls from 3.50 to 0 MWh and missing reserve falls from 2 "
        "to 0 MWh."
    )
    assert rest.startswith("No driver is left short. None of these runs curtails anything.")


def test_a_saving_that_rests_on_assumed_prices_is_taken_apart():
    run = summary(1100, stored_energy_value=50, currency="DKK")
    others = {"uncontrolled": summary(1600, shortage_cost=600)}
    section = answer_section(run | {"counterfactuals": others}, UNITS, [])
    assert section.lead[0].endswith(
        "is 500 DKK (31.2%) lower. By part: +50.00 DKK in operating cost, −600 DKK in shortages "
        "and drivers' losses, +50.00 DKK in energy missing from storage."
    )
    assert [row[1:] for row in section.tables[0].rows[:4]] == [
        *(("1,600", "1,100"), ("1,000", "1,050"), ("600", "0"), ("0", "50"))
    ]


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (13.987, 14.013, "rises from 13.99 to 14.01 MW"),
        (1500.4, 1500.2, "falls from 1,500.4 to 1,500.2 MW"),
        (3, 3 + 1e-9, "stays at 3 MW"),
        (0.0004, 150, "rises from 0.000400 to 150 MW"),
    ],
)
def test_rounding_neither_hides_a_change_nor_makes_one(before, after, words):
    empty = summary(1000, peak_load_mw=before)
    assert told(summary(1000, peak_load_mw=after), no_vehicles=empty)[0].endswith(
        f"is the same. Peak load {words}."
    )


def test_charging_put_off_past_the_end_is_not_passed_off_as_a_cut_in_emissions():
    on_arrival = summary(1100, emissions_t=26, battery_start_mwh=1, battery_end_mwh=3)
    assert told(summary(1000, emissions_t=25), uncontrolled=on_arrival)[1].endswith(
        "changes by 0 MWh over this run and by +2 MWh when charging on arrival."
    )


def test_the_plants_figures_are_in_doubt_if_its_own_cost_moves_by_less_than_the_gap():
    run = summary(1105, shortage_cost=100, startups=3)
    text = told(run, no_vehicles=summary(1000, startups=4))[0]
    assert "no finding" not in text
    assert text.endswith("from 4 to 3; such changes may be the solver's doing.")
