"""Which column of a charging log holds what."""

import re
from dataclasses import dataclass

from configs.errors import Faults, InputError
from configs.readers.remarks import quoted
from configs.readers.stamps import split
from configs.readers.table import Sheet, words
from configs.schema.log import LogSource

_BEFORE = "(utc|local)?(session|charge|charging|transaction|event|date|time|datetime|timestamp)?"
_AFTER = (
    "(ed)?(date|time|datetime|dateandtime|timestamp|at|on|ts|dt|zeit|datum|tid)?(utc|gmt|local)?"
)
_KWH = "(in)?([km]?wh)?"
_ID = "(id|name|no|nr|number)?"

# For each role, patterns of squashed names from the most to the least telling.
_USUAL_NAMES = {
    "arrival": (
        f"{_BEFORE}(start)?(plug(ged)?in|connect(ion)?|arrival|arrive|arrived|ankunft){_AFTER}",
        f"{_BEFORE}(start|begin|beginn|ladebeginn|debut|inicio|from|von){_AFTER}",
        "created|checkin",
    ),
    "departure": (
        f"{_BEFORE}(end)?(plug(ged)?out|unplug|unplugged|disconnect(ion)?){_AFTER}",
        f"{_BEFORE}(depart|departure|leave|abfahrt){_AFTER}",
        f"{_BEFORE}(end|stop|stopped|finish|ende|ladeende|fin|slutt?|to|bis){_AFTER}",
        "checkout",
    ),
    "duration": (
        "(total|session|plugin|plug|parking|connection|connected)?(duration|dauer|dwell|stay)"
        "(time)?(in)?(hhmmss|hhmm|s|secs?|seconds|mins?|minutes|h|hrs?|hours|days)?",
        "(connected|parking|plugin)time(h|hrs|hours|min|minutes|s)?",
    ),
    "energy": (
        f"(total|el|session|charged|delivered|consumed|geladene)?(energy|energie|energi|[km]?wh)"
        f"(delivered|charged|consumed|consumption|total|used|supplied|session|menge)?{_KWH}",
        f"(total)?(consum|consumed|consumption|verbrauch|volume|lademenge|usage){_KWH}",
    ),
    "vehicle": (
        f"(vehicle|car|ev|fahrzeug){_ID}|vin",
        f"(user|driver|customer|kunde){_ID}",
        f"(rfid|card|chargecard|tag|idtag|token){_ID}",
    ),
    "site": (
        f"(site|garage|location|carpark|lot|standort){_ID}",
        f"(station|chargepoint|charger|cp|evse){_ID}",
    ),
    "power": (
        "((max|maximum|peak|rated|charger|charging)?(power|leistung)(max)?|pmax)(k?w)?|maxkw",
    ),
    "soc": (
        "(start|arrival|initial)(soc|stateofcharge)(pct|percent)?",
        "soc(at|on)?(start|arrival|initial|in)?(pct|percent)?",
    ),
    "capacity": (f"(battery|energy)(capacity|size){_KWH}|battery(k?wh)|capacity(k?wh)?",),
}
_FALSE_FRIENDS = {
    "soc": {"end", "stop", "final", "departure", "out", "target"},
    "capacity": {"w", "kw", "a"},
    "power": {"wh", "kwh"},
    "energy": {"requested", "cost", "price"},
}
_OPTIONAL = ("duration", "vehicle", "site", "power", "soc", "capacity")


@dataclass(frozen=True)
class Layout:
    arrival: list[int]
    departure: list[int]
    others: dict[str, int]
    """By role: `energy`, and whichever of the optional ones and of `zone` the log has."""

    def roles(self) -> dict[str, list[int]]:
        singles = {role: [column] for role, column in self.others.items()}
        roles = {"arrival": self.arrival, "departure": self.departure, **singles}
        return {role: columns for role, columns in roles.items() if columns}


def find_layout(sheet: Sheet, source: LogSource) -> Layout:
    faults = Faults()
    found: dict[str, list[int]] = {role: [] for role in _USUAL_NAMES}
    for role in _USUAL_NAMES:
        unused = (role == "site" and not source.site) or (role == "duration" and found["departure"])
        with faults.collect():
            found[role] = [] if unused else _find(sheet, role, getattr(source.columns, role))
    faults.raise_any()
    needed = ["arrival", "energy"] + ["site"] * bool(source.site)
    needed += [] if found["duration"] else ["departure"]
    if missing := [role for role in needed if not found[role]]:
        raise InputError(
            f"no column is recognised as {' or '.join(missing)}; name it, as in "
            f'columns = {{ {missing[0]} = "…" }}. The file has {quoted(sheet.names)}'
        )
    found["zone"] = sheet.matching("(start|arrival)?(timezone|tz)")[:1]
    others = {role: found[role][0] for role in ("energy", "zone", *_OPTIONAL) if found[role]}
    return Layout(_with_date(sheet, found["arrival"]), found["departure"], others)


def _find(sheet: Sheet, role: str, named: str | tuple[str, ...] | None) -> list[int]:
    if named is not None:
        names = [name for name in ((named,) if isinstance(named, str) else named) if name]
        if len(names) > 2:
            raise InputError(f"columns.{role} takes one column, or a date's and a time's")
        return [sheet.find(name) for name in names]
    for pattern in _USUAL_NAMES[role]:
        columns = [n for n in sheet.matching(pattern) if not _is_false_friend(sheet.names[n], role)]
        if role in ("arrival", "departure"):
            columns = _times_among(sheet, columns)
            if len(columns) == 2 and not _has_dates(sheet, columns[1]):
                return columns
        if len(columns) > 1:
            raise InputError(
                f"{sheet.describe(columns)} could each be the {role}; "
                f'choose one, as in columns = {{ {role} = "{sheet.names[columns[0]]}" }}'
            )
        if columns:
            return columns
    return []


def _is_false_friend(name: str, role: str) -> bool:
    """What a name has in brackets may show that it means something else."""
    return bool(_FALSE_FRIENDS.get(role, set()) & set(words(name)))


def _times_among(sheet: Sheet, columns: list[int]) -> list[int]:
    """Full stamps if there are any; otherwise dates, and then times of day."""
    columns = [n for n in columns if any(re.search(r"\d", cell) for cell in sheet.examples(n))]
    dated = [n for n in columns if _has_dates(sheet, n)]
    stamps = [n for n in dated if _has_clocks(sheet, n)]
    # Plain numbers, such as the hours of "connection time", are times only beside a date.
    clocks = [n for n in columns if n not in dated and (dated or _has_clocks(sheet, n))]
    return stamps or dated + clocks


def _has_dates(sheet: Sheet, column: int) -> bool:
    return any(
        len(split(cell)[0]) > 5 and cell[:2] not in ("0.", "0,") for cell in sheet.examples(column)
    )


def _has_clocks(sheet: Sheet, column: int) -> bool:
    """Whether a column has times of day other than midnight."""
    return any(re.search("[1-9]", split(cell)[1][:8]) for cell in sheet.examples(column))


def _with_date(sheet: Sheet, arrival: list[int]) -> list[int]:
    """Some logs give the date once, and then the times of arrival and departure."""
    if _has_dates(sheet, arrival[0]):
        return arrival
    return sheet.matching("(session|charge|charging)?(date|day|datum|dato|fecha)")[:1] + arrival


def clock_only(sheet: Sheet, columns: list[int]) -> bool:
    return len(columns) == 1 and not _has_dates(sheet, columns[0])
