"""Sobol's and Morris's methods, by SALib, on the unit cube.

Both draw their points in blocks, each of which is of use only whole.
"""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from SALib.analyze.morris import analyze as analyse_morris
from SALib.analyze.sobol import analyze as analyse_sobol
from SALib.sample.morris.morris import sample as sample_morris
from SALib.sample.sobol import sample as sample_sobol

from configs.arrays import Floats
from sim.questions.amounts import amount
from sim.questions.key_ranges import KeyRange
from sim.sweeping.statistics import CONFIDENCE, Row

_BOOTSTRAP: dict[str, Any] = {"num_resamples": 1000, "conf_level": CONFIDENCE, "seed": 1}
_MORRIS_STEP = 2 / 3
"""Of a range, on SALib's four levels."""
_WIDE_INTERVAL = 0.3
NEGLIGIBLE_INDEX = 1e-12


class Sobol:
    """Shares of a result's variance: from a key alone, and with all its interactions."""

    rank = "total"
    columns = tuple(
        f"{index}{end}" for index in ("first_order", "total") for end in ("", "_low", "_high")
    )

    def __init__(self, ranges: Sequence[KeyRange]) -> None:
        self.ranges = ranges
        self.block = len(ranges) + 2

    def draw(self, samples: int, seed: int) -> Floats:
        with warnings.catch_warnings(action="ignore"):  # `cautions` speaks of powers of two.
            points = sample_sobol(_cube(self.ranges), samples, calc_second_order=False, seed=seed)
        return np.asarray(points)

    def value(self, key_range: KeyRange, share: float) -> float:
        return key_range.drawn(share)

    def indices(self, points: Floats, results: Floats) -> Iterator[Row]:
        with warnings.catch_warnings(action="ignore"):  # A resample may be constant.
            found = analyse_sobol(_cube(self.ranges), results, False, **_BOOTSTRAP)
        for n in range(len(self.ranges)):
            yield {
                **_interval("first_order", found["S1"][n], found["S1_conf"][n], 1),
                **_interval("total", found["ST"][n], found["ST_conf"][n], 1),
            }

    def verdict(self, indices: pd.DataFrame) -> str:
        top = indices.iloc[indices[self.rank].argmax()]
        least = 1 / len(indices)  # Total indices add up to 1 or more.
        return (
            f"{top['result']} depends most on {top['key']}, which has a part in {top['total']:.0%} "
            f"of its variance ({top['total_low']:.0%} to {top['total_high']:.0%})"
            f"{_rivals(indices, self.rank, least)}."
        )

    def cautions(self, samples: int, indices: pd.DataFrame) -> Iterator[str]:
        if samples & (samples - 1):
            yield f"Sobol's points spread evenly only for a power of two, not {samples} samples."
        wide = indices[indices["total_high"] - indices["total_low"] > _WIDE_INTERVAL]
        if len(wide):
            yield (
                f"Some indices of {', '.join(wide['result'].unique())} have intervals wider than "
                f"{_WIDE_INTERVAL}. Four times the samples would halve them."
            )


class Morris:
    """How far a result moves when one key moves, scaled to that key's whole range."""

    rank = "mu_star"
    columns = ("mu", "mu_star", "mu_star_low", "mu_star_high", "sigma")

    def __init__(self, ranges: Sequence[KeyRange]) -> None:
        self.ranges = ranges
        self.block = len(ranges) + 1

    def draw(self, samples: int, seed: int) -> Floats:
        return np.asarray(
            sample_morris(_cube(self.ranges), samples, seed=np.random.default_rng(seed))
        )

    def value(self, key_range: KeyRange, share: float) -> float:
        return key_range.level(share)

    def indices(self, points: Floats, results: Floats) -> Iterator[Row]:
        found = analyse_morris(_cube(self.ranges), points, results, **_BOOTSTRAP)
        for n, each in enumerate(self.ranges):
            # A whole number's step is rounded, so it is not the one that SALib divides by.
            scale = _MORRIS_STEP * (each.high - each.low) / (each.level(_MORRIS_STEP) - each.low)
            mu, mu_star, half_width, sigma = (
                float(found[name][n]) * scale for name in ("mu", "mu_star", "mu_star_conf", "sigma")
            )
            yield {"mu": mu, **_interval("mu_star", mu_star, half_width, np.inf), "sigma": sigma}

    def verdict(self, indices: pd.DataFrame) -> str:
        top = indices.iloc[indices[self.rank].argmax()]
        mean, low, high = (amount(top[f"mu_star{end}"]) for end in ("", "_low", "_high"))
        return (
            f"{top['result']} depends most on {top['key']}, whose range moves it by {mean} "
            f"({low} to {high}){_rivals(indices, self.rank)}."
        )

    def cautions(self, samples: int, indices: pd.DataFrame) -> Iterator[str]:
        if samples < 10:
            yield f"{samples} paths are few: they may miss a key that matters only in some corner."


METHODS: dict[str, type[Sobol | Morris]] = {"sobol": Sobol, "morris": Morris}


def _cube(ranges: Sequence[KeyRange]) -> dict[str, Any]:
    names = [each.key for each in ranges]
    return {"num_vars": len(names), "names": names, "bounds": [[0, 1] for _ in names]}


def _interval(name: str, mean: float, half_width: float, most: float) -> Row:
    """Sampling can put an estimate where no index can be. Moved back, it is no more certain."""
    ends = np.clip(np.clip(mean, 0, most) + np.array([0, -half_width, half_width]), 0, most)
    return dict(zip((name, f"{name}_low", f"{name}_high"), ends.tolist(), strict=True))


def _rivals(indices: pd.DataFrame, index: str, least: float = NEGLIGIBLE_INDEX) -> str:
    """The keys that might be first instead. The first key's index is at least `least`."""
    ranked = indices.sort_values(index, ascending=False, kind="stable")
    others = ranked.iloc[1:]
    close = others["key"][others[f"{index}_high"] >= max(ranked[f"{index}_low"].iloc[0], least)]
    return f"; the samples do not tell it from {' or '.join(close)}" if len(close) else ""
