"""Time and memory of the readers against file size: `python -m benchmarks.readers`.

Each file is generated at two sizes and read in a fresh process. Linear growth shows as ratios no
higher than that of the rows.
"""

import argparse
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from configs import load_inputs

GROWTH = 10
REPEATS = 3


def write_series(path: Path, rows: int) -> dict[str, object]:
    """Five-minute energy in local time, as a European portal writes it."""
    times = pd.date_range("2010-01-01", periods=rows, freq="5min", tz="Europe/Berlin")
    values = np.random.default_rng(0).uniform(50, 100, rows).round(2)
    table = pd.DataFrame({"time": times.tz_localize(None), "load [MWh]": values})
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False)
    else:
        table.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", index=False)
    return {"demand.power_mw": {"file": str(path)}}


def write_log(path: Path, rows: int) -> dict[str, object]:
    random = np.random.default_rng(0)
    arrival = np.datetime64("2020-01-01T00:00:00") + random.integers(0, 3 * 365 * 86_400, rows)
    table = {
        "vehicle": random.integers(0, rows // 50, rows),
        "arrival": arrival,
        "departure": arrival + random.integers(3_600, 50_000, rows),
        "energy_kwh": random.uniform(1, 40, rows).round(2),
    }
    pd.DataFrame(table).to_csv(path, index=False)
    return {"lot.public.log": {"file": str(path), "mode": "resample"}}


def measure(overrides: dict[str, object]) -> tuple[float, float, float]:
    """CPU seconds of a first and a second reading, and the rise of peak memory in MB."""
    before_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = []
    for _ in range(2):
        start = time.process_time()
        load_inputs("paper-1", overrides | {"run.timezone": "Europe/Berlin"})
        seconds.append(time.process_time() - start)
    after_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds[0], seconds[1], (after_kb - before_kb) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_051_200, help="a decade of 5-minute data")
    most = parser.parse_args().rows
    cases = (
        ("series.csv", write_series, most),
        ("series.xlsx", write_series, most // 10),
        ("log.csv", write_log, most),
    )
    print(f"{'file':12}{'rows':>11}{'CPU s':>8}{'again s':>9}{'MB':>7}")
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        for name, write, rows in cases:
            results = []
            for size in (rows // GROWTH, rows):
                overrides = fresh.submit(write, Path(folder) / name, size).result()
                # The least of several, since other work on the machine only ever adds time.
                found = np.min(list(fresh.map(measure, [overrides] * REPEATS)), axis=0)
                results.append(found)
                print(f"{name:12}{size:11,}{found[0]:8.2f}{found[1]:9.2f}{found[2]:7.0f}")
            seconds, _, memory = np.divide(results[1], results[0])
            print(f"  {GROWTH} × the rows: {seconds:.1f} × the time, {memory:.1f} × the memory")


if __name__ == "__main__":
    main()
