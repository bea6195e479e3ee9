"""The `chpev` command."""

import os

from sim.sweep.local import ONE_THREAD


def main() -> None:
    # The arrays are too small to gain from threads, and sums must not depend on the core count.
    # NumPy reads this when it is first imported.
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)

    from sim.cli.app import app

    app(prog_name="chpev")
