"""A local worker process: `python -m sim.sweeping.worker ADDRESS`."""

import asyncio
import os
import sys
from threading import Thread

from distributed import Worker

from sim.sweeping.local import LOOPBACK


def main(address: str) -> None:
    Thread(target=_exit_with_parent, daemon=True).start()
    # Imported before joining, so that a broken installation fails here and not in every run.
    import sim.model  # noqa: F401

    asyncio.run(_serve(address))


def _exit_with_parent() -> None:
    """Standard input is a pipe from the parent. It closes however the parent ends."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


async def _serve(address: str) -> None:
    worker = Worker(
        address,
        host=LOOPBACK,
        nthreads=1,
        memory_limit=0,
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
    )
    async with worker:
        await worker.finished()  # type: ignore[no-untyped-call]


if __name__ == "__main__":
    main(sys.argv[1])
