"""When the stays of a charging log begin, on the local clock, and how long they last."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from configs.errors import InputError
from configs.inputs import Floats
from configs.readers import zones
from configs.readers.log_columns import Layout, clock_only
from configs.readers.quantities import read_quantity
from configs.readers.remarks import Remarks, rows
from configs.readers.stamps import Stamps, join, parse_stamps, split
from configs.readers.table import Columns, Sheet
from configs.readers.zones import DAY_S, HOUR_S
from configs.schema.log import LogSource
from configs.schema.source import zone_named

_SECONDS = {"s": 1, "min": 60, "h": HOUR_S, "d": DAY_S}
_DURATION_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), "h"),
    **dict.fromkeys(("d", "days"), "d"),
}
_SPAN = re.compile(r"(?:(\d+)(?: days?,? |\.|d ))?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SPELT_SPAN = re.compile(
    r"p?(?:(\d+) ?d[a-z]* ?)?t?(?:(\d+) ?h[a-z]* ?)??(?:(\d+) ?m(?:in\w*)? ?)?(?:(\d+) ?s\w*)?"
)


@dataclass(frozen=True)
class StayTimes:
    instant_s: Floats
    local_s: Floats
    """The arrival on the site's clock."""
    duration_s: Floats
    clock: str
    """That clock's name."""


def read_stay_times(
    sheet: Sheet,
    table: Columns,
    layout: Layout,
    source: LogSource,
    run_zone: str | None,
    remarks: Remarks,
) -> StayTimes:
    arrival, departure = _read_stamps(sheet, table, layout, source)
    labels = table[layout.others["zone"]] if "zone" in layout.others else []
    site_zone = zones.regional(source.timezone) or _zone_in(labels)
    # Abbreviations such as MDT give the site's offset at each arrival.
    offsets_s = {label: zones.offset_named(label) for label in set(labels)}
    label_offset_s = np.array([offsets_s[label] for label in labels] or [math.nan])
    home = zone_named(run_zone) if run_zone else None
    written = zones.zone_in_heading(sheet.names[layout.arrival[-1]])
    written = written or (zone_named(source.timezone) if source.timezone else site_zone)
    if written is None and np.isfinite(label_offset_s).all():
        arrival, departure = (_with_offset(each, label_offset_s) for each in (arrival, departure))
    start_s = _instants(arrival, written or home, first=True)
    if layout.departure:
        end_s = _instants(departure, written or home, first=True)
        late_s = _instants(departure, written or home, first=False)
        duration_s = np.where(end_s <= start_s, late_s, end_s) - start_s
    else:
        duration_s = _read_durations(sheet, table, layout.others["duration"], source)
    if site_zone is None and np.isfinite(label_offset_s).all() and label_offset_s.any():
        clock = f'those of "{sheet.names[layout.others["zone"]]}"'
        return StayTimes(start_s, start_s + label_offset_s, duration_s, clock)
    zone = site_zone or home
    local_s = zones.to_wall(start_s, zone) if zone else arrival.wall_s
    _question_clock(arrival, start_s, local_s, site_zone, home, written, remarks)
    return StayTimes(start_s, local_s, duration_s, str(zone or "as written"))


def _read_stamps(
    sheet: Sheet, table: Columns, layout: Layout, source: LogSource
) -> tuple[Stamps, Stamps]:
    starts = _joined(table, layout.arrival)
    if not any(split(cell)[1] for cell in starts):
        raise InputError(
            f"{sheet.describe(layout.arrival)} has no date with a time of day; "
            'name both, as in columns = { arrival = ["Date", "Time"] }'
        )
    same_day = clock_only(sheet, layout.departure)
    ends = _joined(table, layout.departure) if layout.departure else [""] * len(starts)
    ends = list(map(join, starts, ends)) if same_day else ends
    both = parse_stamps(starts + ends, source.date_order)
    day, clock_s, offset_s = (
        each.reshape(2, -1) for each in (both.day, both.clock_s, both.offset_s)
    )
    if same_day:
        day[1] += clock_s[1] < clock_s[0]
    elif source.date_order != "swapped":
        _refuse_swapped_dates(day, table)
    return Stamps(day[0], clock_s[0], offset_s[0]), Stamps(day[1], clock_s[1], offset_s[1])


def _joined(table: Columns, columns: list[int]) -> list[str]:
    first = table[columns[0]]
    return list(map(join, first, table[columns[1]])) if len(columns) == 2 else first


def _refuse_swapped_dates(day: Floats, table: Columns) -> None:
    """A spreadsheet that expects the month first turns one night into a month."""
    dates = np.nan_to_num(day).astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    month, day_of_month = months.astype(np.int64) % 12, (dates - months).astype(np.int64)
    swapped = (months + (day_of_month - month)).astype("datetime64[D]").astype(np.int64) + month
    nights = (np.diff(each, axis=0)[0] for each in (day, np.where(day_of_month < 12, swapped, day)))
    as_read, as_swapped = ((count >= 0) & (count <= 7) for count in nights)
    mended = as_swapped & ~as_read & np.isfinite(day).all(axis=0)
    if mended.sum() > (as_read & ~as_swapped).sum():
        raise InputError(
            f"day and month seem to be exchanged: {mended.sum():,} stay(s) would last for months "
            f"or end before they begin ({rows(table.rows[mended])}), but only days with the two "
            'put back. Set date_order = "swapped" if this is so wherever the day is 12 or less; '
            'if dates are written like 01/02/2024, check "dmy" against "mdy"'
        )


def _zone_in(labels: list[str]) -> tzinfo | None:
    """The zone that a column names, as ACN-Data's does."""
    names = sorted({label for label in labels if "/" in label[2:]})
    if len({name.casefold() for name in names}) > 1:
        raise InputError(f"has sites in both {names[0]} and {names[-1]}; set site or timezone")
    with suppress(ValueError):
        return zone_named(names[0]) if names else None
    raise InputError(f'"{names[0]}" is not a time zone; set timezone')


def _with_offset(stamps: Stamps, offset_s: Floats) -> Stamps:
    return Stamps(
        stamps.day, stamps.clock_s, np.where(np.isnan(stamps.offset_s), offset_s, stamps.offset_s)
    )


def _instants(stamps: Stamps, zone: tzinfo | None, first: bool) -> Floats:
    plain_s = stamps.wall_s
    if zone and np.isnan(stamps.offset_s).any():
        plain_s = zones.to_instants(stamps.wall_s, zone, first)
        # A charger may be late to put its clock forward in spring.
        skipped = np.isnan(plain_s)
        plain_s[skipped] = zones.to_instants(stamps.wall_s[skipped] + HOUR_S, zone)
    return np.where(np.isnan(stamps.offset_s), plain_s, stamps.wall_s - stamps.offset_s)


def _question_clock(
    arrival: Stamps,
    start_s: Floats,
    local_s: Floats,
    site_zone: tzinfo | None,
    home: tzinfo | None,
    written: tzinfo | None,
    remarks: Remarks,
) -> None:
    """The time of day of the stays is what a study of them turns on."""
    stated = arrival.offset_s[np.isfinite(arrival.offset_s)]
    in_utc = written == UTC or (len(stated) > 0 and not stated.any())
    advice = 'set timezone to the site\'s, such as "America/Denver"'
    if site_zone or not (in_utc or len(stated)):
        return
    if in_utc:
        remarks.warnings.append(
            f"its times are UTC and the site is taken to be in {home or UTC}; else {advice}"
        )
    elif (np.abs(local_s - start_s - arrival.offset_s) > HOUR_S).any():
        remarks.warnings.append(
            f"its UTC offsets are not those of {home}, where it is put; {advice}"
        )


def _read_durations(sheet: Sheet, table: Columns, column: int, source: LogSource) -> Floats:
    cells, name = table[column], sheet.names[column]
    numbers, unit = read_quantity(sheet, table, column, source.decimal, _DURATION_UNITS)
    unit = source.duration_unit or unit
    spans_s = np.array([_span_s(cell) for cell in cells])
    if np.isfinite(numbers).any() and not unit:
        raise InputError(f'"{name}" has no unit; set duration_unit to "s", "min", "h" or "d"')
    return np.where(np.isnan(numbers), spans_s, numbers * _SECONDS[unit or "s"])


def _span_s(cell: str) -> float:
    """A length of time such as `1:28:23`, `2 days 03:00` or `1h 30m`."""
    span = _SPAN.fullmatch(cell) or _SPELT_SPAN.fullmatch(cell.lower())
    if not span or not any(span.groups()):
        return math.nan
    parts = zip(span.groups("0"), (DAY_S, HOUR_S, 60, 1), strict=True)
    return sum(float(count) * seconds for count, seconds in parts)
