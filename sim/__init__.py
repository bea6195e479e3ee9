"""chpev from Python: each command is a function, and its results are pandas tables.

import sim

results = sim.run(days=2, overrides={"fleet.vehicles": 1000})
results.summary["comparable_cost"]
results["units"].groupby("unit")["cost"].sum()
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from configs import InputError
    from optimizer import Infeasible, InvalidProblem, NoSchedule, OptimizerError
    from sim.commands import check, init, paper, report, resume, run, solve, sweep
    from sim.results import Results, load

__all__ = [
    "Infeasible",
    "InputError",
    "InvalidProblem",
    "NoSchedule",
    "OptimizerError",
    "Results",
    "check",
    "init",
    "load",
    "paper",
    "report",
    "resume",
    "run",
    "solve",
    "sweep",
]

_HOMES = {
    "InputError": "configs",
    **dict.fromkeys(("Infeasible", "InvalidProblem", "NoSchedule", "OptimizerError"), "optimizer"),
    **dict.fromkeys(("Results", "load"), "sim.results"),
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> object:
        """Names are imported on first use, so that the command line starts at once."""
        if name not in __all__:
            raise AttributeError(f"module 'sim' has no attribute {name!r}")
        return getattr(import_module(_HOMES.get(name, "sim.commands")), name)

    def __setattr__(self, name: str, value: object) -> None:
        """Importing the folders `paper`, `report` and `sweep` must not hide those functions."""
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return __all__


sys.modules[__name__].__class__ = _Package
