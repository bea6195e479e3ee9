"""A question that takes many runs. The plainest is a sweep."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import pandas as pd

from sim.storage.job import Resumable
from sim.sweeping.cases import Case
from sim.sweeping.grid import Grid
from sim.sweeping.margins import margins_table
from sim.sweeping.one_run import Outcome
from sim.sweeping.statistics import tabulate
from sim.sweeping.sweep_summary import summarise_sweep
from sim.sweeping.who_gains import surplus_table

type Answer = tuple[dict[str, pd.DataFrame], dict[str, Any]]
"""Tables and a summary."""


def notify(sentence: str) -> None:
    logging.getLogger("chpev.sweeping").info(sentence)


class Compute(Protocol):
    def __call__(
        self, runs: Iterable[tuple[Case, int]], *, later: int = 0, announce: bool = False
    ) -> Mapping[str, Outcome]:
        """The outcomes of these replicates of cases, and of all asked for before, by run key.

        Args:
            later: About how many more will be asked for, for showing progress.
            announce: Say how many runs there are, and how long they will take.
        """


class Question(Protocol):
    kind: ClassVar[Resumable]

    @property
    def cases(self) -> Iterable[Case]:
        """Enough of them to show every faulty input, and every file, before any run."""

    def to_record(self) -> dict[str, Any]:
        """What a job stores, so that the question can be asked again."""

    def answer(self, compute: Compute) -> Answer:
        """Given the same outcomes, it asks for the same runs: that is how it is resumed."""


@dataclass(frozen=True)
class Sweep:
    kind: ClassVar[Resumable] = "sweep"
    grid: Grid

    @property
    def cases(self) -> list[Case]:
        return self.grid.cases

    def to_record(self) -> dict[str, Any]:
        return self.grid.to_record()

    def answer(self, compute: Compute) -> Answer:
        outcomes = compute(self.grid.runs())
        tables = tabulate(self.grid, outcomes) | {"margins": margins_table(self.grid, outcomes)}
        tables["surplus"] = surplus_table(self.grid, outcomes)
        return tables, summarise_sweep(self.grid, outcomes)
