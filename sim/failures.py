"""Saying what went wrong without a traceback."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from traceback import walk_tb
from types import CodeType

from configs.errors import InputError


@contextmanager
def pointing_into(users_files: Container[str]) -> Iterator[None]:
    """Note on any error the last line of a user's Python file that it passed through."""
    try:
        yield
    except (Exception, SystemExit) as error:
        for code, line in reversed(_places(error)):
            if code.co_filename in users_files:
                error.add_note(f"({code.co_filename}, line {line}, in {code.co_qualname})")
                break
        raise


def _places(error: BaseException) -> list[tuple[CodeType, int]]:
    """Innermost last. SimPy raises a copy of an error, with the original as its cause."""
    own = [(frame.f_code, line) for frame, line in walk_tb(error.__traceback__)]
    return own + (_places(error.__cause__) if error.__cause__ else [])


def describe(error: BaseException) -> str:
    """The cause and its notes. Only errors that were not worded for users need their type."""
    worded = isinstance(error, InputError) or type(error).__module__.startswith(
        ("optimizer.", "agents.")
    )
    cause = str(error) if worded else f"{type(error).__name__}: {error}".removesuffix(": ")
    return "\n".join([cause, *getattr(error, "__notes__", ())])
