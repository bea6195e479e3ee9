"""Files that are either whole or absent, and JSON records that state their format."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from configs.errors import InputError

FORMAT = 1

type Record = dict[str, Any]


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once all of it is on the disk."""
    partial = partial_path(path)
    try:
        with partial.open("wb") as file:
            yield file
            sync(file)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def partial_path(path: Path) -> Path:
    return path.with_name(f".{path.name}.partial")


def sync(file: IO[bytes]) -> None:
    """Network file systems report a full disk only here."""
    file.flush()
    os.fsync(file.fileno())


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(_plain({"format": FORMAT, **record}), indent=2) + "\n")


def read_record(path: Path) -> Record:
    try:
        text = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: is missing") from None
    return parse_record(text, path)


def parse_record(text: str | bytes, path: Path) -> Record:
    try:
        record: Record = json.loads(text)
        newer = record["format"] > FORMAT
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path}: is damaged, or was not written by chpev") from None
    if newer:
        raise InputError(
            f"{path}: has format {record['format']}, but this release of chpev reads format "
            f"{FORMAT}; upgrade chpev to open it"
        )
    return record


def _plain(value: object) -> object:
    """Strict JSON has neither NumPy's types nor NaN and infinity, which become null."""
    match value:
        case np.generic():
            return _plain(value.item())
        case float() if not math.isfinite(value):
            return None
        case Mapping():
            return {key: _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
    return value
