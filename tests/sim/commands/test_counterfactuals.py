"""A run against itself with no vehicles, and with charging on arrival."""

import psutil
import pytest

import sim
from sim.cli.printed_summary import conclude
from sim.commands import folder_lifecycle
from sim.reporting import build_page
from sim.sweeping import child_processes
from tests.sim.support import interrupted, write_study

ASKED = {"run.counterfactuals": True, "run.days": 2, "run.start": "2025-03-30"}
ASKED |= {"run.timezone": "Europe/Berlin"}
# They fail on an empty lot or fleet, which a user need not expect.
PER_VEHICLE = """
from agents import Behaviour, Bid, Choices, Strategy

class PerVehicle(Strategy):
    def bid(self, lot):
        assert lot.yesterday is None or lot.yesterday.charged_mwh > 0
        return Bid(discharge=True)

class Highest(Behaviour):
    def review(self, drivers):
        return Choices(drivers.v2g, drivers.floor_soc.clip(drivers.floor_soc.max()))
"""


@pytest.fixture(autouse=True)
def _no_drawing(monkeypatch):
    monkeypatch.setattr(folder_lifecycle, "store_report", lambda results: results)


def test_a_stopped_run_resumes_to_the_figures_of_separate_runs(tmp_path, capsys):
    study = write_study(tmp_path / "inputs")
    study.with_name("own.py").write_text(PER_VEHICLE)
    overrides = ASKED | {"lot.*.strategy": "own.py:PerVehicle"}
    overrides["fleet.drivers.behaviour"] = "own.py:Highest"
    before = set(psutil.Process().children())
    out = interrupted(study, tmp_path / "out", overrides=overrides, report=True)
    assert set(psutil.Process().children()) <= before
    (out / "chpev-checkpoint/uncontrolled/chpev-checkpoint").mkdir(parents=True, exist_ok=True)
    (out / "chpev-checkpoint/uncontrolled/chpev-checkpoint/midnight.npz").write_text("damaged")
    results = sim.resume(out)

    changes = {
        "no_vehicles": {"fleet.vehicles": 0},
        "uncontrolled": {"lot.*.strategy": "uncontrolled"},
    }
    for name, change in changes.items():
        alone = sim.run(study, overrides=ASKED | change, out=tmp_path / name, report=False)
        assert "counterfactuals" not in alone.summary
        for key in ("comparable_cost", "peak_load_mw", "startups", "drivers_short", "vehicles"):
            assert results.summary["counterfactuals"][name][key] == alone.summary[key]
        hours = results["counterfactuals"].query("counterfactual == @name")
        assert list(hours["lots_mw"]) == pytest.approx(list(alone["lots"]["delivered_mw"]))
    assert not (out / "chpev-checkpoint").exists()

    first = build_page(sim.load(out)).sections[0]
    capsys.readouterr()
    conclude(results)
    assert capsys.readouterr().out.startswith(first.lead[0][:40])
    assert [mark.name for mark in first.charts[0].panels[0].marks] == [
        *("no vehicles", "charging on arrival", "this run")
    ]
    # Clocks go forward on the first night, and the simulated day still has 24 hours.
    assert str(results["system"]["time"][24]) == "2025-03-31 00:00:00+01:00"
    assert list(results["days"]["date"].dt.day) == [30, 31]


def test_a_counterfactual_that_fails_is_reported_and_the_run_is_kept(study, tmp_path, monkeypatch):
    start = child_processes.start

    def start_in_no_run(module, folder, name, **streams):
        child = start(module, str(tmp_path), name, **streams)
        if name == "uncontrolled":
            child.kill()
        return child

    monkeypatch.setattr(child_processes, "start", start_in_no_run)
    results = sim.run(study, overrides=ASKED, out=tmp_path / "out")
    empty, on_arrival = (each for each in results.summary["warnings"] if "failed" in each)
    assert "with no vehicles" in empty
    assert empty.endswith("job.json: is missing")
    assert "its process ended" in on_arrival
    assert results.summary["status"] == "optimal"
    assert build_page(results).sections[0].title == "Headline figures"


def test_a_fleet_that_no_lot_hosts_has_no_counterfactuals(study, tmp_path):
    results = sim.run(study, overrides=ASKED | {"lot": []}, days=1, out=tmp_path / "out")
    assert "counterfactuals" not in results.summary


def test_a_run_that_fails_at_once_leaves_no_folder(study, tmp_path):
    def begin_one(done, total):
        (tmp_path / "out/chpev-checkpoint/no_vehicles").mkdir(exist_ok=True)

    overrides = ASKED | {"lot.*.strategy": "mine.py:Raises"}
    with pytest.raises(ZeroDivisionError):
        sim.run(study, overrides=overrides, out=tmp_path / "out", progress=begin_one)
    assert not (tmp_path / "out").exists()
