"""The decomposition against SCIP, on one problem."""

from optimizer import Infeasible, solve
from tests.optimizer.exact_model import solve_exactly

SCIP_PRECISION = 2e-6
"""SCIP may break each constraint a little, and so undercut the true optimum by about this much."""


def compare(problem, gap=1e-4):
    """The cost's relative excess over SCIP's, or None if both find no schedule.

    Raises AssertionError if they disagree.
    """
    exact = solve_exactly(problem)
    try:
        solution = solve(problem, gap=gap)
    except Infeasible as error:
        assert exact is None, f"SCIP found a schedule at {exact.cost}, but: {error}"
        return None
    assert exact is not None, f"SCIP finds no schedule, but one costs {solution.cost}"
    scale = max(abs(exact.cost), 1.0)
    slack = SCIP_PRECISION * scale
    figures = f"{solution.lower_bound} to {solution.cost}, against SCIP's {exact.cost}"
    assert solution.status == "optimal", f"{solution.status}: {figures}"
    assert solution.lower_bound <= exact.cost + slack, f"the bound is too high: {figures}"
    assert solution.cost >= exact.lower_bound - slack, f"the cost is too low: {figures}"
    assert solution.cost <= exact.cost + gap * scale + slack, f"the cost is too high: {figures}"
    return (solution.cost - exact.cost) / scale
