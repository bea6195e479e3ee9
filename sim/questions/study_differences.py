"""The keys in which stored studies differ."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from statistics import fmean
from typing import Any

from configs.errors import located
from sim.storage.job import parse_study
from sim.storage.manifest import STUDY
from sim.storage.records import distrusting
from sim.storage.results import Results

ABSENT, PRESENT = "(none)", "(present)"
_LONGEST_TEXT = 60

type Key = tuple[str, ...]
"""Its parts stay apart, since a name may have a dot in it."""


def study_differences(runs: Sequence[Results]) -> dict[str, list[str]]:
    """Each run's value, by dotted key. Keys that an earlier release lacked have their defaults."""
    studies = [_keys(run) for run in runs]
    keys = dict.fromkeys(key for study in studies for key in study)
    # Of a unit or lot that only one study has, it is enough to say so.
    lone = {k for k in keys if [study.get(k) for study in studies].count(PRESENT) == 1}
    values = {key: [study.get(key, ABSENT) for study in studies] for key in keys}
    return {
        ".".join(key): [_text(value) for value in each]
        for key, each in values.items()
        if any(value != each[0] for value in each) and not _is_inside(key, lone)
    }


def _is_inside(key: Key, tables: set[Key]) -> bool:
    return any(key[:length] in tables for length in range(len(key)))


def _keys(run: Results) -> dict[Key, Any]:
    with distrusting(run.folder / STUDY), located(str(run.folder / STUDY)):
        tables = parse_study(run.study_toml).model_dump(mode="json", exclude_none=True)
    digests = run.summary.get("input_files", {})
    return {key: _by_content(value, digests) for key, value in _flat(tables, ())}


def _flat(value: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, (*key, name))
    elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
        for number, item in enumerate(value, 1):
            place = (*key, str(item.pop("name", number)))
            yield place, PRESENT
            yield from _flat(item, place)
    else:
        yield key, value


def _by_content(value: Any, digests: Mapping[str, str]) -> Any:
    """A file that was edited differs, and one that was only moved does not."""
    for path, digest in digests.items() if isinstance(value, str) else ():
        if value == path or value.startswith(f"{path}:"):
            return f"{PurePath(path).name}{value.removeprefix(path)} (SHA-256 {digest[:8]})"
    return value


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.12g}"
    text = json.dumps(value, ensure_ascii=False)
    if len(text) <= _LONGEST_TEXT:
        return text
    # Lists that differ may well share their mean, or their beginning.
    digest = f"(SHA-256 {hashlib.sha256(text.encode()).hexdigest()[:8]})"
    if all(isinstance(each, int | float) for each in value):
        return f"{len(value):,} values, mean {fmean(value):.6g} {digest}"
    return f"{text[:_LONGEST_TEXT]}… {digest}"
