"""The small powers on which the day-ahead plan and the real-time dispatch must agree."""

TRACE_MW = 1e-7
"""Anything smaller is a solver's rounding error, and is read as zero."""
STEP_MW = 1e-3
"""How far a demand is moved to find the cost of one more MW."""
