"""Any antenna as one MATLAB file that reloads exactly."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import scipy.io

from ..antennas.antenna import Antenna
from ..antennas.board import Board, board_values
from ..antennas.directions import Mount
from ..antennas.sphere import Sphere
from ..antennas.sweep import Sweep
from ..antennas.wires import Wires
from .sources import PathLike, reading, suffix, write_atomically
from .text import FormatError

# 2 adds layers and sweeps, 3 loss, 4 the sphere, 5 wires and ideal elements, and 6 a board's
# substrate or second layer. A file gets the lowest version that holds it.
VERSION = 6
_HEADER = b"MATLAB 5.0 MAT-file, written by pixelsim".ljust(116)  # all of its free text
MARK = "pixelsim_format"
_SWEPT = ("frequencies_hz", "impedance", "pattern_frequencies_hz", "patterns")


def to_variables(antenna: Antenna) -> dict[str, Any]:
    """An antenna as MATLAB variables."""
    details: dict[str, Any] = {
        "frequency_hz": antenna.frequency_hz,
        "port_names": antenna.port_names,
        "board": antenna.board and board_values(antenna.board),
    } | ({"warnings": antenna.warnings} if antenna.warnings else {})
    swept, spheres, losses = {}, {}, {"loss_ohms": antenna.loss_ohms}
    if sweep := antenna.sweep:
        losses["sweep_losses"] = sweep.losses
        swept = {f"sweep_{name}": getattr(sweep, name) for name in _SWEPT}
        details["sweep_warnings"] = sweep.warnings
    if sphere := antenna.sphere:
        details["sphere"] = {"mount": sphere.mount, "grounded": sphere.grounded}
        spheres = {"sphere": sphere.fields}
        if sweep and sweep.spheres:
            spheres["sweep_spheres"] = np.array([each.fields for each in sweep.spheres])
    if antenna.wires:
        details["wires"] = asdict(antenna.wires)
    if antenna.ideal:
        details["ideal"] = True
    layered = antenna.board is not None and len(antenna.board.levels) > 1
    known = {name: loss for name, loss in losses.items() if loss is not None}
    lossy = any(np.nan_to_num(loss).any() for loss in known.values())
    rolled = antenna.board is not None and antenna.board.roll_deg
    printed = {"substrate", "pixel_layers"} & {*(details["board"] or ())}
    needs = {
        6: printed,
        5: antenna.wires or antenna.ideal,
        4: sphere or rolled,
        3: lossy,
        2: layered or swept,
    }
    return {
        MARK: float(max((version for version, needed in needs.items() if needed), default=1)),
        "impedance": antenna.impedance,
        "patterns": antenna.patterns,
        "switch_impedances": np.array([antenna.on_impedance, antenna.off_impedance], complex),
        "details": json.dumps(details, default=float),
        **swept,
        **known,
        **spheres,
    }


def _spheres(variables: Mapping[str, Any], name: str, details: Any) -> tuple[Sphere, ...]:
    """MATLAB drops the last axis of a single port."""
    if "sphere" not in details or (name != "sphere" and name not in variables):
        return ()
    rows, (tilt, roll) = len(variables["sphere"]), details["sphere"]["mount"]
    each = np.reshape(variables[name], (-1, rows, 2 * rows, 2, len(variables["impedance"])))
    mount = Mount(float(tilt), float(roll))
    return tuple(Sphere(fields, mount, bool(details["sphere"]["grounded"])) for fields in each)


def _sweep(variables: Mapping[str, Any], details: Mapping[str, Any]) -> Sweep:
    hertz, impedance, pattern_hertz, patterns = (variables[f"sweep_{name}"] for name in _SWEPT)
    hertz, pattern_hertz, ports = (
        np.ravel(hertz),
        np.ravel(pattern_hertz),
        len(variables["impedance"]),
    )
    if not (np.diff(hertz, prepend=0) > 0).all() or not np.isin(pattern_hertz, hertz).all():
        raise ValueError("the sweep's frequencies must ascend, and hold those of its patterns")
    losses = variables.get("sweep_losses")
    return Sweep(
        hertz,
        np.reshape(impedance, (len(hertz), ports, ports)),
        pattern_hertz,
        np.reshape(patterns, (len(pattern_hertz), -1, ports)),
        tuple(map(str, details["sweep_warnings"])),
        None if losses is None else np.reshape(losses, (len(pattern_hertz), ports, ports)),
        _spheres(variables, "sweep_spheres", details),
    )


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
            loss_ohms=variables.get("loss_ohms"),
            board=details["board"] and Board(**details["board"]),
            frequency_hz=details["frequency_hz"],
            port_names=details["port_names"],
            warnings=details.get("warnings", ()),
            sweep=_sweep(variables, details) if "sweep_warnings" in details else None,
            sphere=next(iter(_spheres(variables, "sphere", details)), None),
            wires=Wires(**details["wires"]) if "wires" in details else None,
            ideal=bool(details.get("ideal")),
        )


def antenna_bytes(antenna: Antenna) -> bytes:
    """The file's content, the same each time. SciPy would put the time of day in its header."""
    output = io.BytesIO()
    scipy.io.savemat(output, to_variables(antenna))
    return _HEADER + output.getvalue()[len(_HEADER) :]


def save_antenna(antenna: Antenna, path: PathLike) -> None:
    """Write a `.mat` file that `load_antenna` and MATLAB read."""
    if not isinstance(antenna, Antenna):
        raise ValueError(f"antenna must be a pixelsim.Antenna, got {type(antenna).__name__}")
    if suffix(str(path)) != ".mat":
        raise ValueError(f"an antenna is saved as a .mat file, got {path}")
    write_atomically(path, antenna_bytes(antenna))
