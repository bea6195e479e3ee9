"""A study to be run, its replicates' seeds, and the baselines that it is held to."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import tomli_w

from configs import Inputs, Study, dump_study, read_inputs
from configs.errors import Faults
from configs.schema.base import Raw
from configs.schema.fleet import Fleet
from configs.schema.lot import Lot
from configs.study.loading import override
from configs.study.validating import is_users, validate
from sim.storage.job import parse_study

type Label = int | float | str

# Each of a thousand samples may show one fault with a number of its own.
_MOST_FAULTS = 10


@dataclass(frozen=True, eq=False)
class Case:
    """A study whose replicates are run."""

    study: Study

    @classmethod
    def of(cls, study: Study) -> Self:
        """With every key spelt out, as a job stores it."""
        return cls(parse_study(dump_study(study)))

    def at(self, values: Mapping[str, object]) -> Self:
        """With these dotted keys set."""
        return type(self)(validate(override(_spelt(self.study), values, [Path.cwd()])))

    @cached_property
    def key(self) -> str:
        """The same for cases that give the same results.

        Only the keys that the job spells out count, so a later release finds the stored runs.
        """
        return hashlib.sha256(tomli_w.dumps(_essence(self.study)).encode()).hexdigest()[:32]

    def run_key(self, replicate: int) -> str:
        return f"{self.key}-{replicate}"

    def seed(self, replicate: int) -> int:
        """Hashed rather than counted up, so that sweeps with seeds 1 and 2 share no replicate."""
        seed = self.study.run.seed
        if replicate == 0:
            return seed
        return int(np.random.SeedSequence(seed, spawn_key=(replicate,)).generate_state(1)[0])

    def inputs(self, replicate: int) -> Inputs:
        run = self.study.run.model_copy(update={"seed": self.seed(replicate)})
        return read_inputs(self.study.model_copy(update={"run": run}), for_run=True)


@dataclass(frozen=True, eq=False)
class Point:
    values: dict[str, Label]
    """The value of each varied key."""
    case: Case

    @cached_property
    def baselines(self) -> dict[str, Case]:
        study = self.case.study
        studies = {"no_vehicles": without_vehicles(study), "uncontrolled": uncontrolled(study)}
        if any(map(may_use_market_power, study.lot)):
            studies["competitive"] = competitive(study)
        return {name: Case(each) for name, each in studies.items()}


def check_inputs(cases: Iterable[Case], check: Callable[[Inputs], None]) -> dict[Path, str]:
    """Read all that any run needs, and give the SHA-256 of each file."""
    files: dict[Path, str] = {}
    faults = Faults()
    for case in cases:
        with faults.collect():
            inputs = case.inputs(0)
            check(inputs)
            files |= inputs.files
        if len(set(faults)) >= _MOST_FAULTS:
            break
    faults.raise_any()
    return files


def uncontrolled(study: Study) -> Study:
    lots = tuple(lot.with_strategy("uncontrolled") for lot in study.lot)
    return study.model_copy(update={"lot": lots})


def competitive(study: Study) -> Study:
    lots = (lot.with_strategy("v2g") if may_use_market_power(lot) else lot for lot in study.lot)
    return study.model_copy(update={"lot": tuple(lots)})


def may_use_market_power(lot: Lot) -> bool:
    """The other strategies bid their costs, or do not bid."""
    return lot.discharges and lot.strategy != "v2g"


def without_vehicles(study: Study) -> Study:
    lots = tuple(lot.model_copy(update={"log": None}) if replays(lot) else lot for lot in study.lot)
    fleet = study.fleet.model_copy(update={"vehicles": 0, "penetration": None})
    empty = study.model_copy(update={"fleet": fleet, "lot": lots})
    return _on_the_dates_of(study, empty) if any(map(replays, study.lot)) else empty


def _on_the_dates_of(study: Study, baseline: Study) -> Study:
    """A replayed log may be all that dates a study, and so decide which days are weekends."""
    start, own_start = (Case(each).inputs(0).calendar.start for each in (study, baseline))
    if start is None or start == own_start:
        return baseline
    run = baseline.run.model_copy(update={"start": start.date()})
    return baseline.model_copy(update={"run": run})


def replays(lot: Lot) -> bool:
    return lot.log is not None and lot.log.mode == "replay"


def _spelt(study: Study) -> Raw:
    return study.model_dump(exclude_unset=True, exclude_none=True)


def _essence(study: Study) -> Raw:
    """The study less what cannot matter: the fleet's and lots' keys, if the lots stand empty."""
    tables = _spelt(study)
    rules = (study.fleet.drivers.behaviour, *(lot.strategy for lot in study.lot))
    in_use = any(replays(lot) or lot.generation_mw != 0 for lot in study.lot)
    if study.fleet.vehicles or in_use or any(map(is_users, rules)):
        return tables
    fleet = _with_keys_of(tables.get("fleet", {}), Fleet().model_dump(exclude_none=True))
    return tables | {"fleet": fleet, "lot": ()}


def _with_keys_of(pattern: object, value: object) -> object:
    if not (isinstance(pattern, dict) and isinstance(value, dict)):
        return value
    return {key: _with_keys_of(pattern[key], value[key]) for key in value if key in pattern}
