"""The list of what chpev wrote in a folder, so that it never removes or replaces anything else."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from configs.errors import InputError
from sim.storage.records import partial_path, read_record, write_record

MANIFEST = "chpev.json"
STUDY = "study.toml"
SUMMARY = "summary.json"


@dataclass
class Manifest:
    folder: Path
    files: list[str] = field(default_factory=list)
    tables: dict[str, dict[str, str]] = field(default_factory=dict)
    """The type of each column of each table."""

    @classmethod
    def of(cls, folder: Path) -> Self:
        if not (folder / MANIFEST).exists():
            return cls(folder)
        record = read_record(folder / MANIFEST)
        return cls(folder, record["files"], record["tables"])

    def add(
        self, files: Iterable[str] = (), tables: Mapping[str, dict[str, str]] | None = None
    ) -> None:
        """List files before writing them, so that a crash leaves none unlisted."""
        tables = self.tables | dict(tables or {})
        new = {*files, *(f"{name}.csv" for name in tables)} - {*self.files}
        for path in (self.folder / name for name in sorted(new)):
            if path.exists():
                raise InputError(f"{path}: is in the way, and chpev did not write it; move it")
        if new or tables != self.tables:
            self.files, self.tables = sorted({*self.files, *new}), tables
            write_record(self.folder / MANIFEST, {"files": self.files, "tables": self.tables})

    def paths(self) -> list[Path]:
        """A folder may come from anyone, so a listed path that leads out of it is ignored."""
        paths = (self.folder / name for name in self.files)
        inside = self.folder.resolve()
        return [path for path in paths if path.parent.resolve().is_relative_to(inside)]

    def remove_all(self) -> None:
        # The summary goes first: without it, what is left cannot pass for finished results.
        listed = sorted(self.paths(), key=lambda path: path.name != SUMMARY)
        for path in [*listed, self.folder / MANIFEST]:
            path.unlink(missing_ok=True)
            partial_path(path).unlink(missing_ok=True)
        for subfolder in {path.parent for path in listed} - {self.folder}:
            with suppress(OSError):  # It holds a user's files too.
                subfolder.rmdir()
