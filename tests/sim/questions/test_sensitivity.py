import logging

import pytest

import sim
from configs import load_study
from sim.cli.options import parse_ranges
from sim.questions.sampling import Sampling
from sim.sweeping.cases import Case

DEMAND, PRICE, UP = "demand.power_mw", "thermal.u.cost.b", "thermal.u.min_up_h"
RANGES = {DEMAND: (0, 40), PRICE: (10, 30)}
# The cost is 24 × demand × price. Demand's variance is 40²/12 and the price's 20²/12, and both
# have the mean 20. So the product's variance has the parts 12 : 3 : 1, the last from both together.
FIRST_ORDER, TOTAL = [12 / 16, 3 / 16], [13 / 16, 4 / 16]


def answer(flat, ranges, samples, cost, method="sobol", replicates=1):
    """With a formula in place of the simulation, so that samples are cheap."""

    def compute(runs, **_):
        return {case.run_key(r): outcome(case.study, r) for case, r in runs}

    def outcome(study, replicate):
        try:
            figures = {"total_cost": cost(study, replicate), "solver_gap_cost": 0.0}
        except ZeroDivisionError:
            return {"status": "failed", "error": "no luck"}
        return {"status": "optimal", "vehicles": 0} | figures

    base = Case.of(load_study(flat))
    return Sampling.of(base, ranges, samples, method, ["total_cost"], replicates).answer(compute)


def product(study, replicate):
    return 24 * study.demand.power_mw * study.thermal[0].cost.b


def test_a_simulated_study_has_the_indices_worked_by_hand(flat, cluster, tmp_path, caplog):
    with caplog.at_level(logging.INFO, "chpev.sweeping"):
        results = sim.sensitivity(flat, ranges=RANGES, samples=16, out=tmp_path / "o", report=False)
    runs, indices = results["runs"], results["indices"].query("result == 'total_cost'")
    assert runs["total_cost"].tolist() == pytest.approx((24 * runs[DEMAND] * runs[PRICE]).tolist())
    assert indices["key"].tolist() == [DEMAND, PRICE]
    for name, known in (("first_order", FIRST_ORDER), ("total", TOTAL)):
        assert indices[name].tolist() == pytest.approx(known, abs=0.15)
        assert indices[name].between(indices[f"{name}_low"], indices[f"{name}_high"]).all()
    assert results["indices"].iloc[:, 2:].stack().between(0, 1).all()
    assert "startups" in results.summary["answer"][-1]
    assert "needs 64 runs" in caplog.messages[0]
    assert "the other 63 will take about 16 min on 2 worker" in caplog.messages[2]


def test_many_samples_close_in_on_them(flat):
    indices = answer(flat, RANGES, 128, product)[0]["indices"]
    for name, known in (("first_order", FIRST_ORDER), ("total", TOTAL)):
        assert indices[name].tolist() == pytest.approx(known, abs=0.02)
        assert (indices[f"{name}_low"] <= known).all()
        assert (indices[f"{name}_high"] >= known).all()


def test_each_whole_number_is_as_likely(flat):
    runs = answer(flat, {UP: (1, 4), PRICE: (1, 4)}, 8, product)[0]["runs"]
    assert runs[UP].value_counts().to_dict() == dict.fromkeys((1, 2, 3, 4), 8)
    assert runs[PRICE].nunique() == 16


def test_morris_effects_are_those_of_a_whole_range_averaged_over_replicates(flat):
    def cost(study, replicate):
        unit = study.thermal[0]
        return (7 * unit.min_up_h - 2 * unit.cost.b) * (0.5 + replicate)

    tables, summary = answer(flat, {UP: (1, 2), PRICE: (10, 30)}, 4, cost, "morris", replicates=2)
    assert tables["indices"]["mu"].tolist() == pytest.approx([7, -40])
    assert tables["indices"]["mu_star_low"].tolist() == pytest.approx([7, 40])
    assert f"most on {PRICE}, whose range moves it by 40 " in summary["answer"][0]


def test_a_failed_run_costs_its_sample_and_is_reported(flat):
    def cost(study, replicate):
        return study.demand.power_mw / (study.demand.power_mw < 37.5)

    tables, summary = answer(flat, RANGES, 16, cost)
    lost = tables["runs"].dropna(subset="error")["sample"].nunique()
    assert summary["status"] == "failed"
    assert f"{lost} of 16 samples are left out" in summary["warnings"][0]
    assert tables["indices"]["total"].tolist() == pytest.approx([1, 0], abs=0.2)


def test_a_rare_event_gets_no_confident_indices(flat):
    def cost_of_runs(*numbers):
        runs = answer(flat, RANGES, 8, product)[0]["runs"]
        chosen = runs[[DEMAND, PRICE]].to_numpy()[list(numbers)].tolist()
        return lambda study, _: float([study.demand.power_mw, study.thermal[0].cost.b] in chosen)

    tables, summary = answer(flat, RANGES, 8, cost_of_runs(1))
    assert tables["indices"].empty
    assert "too seldom" in summary["answer"][0]
    assert "only 1 of 8 samples" in answer(flat, RANGES, 8, cost_of_runs(0, 1))[1]["warnings"][0]


def test_an_estimate_beyond_what_is_possible_is_not_made_certain(flat):
    total = answer(flat, RANGES, 2, lambda study, _: study.thermal[0].cost.b)[0]["indices"].iloc[1]
    assert total["total_low"] < total["total"] == 1


def test_a_key_with_no_effect_is_no_rival_however_few_the_samples(flat):
    (said,) = answer(flat, RANGES, 4, lambda study, _: study.demand.power_mw)[1]["answer"]
    assert "(0% to 100%)." in said


def test_it_resumes_to_the_same_indices(flat, cluster, tmp_path):
    def stop(done, total):
        if done == 5:
            raise KeyboardInterrupt

    cluster.figures = lambda study: {"total_cost": product(study, 0)}
    asked = {"ranges": RANGES, "samples": 2, "report": False}
    with pytest.raises(KeyboardInterrupt, match="chpev resume"):
        sim.sensitivity(flat, out=tmp_path / "a", progress=stop, **asked)
    resumed = sim.resume(tmp_path / "a")
    assert len(cluster.studies) == 8
    assert resumed["indices"].equals(sim.sensitivity(flat, out=tmp_path / "b", **asked)["indices"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"ranges": {PRICE: (3, 3)}}, "must rise"),
        ({"ranges": {PRICE: (0, float("inf"))}}, "two finite numbers"),
        ({"ranges": {"fleet.v2g_share": (0, 2)}}, "fleet.v2g_share=2: "),
        ({"ranges": {"fleet.vehicle": (0, 2)}}, 'did you mean "vehicles"'),
        ({"ranges": {UP: (1.5, 3)}}, "min_up_h=1.5: "),
        ({"ranges": {"lot.*.strategy": (0, 1)}}, "strategy=0: "),
        ({"ranges": {"thermal.u.p_min_mw": (0, 90), "thermal.u.p_max_mw": (1, 99)}}, "include"),
        ({"ranges": {}}, "at least one"),
        ({"overrides": {PRICE: 1}}, "both set and varied"),
        ({"ranges": {"fleet.penetration": (0, 1)}, "overrides": {"fleet.vehicles": 7}}, "give one"),
        ({"samples": 1}, "at least 2"),
        ({"samples": 10**9}, "above the limit"),
        ({"method": "moris"}, 'did you mean "morris"'),
        ({"results": ["peak_load"]}, 'did you mean "peak_load_mw"'),
    ],
)
def test_a_bad_question_is_refused_before_any_work(flat, tmp_path, change, cause):
    with pytest.raises(sim.InputError, match=cause):
        sim.sensitivity(flat, out=tmp_path / "out", **{"ranges": RANGES, "samples": 4} | change)
    assert not (tmp_path / "out").exists()


def test_ranges_on_the_command_line():
    assert parse_ranges(["a.b = -5:1e3"]) == {"a.b": (-5, 1000)}
    for texts in (["a=1"], ["1:2"], ["a=1:2:3"], ["a=x:2"], ["a=1:2", "a=3:4"]):
        with pytest.raises(sim.InputError):
            parse_ranges(texts)
