"""A charging log as its usable stays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from configs.errors import InputError
from configs.inputs import Floats
from configs.readers.log_columns import Layout, find_layout
from configs.readers.log_times import StayTimes, read_stay_times
from configs.readers.numbers import is_blank
from configs.readers.quantities import read_quantity
from configs.readers.remarks import Remarks, quoted, rows
from configs.readers.table import Columns, Sheet, open_sheet
from configs.readers.zones import HOUR_S, show
from configs.schema.log import LogSource

_KILO = {"W": 1e-3, "kW": 1.0, "Wh": 1e-3, "kWh": 1.0, "MWh": 1e3}
_UNITS = {unit.lower(): unit for unit in _KILO}
_MOST_KILO = 2_000
"""No vehicle takes more kW, or holds more kWh."""
_ROWS_NAMED = 50
_NOBODY = {"unknown", "anonymous", "guest"}


@dataclass(frozen=True)
class Stays:
    """In order of arrival. A value that the log lacks is NaN."""

    instant_s: Floats
    local_s: Floats
    duration_h: Floats
    energy_kwh: Floats
    vehicle: NDArray[np.int64]
    """−1 where the log names none."""
    power_kw: Floats
    arrival_soc: Floats
    capacity_kwh: Floats
    clock: str


def read_log(data: bytes, source: LogSource, run_zone: str | None, remarks: Remarks) -> Stays:
    sheet = open_sheet(data, source, lambda each: find_layout(each, source))
    layout = find_layout(sheet, source)
    roles = layout.roles()
    whole = sheet.read((n for columns in roles.values() for n in columns), remarks)
    table = _at_sites(whole, layout, source)
    times = read_stay_times(sheet, table, layout, source, run_zone, remarks)
    energy_kwh, unit = _read_energy(sheet, table, layout.others["energy"], source)
    usable = _set_aside(times, energy_kwh, table, source, remarks)
    order = np.flatnonzero(usable)
    order = order[
        np.lexsort([each[order] for each in (energy_kwh, times.duration_s, times.instant_s)])
    ]
    optional = {
        role: _optional(sheet, table, layout, source, role, remarks)[order]
        for role in ("power", "soc", "capacity")
    }
    stays = Stays(
        times.instant_s[order],
        times.local_s[order],
        times.duration_s[order] / HOUR_S,
        energy_kwh[order],
        _vehicles(table, layout, order),
        optional["power"],
        optional["soc"],
        optional["capacity"],
        times.clock,
    )
    columns = ", ".join(f"{role} {sheet.describe(each)}" for role, each in roles.items())
    elsewhere = f" at the chosen sites, of {len(whole.rows):,}" if source.site else ""
    remarks.notes.append(
        f"{len(table.rows):,} rows{elsewhere} with {np.nansum(energy_kwh):,.2f} kWh; "
        f"{sheet.grid.form}; {columns}; energy in {unit}; {_summary(stays)}"
    )
    return stays


def _summary(stays: Stays) -> str:
    return (
        f"{len(stays.local_s):,} usable stays with {stays.energy_kwh.sum():,.2f} kWh "
        f"({(stays.energy_kwh == 0).sum():,} with none), {show(stays.local_s.min())} to "
        f"{show(stays.local_s.max())}, local clocks {stays.clock}; "
        f"median stay {np.median(stays.duration_h):.1f} h, longest {stays.duration_h.max():.1f} h"
    )


def _at_sites(table: Columns, layout: Layout, source: LogSource) -> Columns:
    if not source.site:
        return table
    sites = (source.site,) if isinstance(source.site, str) else source.site
    cells = table[layout.others["site"]]
    present = {_plain(cell): cell for cell in dict.fromkeys(cells)}
    if unknown := [site for site in sites if _plain(site) not in present]:
        raise InputError(f"has no site {quoted(unknown)}; it has {quoted(present.values())}")
    wanted = set(map(_plain, sites))
    return table.select(_plain(cell) in wanted for cell in cells)


def _plain(name: str) -> str:
    return name.strip().casefold()


def _read_energy(
    sheet: Sheet, table: Columns, column: int, source: LogSource
) -> tuple[Floats, str]:
    """In kWh, and the unit that it was read in."""
    energy, unit = read_quantity(sheet, table, column, source.decimal, _UNITS)
    unit = source.energy_unit or unit
    if not unit:
        if (energy > 500).sum() > len(energy) / 2:
            raise InputError('its energies are too large for kWh; set energy_unit = "Wh"')
        return energy, "kWh (assumed)"
    if not unit.endswith("h"):
        raise InputError(f"its energy column is in {unit}, which is a power; set energy_unit")
    return energy * _KILO[unit], unit


def _set_aside(
    times: StayTimes, energy_kwh: Floats, table: Columns, source: LogSource, remarks: Remarks
) -> NDArray[np.bool_]:
    """Which rows are usable. Each of the others is reported under its first fault."""
    duration_h = times.duration_s / HOUR_S
    reasons = {
        "no readable start": np.isnan(times.local_s),
        "no end": np.isnan(duration_h),
        "an end before the start": duration_h < 0,
        "no readable energy": np.isnan(energy_kwh),
        "negative energy": energy_kwh < 0,
        "no length": duration_h == 0,
        f"a length above max_stay_h ({source.max_stay_h:g})": duration_h > source.max_stay_h,
        f"a power above max_power_kw ({source.max_power_kw:g})": (
            energy_kwh > source.max_power_kw * duration_h
        ),
    }
    usable, reports = np.ones(len(duration_h), bool), []
    for reason, faulty in reasons.items():
        if (found := faulty & usable).any():
            reports.append(
                f"set aside {found.sum():,} row(s) with {reason}, holding "
                f"{np.nansum(energy_kwh[found]):,.2f} kWh: {rows(table.rows[found], _ROWS_NAMED)}"
            )
            usable &= ~found
    if not usable.any():
        raise InputError(f"has no usable stay: {'; '.join(reports)}")
    remarks.warnings += reports
    return usable


def _optional(
    sheet: Sheet, table: Columns, layout: Layout, source: LogSource, role: str, remarks: Remarks
) -> Floats:
    """Power in kW, capacity in kWh, or SOC as a share."""
    if role not in layout.others:
        return np.full(len(table.rows), np.nan)
    column = layout.others[role]
    values, unit = read_quantity(sheet, table, column, source.decimal, _UNITS)
    if role == "soc":
        marked = any(cell.endswith("%") for cell in table[column])
        percent = marked or (values > 1).sum() > ((values > 0) & (values < 1)).sum()
        values = values / 100 if percent else values
        possible = (values >= 0) & (values <= 1)
    else:
        values = values * _KILO[unit or "kW"]
        possible = (values > 0) & (values <= _MOST_KILO)
    ignored = [n for n in np.flatnonzero(~possible) if not is_blank(table[column][n])]
    if ignored:
        remarks.warnings.append(
            f'ignored {len(ignored):,} impossible value(s) of "{sheet.names[column]}", and kept '
            f"their stays: {rows(table.rows[ignored])}"
        )
    return np.where(possible, values, np.nan)


def _vehicles(table: Columns, layout: Layout, order: NDArray[np.intp]) -> NDArray[np.int64]:
    if "vehicle" not in layout.others:
        return np.full(len(order), -1)
    names = np.array(table[layout.others["vehicle"]], object)[order]
    numbers, known = pd.factorize(names)
    named = np.array([not is_blank(name) and name.casefold() not in _NOBODY for name in known])
    return np.where(named[numbers], np.cumsum(named)[numbers] - 1, -1)
