"""The one seam at which imports wait: `lazy.name` is imported when it is first used.

So `--help` loads no NumPy, a faulty study is answered without Mesa, and only a report or a sweep
pays for Matplotlib or Dask. The imports below are read both by type checkers and by `__getattr__`.
"""

# ruff: noqa: F401
# mypy: implicit-reexport

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from configs import InputError, parse_override, parse_values
    from optimizer import Infeasible, InvalidProblem, NoSchedule, OptimizerError
    from sim.building.plugins import PythonFiles
    from sim.cli.app import app
    from sim.cli.printed_summary import conclude, show_check
    from sim.commands.check import check
    from sim.commands.compare import compare
    from sim.commands.environments import make_env, make_parallel_env
    from sim.commands.hosting import hosting
    from sim.commands.import_study import import_study
    from sim.commands.init import init
    from sim.commands.paper import paper
    from sim.commands.report import figures, report
    from sim.commands.resume import resume
    from sim.commands.run import run
    from sim.commands.sensitivity import sensitivity
    from sim.commands.simulate import simulate
    from sim.commands.solve import solve
    from sim.commands.sweep import sweep
    from sim.learning.encoding import Encoding
    from sim.learning.one_lot import LotEnv
    from sim.learning.rival_lots import RivalsEnv
    from sim.questions.fleet_search import FleetSearch
    from sim.questions.sampling import Sampling
    from sim.reporting import build_page, write_report
    from sim.reporting.answer import what_changed
    from sim.reporting.pages.sweep import sweep_in_brief
    from sim.simulation.cosimulation import CoSimulation
    from sim.simulation.error_messages import describe
    from sim.simulation.single_horizon import solve_horizon
    from sim.storage.results import Results, load
    from sim.sweeping.cluster import check_scheduler
    from sim.sweeping.question import Question, Sweep
    from sim.sweeping.stored_runs import finish
    from sim.tables.run_summary import summarise_run
else:
    _HOMES = {
        alias.name: node.module
        for node in ast.walk(ast.parse(Path(__file__).read_bytes()))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)
