"""Antenna coding for pixel-antenna MIMO links: patterns, channels, capacities and solvers."""

from .antennas.antenna import Antenna
from .antennas.board import Board
from .antennas.builtin import builtin_antenna, builtin_board
from .antennas.layout import search_layout
from .antennas.simulation import simulate
from .budget import LinkBudget
from .capacity import WaterFilling, achievable_rate, water_fill
from .channels import rayleigh_channel
from .link import Link
from .result import Result, Step
from .solvers.schemes import SOLVERS, describe
from .solvers.solve import SearchTooLarge, compile_solver, evaluate, solve

__version__ = "0.1.0"

__all__ = [
    "SOLVERS",
    "Antenna",
    "Board",
    "Link",
    "LinkBudget",
    "Result",
    "SearchTooLarge",
    "Step",
    "WaterFilling",
    "achievable_rate",
    "builtin_antenna",
    "builtin_board",
    "compile_solver",
    "describe",
    "evaluate",
    "rayleigh_channel",
    "search_layout",
    "simulate",
    "solve",
    "water_fill",
]
