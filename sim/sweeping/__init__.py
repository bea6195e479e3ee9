"""Many runs of one study: the grid, the cluster that computes it, and the statistics."""
