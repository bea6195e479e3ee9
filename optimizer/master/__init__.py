"""The outer master problem: one module for each family of constraints."""

from optimizer.master.master import Master

__all__ = ["Master"]
