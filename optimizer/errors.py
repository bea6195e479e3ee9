"""The ways a solve can fail."""


class OptimizerError(Exception):
    """No trustworthy schedule could be returned."""


class InvalidProblem(OptimizerError):
    """The problem is malformed, or outside the class that is solved exactly."""


class Infeasible(OptimizerError):
    """No schedule obeys every rule."""


class NoSchedule(OptimizerError):
    """The time limit came before the first schedule."""
