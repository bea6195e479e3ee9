"""The decomposition against one tuned piecewise-linear MILP and against SCIP, at a 0.01% gap.

Usage: python -m benchmarks.optimizer_speed [--repeats N] [--groups paper copies other] [--no-scip]

Times are CPU seconds, building included; every solver runs on one thread. SCIP runs once, on the
paper's scenarios, with the quick settings of its model in the tests.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.optimizer_cases import bundled, copies
from benchmarks.rivals.milp import solve_milp
from optimizer import Problem, solve
from tests.optimizer.exact_model import solve_exactly

GAP = 1e-4
PAPER = ("paper-1", "paper-2", "paper-3")
GROUPS: dict[str, Callable[[], dict[str, Problem]]] = {
    "paper": lambda: {name: bundled(name) for name in PAPER},
    "copies": lambda: {
        f"10 × {name}, {label}": copies(bundled(name), 10, spread)
        for name in ("paper-1", "paper-3")
        for label, spread in (("identical", 0.0), ("±3%", 0.03))
    },
    "other": lambda: {name: bundled(name) for name in ("flexible", "kazarlis-10")},
}


def timed(run: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The median time, and the result."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = run()
        times.append(time.process_time() - started)
    return statistics.median(times), result


def race(problem: Problem, repeats: int, with_scip: bool) -> list[float]:
    """Each solver's time, once all have been seen to agree."""
    runs = [
        timed(partial(solve, problem, gap=GAP), repeats),
        timed(partial(solve_milp, problem, GAP), repeats),
    ]
    if with_scip:
        runs.append(timed(partial(solve_exactly, problem, GAP), 1))
    costs, bounds = zip(*((result.cost, result.lower_bound) for _, result in runs), strict=True)
    unproved = any(
        cost - bound > 1.001 * GAP * cost for cost, bound in zip(costs, bounds, strict=True)
    )
    if unproved or max(bounds) > min(costs) * (1 + 1e-6):
        sys.exit(f"the solvers disagree: costs {costs}, bounds {bounds}")
    return [seconds for seconds, _ in runs]


def show(name: str, seconds: list[float]) -> None:
    ours, *rivals = seconds
    cells = [f"{ours:.2f}", *(f"{theirs:.2f} ({theirs / ours:.1f}×)" for theirs in rivals)]
    print(f"| {name} | " + " | ".join([*cells, "–"][:3]) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--no-scip", action="store_true")
    options = parser.parse_args()

    race(bundled("notch"), 1, with_scip=False)  # Pays for the lazy imports.
    print("| case | decomposition, s | single MILP, s | SCIP, s |\n| --- | --- | --- | --- |")
    for group in options.groups:
        rows = []
        for name, problem in GROUPS[group]().items():
            rows.append(race(problem, options.repeats, group == "paper" and not options.no_scip))
            show(name, rows[-1])
        if group == "paper":
            show("the three scenarios", [sum(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    main()
