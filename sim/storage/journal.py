"""A run's tables, appended day by day, and the checkpoint that says how much of them is good."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from configs.errors import InputError
from sim.storage.folder import CHECKPOINT
from sim.storage.manifest import Manifest
from sim.storage.records import FORMAT, parse_record, replacing, sync
from sim.storage.tables import column_types, encode, read_table

type State = dict[str, NDArray[Any]]

MIDNIGHT = f"{CHECKPOINT}/midnight.npz"
_RECORD = "journal.json"


@dataclass
class _Mark:
    """How far a table reached at the last midnight."""

    size_bytes: int = 0
    crc: int = 0


class Journal:
    """Rows reach the disk before the checkpoint that counts them; rows past it are dropped."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._manifest = Manifest.of(folder)
        self._marks: dict[str, _Mark] = {}

    def rewind(self) -> State | None:
        """Go back to the last midnight, and give the model's state then; None before the first."""
        path = self._folder / MIDNIGHT
        if not path.exists():
            return None
        state = _read_arrays(path)
        marks = parse_record(state.pop(_RECORD).item(), path)["tables"]
        self._marks = {name: _Mark(**mark) for name, mark in marks.items()}
        for name, mark in self._marks.items():
            _cut_back(self._folder / f"{name}.csv", mark)
        return state

    def close_day(self, tables: Mapping[str, pd.DataFrame], state: State) -> None:
        so_far = self._manifest.tables
        types = {name: column_types(rows, so_far.get(name)) for name, rows in tables.items()}
        self._manifest.add(tables=types)
        for name, rows in tables.items():
            _append(self._folder / f"{name}.csv", rows, self._marks.setdefault(name, _Mark()))
        record = {"format": FORMAT, "tables": {name: vars(m) for name, m in self._marks.items()}}
        arrays: dict[str, Any] = {**state, _RECORD: np.array(json.dumps(record))}
        with replacing(self._folder / MIDNIGHT) as file:
            np.savez(file, allow_pickle=False, **arrays)

    def read(self, name: str) -> pd.DataFrame:
        return read_table(self._folder / f"{name}.csv", self._manifest.tables[name])


def _append(path: Path, rows: pd.DataFrame, mark: _Mark) -> None:
    is_first = mark.size_bytes == 0
    with path.open("wb" if is_first else "ab") as file:
        for piece in encode(rows, header=is_first):
            mark.size_bytes += file.write(piece)
            mark.crc = zlib.crc32(piece, mark.crc)
        sync(file)


def _cut_back(path: Path, mark: _Mark) -> None:
    if not path.exists() or _crc(path, mark.size_bytes) != mark.crc:
        raise InputError(f"{path}: has changed since the run stopped, so the run cannot go on")
    with path.open("r+b") as file:
        file.truncate(mark.size_bytes)


def _crc(path: Path, size_bytes: int) -> int:
    crc = 0
    with path.open("rb") as file:
        while piece := file.read(min(2**20, size_bytes - file.tell())):
            crc = zlib.crc32(piece, crc)
    return crc


def _read_arrays(path: Path) -> State:
    try:
        with np.load(path, allow_pickle=False) as arrays:
            return {name: arrays[name] for name in {*arrays, _RECORD}}
    except (BadZipFile, ValueError, KeyError, EOFError):
        raise InputError(f"{path}: is damaged; remove it to start from the first day") from None
