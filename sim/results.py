"""Finished results: written to a folder, and read back from it into pandas."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from platform import python_version
from typing import Any, Literal

import pandas as pd

from configs.errors import InputError
from sim.storage.manifest import MANIFEST, STUDY, SUMMARY, Manifest
from sim.storage.records import read_record, replacing, write_record, write_text
from sim.storage.tables import column_types, encode, read_table

type Kind = Literal["run", "solve", "sweep", "paper"]

_PACKAGES = ("chpev", "highspy", "pulp", "mesa", "simpy", "numpy", "scipy", "pandas", "shapely")


@dataclass(frozen=True, eq=False)
class Results:
    """A results folder. `results["units"]` is its units.csv as a pandas table."""

    folder: Path
    kind: Kind
    """The command that wrote it."""
    summary: dict[str, Any] = field(repr=False)
    """The headline figures, `warnings` and package `versions` of summary.json."""
    study_toml: str = field(repr=False)
    """The study as run, overrides applied."""
    tables: Mapping[str, pd.DataFrame]
    """Every table by name. Each is read when it is first asked for."""

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]


def load(folder: str | PathLike[str]) -> Results:
    """Open the results that `run`, `solve`, `sweep` or `paper` stored in `folder`."""
    folder = Path(folder).expanduser().absolute()
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: is not a folder of chpev's results (it has no {MANIFEST})")
    manifest = Manifest.of(folder)
    if not (folder / SUMMARY).exists():
        raise InputError(f"{folder}: is not finished; `chpev resume` continues a run or a sweep")
    summary = read_record(folder / SUMMARY)
    study_toml = (folder / STUDY).read_text("utf-8") if STUDY in manifest.files else ""
    return Results(folder, summary["kind"], summary, study_toml, _StoredTables(manifest))


def write_results(
    folder: Path,
    kind: Kind,
    tables: Mapping[str, pd.DataFrame],
    summary: Mapping[str, Any],
    study_toml: str,
) -> Results:
    """Store tables beside any streamed there before. The summary comes last: it marks the end."""
    folder.mkdir(parents=True, exist_ok=True)
    types = {name: column_types(table) for name, table in tables.items()}
    Manifest.of(folder).add([SUMMARY, STUDY] if study_toml else [SUMMARY], types)
    if study_toml:
        write_text(folder / STUDY, study_toml)
    for name, table in tables.items():
        with replacing(folder / f"{name}.csv") as file:
            file.writelines(encode(table))
    write_record(folder / SUMMARY, {"kind": kind, **summary, "versions": versions()})
    return load(folder)


@cache
def versions() -> dict[str, str]:
    """The releases that can affect a number."""
    releases = {package: version(package) for package in _PACKAGES}
    return releases | {"python": python_version(), "chpev_source": _source_digest()}


def _source_digest() -> str:
    """A checkout that is being edited keeps its release number."""
    digest, root = hashlib.sha256(), Path(__file__).parents[1]
    for package in ("optimizer", "agents", "configs", "sim"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_text("utf-8").encode())
    return digest.hexdigest()[:12]


class _StoredTables(Mapping[str, pd.DataFrame]):
    def __init__(self, manifest: Manifest) -> None:
        self._folder = manifest.folder
        self._types = manifest.tables
        self._stamps = {name: self._stamp(name) for name in self._types}
        self._read: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._types:
            raise KeyError(f"no table {name!r}; there are {', '.join(self)}")
        if name not in self._read:
            self._read[name] = self._read_unchanged(name)
        return self._read[name].copy(deep=False)

    def __contains__(self, name: object) -> bool:
        return name in self._types

    def __iter__(self) -> Iterator[str]:
        return iter(self._types)

    def __len__(self) -> int:
        return len(self._types)

    def __repr__(self) -> str:
        return repr(list(self))

    def _read_unchanged(self, name: str) -> pd.DataFrame:
        """Otherwise a later run's tables could pass for those that go with this summary."""
        path, stamp = self._folder / f"{name}.csv", self._stamp(name)
        if stamp is None:
            raise InputError(f"{path}: is missing")
        if stamp != self._stamps[name]:
            raise InputError(f"{path}: was replaced after these results were opened")
        return read_table(path, self._types[name])

    def _stamp(self, name: str) -> tuple[int, int] | None:
        try:
            stat = (self._folder / f"{name}.csv").stat()
        except FileNotFoundError:
            return None
        return stat.st_mtime_ns, stat.st_size
