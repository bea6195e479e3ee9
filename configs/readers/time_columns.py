"""The time of each row of a series: in one column, in several, or in none."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from configs.errors import InputError
from configs.inputs import Floats
from configs.readers.dates import month_number
from configs.readers.numbers import to_numbers
from configs.readers.stamps import Stamps, join, parse_stamps, split
from configs.readers.table import Columns, Sheet, stem, words
from configs.readers.zones import DAY_S, HOUR_S, zone_in_heading
from configs.schema.series import SeriesColumn

_YEAR, _MONTH, _DAY = "year|yyyy|yr|jahr|annee|ar", "month|mm|mo|monat|mois", "day|dd|dy|tag|jour"
_HOUR = "hours?|hr|hh?|he|hour(ending|beginning|ofday)|stunde|heure|hora|ora|uur|time|timestep|t"
_MINUTE = "minutes?|min"
_PERIOD = "(settlement|trading)?(period|interval)(id|no|number)?|sp|step|index|isp|ptu"
_CLOCK = "time.*|.*time|hours?|heures?|hora|uhrzeit|zeit|tid|klokke.*|start|anfang|beginn|von|from"
_TIME_WORDS = "date|time|zeit|datum|stamp|mtu|start|begin|epoch|unix|fecha|dato|^ts?$"
_END_WORDS = {"end", "ending", "ended", "to", "bis", "ende", "until", "fin", "til", "he", "stop"}
_DATE = re.compile(r"\d{1,4}[-/. ]+(\d\d?|[^\W\d]{3,})[-/. ]+\d{1,4}|[^\W\d]{3,}\.? \d\d?\w*,? \d+")
_STEPS_A_DAY = (24, 48, 72, 96, 144, 288)


@dataclass(frozen=True)
class RowTimes:
    stamps: Stamps
    ending: bool = False
    """Whether the file shows that its times mark the ends of steps."""
    counted: bool = False
    """Whether `clock_s` counts on from midnight, so that a day may have 23 or 25 hours."""


def find_time_columns(sheet: Sheet, source: SeriesColumn) -> list[int]:
    """A stamp; a date and a time or period; year, month, day and more; a counter; or nothing."""
    if source.time is not None:
        names = (source.time,) if isinstance(source.time, str) else source.time
        return [sheet.find(name) for name in names]
    within_day = _within_day(sheet)
    dated = [n for n in range(len(sheet.names)) if _holds_dates(sheet, n)]
    parts = [sheet.matching(pattern)[:1] for pattern in (_YEAR, _MONTH, _DAY)]
    if not dated:
        return [*parts[0], *parts[1], *parts[2], *within_day] if all(parts) else within_day
    best = min(dated, key=lambda column: _rank(sheet, column))
    return [best] if _has_clocks(sheet, best) else [best, *(n for n in within_day if n != best)]


def _rank(sheet: Sheet, column: int) -> tuple[bool, ...]:
    name, examples = sheet.names[column], sheet.examples(column)
    return (
        bool(re.search("update|creat|publi|issue|modif|version", stem(name))),
        not _has_clocks(sheet, column),
        _marks_ends(name),
        len(set(examples)) == 1,
        zone_in_heading(name) is None,
    )


def _holds_dates(sheet: Sheet, column: int) -> bool:
    examples = sheet.examples(column)[:20]
    if not re.search(_TIME_WORDS, stem(sheet.names[column])):
        # A number is a date only under a heading that says so.
        examples = [
            cell if not re.fullmatch(r"[\d ]+([.,]\d+)?", cell) else "" for cell in examples
        ]
    return 2 * sum(bool(_DATE.search(split(cell)[0])) for cell in examples) > len(examples)


def _has_clocks(sheet: Sheet, column: int) -> bool:
    return len({split(cell)[1] for cell in sheet.examples(column)} - {""}) > 1


def _marks_ends(name: str) -> bool:
    return bool(_END_WORDS & set(words(name))) or bool(
        re.search("^end(time|date)|(hour|interval|period|time)end", stem(name))
    )


def _within_day(sheet: Sheet) -> list[int]:
    """The columns that tell apart the rows of one date."""
    clocks = [
        n
        for n in range(len(sheet.names))
        if (examples := sheet.examples(n)[:5])
        and all(split(cell)[1] and not split(cell)[0] for cell in examples)
    ]
    if clocks:
        return [min(clocks, key=lambda column: _marks_ends(sheet.names[column]))]
    if hours := sheet.matching(_HOUR):
        return hours[:1] + sheet.matching(_MINUTE)[:1]
    return (sheet.matching(_PERIOD) or sheet.matching(_CLOCK))[:1]


def read_times(
    sheet: Sheet, table: Columns, columns: list[int], source: SeriesColumn
) -> RowTimes | Floats:
    """The rows' times; or, if they have no dates, their seconds since the first hour."""
    if not columns:
        return np.arange(len(table.rows), dtype=np.float64) * 60 * (source.step_min or 60)
    ending = any(_marks_ends(sheet.names[column]) for column in columns)
    if len(columns) >= 3 and not _holds_dates(sheet, columns[0]):
        dates, rest = _spell_dates(*(table[n] for n in columns[:3])), columns[3:]
    elif _holds_dates(sheet, columns[0]):
        dates, rest = table[columns[0]], columns[1:]
    else:
        return _undated(sheet, table, columns, source)
    if rest and _are_counts(table[rest[0]]):
        days = parse_stamps(dates, source.date_order)
        return _count_from_midnight(days, sheet, table, rest, source)
    if rest:
        dates = list(map(join, dates, table[rest[0]]))
    stamps = parse_stamps(dates, source.date_order)
    return RowTimes(stamps, ending or bool((stamps.clock_s == DAY_S).any()))


def _spell_dates(years: list[str], months: list[str], days: list[str]) -> list[str]:
    numbers = {month: month_number(month) or month for month in set(months)}
    return [f"{y}-{numbers[m]}-{d}" for y, m, d in zip(years, months, days, strict=True)]


def _are_counts(cells: list[str]) -> bool:
    """Numbers of hours or periods, as opposed to times such as 09:30 or 0930."""
    whole = [cell for cell in cells[:2000] if re.fullmatch(r"\d{1,6}([.,]0)?", cell)]
    military = any(cell in ("2300", "0100") for cell in whole) and "61" not in whole
    return 2 * len(whole) > len(cells[:2000]) and not military


def _counts(cells: list[str]) -> Floats:
    return to_numbers([cell.replace(",", ".") for cell in cells], ".")


def _count_from_midnight(
    days: Stamps, sheet: Sheet, table: Columns, columns: list[int], source: SeriesColumn
) -> RowTimes:
    counts, name = _counts(table[columns[0]]), sheet.names[columns[0]]
    by_day = pd.Series(counts).groupby(days.day)
    from_one = np.nanmin(counts) > 0 and (
        np.nanmax(counts) >= 24 or _marks_ends(name) or not re.fullmatch(_HOUR, stem(name))
    )
    index = counts - from_one
    if len(columns) > 1:
        within = _counts(table[columns[1]])
        if not re.fullmatch(_MINUTE, stem(sheet.names[columns[1]])):
            within = (within - np.nanmin(within)) * 60 / (np.nanmax(within) - np.nanmin(within) + 1)
        stamps = Stamps(days.day, index * HOUR_S + within * 60, days.offset_s, days.note)
        return RowTimes(stamps, ending=bool(np.nanmax(within) == 60))
    step_s = _period_s(float(by_day.max().median()) + 1 - from_one, name, source)
    unbroken = bool(((by_day.max() - by_day.min() + 1) == by_day.size()).all())
    unbroken &= bool((by_day.nunique() == by_day.size()).all())
    return RowTimes(Stamps(days.day, index * step_s, days.offset_s, days.note), counted=unbroken)


def _period_s(a_day: float, name: str, source: SeriesColumn) -> float:
    if source.step_min:
        return 60.0 * source.step_min
    for steps in _STEPS_A_DAY:
        if abs(a_day - steps) <= steps / 24:
            return DAY_S / steps
    if a_day <= 24 and re.fullmatch(_HOUR, stem(name)):
        return HOUR_S
    raise InputError(f'cannot tell how long a step of "{name}" is; set step_min')


def _undated(sheet: Sheet, table: Columns, columns: list[int], source: SeriesColumn) -> Floats:
    """A counter orders the rows; times of day, or a counter that starts again, run day by day."""
    cells, name = table[columns[0]], sheet.names[columns[0]]
    step_s = 60.0 * (source.step_min or 60)
    if _are_counts(cells):
        counts = _counts(cells)
        seconds = (counts - np.nanmin(counts)) * step_s
        if len(columns) > 1:
            seconds = seconds / step_s * HOUR_S + _counts(table[columns[1]]) * 60
        elif not source.step_min and re.fullmatch(_PERIOD, stem(name)) and _repeat(counts):
            seconds *= _period_s(len(set(counts)), name, source) / step_s
    else:
        seconds = parse_stamps([join("2001-01-01", cell) for cell in cells], None).clock_s
        if np.isnan(seconds).all():
            raise InputError(
                f'"{name}" holds no times that can be read, such as "{cells[0]:.40}"; '
                "set time to the right columns, or to [] to take the rows as they stand"
            )
        if np.nanmax(seconds) == DAY_S:
            seconds -= np.nanmin(seconds)
    if not _repeat(seconds) or np.nanmax(seconds) >= DAY_S:
        return seconds
    return seconds + DAY_S * np.cumsum(np.diff(seconds, prepend=seconds[0]) < 0)


def _repeat(values: Floats) -> bool:
    return len(np.unique(values)) < len(values)
