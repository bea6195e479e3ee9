"""How much more one run costs than another, and how far that can be trusted."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sim.currency import currency_of, with_currency

type Summary = Mapping[str, Any]

COST_PARTS = {
    "total_cost": "operating cost",
    "shortage_cost": "shortages and drivers' losses",
    "stored_energy_value": "energy missing from storage",
}
"""They add up to `comparable_cost`."""
HALF_A_CENT = 0.005
NOTABLE_SHARE = 0.25


def solver_gap_cost(summary: Summary) -> float:
    """Of a run or a solve; infinite if a search ended with no bound."""
    if "solver_gap_cost" in summary:
        return math.inf if (gap := summary["solver_gap_cost"]) is None else float(gap)
    bound = summary.get("lower_bound")
    return math.inf if bound is None else max(float(summary["total_cost"] - bound), 0.0)


@dataclass(frozen=True)
class CostDifference:
    """`own` less `other`, both the summaries of runs or both of solves."""

    own: Summary
    other: Summary
    key: str = "comparable_cost"

    @property
    def change(self) -> float:
        return self._change_in(self.key)

    @property
    def is_nil(self) -> bool:
        return abs(self.change) < HALF_A_CENT

    @property
    def gap(self) -> float:
        """Each cost is too high by at most its gap, so their difference errs by the larger."""
        return max(solver_gap_cost(self.own), solver_gap_cost(self.other))

    @property
    def is_within_gap(self) -> bool:
        return not self.is_nil and abs(self.change) <= self.gap

    @property
    def signed(self) -> str:
        return self._signed(self.change)

    @property
    def size(self) -> str:
        """With its share of the other's cost, if that is positive."""
        amount, base = self._money(abs(self.change)), self.other[self.key]
        if base <= 0:
            return amount
        percent = 100 * abs(self.change) / base
        return f"{amount} ({np.format_float_positional(percent, 3, fractional=False, trim='-')}%)"

    def remarks(self) -> Iterator[str]:
        """Sentences to follow the one that states the difference."""
        if math.isinf(self.gap):
            yield "A solve ended with no bound, so that may be the solver's doing."
        elif self.is_within_gap:
            gap = self._money(self.gap)
            yield f"That lies within the solver's gap of {gap}, so it is no finding."
        elif not self.is_nil:
            yield from self._unproved()
            yield from self._parts()

    def _unproved(self) -> Iterator[str]:
        """Only a saving in the dearer run could turn the sign."""
        dearer = self.own if self.change > 0 else self.other
        if abs(self.change) <= (proved_gap := dearer.get("proved_gap_cost") or 0.0):
            yield (
                "That exceeds the solver's gap, though charging profiles that were not offered "
                f"might save the dearer run up to {self._money(proved_gap)}."
            )

    def _parts(self) -> Iterator[str]:
        """Shortages and stored energy are at assumed prices, so a reader must know their weight."""
        parts = {key: self._change_in(key) for key in COST_PARTS if key in self.own}
        assumed = sum(abs(change) for key, change in parts.items() if key != "total_cost")
        if assumed > NOTABLE_SHARE * abs(self.change):
            told = (
                f"{self._signed(change)} in {COST_PARTS[key]}"
                for key, change in parts.items()
                if abs(change) >= HALF_A_CENT
            )
            yield f"By part: {', '.join(told)}."

    def _change_in(self, key: str) -> float:
        return float(self.own[key] - self.other[key])

    def _signed(self, amount: float) -> str:
        sign = "" if abs(amount) < HALF_A_CENT else "+" if amount > 0 else "−"
        return sign + self._money(abs(amount))

    def _money(self, amount: float) -> str:
        digits = 2 if HALF_A_CENT <= amount < 100 else 0
        return with_currency(f"{amount:,.{digits}f}", currency_of(self.own))
