"""Other ways to solve the same problems, to measure the decomposition against."""
