"""How numbers and kinds of plant are written, in the page and on axes."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import combinations

from sim.currency import with_currency

MISSING = "–"


def number(value: float | None, digits: int | None = None, *, signed: bool = False) -> str:
    """With separators and a true minus; by default whole, or to three significant figures."""
    if value is None or not math.isfinite(value):
        return MISSING
    if digits is None:
        digits = _digits(value)
    text = f"{abs(value):,.{digits}f}"
    if round(value, digits) == 0:
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


def told_apart(values: Sequence[float]) -> list[str]:
    """As `number` writes them, with as many more decimals as it takes to show each difference."""
    unlike = [pair for pair in combinations(values, 2) if not is_same(*pair)]
    shown = [round(value, 6) for value in (values if unlike else [values[0]] * len(values))]
    digits = _digits(max(shown, key=abs))
    while any(round(a, digits) == round(b, digits) for a, b in unlike):
        digits += 1
    return [number(value, max(digits, _digits(value))) if value else "0" for value in shown]


def is_same(a: float, b: float) -> bool:
    """But for a solver's tolerances."""
    return math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-6)


def cells(values: Iterable[float], digits: int = 0) -> list[str]:
    return [number(value, digits) for value in values]


def money(value: float | None, currency: str, digits: int | None = 0) -> str:
    text = number(value, digits)
    return text if text == MISSING else with_currency(text, currency)


def percent(share: float | None, digits: int | None = None) -> str:
    text = number(None if share is None else 100 * share, digits)
    return text if text == MISSING else text + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tick(value: float, _position: int | None = None) -> str:
    """An axis label with no offset or power of ten to be overlooked."""
    if abs(value) >= 1e7:
        return tick(value / 1e6) + " M"
    return number(value, 7).rstrip("0").removesuffix(".")


def _digits(value: float) -> int:
    size = abs(value)
    if size < 5e-7 or size == round(size):
        return 0
    return min(6, max(0, 2 - math.floor(math.log10(size))))


def kind_name(kind: str) -> str:
    return "CHP" if kind == "chp" else kind.replace("_", " ")


def kind_plural(kind: str) -> str:
    return re.sub(r"(?<=[^aeiou])y$", "ie", _kind_noun(kind)) + "s"


def counted_kind(count: int, kind: str) -> str:
    return f"{count:,} {_kind_noun(kind) if count == 1 else kind_plural(kind)}"


def _kind_noun(kind: str) -> str:
    return kind_name(kind) + " unit" * (kind in ("thermal", "chp"))
