"""Plots for notebooks and papers, in Matplotlib. Each takes an optional `ax` and returns its axes.

A new figure is one column of a journal wide. Save it with `ax.figure.savefig("name.pdf")`.
`explore` alone gives a HoloViews object, with sliders.
"""

from .antennas import board, pattern
from .exploring import explore
from .progress import convergence
from .results import picks, race, water
from .studies import study

__all__ = ["board", "convergence", "explore", "pattern", "picks", "race", "study", "water"]
