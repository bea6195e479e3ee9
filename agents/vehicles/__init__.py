"""The vehicles and their drivers."""
