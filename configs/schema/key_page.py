"""Writes the page of study keys from the schema: `python -m configs.schema.key_page`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from configs import size_limits
from configs.schema.base import keys_of, tables_in
from configs.schema.fleet import Range
from configs.schema.series import GeneratedSeries, SeriesColumn, SeriesFile
from configs.schema.study import Study

_INTRODUCTION = """\
# Study keys

<!-- Written from the schema. To update: python -m configs.schema.key_page docs/study-keys.md -->

A study is a TOML file with `format = 1` at the top. Paths in it are relative to that file. An
unknown key is an error, and a key that can have no effect where it stands gives a warning. Any key
can be set on the command line, dotted, with an item's name or `*` inside a list:
`--set thermal.U3.min_up_h=4`, `--set "lot.*.strategy=smart"`. A default is an assumption unless its
row gives a source.

Beside `format` may stand `caveats`, a list of warnings that every result repeats, and
`imported = true`, which stops the warnings about units' keys that have no effect.

A *series* is one of:

- a number, the same in every hour;
- a list with one value an hour. In `run`, a list of exactly 24 or 168 values repeats from hour 0,
  and any other must cover the run. In `solve`, it has the length of `demand.power_mw`;
- [a column of a file](#a-series-from-a-file), which [Your own data](own-data.md) explains;
- [generated weather](#a-generated-series).

A look-ahead past the end of a series repeats its last day. A default of — means that the key is
unset unless you give it. Throughout this manual, $ stands for the study's `market.currency`.
"""
_SHARED: dict[type[BaseModel], str] = {
    SeriesFile: "A series from a file",
    GeneratedSeries: "A generated series",
    Range: "A quantity that differs between vehicles",
}
_LIMITS = {
    "Vehicles": size_limits.MAX_VEHICLES,
    "Days of a run": size_limits.MAX_DAYS,
    "Hours of a solve": size_limits.MAX_SOLVE_HOURS,
    "Units": size_limits.MAX_UNITS,
    "Lots, or offers": size_limits.MAX_LOTS,
    "Buses, or heat areas": size_limits.MAX_BUSES,
    "Lines, links and pipes": size_limits.MAX_LINES,
    "Runs of a sweep": size_limits.MAX_SWEEP_RUNS,
    "MB of a study or Python file": size_limits.MAX_STUDY_MB,
    "MB of a data file; of a workbook, unpacked": size_limits.MAX_FILE_MB,
    "Rows of a data file": size_limits.MAX_ROWS,
    "Characters in a line of a CSV file": size_limits.MAX_LINE_CHARACTERS,
    "Years of a series": size_limits.MAX_SERIES_YEARS,
}


def study_keys_page() -> str:
    sections = [_INTRODUCTION]
    for key, field in Study.model_fields.items():
        for table in tables_in(field.annotation):
            is_list = isinstance(field.default, tuple)
            sections.append(_section(f"`[[{key}]]`" if is_list else f"`[{key}]`", table))
    sections += [_section(title, table) for table, title in _SHARED.items()]
    sizes = "".join(f"| {what} | {limit:,} |\n" for what, limit in _LIMITS.items())
    sections.append(f"## Size limits\n\n| size | at most |\n| --- | --- |\n{sizes}")
    return "\n".join(sections)


def _section(title: str, table: type[BaseModel]) -> str:
    about = _one_line(table.__doc__ or "")
    header = "| key | default | meaning |\n| --- | --- | --- |\n"
    return f"## {title}\n\n{about}\n\n{header}{''.join(_rows(table))}"


def _rows(table: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for key, field in keys_of(table).items():
        tables = dict.fromkeys(tables_in(field.annotation))
        inner = [each for each in tables if each not in (*_SHARED, SeriesColumn)]
        default = "" if inner and not isinstance(field.default, str | None) else _default(field)
        yield f"| `{prefix}{key}` | {default} | {_one_line(field.description or '')} |\n"
        for each in inner:
            yield from _rows(each, f"{prefix}{key}.")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "—" if field.default is None else f"`{_toml(field.default)}`"


def _toml(value: object) -> str:
    if isinstance(value, BaseModel):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value) + " }"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _one_line(text: str) -> str:
    return " ".join(text.split())


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(study_keys_page(), "utf-8")
