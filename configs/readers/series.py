"""A column of a file as power over time."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from configs.errors import InputError
from configs.inputs import Floats
from configs.readers import zones
from configs.readers.numbers import is_blank, split_unit, to_number
from configs.readers.quantities import read_quantity
from configs.readers.remarks import Remarks, quoted, rows
from configs.readers.table import Columns, Sheet, open_sheet
from configs.readers.time_columns import RowTimes, find_time_columns, read_times
from configs.readers.trace import Readings, Trace, build_trace
from configs.schema.series import SeriesColumn
from configs.schema.source import zone_named

_UNITS = {unit.lower(): unit for unit in ("W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh")}


def read_series(data: bytes, source: SeriesColumn, run_zone: str | None, remarks: Remarks) -> Trace:
    sheet = open_sheet(data, source, lambda each: _choose_columns(each, source))
    column, time_columns, filters = _choose_columns(sheet, source)
    table = sheet.read([column, *time_columns, *filters], remarks)
    for where, wanted in filters.items():
        table = _keep(table, where, wanted, sheet)
    values, unit = read_quantity(sheet, table, column, source.decimal, _UNITS)
    _check_values(values, table, column)
    if not source.unit and unit == "W" and not re.search(r"[\[(]", sheet.names[column]):
        raise InputError(f'the W of "{sheet.names[column]}" may or may not mean watts; set unit')
    times = read_times(sheet, table, time_columns, source)
    readings = Readings(table.rows, np.empty(0), values, source.unit or unit)
    if isinstance(times, RowTimes):
        named = zones.zone_in_heading(" ".join(sheet.names[n] for n in time_columns))
        zone = zone_named(source.timezone) if source.timezone else named
        zone = zone or (zone_named(run_zone) if run_zone else None)
        _check_times(times.stamps.wall_s, readings, table, time_columns)
        readings = _date(readings, times, zone, source, remarks)
    else:
        _check_times(times, readings, table, time_columns)
        readings = replace(readings, time_s=times, ending=False)
        if not time_columns:
            _warn_of_empty_rows(table, sheet, filters, remarks)
    trace = build_trace(readings, source, remarks)
    time = f"time from {sheet.describe(time_columns)}" if time_columns else "no time column"
    order = times.stamps.note if isinstance(times, RowTimes) else ""
    read = (f'{len(table.rows):,} rows of "{sheet.names[column]}"', sheet.grid.form, time, order)
    remarks.notes.append(f"{'; '.join(filter(None, read))}; {trace.summary}")
    return trace


def _choose_columns(sheet: Sheet, source: SeriesColumn) -> tuple[int, list[int], dict[int, str]]:
    """The column of values, those of the time, and those that choose rows."""
    filters = {sheet.find(name): str(value) for name, value in (source.where or {}).items()}
    time_columns = find_time_columns(sheet, source)
    if source.column:
        column = sheet.find(source.column)
        return column, [n for n in time_columns if n != column], filters
    numeric = [
        n
        for n in range(len(sheet.names))
        if n not in (*time_columns, *filters)
        and any(
            np.isfinite(to_number(c, mark))
            for c in split_unit(sheet.examples(n))[0]
            for mark in ".,"
        )
    ]
    if len(numeric) != 1:
        raise InputError(f"set column to one of {sheet.describe(numeric) or quoted(sheet.names)}")
    return numeric[0], time_columns, filters


def _keep(table: Columns, column: int, wanted: str, sheet: Sheet) -> Columns:
    kept = table.select(cell.casefold() == wanted.strip().casefold() for cell in table[column])
    if not len(kept.rows):
        found = quoted(dict.fromkeys(table[column]))
        raise InputError(f'no row has "{wanted}" in "{sheet.names[column]}"; it holds {found}')
    return kept


def _check_values(values: Floats, table: Columns, column: int) -> None:
    cells = table[column]
    # Excel's own errors, such as #VALUE!, are gaps like any other.
    bad = [n for n in np.flatnonzero(np.isnan(values)) if not is_blank(cells[n])]
    if bad := [n for n in bad if not cells[n].startswith("#")]:
        raise InputError(f'{rows(table.rows[bad])}: "{cells[bad[0]]:.40}" is not a number')
    if np.isnan(values).all():
        raise InputError("its column has no values")


def _check_times(seconds: Floats, readings: Readings, table: Columns, columns: list[int]) -> None:
    bad = np.flatnonzero(np.isnan(seconds) & ~np.isnan(readings.values))
    if len(bad):
        text = " ".join(table[column][bad[0]] for column in columns)
        raise InputError(f'{rows(table.rows[bad])}: "{text:.60}" is not a time')


def _warn_of_empty_rows(
    table: Columns, sheet: Sheet, filters: dict[int, str], remarks: Remarks
) -> None:
    jumps = np.diff(table.rows, prepend=sheet.first_row - 1) > 1
    if jumps.any() and not jumps.all() and not filters:
        remarks.warnings.append(
            f"skipped the empty {rows(table.rows[jumps] - 1)}; with no time column, all later "
            "values move up, so write NA where a value is missing"
        )


def _date(
    readings: Readings, times: RowTimes, zone: tzinfo | None, source: SeriesColumn, remarks: Remarks
) -> Readings:
    """The readings at their instants. Without any zone, the written clock stands for UTC."""
    wall_s, offset_s = times.stamps.wall_s, times.stamps.offset_s
    ending = source.stamp == "end" if source.stamp else times.ending or None
    stated = ~np.isnan(offset_s) & ~np.isnan(wall_s)
    plain = np.isnan(offset_s) & ~np.isnan(wall_s)
    if stated.any() and plain.any() and not zone:
        raise InputError(
            f"{rows(readings.rows[plain])}: no UTC offset, unlike others; set timezone"
        )
    instants_s = wall_s - offset_s
    if plain.any():
        local_s = _localise(times, bool(ending), zone, remarks) if zone else wall_s
        instants_s = np.where(plain, local_s, instants_s)
    skipped = np.isnan(instants_s) & (np.nan_to_num(readings.values) != 0)
    if skipped.any():
        raise InputError(
            f"{rows(readings.rows[skipped])}: clocks in {zone} skip "
            f"{zones.show(wall_s[skipped][0])}; if the file keeps standard time all year, "
            'set its timezone to an offset such as "+01:00"'
        )
    if stated.any() and not (zone and source.timezone):
        first_offset = offset_s[np.nanargmin(np.where(stated, instants_s, np.nan))]
        zone = zone_named(f"{int(first_offset / 3600):+03}:{abs(int(first_offset)) // 60 % 60:02}")
        zone = zone if first_offset else UTC
    return replace(
        readings,
        time_s=instants_s,
        dated=True,
        zone=zone,
        ending=ending,
        offsets=bool(stated.any()),
    )


def _localise(times: RowTimes, ending: bool, zone: tzinfo, remarks: Remarks) -> Floats:
    stamps = times.stamps
    if times.counted:
        return zones.to_instants(stamps.day * zones.DAY_S, zone) + stamps.clock_s
    instants_s = _by_row_order(stamps.wall_s, zone, remarks)
    if ending and _clashes(instants_s):
        # "Hour ending 02:00" names a step by its start plus its length, whatever clocks show.
        step_s = pd.Series(np.diff(np.unique(stamps.wall_s))).mode().min()
        nominal_s = _by_row_order(stamps.wall_s - step_s, zone, remarks) + step_s
        return min(instants_s, nominal_s, key=_clashes)
    return instants_s


def _clashes(instants_s: Floats) -> int:
    return len(instants_s) - len(np.unique(instants_s[~np.isnan(instants_s)]))


def _by_row_order(wall_s: Floats, zone: tzinfo, remarks: Remarks) -> Floats:
    """When clocks go back, only the order of the rows tells the two passes of an hour apart."""
    forward = np.diff(wall_s) >= 0
    descending = forward.sum() < len(forward) / 2
    again = pd.Series(wall_s).duplicated("last" if descending else "first").to_numpy()
    instants_s = zones.to_instants(wall_s, zone, ~again)
    twice = again & (instants_s > zones.to_instants(wall_s, zone))
    if twice.any() and 0.2 < forward.mean() < 0.8:
        remarks.warnings.append(
            f"the rows are in no order, so the two passes of {zones.show(wall_s[twice].min())} "
            "may be exchanged; times with a UTC offset would settle it"
        )
    return instants_s
