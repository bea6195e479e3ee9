"""Calendar dates in any spelling, and the order of their day and month."""

import math
import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from configs.errors import InputError
from configs.inputs import Floats
from configs.readers.table import squash
from configs.schema.source import DateOrder

EPOCH = date(1970, 1, 1)

# How months begin in English, German, French, Spanish, Italian, Dutch and the Nordic languages.
_MONTHS = (
    "jan|ene|gen", "fe[bv]", "mar|mrz|mrt|maa|maer", "a[pbv]r", "ma[yijg]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckt]t", "nov", "de[czs]|dic",
)  # fmt: skip
_PARTS = re.compile(r"[0-9]+|[^\W\d_]{3,}")


def month_number(name: str) -> int | None:
    return next((n for n, month in enumerate(_MONTHS, 1) if re.match(month, squash(name))), None)


def parse_dates(texts: Sequence[str], order: DateOrder | None) -> tuple[Floats, str]:
    """Days since 1970, NaN where there is no date; and a note of the order, if it had to be found.

    All of `texts` share one order, so a single 25/03 settles it for the rest.
    """
    if order:
        return np.array([_day(text, order) for text in texts]), ""
    readings = {way: np.array([_day(text, way) for text in texts]) for way in ("dmy", "mdy", "ymd")}
    dmy, mdy = readings["dmy"], readings["mdy"]
    if all(np.array_equal(dmy, days, equal_nan=True) for days in readings.values()):
        return dmy, ""
    only_dmy, only_mdy = np.isnan(mdy) & ~np.isnan(dmy), np.isnan(dmy) & ~np.isnan(mdy)
    if only_dmy.any() and only_mdy.any():
        one, two = (texts[int(only.argmax())] for only in (only_dmy, only_mdy))
        raise InputError(
            f'"{one}" has the day first and "{two}" the month; set date_order = "dmy" or "mdy"'
        )
    first, *others = _plausible(readings, dotted=not any(re.search("[-/]", t) for t in texts))
    for other in others:
        for n in np.flatnonzero(np.abs(readings[first] - readings[other]) > 0)[:1]:
            this, that = (date_of(readings[way][n]) for way in (first, other))
            raise InputError(
                f'"{texts[n]}" could be {this:%d %B %Y} or {that:%d %B %Y}; '
                f'set date_order = "{first}" or "{other}"'
            )
    return readings[first], f"dates as {first}"


def date_of(day: float) -> date:
    return date.fromordinal(EPOCH.toordinal() + int(day))


def _plausible(readings: dict[str, Floats], dotted: bool) -> list[str]:
    counts = {way: np.isfinite(days).sum() for way, days in readings.items()}
    ways = [way for way, count in counts.items() if count == max(counts.values())]
    if dotted and "dmy" in ways:
        return ["dmy"]  # No country writes the month first between points.
    # Taking days for two-digit years scatters a few weeks over decades.
    brief = [way for way in ways if np.nanmax(readings[way]) - np.nanmin(readings[way]) < 3653]
    return brief or ways


def _day(text: str, order: str) -> float:
    parts = _PARTS.findall(text)
    numbers = [part for part in parts if part.isdigit()]
    # The last name, since a weekday such as "mardi" may come before it.
    months = [n for part in parts if part.isalpha() and (n := month_number(part))]
    if len(numbers) == 2 and months:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        month = str(months[-1])
    elif len(numbers) != 3:
        return math.nan
    elif len(numbers[0]) == 4 or order == "ymd":
        year, month, day = numbers
    elif order == "mdy":
        month, day, year = numbers
    else:
        day, month, year = numbers
    if len(year) not in (2, 4) or len(day) > 2 or len(month) > 2:
        return math.nan
    if order == "swapped" and int(day) <= 12 and int(month) <= 12:
        day, month = month, day
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    try:
        found = date(century + int(year), int(month), int(day))
    except ValueError:
        return math.nan
    return (found - EPOCH).days if 1900 < found.year < 2200 else math.nan
