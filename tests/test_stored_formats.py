"""What release 1.0 stored must open in every later release. The fixtures are never regenerated."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import sim

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"


def copy_of(name, tmp_path):
    return shutil.copytree(FORMAT_1 / name, tmp_path / name)


@pytest.mark.parametrize("study", ["study.toml", "results/study.toml"])
def test_a_study_opens(study):
    peak_mw = sim.check(FORMAT_1 / study).set_index("series").peak_mw
    assert peak_mw["demand.power_mw"] == 140


def test_results_open_whole_and_can_be_reported(tmp_path):
    results = sim.report(copy_of("results", tmp_path))
    assert set(results.tables) == {path.stem for path in (FORMAT_1 / "results").glob("*.csv")}
    for name, table in results.tables.items():
        assert table.shape == pd.read_csv(FORMAT_1 / "results" / f"{name}.csv").shape
    cost = results["units"].cost.sum() + results["lots"].cost.sum()
    assert cost == pytest.approx(results.summary["total_cost"])
    assert (results.folder / "report.html").exists()


def test_a_checkpoint_resumes(tmp_path):
    resumed, whole = sim.resume(copy_of("interrupted", tmp_path)), sim.load(FORMAT_1 / "results")
    # Another release of the solver may find another schedule within the gap.
    assert resumed.summary["total_cost"] == pytest.approx(whole.summary["total_cost"], rel=1e-3)
    assert resumed["system"].hour.tolist() == list(range(48))
    for column in ("driven_kwh", "initial_kwh"):
        pd.testing.assert_series_equal(resumed["vehicles"][column], whole["vehicles"][column])
    # The stored day's bound is not one for any profile.
    assert "proved_gap_cost" not in resumed.summary
    assert any("without a proved gap" in warning for warning in resumed.summary["warnings"])
