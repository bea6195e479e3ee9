"""What the worked studies share: a fleet, running their cases, and printing their tables."""

import argparse
import signal
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import pandas as pd

import configs
import sim
from sim.storage.job import sha256

type Keys = dict[str, object]

TODAYS_FLEET: Keys = {
    "fleet.travel": "us-2022",
    "fleet.type": [{"name": "small", "share": 2}, {"name": "large", "share": 3}],
    "fleet.charger_kw": 11,
    "fleet.target_soc": 0.8,
    "fleet.trips.home_access": 0.85,
    "fleet.plugging.rule": "by-need",
    "fleet.ageing.pack_price_per_kwh": 115,
    "fleet.drivers.behaviour": "fixed",
}
"""Travel and plugging in are fitted to measurements, and the rest is assumed."""


@contextmanager
def command(name: str, data_folder: str = "") -> Iterator[argparse.Namespace]:
    """A study's arguments. Bad input ends it with a message."""
    parser = argparse.ArgumentParser(description=f"Prints the tables of {name}.md.")
    if data_folder:
        parser.add_argument("folder", type=Path, help=data_folder)
    new_folder = Path(f"outputs/{name}-{datetime.now():%Y%m%d-%H%M%S}")
    parser.add_argument("--out", type=Path, default=new_folder, help="its runs are continued")
    arguments = parser.parse_args()
    try:
        yield arguments
    except (sim.InputError, sim.OptimizerError) as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit(f"Stopped. To go on, add --out {arguments.out}") from None
    print(f"\nThe figure and every run are in {arguments.out}")


def imported(source: Path, out: Path) -> Path:
    """The study in `out`, which is imported only once."""
    study = out / "study"
    if not study.exists():
        sim.import_study(source, study)
    return study


def run_all(study: Path | str, keys_by_folder: Mapping[Path, Keys]) -> None:
    """Two at a time. A stored run is kept, and an interrupted one is resumed."""
    # Only this process hears Ctrl-C, and ends the others.
    with Pool(2, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        finished = pool.imap_unordered(partial(_run, study), keys_by_folder.items())
        for done, folder in enumerate(finished, start=1):
            print(f"{done} of {len(keys_by_folder)}: {folder}", flush=True)


def _run(study: Path | str, case: tuple[Path, Keys]) -> Path:
    folder, keys = case
    stored = folder / "study.toml"
    if not stored.exists():
        sim.run(study, overrides=keys, out=folder, report=False)
        return folder
    is_same = configs.load_study(stored) == configs.load_study(study, keys)
    if not (is_same and _has_its_files(sim.resume(folder))):
        raise sim.InputError(f"{folder}: is a run of another study or other files; delete it")
    return folder


def _has_its_files(results: sim.Results) -> bool:
    digests = results.summary["input_files"].items()
    return all(sha256(Path(path)) == was for path, was in digests)


def rounded(value: float) -> str:
    is_whole = abs(value) < 0.05 or value == round(value)
    return f"{value:z,.{0 if is_whole or abs(value) >= 100 else 1}f}"


def show(title: str, table: pd.DataFrame, cell: Callable[..., str] = rounded) -> None:
    """As Markdown."""
    print(f"\n{title}\n\n| | {' | '.join(table.columns)} |\n| --- |{' ---: |' * table.shape[1]}")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(cell(value).replace('-', '−') for value in row)} |")


def show_warnings(runs_by_case: Mapping[str, list[sim.Results]]) -> None:
    print()
    for case, runs in runs_by_case.items():
        for warning in dict.fromkeys(w for results in runs for w in results.summary["warnings"]):
            print(f"{case}: {warning}")
