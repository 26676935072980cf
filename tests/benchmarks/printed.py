"""The preset `printed`: how it stands up to being made, and to a full-wave tool."""

from dataclasses import replace

import numpy as np

import pixelsim as ps
from pixelsim.common import blas

from ..fields.test_printed import OPENEMS
from ..fields.test_substrate import apart
from .report import table

OMEGA = 2 * np.pi * 2.4e9
# Resistance at 10 mA, capacitance and inductance, from Skyworks' data sheet.
DIODES = {"SMP1320-079LF": (0.9, 0.3e-12, 0.7e-9)}
PATHS = [ps.cdl_paths(model, seed) for model in "ABCDE" for seed in range(40)]


def with_diode(antenna, ohms, farads, henries):
    series = 1j * OMEGA * henries
    off = 1 / (1j * OMEGA * farads + 1 / 5e3)
    return replace(antenna, on_impedance=ohms + series, off_impedance=off + series)


def links(antenna):
    return [ps.Link(antenna, paths, spacing=1.0) for paths in PATHS]


def made():
    """Each with the coders that were picked for the design, and with coders picked anew."""
    board = ps.builtin_board("printed").with_switches(6)
    design = ps.simulate(board).with_pin_diodes()
    picks = [ps.solve(link, "exact").coders for link in links(design)]
    dipoles = sum(ps.solve(link, "conventional").rate for link in links(design))
    cases = {"as designed": design}
    for share in (0.95, 1.05):
        substrate = replace(board.substrate, permittivity=share * board.substrate.permittivity)
        cases[f"εr {share - 1:+.0%}"] = ps.simulate(replace(board, substrate=substrate))
    cases["on FR-4"] = ps.simulate(replace(board, substrate=ps.Substrate(4.3, 1.6, 0.02)))
    cases["by openEMS"] = ps.load_antenna(OPENEMS)
    cases = {name: antenna.with_pin_diodes() for name, antenna in cases.items()}
    cases |= {name: with_diode(design, *values) for name, values in DIODES.items()}
    for name, antenna in cases.items():
        own = links(antenna)
        held = sum(link.rate(*coders) for link, coders in zip(own, picks, strict=True))
        anew = sum(ps.solve(link, "exact").rate for link in own)
        yield name, f"{held / dipoles:.2f}", f"{anew / dipoles:.2f}"
    pairs = zip(links(design), picks, strict=True)
    coupled = sum(ps.rate_with_coupling(link, *coders) for link, coders in pairs)
    yield "with coupling", f"{coupled / dipoles:.2f}", ""


@blas.one_thread()
def main():
    table("printed at S = 6, over dipoles", ["case", "the design's coders", "picked anew"], made())
    errors, alike, excess = apart(ps.builtin_antenna(6, "printed"), ps.load_antenna(OPENEMS))
    rows = [
        ("error in the reflection", np.median(errors), errors.max()),
        ("pattern correlation", np.median(alike), alike.min()),
        ("our efficiency, less theirs", np.median(excess), max(excess, key=abs)),
    ]
    cells = ((name, f"{median:.3f}", f"{worst:.3f}") for name, median, worst in rows)
    table("printed against openEMS", ["over the 64 coders", "median", "worst"], cells)
