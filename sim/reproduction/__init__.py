"""The three scenarios of Sadeghian and Wang's paper, solved again. See docs/paper.md."""

from sim.reproduction.reproduce import reproduce_paper

__all__ = ["reproduce_paper"]
