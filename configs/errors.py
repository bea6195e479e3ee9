"""The one error that bad input raises."""


class InputError(ValueError):
    """One or more faults in a user's input. Each names its file, place and cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)
