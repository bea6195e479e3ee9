"""Time one sweep on one worker and on two, start-up and report included, and compare the tables.

python -m benchmarks.sweep [--repeats 1] [-- further arguments of `chpev sweep`]
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

GRID = [
    *("--vary", "fleet.vehicles=25000,50000"),
    *("--vary", "lot.*.strategy=uncontrolled,v2g"),
    *("--replicates", "5"),
]
TARGET = 1.7


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("sweep_arguments", nargs="*")
    options = parser.parse_args()
    ratios, tables = [], []
    with TemporaryDirectory() as scratch:
        for repeat in range(options.repeats):
            seconds = {}
            for workers in (1, 2):
                folder = Path(scratch, f"{repeat}-{workers}")
                seconds[workers] = time_sweep(folder, workers, options.sweep_arguments)
                tables.append({path.name: path.read_bytes() for path in folder.glob("*.csv")})
            ratios.append(seconds[1] / seconds[2])
            print(f"1 worker {seconds[1]:.1f} s, 2 workers {seconds[2]:.1f} s", flush=True)
        summary = json.loads((folder / "summary.json").read_text())
    identical = all(each == tables[0] for each in tables)
    print(f"{summary['runs']} runs and {summary['baseline_runs']} added baselines.")
    print(f"Two workers are {median(ratios):.2f} times as fast as one; the target is {TARGET}.")
    print("The tables are identical." if identical else "THE TABLES DIFFER.")
    sys.exit(not identical or median(ratios) < TARGET)


def time_sweep(folder: Path, workers: int, arguments: list[str]) -> float:
    command = [sys.executable, "-m", "sim.cli", "sweep", *GRID, *arguments]
    began = time.perf_counter()
    subprocess.run(
        [*command, f"--workers={workers}", "--out", folder], check=True, stdout=subprocess.DEVNULL
    )
    return time.perf_counter() - began


if __name__ == "__main__":
    main()
