"""The one error that bad input raises, and ways to gather its faults."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """One or more faults in a user's input. Each names its file, place and cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before each fault raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {fault}" for fault in error.faults)) from None


class Faults(list[str]):
    """The faults of independent steps, to be raised together."""

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(error.faults)

    def raise_any(self) -> None:
        if self:
            raise InputError(*dict.fromkeys(self))
