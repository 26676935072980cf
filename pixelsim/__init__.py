"""Antenna coding for pixel-antenna MIMO links: patterns, channels, capacities and solvers."""

from .antennas.antenna import Antenna, AntennaWarning
from .antennas.board import Board
from .antennas.builtin import builtin_antenna, builtin_board
from .antennas.layout import search_layout
from .antennas.simulation import simulate
from .budget import LinkBudget
from .capacity import WaterFilling, achievable_rate, water_fill
from .channels import clustered_channel, rayleigh_channel, rician_channel
from .formats.antenna_file import save_antenna
from .formats.board_file import load_board, save_board
from .formats.loading import check_antenna, load_antenna
from .formats.text import FormatError
from .insight import flip_gains, independent_patterns, state_rates
from .link import Link
from .result import Result, Step
from .scenario import Scenario
from .solvers.schemes import SOLVERS, describe
from .solvers.solve import SearchTooLarge, compile_solver, evaluate, solve

__version__ = "0.1.0"

__all__ = [
    "SOLVERS",
    "Antenna",
    "AntennaWarning",
    "Board",
    "FormatError",
    "Link",
    "LinkBudget",
    "Result",
    "Scenario",
    "SearchTooLarge",
    "Step",
    "WaterFilling",
    "achievable_rate",
    "builtin_antenna",
    "builtin_board",
    "check_antenna",
    "clustered_channel",
    "compile_solver",
    "describe",
    "evaluate",
    "flip_gains",
    "independent_patterns",
    "load_antenna",
    "load_board",
    "rayleigh_channel",
    "rician_channel",
    "save_antenna",
    "save_board",
    "search_layout",
    "simulate",
    "solve",
    "state_rates",
    "water_fill",
]
