"""What strategies and driver behaviours, users' own included, have in common."""

import json

import numpy as np

ARRAY_KEY = "__array__"


class RuleError(ValueError):
    """A strategy or behaviour returned or remembered something that cannot be used."""


class Rule:
    """A decision rule. Whatever it keeps in its attributes is stored at each midnight.

    Attributes may hold numbers, text, lists, dictionaries with text keys, and NumPy arrays.
    """


def save_memory(rule: Rule) -> str:
    try:
        _check_keys(vars(rule))
        return json.dumps(vars(rule), default=_encode)
    except (TypeError, RecursionError) as error:
        raise RuleError(
            f"{type(rule).__name__} keeps an attribute that a checkpoint cannot hold ({error}); "
            "use numbers, text, lists, dictionaries with text keys, or NumPy arrays"
        ) from None


def restore_memory(rule: Rule, memory: str) -> None:
    vars(rule).update(json.loads(memory, object_hook=_decode))


def keep_storable(rule: Rule) -> None:
    """Make a run that is never interrupted remember exactly what a resumed one would."""
    restore_memory(rule, save_memory(rule))


def _check_keys(value: object) -> None:
    """JSON would quietly turn other keys into text, and the rule would never find them again."""
    if isinstance(value, dict):
        if odd_keys := [key for key in value if not isinstance(key, str)]:
            raise TypeError(f"a dictionary with the key {odd_keys[0]!r}")
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            _check_keys(item)


def _encode(value: object) -> object:
    if isinstance(value, np.ndarray):
        return {ARRAY_KEY: value.tolist(), "dtype": value.dtype.str}
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a {type(value).__name__}")


def _decode(table: dict[str, object]) -> object:
    if ARRAY_KEY in table:
        return np.array(table[ARRAY_KEY], dtype=str(table["dtype"]))
    return table
