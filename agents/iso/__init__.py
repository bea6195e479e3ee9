"""The independent system operator."""
