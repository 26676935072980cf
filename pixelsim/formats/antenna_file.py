"""Any antenna as one MATLAB file that reloads exactly."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.io

from ..antennas.antenna import Antenna
from ..antennas.board import Board, board_values
from .sources import PathLike, reading, suffix, write_atomically
from .text import FormatError

VERSION = 2  # adds layers and sweeps; an antenna with neither is still written as version 1
MARK = "pixelsim_format"


def to_variables(antenna: Antenna) -> dict[str, Any]:
    """An antenna as MATLAB variables."""
    details = {
        "frequency_hz": antenna.frequency_hz,
        "port_names": antenna.port_names,
        "board": antenna.board and board_values(antenna.board),
    } | ({"warnings": antenna.warnings} if antenna.warnings else {})
    layered = antenna.board is not None and len(antenna.board.levels) > 1
    return {
        MARK: float(VERSION if layered else 1),
        "impedance": antenna.impedance,
        "patterns": antenna.patterns,
        "switch_impedances": np.array([antenna.on_impedance, antenna.off_impedance], complex),
        "details": json.dumps(details, default=float),
    }


def from_variables(name: str, variables: Mapping[str, Any]) -> Antenna:
    """The inverse of `to_variables`."""
    with reading(name, "a pixelsim antenna"):
        if (version := np.asarray(variables[MARK]).item()) not in range(1, VERSION + 1):
            raise FormatError(name, f"has version {version:g}; this pixelsim reads 1 to {VERSION}")
        details = json.loads(np.asarray(variables["details"]).item())
        on, off = np.ravel(variables["switch_impedances"]).tolist()
        return Antenna(
            variables["impedance"],
            variables["patterns"],
            on_impedance=on,
            off_impedance=off,
            board=details["board"] and Board(**details["board"]),
            frequency_hz=details["frequency_hz"],
            port_names=details["port_names"],
            warnings=details.get("warnings", ()),
        )


def antenna_bytes(antenna: Antenna) -> bytes:
    """The file's content."""
    output = io.BytesIO()
    scipy.io.savemat(output, to_variables(antenna))
    return output.getvalue()


def save_antenna(antenna: Antenna, path: PathLike) -> None:
    """Write a `.mat` file that `load_antenna` and MATLAB read."""
    if not isinstance(antenna, Antenna):
        raise ValueError(f"antenna must be a pixelsim.Antenna, got {type(antenna).__name__}")
    if suffix(str(path)) != ".mat":
        raise ValueError(f"an antenna is saved as a .mat file, got {path}")
    write_atomically(path, antenna_bytes(antenna))
