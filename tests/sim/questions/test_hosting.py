import pytest

import sim
from sim.questions.limit import Limit
from sim.questions.named_results import FIGURES

LOG = "arrival,departure,energy\n" + "".join(
    f"2024-06-{day:02} 18:00,2024-06-{day:02} 19:00,10\n" for day in range(3, 17)
)


@pytest.fixture
def search(flat, cluster, tmp_path):
    def search(peak_mw, until="peak_load_mw>100", **options):
        cluster.figures = lambda study: {"peak_load_mw": peak_mw(study.fleet.vehicles, study)}
        defaults = {"replicates": 1, "most": 4000, "out": tmp_path / "out", "report": False}
        return sim.hosting(flat, until=until, **defaults | options)

    return search


def test_a_simulated_limit_is_the_one_worked_by_hand(flat, cluster, tmp_path):
    """Each vehicle draws 10 kW from 18:00 to 19:00, so 37 add 0.37 MW and 38 add too much."""
    (tmp_path / "log.csv").write_text(LOG)
    log = {"file": "log.csv", "mode": "resample", "stays_per_vehicle_day": 1}
    fleet = {"vehicles": 20, "charger_kw": 10, "battery_kwh": 100, "region_cars": 100}
    options = {"overrides": {"lot.*.log": log, "fleet": fleet}, "out": tmp_path / "out"}
    results = sim.hosting(flat, until="peak_load_mw>10.375", replicates=1, report=False, **options)
    assert results["limits"][["within_vehicles", "past_vehicles"]].to_numpy().tolist() == [[37, 38]]
    assert "takes 37 vehicles, 37.0% of the region's cars," in results.summary["answer"][0]
    assert results.summary["monotone"]


def test_every_figure_of_a_run_can_be_asked_for(unbroken):
    figures = {name for name, value in unbroken.summary.items() if type(value) in (int, float)}
    assert figures - {"format", "solve_seconds"} <= set(FIGURES)


def test_replicates_give_the_interval(search):
    """They take 90 and 110, so the half-width is 12.706 × 10."""
    summary = search(
        lambda n, study: n + (10 if study.run.seed == 0 else -10), replicates=2, precision=0
    ).summary
    assert [summary[name] for name in ("vehicles", "ci_low", "ci_high")] == [100, 0, 228]


@pytest.mark.parametrize(
    ("peak_mw", "finding", "vehicles", "said"),
    [
        (lambda n, _: 200 + n, "passed_without_vehicles", None, "no vehicles at all"),
        (lambda n, _: 200 - n, "passed_without_vehicles", None, "but 1,000 keep it"),
        (
            lambda n, _: n / 100,
            "never_passed",
            None,
            "up to 4,000 vehicles; there the result is 40",
        ),
        (lambda n, _: 200 * (40 <= n <= 60 or n > 90), "found", 39, "not monotone"),
        (lambda n, _: abs(n - 40) * 2, "found", 90, "moves away from the limit"),
    ],
)
def test_an_awkward_result_is_called_what_it_is(search, peak_mw, finding, vehicles, said):
    summary = search(peak_mw).summary
    assert (summary["finding"], summary["vehicles"]) == (finding, vehicles)
    assert said in " ".join(summary["answer"])


def test_replicates_that_never_pass_leave_no_mean(search):
    summary = search(lambda n, study: n * (study.run.seed == 0), replicates=2).summary
    assert (summary["finding"], summary["vehicles"]) == ("mixed", None)
    assert "1 of 2 replicates, at the earliest after 100 vehicles" in summary["answer"][0]


def test_a_limit_may_be_on_a_difference_from_a_baseline(search):
    assert search(lambda n, _: 500 + n, "peak_load_mw_vs_no_vehicles>=50").summary["vehicles"] == 49


def test_a_failed_run_gives_no_limit_until_it_is_resumed(search, cluster):
    with pytest.warns(RuntimeWarning, match="failed"):
        failed = search(lambda n, _: n / (n != 250))
    assert (failed.summary["finding"], failed.summary["vehicles"]) == ("failed", None)
    cluster.figures = lambda study: {"peak_load_mw": study.fleet.vehicles}
    assert sim.resume(failed.folder).summary["vehicles"] == 100
    assert [study.fleet.vehicles for study in cluster.studies][:6] == [0, 1000, 500, 250, 250, 125]


def test_a_run_that_fails_beyond_the_limit_leaves_the_answer(search):
    with pytest.warns(RuntimeWarning, match="failed"):
        summary = search(lambda n, _: n / (n != 152), overrides={"fleet.vehicles": 101}).summary
    assert (summary["status"], summary["vehicles"], summary["monotone"]) == ("failed", 100, True)


def test_the_answer_says_what_else_gives_way_at_that_fleet(flat, cluster, tmp_path):
    def figures(study):
        n = study.fleet.vehicles
        return {"vehicles": n + 3, "startups": n, "drivers_short": 2 * n, "status": "time_limit"}

    cluster.figures = figures
    asked = {"most": 8, "replicates": 1, "out": tmp_path / "out", "report": False}
    answer = sim.hosting(flat, until="startups>5", **asked).summary["answer"]
    assert "takes 5 vehicles before startups > 5, beside the 3 of its replayed logs" in answer[0]
    assert "10 departure(s) are short" in answer[2]
    assert "not proved optimal" in answer[3]


def test_rounding_noise_passes_no_limit():
    assert not Limit.parse("unserved_power_mwh > 0").is_passed_by(1e-9)
    assert Limit.parse("aggregator_profit<-5").is_passed_by(-6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"until": "peak_load_mw"}, "in quotes"),
        ({"until": "peak_load_mw>nan"}, "not a finite number"),
        ({"until": "peak_load>5"}, 'did you mean "peak_load_mw"'),
        ({"until": "blackouts>0"}, "choose from total_cost"),
        ({"until": "overload_mwh>0"}, "with a network"),
        ({"most": 0}, "most: "),
        ({"precision": 5}, "precision: "),
        ({"replicates": 0}, "replicates: "),
        ({"overrides": {"lot": []}}, "cannot grow"),
    ],
)
def test_a_bad_question_is_refused_before_any_work(search, tmp_path, change, cause):
    with pytest.raises(sim.InputError, match=cause):
        search(None, **change)
    assert not (tmp_path / "out").exists()
