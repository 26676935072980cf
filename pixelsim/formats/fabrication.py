"""A board for other tools: its drawing, its switches, its ports, and a script for openEMS."""

from __future__ import annotations

import csv
import io
import pprint
import zipfile
from collections.abc import Collection
from typing import Any

import numpy as np

from ..antennas.board import Board
from ..antennas.directions import mounting
from ..antennas.parts import Part, parts_of
from ..fields.simulation import as_board
from ..fields.spectrum import frequency_response
from ..resources import ASSETS
from .board_file import board_text
from .sources import PathLike, user_path, write_atomically

_COLORS = {"METAL": 30, "OUTLINE": 8, "PORTS": 5}  # AutoCAD's orange, gray and blue


def _layer_name(kind: str, level: str) -> str:
    return f"{kind}_{level}".upper().replace(" ", "_")


def drawing(board: Board, levels: Collection[str], flat: bool = False) -> bytes:
    """A DXF of closed rectangles in millimeters, each at its layer's height unless it is `flat`."""
    import ezdxf.filemanagement  # it takes a quarter of a second, and few programs need it

    document, parts = ezdxf.filemanagement.new("R2000", units=4), parts_of(board)
    kinds = {"METAL": parts.metal + parts.shorts, "OUTLINE": parts.outlines, "PORTS": parts.ports}
    for kind, each in kinds.items():
        for part in (part for part in each if part.layer in levels):
            if (name := _layer_name(kind, part.layer)) not in document.layers:
                document.layers.add(name, color=_COLORS[kind])
            (left, bottom, z), (right, top, _) = part.box.round(6).tolist()
            corners = (left, bottom), (right, bottom), (right, top), (left, top)
            placed = {"layer": name, "elevation": 0 if flat else z}
            document.modelspace().add_lwpolyline(corners, close=True, dxfattribs=placed)
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def port_table(board: Board) -> bytes:
    """A CSV of the feed and the switches, by their ports' numbers in the Touchstone file."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        ["port", "role", "switch", "layer", "x_mm", "y_mm", "z_mm", "direction", "gap_mm"]
    )
    for switch, part in enumerate(parts_of(board).ports):
        role = ("switch", switch) if switch else ("feed", "")
        place = (f"{each:z.4f}" for each in part.center)
        direction = "xy"[part.axis or 0]
        writer.writerow([switch + 1, *role, part.layer, *place, direction, f"{part.size[0]:.4f}"])
    return text.getvalue().encode()


def touchstone(board: Board) -> bytes:
    """Its ports against 50 Ω within 20% of its frequency, from our own field solver."""
    import skrf

    hertz = board.frequency_hz * np.linspace(0.8, 1.2, 81)
    response = frequency_response(board, hertz)
    impedance = np.array([response.at(each).impedance for each in hertz])
    network = skrf.Network(frequency=skrf.Frequency.from_f(hertz, "Hz"), z=impedance, name="ports")
    network.comments = " From pixelsim. Port 1 is the feed, and port k + 1 is switch k."
    return str(network.write_touchstone(return_string=True, skrf_comment=False)).encode()


def openems_script(board: Board) -> bytes:
    """A script that solves the board anew, with its geometry written into it."""

    def listed(box: np.ndarray) -> list[float]:
        return list((box.ravel().round(6) + 0.0).tolist())

    def in_gaps(gaps: list[Part]) -> list[Any]:
        return [(listed(part.box), part.axis) for part in gaps]

    parts, mm, substrate = parts_of(board), board.wavelength_mm, board.substrate
    thickness = mm * board.slab_thickness
    inward = [[0, 0, -thickness], [0, 0, 0]], [[0, 0, 0], [0, 0, thickness]]
    slabs = [listed(x.box + grown) for x, grown in zip(parts.outlines, inward, strict=False)]
    values = {
        "frequency_hz": board.frequency_hz,
        "gap": mm * board.gap_width,
        "axes": list(map(listed, mounting(*board.mount).T)),
        "ground": mm * board.levels["ground"] if board.ground_depth else None,
        "permittivity": substrate.permittivity if substrate else 1.0,
        "loss_tangent": substrate.loss_tangent if substrate else 0.0,
        "slabs": slabs if substrate else [],
        "metal": [listed(part.box) for part in parts.metal],
        "shorts": in_gaps(parts.shorts),
        "ports": in_gaps(parts.ports),
    }
    template = (ASSETS / "export" / "openems_run.py").read_text(encoding="utf-8")
    written = pprint.pformat(values, width=100, sort_dicts=False)
    return template.replace("BOARD: dict = {}", f"BOARD = {written}").encode()


def export_files(board: Board) -> dict[str, bytes]:
    """Each file's content by its name."""
    levels = [name for name in board.levels if name != "ground"]
    # Tools for circuit boards take a whole drawing as one layer.
    apart = {f"{x.replace(' ', '-')}.dxf": drawing(board, [x], flat=True) for x in levels}
    return {
        "board.toml": board_text(board).encode(),
        "board.dxf": drawing(board, levels),
        **(apart if len(apart) > 1 else {}),
        "ports.csv": port_table(board),
        f"ports.s{len(board.ports)}p": touchstone(board),
        "openems_run.py": openems_script(board),
    }


def export_zip(board: Board) -> bytes:
    """All of `export_files` as one."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in export_files(board).items():
            archive.writestr(name, data)
    return output.getvalue()


def export_board(board: Board, folder: PathLike) -> list[str]:
    """Write what other tools need of a board into a new or empty folder, and return the names.

    They are drawings as DXF, a table of the feed and the switches, the ports as Touchstone, and a
    script for openEMS. Every switch becomes a port, so use `board.with_switches(S)` for fewer.
    """
    board, path = as_board(board), user_path(folder)
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise ValueError(f"{path} exists and is not an empty folder; choose another name")
    files = export_files(board)
    path.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        write_atomically(path / name, data)
    return list(files)
