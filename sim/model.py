"""The co-simulation as a Mesa model. `sim/clock.py` tells what happens in a day."""

from collections.abc import Mapping
from typing import Any, Protocol

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agents import PEV
from agents.columns import Arrays
from agents.rules import RuleError
from configs import InputError, Inputs
from sim.clock import Clock
from sim.tables.day import day_tables
from sim.tables.vehicles import vehicle_table
from sim.world import World


class _CrossesMidnight(Protocol):
    def save(self) -> Arrays: ...
    def restore(self, saved: Arrays) -> None: ...


class CoSimulation(mesa.Model[Any, Any]):
    """A run, from its start or from the checkpoint of any midnight."""

    def __init__(self, inputs: Inputs, checkpoint: Arrays | None = None) -> None:
        super().__init__(rng=inputs.study.run.seed)
        self.world = World.build(self, inputs)
        self.day, self._days = 0, inputs.study.run.days
        if checkpoint is not None:
            self._restore(checkpoint)
        self._clock = Clock(self.world, self.day)

    @property
    def solve_seconds(self) -> float:
        return self.world.iso.solve_seconds

    def step(self) -> None:
        """One day."""
        if self.day == self._days:
            raise InputError(f"run.days: is {self._days}, and the last day has been simulated")
        self.world.recorder.begin_day()
        try:
            self._clock.run_day()
        except RuleError as error:
            raise InputError(str(error)) from None
        self.day += 1
        self.running = self.day < self._days

    def run_day(self) -> dict[str, pd.DataFrame]:
        """Simulate the next day, and return its rows of each table."""
        self.step()
        return day_tables(self.world, self.day - 1)

    def pev(self, vehicle: int, kind: type[PEV] = PEV) -> PEV:
        """One vehicle, as a Mesa agent that follows the run."""
        return kind(self.world.fleet, vehicle)

    def vehicle_table(self) -> pd.DataFrame:
        return vehicle_table(self.world.fleet)

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        """All that crosses midnight."""
        return {"day": np.array(self.day)} | {
            f"{prefix}.{name}": array
            for prefix, agent in self._stateful().items()
            for name, array in agent.save().items()
        }

    def _restore(self, checkpoint: Arrays) -> None:
        self.day = int(checkpoint["day"])
        parts: dict[str, dict[str, NDArray[Any]]] = {}
        for key in checkpoint:
            prefix, _, name = key.partition(".")
            parts.setdefault(prefix, {})[name] = checkpoint[key]
        for prefix, agent in self._stateful().items():
            agent.restore(parts[prefix])

    def _stateful(self) -> Mapping[str, _CrossesMidnight]:
        lots = {f"lot{number}": lot for number, lot in enumerate(self.world.lots)}
        return {"fleet": self.world.fleet, "iso": self.world.iso, **lots}
