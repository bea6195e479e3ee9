"""One replicate's search: the fleets that it has tried, and those to try next."""

import math
from dataclasses import dataclass, field

from sim.questions.limit import Limit
from sim.questions.named_results import solver_gap
from sim.sweeping.statistics import Row

# Halving alone takes the result to be monotone, so these shares of the limit are tried too.
_PROBES = (0.25, 0.5, 0.75, 1.5)
_NEAR_A_PROBE = 0.1
_LEAST_TURN = 0.02
"""Of all that the result moves up to the limit."""


@dataclass
class Trail:
    limit: Limit
    first: int
    most: int
    precision: float
    rows: dict[int, Row] = field(default_factory=dict)
    """By the size of the fleet."""

    def next_sizes(self) -> list[int]:
        """Double until the limit is passed, halve the bracket, then probe around it."""
        if not self.rows:
            return [0, self.first]
        if self.failed or self.past == 0:
            return []
        if self.past is None and self.within < self.most:
            return [min(2 * self.within, self.most)]
        if self.past is not None and self.past - self.within > self._resolution(self.past):
            return [(self.within + self.past) // 2]
        scale = self.past or self.first
        probes = sorted({min(round(share * scale), self.most) for share in _PROBES})
        return [n for n in probes if min(abs(n - m) for m in self.rows) > _NEAR_A_PROBE * scale]

    def steps_left(self) -> int:
        """A guess, for showing progress."""
        size = self.past or max(self.within, self.first)
        width = self.past - self.within if self.past else size
        return max(0, math.ceil(math.log2(width / self._resolution(size))))

    @property
    def failed(self) -> bool:
        """A run that fails beyond the limit takes nothing from the answer."""
        return any(n not in self._finished and n < self._end for n in self.rows)

    @property
    def past(self) -> int | None:
        """The smallest fleet that passes the limit."""
        return min(filter(self.passes, self.rows), default=None)

    @property
    def within(self) -> int:
        """The largest fleet before that."""
        return max((n for n in self._finished if n < self._end), default=0)

    @property
    def finding(self) -> str:
        if self.failed:
            return "failed"
        return {None: "never_passed", 0: "passed_without_vehicles"}.get(self.past, "found")

    def passes(self, size: int) -> bool:
        return self.limit.is_passed_by(self.rows[size][self.limit.result])

    def within_again(self) -> int | None:
        """The largest fleet that keeps the limit though a smaller one passes it."""
        if self.failed or (past := self.past) is None:
            return None
        return max((n for n in self._finished if n > past and not self.passes(n)), default=None)

    def turn(self) -> tuple[int, int] | None:
        """The two fleets between which the result moves furthest away from the limit."""
        end = self._end
        excess = {n: self.limit.excess(row[self.limit.result]) for n, row in self.rows.items()}
        excess = {n: each for n, each in excess.items() if n <= end and not math.isnan(each)}
        falls = [(excess[n] - excess[m], n, m) for n in excess for m in excess if n < m]
        if not falls:
            return None
        fall, smaller, larger = max(falls)
        least = _LEAST_TURN * (max(excess.values()) - min(excess.values()))
        return (smaller, larger) if fall > max(least, self._gap(larger), 1e-6) else None

    def within_gap(self) -> list[int]:
        """Fleets outside the bracket that the solver alone could put on the limit's other side."""
        return [
            n
            for n, row in self.rows.items()
            if n not in (self.within, self.past)
            and abs(self.limit.excess(row[self.limit.result])) < self._gap(n)
        ]

    @property
    def _finished(self) -> list[int]:
        return [n for n, row in self.rows.items() if row["status"] != "failed"]

    @property
    def _end(self) -> float:
        return math.inf if (past := self.past) is None else past

    def _gap(self, size: int) -> float:
        return solver_gap(self.rows[size], self.limit.result)

    def _resolution(self, size: int) -> float:
        return max(1, self.precision * size)
