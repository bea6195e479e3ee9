import hashlib
import math

import numpy as np
import pytest
from scipy import stats

import sim
from configs import load_study
from sim.sweeping.grid import Grid
from sim.sweeping.margins import margins_table
from sim.sweeping.one_run import failure
from sim.sweeping.statistics import METRICS, estimate, tabulate
from sim.sweeping.sweep_summary import summarise_sweep

LOG = "arrival,departure,energy\n" + "".join(
    f"2024-06-{day} 18:00,2024-06-{day} 23:00,10\n" for day in range(15, 22)
)


def span(study, vary, replicates=1, **fixed):
    return Grid.span(vary, replicates, lambda point: load_study(study, fixed | point))


def test_baselines_are_shared_with_the_grid_and_each_other(study):
    vary = {"fleet.vehicles": [0, 10, 20], "lot.*.strategy": ["uncontrolled", "v2g"]}
    assert len(span(study, vary).cases) == 1 + 2 * 2
    vary = {"fleet.vehicles": [10, 20], "lot.*.strategy": ["smart", "v2g"]}
    assert len(span(study, vary).cases) == 1 + 2 * 3


def test_a_varied_system_has_baselines_of_its_own(study):
    assert len(span(study, {"thermal.peak.cost.b": [70, 90]}).cases) == 2 * 4


def test_empty_lots_that_generate_are_not_taken_to_be_alike(study):
    grid = span(study, {"lot.*.generation_mw": [0, 1, 2]}, **{"fleet.vehicles": 0})
    assert len({point.case.key for point in grid.points}) == 3


def test_cases_taken_to_be_alike_give_the_same_figures(study, tmp_path):
    vary = {"lot.*.strategy": ["uncontrolled", "strategic"], "fleet.v2g_share": [0.0, 1.0]}
    grid = span(study, vary, **{"fleet.vehicles": 0})
    assert len(grid.cases) == 1
    summaries = []
    for n in (0, -1):
        overrides = grid.points[n].values | {"fleet.vehicles": 0}
        results = sim.run(study, days=2, overrides=overrides, out=tmp_path / str(n), report=False)
        summaries.append(results.summary | {"solve_seconds": None})
    assert summaries[0] == summaries[1]


def test_the_no_vehicle_baseline_drops_a_replayed_log_but_keeps_its_days(study):
    (study.parent / "log.csv").write_text(LOG)
    fixed = {"lot.*.log": {"file": "log.csv"}, "demand.weekend_factor": 0.5}
    (point,) = span(study, {}, **fixed).points
    replayed, empty = point.case.inputs(0), point.baselines["no_vehicles"].inputs(0)
    assert replayed.calendar.first_weekday == 5
    assert (empty.logs, empty.study.fleet.vehicles) == ({}, 0)
    demands = [inputs.series["demand.power_mw"].actual for inputs in (replayed, empty)]
    np.testing.assert_array_equal(*demands)


def test_replicates_start_from_the_studys_seed_and_never_coincide(study):
    one, two = (point.case for point in span(study, {"run.seed": np.array([1, 2])}).points)
    assert (one.seed(0), two.seed(0)) == (1, 2)
    assert len({case.seed(r) for case in (one, two) for r in range(100)}) == 200


@pytest.mark.parametrize("n", [2, 3, 30])
def test_intervals_are_students(n):
    sample = np.random.default_rng(n).normal(5, 2, n)
    found = estimate([*sample, math.nan])
    expected = stats.ttest_1samp(sample, 0).confidence_interval(0.95)
    assert (found["ci_low"], found["ci_high"]) == pytest.approx(tuple(expected))
    assert found["replicates"] == n


def test_one_replicate_has_no_interval():
    assert estimate([3.0]) == pytest.approx(
        {"replicates": 1, "mean": 3.0, "ci_low": math.nan, "ci_high": math.nan}, nan_ok=True
    )


@pytest.fixture
def worked_example(study):
    """Replicates lie 1,000 apart; ten vehicles add 50 and 70, or 80 and 120 when uncontrolled."""
    grid = span(study, {"fleet.vehicles": [10]}, replicates=2, **{"lot.*.strategy": "v2g"})
    (point,) = grid.points
    costs = {
        point.case: (1050, 2070),
        point.baselines["uncontrolled"]: (1080, 2120),
        point.baselines["no_vehicles"]: (1000, 2000),
    }
    figures = {name: 0.0 for name in METRICS if name != "cost_per_vehicle"} | {"status": "optimal"}
    return grid, {
        case.run_key(r): figures | {"comparable_cost": cost, "vehicles": case.study.fleet.vehicles}
        for case in costs
        for r, cost in enumerate(costs[case])
    }


def test_differences_are_paired(worked_example):
    tables = tabulate(*worked_example)
    assert tables["runs"]["cost_per_vehicle"].tolist() == [5, 7]
    assert tables["runs"]["cost_per_vehicle_vs_uncontrolled"].tolist() == [-3, -5]
    mean = tables["means"].set_index(["metric", "baseline"]).loc["comparable_cost", "no_vehicles"]
    assert (mean["mean"], mean["ci_high"]) == pytest.approx((60, 60 + 12.7062 * 10), abs=1e-3)


def test_a_failed_baseline_costs_only_its_own_pair_and_fails_the_sweep(worked_example):
    grid, outcomes = worked_example
    outcomes[grid.points[0].baselines["uncontrolled"].run_key(1)] = failure("no luck")
    means = (
        tabulate(grid, outcomes)["means"].set_index(["metric", "baseline"]).loc["comparable_cost"]
    )
    assert means["replicates"].to_dict() == {"none": 2, "no_vehicles": 2, "uncontrolled": 1}
    assert means.loc["uncontrolled", "mean"] == -30
    summary = summarise_sweep(grid, outcomes)
    assert (summary["status"], summary["failed"]) == ("failed", 0)
    assert "no luck" in summary["warnings"][0]


def test_runs_that_were_not_proved_optimal_show_in_the_sweeps_summary(worked_example):
    grid, outcomes = worked_example
    for r in range(2):
        outcomes[grid.points[0].case.run_key(r)] |= {
            "status": "time_limit",
            "warnings": [f"Gap {r}."],
        }
    summary = summarise_sweep(grid, outcomes)
    assert summary["status"] == "time_limit"
    assert summary["warnings"] == ["In 2 of 2 runs: Gap 1. (One example; the numbers vary.)"]


def test_the_example_of_a_warning_is_the_worst_whatever_its_unit(worked_example):
    grid, outcomes = worked_example
    for r, amount in enumerate(["30.883 kWh", "2.3 MWh"]):
        outcomes[grid.points[0].case.run_key(r)]["warnings"] = [f"{amount} went unserved."]
    (warning,) = summarise_sweep(grid, outcomes)["warnings"]
    assert warning.startswith("In 2 of 2 runs: 2.3 MWh went unserved.")


def test_keys_that_a_later_release_adds_leave_a_stored_sweeps_runs_their_names(study):
    """The job of a release that had no `fleet.habit` hashed its own text."""
    record = span(study, {}).to_record()
    older = record["points"][0]["study"].replace("habit = 0.6\n", "")
    assert older != record["points"][0]["study"]
    record["points"][0]["study"] = older
    (point,) = Grid.from_record(record).points
    assert point.case.key == hashlib.sha256(older.encode()).hexdigest()[:32]


def test_no_interval_goes_below_what_is_possible(worked_example):
    grid, outcomes = worked_example
    outcomes[grid.points[0].case.run_key(0)]["unserved_power_mwh"] = 8.0
    outcomes[grid.points[0].baselines["uncontrolled"].run_key(1)]["unserved_power_mwh"] = 3.0
    means = tabulate(grid, outcomes)["means"].query("metric == 'unserved_power_mwh'")
    assert means["ci_low"].tolist() == [0, 0, -3]
    assert means["ci_high"].iloc[0] == pytest.approx(4 + 12.7062 * 4, abs=1e-3)


def test_a_cost_ends_at_zero_but_a_difference_in_cost_does_not(worked_example):
    means = tabulate(*worked_example)["means"].query("metric == 'comparable_cost'")
    assert means["ci_low"].tolist() == pytest.approx([0, 60 - 127.062, -40 - 127.062], abs=1e-3)


def test_margins_step_over_a_fleet_whose_runs_failed(study):
    grid = span(study, {"fleet.vehicles": [10, 20, 30]})
    sizes = {case.run_key(0): case.study.fleet.vehicles for case in grid.cases}
    outcomes = {
        key: failure("no luck") if n == 20 else {"vehicles": n, "comparable_cost": n**2}
        for key, n in sizes.items()
    }
    costs = margins_table(grid, outcomes).query("metric == 'marginal_cost'")
    assert costs[["from_vehicles", "mean"]].to_numpy().tolist() == [[0, 10], [10, 40]]


def test_margins_are_slopes_between_neighbouring_fleets(study):
    """Smart charging costs n² / 10, and V2G saves 3 for each of the first 10 vehicles."""
    vary = {"fleet.penetration": [0.3, 0.1], "lot.*.strategy": ["smart", "v2g"]}
    grid = span(study, vary, **{"fleet.region_cars": 100})

    def outcome(study):
        n = study.fleet.vehicles
        cost = n**2 / 10 - 3 * min(n, 10) * (study.lot[0].strategy == "v2g")
        return {"vehicles": n, "comparable_cost": cost, "emissions_t": 2 * n, "solver_gap_cost": 1}

    margins = margins_table(grid, {case.run_key(0): outcome(case.study) for case in grid.cases})
    assert margins.groupby(["lot.*.strategy", "metric"])["mean"].agg(list).to_dict() == {
        ("smart", "marginal_cost"): [1, 4],
        ("smart", "marginal_emissions_kg"): [2000, 2000],
        ("v2g", "marginal_cost"): [-2, 4],
        ("v2g", "marginal_emissions_kg"): [2000, 2000],
        ("v2g", "marginal_v2g_value"): [3, 0],
    }
    assert margins.query("metric == 'marginal_v2g_value'")["gap"].tolist() == [1 / 10, 2 / 20]
