"""Solve a pixelsim board with openEMS, which knows nothing of pixelsim's own field solver.

It needs openEMS for Python, such as Debian's python3-openems, and takes minutes for each port:

    /usr/bin/python3 openems_run.py

It writes the folder full-wave beside itself, which pixelsim.load_antenna reads. Port 1 is the feed,
and the others are the switches in coder order. Each is driven in turn, with 50 ohms on all.
"""

import argparse
import contextlib
import os
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

vars(np).setdefault("float", float)  # openEMS 0.0.35 still uses this name

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402

# Boxes are [x0, y0, z0, x1, y1, z1] in millimeters. A bridge or port also has its current's axis.
BOARD: dict = {}

HERTZ = BOARD["frequency_hz"]
SWEEP = HERTZ * np.linspace(0.8, 1.2, 41)
WAVELENGTH = 299_792_458 / HERTZ
THETA, PHI = np.arange(0, 181, 10), np.arange(0, 361, 10)
LARGEST, AIR = WAVELENGTH / 22, WAVELENGTH / 4


def on_mesh(box: list, cell: float, axis: int | None = None) -> np.ndarray:
    """(2, 3) corners in meters. By the rule of thirds, metal ends a third of a cell early."""
    inward = np.array([-1 if each == axis else 1 for each in (0, 1)] + [0]) * cell / 3
    return 1e-3 * np.reshape(box, (2, 3)) + [inward, -inward]


def graded(edges: np.ndarray, beside: np.ndarray, cell: float, ground: float | None) -> np.ndarray:
    """Mesh lines at the edges and where there is room beside them, and then out into the air."""
    edges = np.unique(edges.round(9))
    lines = [x.mean() for x in np.split(edges, 1 + np.flatnonzero(np.diff(edges) > 0.4 * cell))]
    for line in beside:
        lines += [line] if np.abs(np.subtract(lines, line)).min() > 0.6 * cell else []
    low, high = min(lines) - AIR if ground is None else ground, max(lines) + AIR
    places = np.linspace(low, high, 20_001)
    sizes = np.minimum(cell + 0.4 * np.abs(places[:, None] - lines).min(axis=1), LARGEST)
    counted = np.cumsum(np.gradient(places) / sizes)
    marks = np.interp(np.sort([low, *lines, high]), places, counted)
    steps = [np.linspace(a, b, max(round(b - a), 1) + 1)[1:] for a, b in pairwise(marks)]
    absorber = LARGEST * np.arange(1, 9)
    below = low - absorber[::-1] if ground is None else []
    return np.r_[below, low, np.interp(np.concatenate(steps), counted, places), high + absorber]


def solve(driven: int, cell: float, threads: int) -> tuple[np.ndarray, np.ndarray]:
    """A (ports, frequencies) column of S, and (2, θ, φ) r·E in peak volts for 1 W incident."""
    ground = None if BOARD["ground"] is None else 1e-3 * BOARD["ground"]
    sheets = [on_mesh(box, cell) for box in BOARD["metal"]]
    bridges, ports = ([on_mesh(x, cell, axis) for x, axis in BOARD[k]] for k in ("shorts", "ports"))
    slabs = [1e-3 * np.reshape(box, (2, 3)) for box in BOARD["slabs"]]
    boxes, mesh = np.array(sheets + bridges + ports), []
    axes = np.array([-1] * len(sheets) + [axis for _, axis in BOARD["shorts"] + BOARD["ports"]])
    for axis in (0, 1):
        edges = boxes[axes != axis, :, axis]  # along its current, a gap ends on metal
        beside = np.append(edges + np.array([-cell, cell]), [each[:, axis] for each in slabs])
        mesh.append(graded(edges, beside, cell, None))
    inside = [np.linspace(*x[:, 2], 1 + max(round(np.ptp(x[:, 2]) / cell), 2)) for x in slabs]
    finest = min([cell, *(each[1] - each[0] for each in inside)])
    levels = np.append(boxes[..., 2], inside)
    mesh.append(graded(levels, np.append(levels - finest, levels + finest), finest, ground))

    def snapped(box: np.ndarray) -> list:
        return [
            [x[np.abs(x - at).argmin()] for x, at in zip(mesh, end, strict=True)] for end in box
        ]

    solver, space = openEMS(NrTS=200_000, EndCriteria=1e-5), ContinuousStructure()
    solver.SetCSX(space)
    solver.SetGaussExcite(HERTZ, 0.7 * HERTZ)
    solver.SetBoundaryCond(["PML_8"] * 4 + ["PML_8" if ground is None else "PEC", "PML_8"])
    space.GetGrid().SetDeltaUnit(1)
    for axis, lines in enumerate(mesh):
        space.GetGrid().SetLines(axis, lines)
    siemens = 2 * np.pi * HERTZ * 8.854e-12 * BOARD["permittivity"] * BOARD["loss_tangent"]
    laminate = space.AddMaterial("laminate", epsilon=BOARD["permittivity"], kappa=siemens)
    copper = space.AddMetal("copper")
    for material, priority, parts in ((laminate, 1, slabs), (copper, 10, sheets + bridges)):
        for box in parts:
            material.AddBox(*snapped(box), priority=priority)
    lumped = [
        solver.AddLumpedPort(
            k + 1, 50, *snapped(box), BOARD["ports"][k][1], float(k == driven), priority=5
        )
        for k, box in enumerate(ports)
    ]
    surface = solver.CreateNF2FFBox(frequency=[HERTZ])
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        stack.callback(os.chdir, Path.cwd())  # openEMS moves into its folder
        solver.Run(folder, verbose=0, numThreads=threads)
        for port in lumped:
            port.CalcPort(folder, SWEEP)
        far = surface.CalcNF2FF(folder, HERTZ, THETA, PHI)
    incident = lumped[driven].uf_inc
    # The field is known 1 m away, and 1 W incident is 10 peak volts.
    scale = 10 * np.exp(2j * np.pi / WAVELENGTH) / incident[len(SWEEP) // 2]
    seen = ((THETA <= 90) | (ground is None))[:, None]
    field = scale * seen * np.array([far.E_theta[0], far.E_phi[0]])
    return np.array([port.uf_ref / incident for port in lumped]), field


def write_far_field(path: Path, field: np.ndarray) -> None:
    """As a CST far-field source, whose axes say how the board is mounted."""
    x, _, z = (" ".join(map(str, axis)) for axis in BOARD["axes"])
    head = ["// CST Farfield Source File", "3.0", "Farfield", 1, "0 0 0", z, x, -1, -1, 1, HERTZ]
    parts = field.transpose(2, 1, 0).reshape(-1, 2).copy().view(float)
    rows = np.column_stack([PHI.repeat(len(THETA)), np.tile(THETA, len(PHI)), parts])
    header = "\n".join(map(str, [*head, f"{len(PHI)} {len(THETA)}"]))
    np.savetxt(path, rows, "%.5g", header=header, comments="")


def write_network(path: Path, columns: list) -> None:
    """As Touchstone 2, which takes rows of any length."""
    parts = np.transpose(columns, (2, 1, 0)).reshape(len(SWEEP), -1).copy().view(float)
    head = ["[Version] 2.0", "# Hz S RI R 50", f"[Number of Ports] {len(columns)}"]
    head += ["[Two-Port Data Order] 12_21"] if len(columns) == 2 else []
    head += [f"[Number of Frequencies] {len(SWEEP)}", "[Network Data]"]
    rows = np.column_stack([SWEEP, parts])
    np.savetxt(path, rows, "%.9g", header="\n".join(head), footer="[End]", comments="")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=3, help="across a gap; default: 3")
    parser.add_argument("--threads", type=int, default=0, help="default: all")
    arguments, out = parser.parse_args(), Path(__file__).resolve().with_name("full-wave")
    out.mkdir(exist_ok=True)
    columns = []
    for port in range(len(BOARD["ports"])):
        column, field = solve(port, 1e-3 * BOARD["gap"] / arguments.cells, arguments.threads)
        columns.append(column)
        write_far_field(out / f"farfield [{port + 1}].ffs", field)
    write_network(out / f"ports.s{len(columns)}p", columns)
    print(f"Wrote {out}")
