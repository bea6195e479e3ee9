"""Kill runs at random moments, resume them, and compare their tables with an unbroken run's.

python -m benchmarks.resume [--kills 20] [--seed 0] [-- arguments of `chpev run`]
"""

import argparse
import json
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

CHPEV = [sys.executable, "-m", "sim.cli"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0, help="of the moments")
    parser.add_argument("run_arguments", nargs="*")
    options = parser.parse_args()
    rng, same = random.Random(options.seed), 0
    with TemporaryDirectory() as scratch:
        unbroken = Path(scratch, "unbroken")
        span_s = run_unbroken(unbroken, options.run_arguments)
        print(f"An unbroken run takes {span_s:.1f} s from the moment that its folder appears.")
        for kill in range(options.kills):
            folder, moment_s = kill_mid_run(Path(scratch), options.run_arguments, span_s, rng)
            stage = stage_of(folder)
            subprocess.run([*CHPEV, "resume", folder], check=True, stdout=subprocess.DEVNULL)
            found, expected = contents(folder), contents(unbroken)
            differing = [name for name in expected if found.get(name) != expected[name]]
            same += not differing
            verdict = f"DIFFERENT: {', '.join(differing)}" if differing else "identical"
            print(f"{kill + 1:3}  killed at {moment_s:5.2f} s, {stage:<28}{verdict}", flush=True)
    print(f"{same} of {options.kills} resumed to identical tables.")
    sys.exit(same != options.kills)


def start(folder: Path, arguments: list[str]) -> subprocess.Popen[bytes]:
    """Return once the folder is there: before that, nothing has begun."""
    run = subprocess.Popen([*CHPEV, "run", *arguments, "--out", folder], stdout=subprocess.DEVNULL)
    while not folder.exists():
        if run.poll() is not None:
            sys.exit("The run did not start.")
        time.sleep(0.001)
    return run


def run_unbroken(folder: Path, arguments: list[str]) -> float:
    run, began = start(folder, arguments), time.perf_counter()
    if run.wait():
        sys.exit("The unbroken run failed.")
    return time.perf_counter() - began


def kill_mid_run(
    scratch: Path, arguments: list[str], span_s: float, rng: random.Random
) -> tuple[Path, float]:
    """A run that ends before its moment proves nothing, so another is started."""
    while True:
        moment_s = rng.uniform(0, span_s)
        folder = scratch / f"killed-at-{moment_s}"
        run = start(folder, arguments)
        time.sleep(moment_s)
        run.kill()
        run.wait()
        if (folder / "chpev-checkpoint" / "job.json").exists():
            return folder, moment_s


def stage_of(folder: Path) -> str:
    if (folder / "summary.json").exists():
        return "while drawing the report"
    if not (folder / "chpev-checkpoint" / "midnight.npz").exists():
        return "before the first midnight"
    days = len((folder / "days.csv").read_bytes().splitlines()) - 1
    return f"after day {days}"


def contents(folder: Path) -> dict[str, object]:
    """The bytes of each table, the summary but for its timing, and the names of all files."""
    summary = json.loads((folder / "summary.json").read_text()) | {"solve_seconds": None}
    names = sorted(path.relative_to(folder) for path in folder.rglob("*"))
    tables = {path.name: path.read_bytes() for path in folder.glob("*.csv")}
    return {"summary": summary, "names": names, **tables}


if __name__ == "__main__":
    main()
