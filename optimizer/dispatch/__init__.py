"""The economic dispatch of hours that stand alone, once the running convex pieces are known."""
