"""A table of units, a row each, with the keys of a study as its columns."""

import math
import tomllib
import unicodedata

from pydantic import ValidationError

from configs.errors import Faults, InputError, located
from configs.limits import MAX_UNITS
from configs.readers.files import LEGACY_ENCODING
from configs.readers.numbers import is_blank, to_number
from configs.readers.quantities import decimal_of
from configs.readers.remarks import Remarks, quoted
from configs.readers.table import Sheet, open_sheet, squash
from configs.schema.system import Boiler, Chp, ColdStart, Cost, Thermal, Unit, UnitTable
from configs.validation import Raw, explain, nearest

KINDS: dict[str, type[Unit]] = {"thermal": Thermal, "chp": Chp, "boiler": Boiler}

_KEYS = [
    "kind",
    *dict.fromkeys(key for kind in KINDS.values() for key in kind.model_fields),
    *(f"cost.{key}" for key in Cost.model_fields),
    *(f"cold_start.{key}" for key in ColdStart.model_fields),
]
_KEY_OF = {squash(key): key for key in _KEYS} | {key: f"cost.{key}" for key in Cost.model_fields}
_KEY_OF["type"] = "kind"
_WRITTEN_AS_TOML = ("region", "cost", "cold_start")
_SWITCHES = ("must_run", "fast_start")
_NOT_NUMBERS = ("kind", "name", *_WRITTEN_AS_TOML, *_SWITCHES)
_TRUTH = dict.fromkeys(("true", "yes", "y", "x", "1", "wahr", "ja", "vrai", "oui", "sand"), True)
_TRUTH |= dict.fromkeys(("false", "no", "n", "0", "falsch", "nein", "faux", "non", "falsk"), False)


def read_units(data: bytes, source: UnitTable, remarks: Remarks) -> list[tuple[str, Unit]]:
    """The kind and the unit of each row."""
    sheet = open_sheet(data, source, _keys_of)
    keys = _keys_of(sheet)
    table = sheet.read(keys, remarks)
    if len(table.rows) > MAX_UNITS:
        raise InputError(f"its {len(table.rows):,} rows are above the limit of {MAX_UNITS:,} units")
    numeric = [column for column, key in keys.items() if key not in _NOT_NUMBERS]
    numbers = [cell for column in numeric for cell in table[column]]
    decimal = decimal_of(sheet, numbers, table.rows.tolist() * len(numeric), source.decimal)
    faults, units = Faults(), []
    for n, row in enumerate(table.rows):
        cells = {key: table[column][n] for column, key in keys.items()}
        with faults.collect(), located(f"row {row} ({cells['name'] or 'no name'})"):
            units.append(_read_unit(cells, source.kind, decimal))
    faults.raise_any()
    counts = (f"{sum(kind == each for each, _ in units)} {kind}" for kind in KINDS)
    remarks.notes.append(f"{len(units)} units: {', '.join(counts)}; {sheet.grid.form}")
    if unused := [n for n in range(len(sheet.names)) if n not in keys and sheet.examples(n)]:
        remarks.warnings.append(f"ignored the text in {sheet.describe(unused)}")
    if LEGACY_ENCODING in sheet.grid.form and not source.encoding:
        remarks.warnings.append("is not Unicode; if names look wrong, set its encoding")
    return units


def _keys_of(sheet: Sheet) -> dict[int, str]:
    faults = Faults()
    keys: dict[int, str] = {}
    for column, name in enumerate(sheet.names):
        key = _KEY_OF.get(squash(name))
        if key in keys.values():
            faults.append(f'has two columns for "{key}"')
        elif key:
            keys[column] = key
        elif any(map(_could_be_setting, sheet.examples(column))):
            faults.append(f'column "{name}": unknown key; did you mean "{nearest(name, _KEYS)}"?')
    if "name" not in keys.values():
        raise InputError(f'has no column "name"; it has {quoted(sheet.names)}')
    faults.raise_any()
    return keys


def _could_be_setting(cell: str) -> bool:
    """Columns of mere words, such as a fuel or a remark, are for people."""
    return not cell[0].isalpha() or cell.lower() in (*_TRUTH, *KINDS)


def _read_unit(cells: dict[str, str], kind: str | None, decimal: str) -> tuple[str, Unit]:
    raw: Raw = {}
    for key, cell in cells.items():
        if cell and (key == "name" or not _is_empty(cell)):
            table, _, inner = key.partition(".")
            value = _value(key, cell, decimal)
            if inner and not isinstance(raw.setdefault(table, {}), dict):
                raise InputError(f"has both {table} and {key}")
            (raw[table] if inner else raw)[inner or key] = value
    implied = "chp" if "region" in raw else "boiler" if "h_max_mw" in raw else "thermal"
    stated = raw.pop("kind", "").lower()
    if stated and stated not in ([kind] if kind else KINDS):
        raise InputError(f'kind should be {kind or "thermal, chp or boiler"}, not "{stated}"')
    kind = stated or kind or implied
    if foreign := [key for key in raw if key not in KINDS[kind].model_fields]:
        raise InputError(f"a {kind} unit has no {' or '.join(foreign)}; leave it empty")
    try:
        return kind, KINDS[kind].model_validate(raw)
    except ValidationError as error:
        raise InputError(*explain(error, KINDS[kind], raw)) from None


def _is_empty(cell: str) -> bool:
    """A failed formula or a question mark must not pass for a default."""
    return is_blank(cell) and cell[0] not in "#?"


def _value(key: str, cell: str, decimal: str) -> object:
    if key in ("name", "kind"):
        return " ".join(unicodedata.normalize("NFC", cell).split())
    if key in _SWITCHES:
        return _TRUTH.get(cell.lower(), str(cell))
    if key in _WRITTEN_AS_TOML:
        try:
            return tomllib.loads(f"value = {cell.replace('(', '[').replace(')', ']')}")["value"]
        except (ValueError, RecursionError):
            raise InputError(f'{key}: write it as in a study file, not as "{cell:.60}"') from None
    if math.isnan(number := to_number(cell, decimal)):
        raise InputError(f'{key}: "{cell:.40}" is not a number')
    return number
