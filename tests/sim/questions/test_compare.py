import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import sim
from sim.cli.app import app
from tests.sim.support import edit_record

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1"


@pytest.fixture
def run(flat, tmp_path):
    return lambda name, **keys: (
        sim.run(flat, overrides=keys, out=tmp_path / name, report=False).folder
    )


def test_runs_are_set_against_the_first_with_what_differs(run, tmp_path):
    lots = [{"name": "work", "strategy": "uncontrolled"}]
    a, b = run("a"), run("b", **{"thermal.u.cost.b": 21, "lot": lots})
    results = sim.compare(a, sim.load(b), out=tmp_path / "out", report=False)
    cost = results["comparison"].query("result == 'total_cost'").iloc[:, 1:]
    assert cost.to_numpy().tolist() == [["a", 4800, 0, False], ["b", 5040, 240, False]]
    assert results["studies"].groupby("key")["value"].agg(list).to_dict() == {
        "thermal.u.cost.b": ["20", "21"],
        "lot.home": ["(present)", "(none)"],
        "lot.work": ["(none)", "(present)"],
    }
    assert results.summary["answer"] == ["b costs $240 (5%) more than a."]

    edit_record(a / "summary.json", lambda summary: summary.update(solver_gap_cost=300))
    arguments = ["compare", str(a), str(b), "--no-report", "--out", str(tmp_path / "again")]
    printed = CliRunner().invoke(app, arguments).output
    assert "5,040 (+240 †)" in printed
    assert "within the solver's gap of $300" in printed

    edit_record(a / "summary.json", lambda summary: summary.update(solver_gap_cost=None))
    unbounded = sim.compare(a, b, out=tmp_path / "unbounded", report=False)
    assert "no bound" in unbounded.summary["answer"][0]
    assert unbounded["comparison"]["within_gap"].sum() == 2


def test_a_difference_is_hidden_neither_by_an_equal_mean_nor_by_a_dot_in_a_name(run, tmp_path):
    load_mw, lot = list(range(10, 34)), {"name": "a.b", "strategy": "uncontrolled"}
    first = run("a", **{"demand.power_mw": load_mw, "lot": [lot]})
    lots = [lot | {"name": "a"}, lot | {"share": 2}]
    second = run("b", **{"demand.power_mw": load_mw[::-1], "lot": lots})
    studies = sim.compare(first, second, out=tmp_path / "out", report=False)["studies"]
    assert studies.groupby("key")["value"].nunique().to_dict() == dict.fromkeys(
        ["demand.power_mw", "lot.a", "lot.a.b.share"], 2
    )


def test_a_file_differs_by_its_content_and_not_its_folder(run, tmp_path):
    def with_load(name, load_mw):
        (tmp_path / name).mkdir()
        (path := tmp_path / name / "load.csv").write_text("load\n" + f"{load_mw}\n" * 24)
        return run(f"{name}/out", **{"demand.power_mw": {"file": str(path), "column": "load"}})

    folders = with_load("a", 5), with_load("b", 5), with_load("c", 6)
    studies = sim.compare(*folders, out=tmp_path / "out", report=False)["studies"]
    assert studies["run"].tolist() == ["a/out", "b/out", "c/out"]
    assert studies["value"].duplicated().tolist() == [False, True, False]


def test_keys_that_the_first_release_lacked_are_no_difference(tmp_path):
    today = sim.run(FORMAT_1 / "results", out=tmp_path / "today", report=False).folder
    results = sim.compare(FORMAT_1 / "results", today, out=tmp_path / "out", report=False)
    assert results["studies"].empty
    assert "different releases" in results.summary["warnings"][0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"days": 2}, r"covers 2 day\(s\), but .* covers 3"),
        ({"currency": "DKK"}, "counts in DKK"),
        ({"kind": "solve"}, "is a solve, but .* is a run"),
        ({"comparable_cost": None}, "has no cost"),
        ({"kind": "sweep"}, "only runs or solves"),
    ],
)
def test_unlike_runs_are_refused(unbroken, finished, change, cause):
    edit_record(finished / "summary.json", lambda summary: summary.update(change))
    with pytest.raises(sim.InputError, match=cause):
        sim.compare(unbroken.folder, finished)


def test_one_run_is_too_few_and_none_is_overwritten(finished, tmp_path):
    with pytest.raises(sim.InputError, match="at least two"):
        sim.compare(finished)
    other = shutil.copytree(finished, tmp_path / "other")
    with pytest.raises(sim.InputError, match="is an input"):
        sim.compare(finished, other, out=other, overwrite=True)
