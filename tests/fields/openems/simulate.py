"""Simulate small stacked boards with openEMS, and write the JSON files beside this one.

It needs Debian's python3-openems, shares no code with pixelsim, and takes a few minutes a case:

    /usr/bin/python3 tests/fields/openems/simulate.py [case ...]
"""

import contextlib
import itertools
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

vars(np)["float"] = float  # openEMS 0.0.35 still uses this name

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402

HERTZ, WAVELENGTH = 2.4e9, 299_792_458 / 2.4e9
SCALES = [0.85, 1.0, 1.15]
SMALL = {"columns": 2, "rows": 2, "aperture": 0.5}
DIPOLE = {"depth": 0.1, "length": 0.46, "width": 0.04}
# The ports to drive, of which all others are mirror images, and the coders to wire for good.
# The dipole's port comes after the gaps.
CASES = {
    "stacked": (SMALL | {"dipole": DIPOLE}, [0, 2, 4], ["0000", "0110", "1011"]),
    "grounded": (SMALL | {"dipole": DIPOLE, "ground_depth": 0.2}, [0, 2, 4], ["0000", "0110"]),
    "close": (
        {
            "columns": 3,
            "rows": 3,
            "aperture": 0.6,
            "dipole": {"depth": 0.05, "length": 0.42, "width": 0.03},
            "ground_depth": 0.12,
        },
        [2, 7, 12],
        ["010011100101"],
    ),
}
CELLS_A_GAP, LARGEST_CELL, GROWTH, AIR = 6, 1 / 24, 0.35, 0.25


def parts(board):
    """The pixels, and each port with its axis, as (x, y, z, width, height) in wavelengths."""
    columns, rows, dipole = board["columns"], board["rows"], board["dipole"]
    gap = board["aperture"] / (6 * max(columns, rows) - 1)

    def grid(nx, ny, side):
        places = itertools.product(np.arange(ny) - (ny - 1) / 2, np.arange(nx) - (nx - 1) / 2)
        return [(6 * gap * x, 6 * gap * y, 0, side, side) for y, x in places]

    width, z, arm = dipole["width"], -dipole["depth"], (dipole["length"] - dipole["width"]) / 2
    metal = grid(columns, rows, 5 * gap)
    metal += [(side * (arm + width) / 2, 0, z, arm, width) for side in (-1, 1)]
    ports = [(box, 0) for box in grid(columns - 1, rows, gap)]
    ports += [(box, 1) for box in grid(columns, rows - 1, gap)]
    return metal, [*ports, ((0, 0, z, width, width), 0)], gap / CELLS_A_GAP


def corners(box, cell, axis=None):
    """By the rule of thirds, the last mesh line on metal lies a third of a cell inside its edge."""
    grow = np.array([1 if axis == each else -1 for each in (0, 1)]) * cell / 3
    half = np.r_[np.array(box[3:]) / 2 + grow, 0]
    return np.array([box[:3] - half, box[:3] + half])


def mesh_lines(wanted, cell, low, high):
    """Lines at the wanted places, with near ones merged, and then eight cells of absorber.

    Cells grow with their distance from those places.
    """
    wanted = np.unique(np.round(wanted, 9))
    groups = np.split(wanted, np.flatnonzero(np.diff(wanted) > 0.45 * cell) + 1)
    fixed, lines = np.array([*map(np.mean, groups)]), [low]
    for start, stop in itertools.pairwise([low, *fixed, high]):
        x = np.linspace(start, stop, 201)
        sizes = np.minimum(cell + GROWTH * np.abs(x[:, None] - fixed).min(axis=1), LARGEST_CELL)
        counted = np.r_[0, np.cumsum(2 * np.diff(x) / (sizes[:-1] + sizes[1:]))]
        steps = np.linspace(0, counted[-1], int(np.ceil(counted[-1] - 0.2)) + 1)
        lines += [*np.interp(steps[1:-1], counted, x), stop]
    absorber = LARGEST_CELL * np.arange(1, 9)
    return np.r_[low - absorber[::-1], lines, high + absorber]


def run(board, driven, coder=None):
    """The column of S for one port and, with the gaps wired as a coder, the far field."""
    metal, ports, cell = parts(board)
    ground = board.get("ground_depth")
    solver, structure = openEMS(NrTS=60_000, EndCriteria=1e-4), ContinuousStructure()
    solver.SetCSX(structure)
    solver.SetGaussExcite(HERTZ, 0.7 * HERTZ)
    solver.SetBoundaryCond(["PML_8"] * 4 + ["PEC" if ground else "PML_8", "PML_8"])

    boxes = [(corners(box, cell), None) for box in metal]
    boxes += [(corners(box, cell, axis), axis) for box, axis in ports]
    lines, dipole_z = [], -board["dipole"]["depth"]
    for axis in (0, 1):
        edges = np.array([box[:, axis] for box, along in boxes if along != axis])
        reach = np.abs(edges).max() + AIR
        outside = np.add(edges, [-cell, cell])
        lines.append(mesh_lines([edges, outside], cell, -reach, reach))
    bottom = dipole_z - (ground or AIR)
    levels = np.add.outer([dipole_z, 0], [-cell, 0, cell])
    lines.append(mesh_lines(levels, cell, bottom, AIR)[8 if ground else 0 :])
    grid = structure.GetGrid()
    grid.SetDeltaUnit(WAVELENGTH)
    for axis, values in enumerate(lines):
        grid.SetLines(axis, values)

    conductor, lumped = structure.AddMetal("metal"), []
    for place, (box, axis) in enumerate(boxes):
        port = place - len(metal)
        start, stop = (
            [line[np.abs(line - value).argmin()] for line, value in zip(lines, corner, strict=True)]
            for corner in box
        )
        if port >= 0 and (coder is None or port == driven):
            excited = float(port == driven)
            lumped.append(solver.AddLumpedPort(port + 1, 50, start, stop, axis, excited))
        elif port < 0 or coder[port] == "0":
            conductor.AddBox(start, stop, priority=10)
    far = solver.CreateNF2FFBox(frequency=[HERTZ]) if coder else None

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        solver.Run(folder, verbose=0, numThreads=1)
        for port in lumped:
            port.CalcPort(folder, HERTZ * np.array(SCALES))
        incident = lumped[0 if coder else driven].uf_inc
        result = {"scattering": pairs([port.uf_ref / incident for port in lumped])}
        if far:
            theta, phi = np.arange(10, 90 if ground else 180, 20), np.arange(0, 360, 45)
            far.start = WAVELENGTH * np.array(far.start)  # it takes the ground's place for meters
            field = far.CalcNF2FF(folder, HERTZ, theta, phi)
            both = np.array([field.E_theta[0], field.E_phi[0]])
            result |= {"theta": theta.tolist(), "phi": phi.tolist()}
            result["field"] = pairs(both / np.abs(both).max())
    return result


def pairs(values):
    return np.stack([np.real(values), np.imag(values)], axis=-1).round(4).tolist()


if __name__ == "__main__":
    folder = Path(__file__).resolve().parent
    for name in sys.argv[1:] or CASES:
        board, driven, coders = CASES[name]
        results = {
            "board": board,
            "scales": SCALES,
            "driven": {port: run(board, port)["scattering"] for port in driven},
            "wired": {coder: run(board, len(coder), coder) for coder in coders},
        }
        (folder / f"{name}.json").write_text(json.dumps(results, separators=(",", ":")) + "\n")
