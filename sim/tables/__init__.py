"""Results as tidy tables. docs/results.md describes every column."""
