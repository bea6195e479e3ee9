"""The parking-lot aggregators."""
