"""Antenna coding for pixel-antenna MIMO links: patterns, channels, capacities and solvers."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from .antennas.antenna import Antenna
from .antennas.board import Board
from .antennas.codebook import Codebook
from .antennas.dipole import Dipole
from .antennas.doubts import AntennaWarning
from .antennas.response import FrequencyResponse
from .antennas.substrate import Substrate
from .common import __version__ as __version__
from .fields.layout import search_layout
from .fields.matching import search_matched_layout
from .fields.simulation import simulate
from .fields.spectrum import frequency_response
from .fields.steering import search_steerable_layout
from .formats.antenna_file import save_antenna
from .formats.board_file import load_board, save_board
from .formats.codebook_file import load_codebook, save_codebook
from .formats.fabrication import export_board
from .formats.from_fields import antenna_from_fields
from .formats.loading import check_antenna, load_antenna
from .formats.paths_file import load_paths, save_paths
from .formats.presets import builtin_antenna, builtin_board
from .formats.text import FormatError
from .launching import open_dashboard
from .links.band import rate_across_band
from .links.budget import LinkBudget
from .links.channels import rayleigh_channel
from .links.downlink import Downlink
from .links.link import Link
from .links.scenario import Scenario, cdl_paths, clustered_channel, rician_channel
from .links.second_order import rate_with_coupling, rate_with_drift
from .objectives.water_filling import WaterFilling, achievable_rate, water_fill
from .practice.estimation import estimate_link
from .practice.realization import judge, solve_scenario
from .practice.rivals import against_rivals
from .practice.waterfall import where_the_gain_goes
from .propagation.paths import Paths
from .propagation.sionna import sionna_pattern
from .solvers.first_use import compile_solver
from .solvers.own import Search
from .solvers.planning import SearchTooLarge
from .solvers.registry import BOOK_SOLVERS, SOLVERS, describe
from .solvers.result import Result, Step
from .solvers.solve import evaluate, solve
from .solvers.training import train_codebook
from .teaching.insight import flip_gains, independent_patterns, state_rates

__all__ = [
    "BOOK_SOLVERS",
    "SOLVERS",
    "Antenna",
    "AntennaWarning",
    "Board",
    "Codebook",
    "Dipole",
    "Downlink",
    "FormatError",
    "FrequencyResponse",
    "Link",
    "LinkBudget",
    "Paths",
    "Result",
    "Scenario",
    "Search",
    "SearchTooLarge",
    "Step",
    "Substrate",
    "WaterFilling",
    "achievable_rate",
    "against_rivals",
    "antenna_from_fields",
    "builtin_antenna",
    "builtin_board",
    "cdl_paths",
    "check_antenna",
    "clustered_channel",
    "compile_solver",
    "describe",
    "estimate_link",
    "evaluate",
    "export_board",
    "flip_gains",
    "frequency_response",
    "independent_patterns",
    "judge",
    "load_antenna",
    "load_board",
    "load_codebook",
    "load_paths",
    "open_dashboard",
    "rate_across_band",
    "rate_with_coupling",
    "rate_with_drift",
    "rayleigh_channel",
    "rician_channel",
    "save_antenna",
    "save_board",
    "save_codebook",
    "save_paths",
    "search_layout",
    "search_matched_layout",
    "search_steerable_layout",
    "simulate",
    "sionna_pattern",
    "solve",
    "solve_scenario",
    "state_rates",
    "train_codebook",
    "water_fill",
    "where_the_gain_goes",
]

if TYPE_CHECKING:
    from . import plots as plots, studies as studies
else:

    def __getattr__(name: str) -> object:
        """`plots` and `studies` load on first use, as Matplotlib and xarray import slowly."""
        if name in ("plots", "studies"):
            return _import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), "plots", "studies"})
