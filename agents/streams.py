"""Named streams of random numbers."""

import zlib
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Streams:
    """Each name and day has a stream of its own, so no draw depends on what else was drawn.

    A change of strategy therefore leaves trips and weather as they were, a larger generated fleet
    extends a smaller one, and a checkpoint needs no generator state.
    """

    seed: int

    def __call__(self, name: str, day: int = 0) -> np.random.Generator:
        # Days before the run are drawn too, and a key may not be negative.
        key = (zlib.crc32(name.encode()), day % 2**32)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))
