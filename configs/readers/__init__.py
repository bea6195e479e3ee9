"""Readers of users' files: bytes to cells, cells to numbers and times, and those to inputs."""
