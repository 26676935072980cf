"""Plots for notebooks and papers, in Matplotlib. Each takes an optional `ax` and returns its axes.

A new figure is one column of a journal wide. Save it with `ax.figure.savefig("name.pdf")`.
"""

from .antennas import board, pattern
from .progress import convergence
from .results import picks, race, water
from .studies import study

__all__ = ["board", "convergence", "pattern", "picks", "race", "study", "water"]
