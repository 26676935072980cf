"""Layers and the ground plane, against theory and brute force."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import scipy.linalg
from scipy.special import sici

import pixelsim as ps
from pixelsim.fields import starter_board, surface_current
from pixelsim.fields.coupling import coupling
from pixelsim.fields.green import green
from pixelsim.fields.mesh import Mesh
from pixelsim.fields.sheet import ETA
from pixelsim.fields.simulation import solve_fields
from pixelsim.fields.stack import Stack
from pixelsim.fields.strip import Strip

from ..support import correlation

THIN = Strip(0.5, 1e-4, along=20)
STACKED = ps.Board(2, 2, dipole=ps.Dipole(0.1))


def induced_emf(distance):
    """The mutual impedance of half-wave dipoles side by side, with sinusoidal currents."""
    root = np.hypot(distance, 0.5)
    sines, cosines = sici(2 * np.pi * np.array([distance, root + 0.5, root - 0.5]))
    return ETA / (4 * np.pi) * (cosines - 1j * sines) @ [2, -1, -1]


def sinusoid(strip):
    """The textbook's current, one ampere at the center, as the strip's unknowns."""
    tails, axes = strip.edges
    return (axes == 0) * np.cos(2 * np.pi * strip.lines[0].edges[tails[:, 0] + 1]) / strip.across


def ports(stack):
    return stack.solve(scipy.linalg.block_diag(*(s.gap_source()[:, None] for s in stack.sheets)))


@pytest.mark.parametrize("distance", [0.05, 0.1, 0.25, 0.5, 1, 2])
@pytest.mark.sampled(1)
def test_two_dipoles_have_the_textbook_mutual_impedance(distance):
    stack, current = Stack([THIN, THIN], [0, -distance]), sinusoid(THIN)
    block = stack.impedance()[tuple(stack.parts)]
    assert current @ block @ current == pytest.approx(induced_emf(distance), abs=0.2)
    # The true current is not quite a sinusoid, even on a strip this thin.
    assert ports(stack)[0][0, 1] == pytest.approx(induced_emf(distance), rel=0.13)


@pytest.mark.parametrize("height", [0.05, 0.1, 0.25, 0.5, 0.8])
@pytest.mark.sampled(2)
def test_a_dipole_over_ground_has_the_textbook_impedance_and_pattern(height):
    stack, current = Stack([THIN], [0], -height), sinusoid(THIN)
    change = current @ (stack.impedance() - THIN.impedance()) @ current
    assert change == pytest.approx(-induced_emf(2 * height), abs=0.2)
    impedance, currents = ports(stack)
    assert impedance.real.item() == pytest.approx(73.08 - induced_emf(2 * height).real, rel=0.13)

    angle = np.linspace(0.05, 2 * np.pi - 0.05, 40)  # around the dipole, from the ground
    field = stack.far_field(currents, np.column_stack([0 * angle, np.cos(angle), np.sin(angle)]))
    expected = np.sin(2 * np.pi * height * np.sin(angle)) * (angle < np.pi)
    assert correlation(abs(field[:, 0, 0]), abs(expected)) > 1 - 1e-12


def test_the_graded_strip_is_the_limit_of_ever_finer_square_cells():
    def square(cells):
        mesh = Mesh(np.ones((12 * cells, cells), bool), 0.04 / cells)
        return Stack([mesh], [0]).solve(mesh.gap_source(np.zeros(2), 0, 0.04)[:, None])[0].item()

    graded = ports(Stack([Strip(0.48, 0.04, Strip.cells_along(0.48, 1 / 40))], [0]))[0].item()
    # In their gap the current crowds at the edges and the voltage is a mean: 2 Ω and 2.9 Ω less.
    assert graded == pytest.approx(2 * square(8) - square(4) + 4.9j, abs=1.5)


@pytest.mark.parametrize("depth", [0.04, 0.3, 2])
def test_the_series_for_two_grids_equals_the_table_for_one(depth):
    mesh = Mesh(np.random.default_rng(0).random((12, 7)) < 0.8, 0.04)
    series = coupling(mesh, mesh, lambda offset: green(np.hypot(offset, depth)), depth)
    table = mesh.impedance() - mesh.impedance(ground=depth / 2)
    assert np.abs(series - table).max() < 1e-4 * np.abs(table).max()


def test_the_ground_equals_a_mirror_image_that_is_driven_against_the_board():
    fields = solve_fields(replace(STACKED, ground_depth=0.15), cells_per_gap=1)
    mesh, strip = fields.stack.sheets
    gaps = zip(STACKED.gap_centers, STACKED.gap_axes, strict=True)
    on_pixels = np.column_stack([mesh.gap_source(*gap, STACKED.gap_width) for gap in gaps])
    sources = scipy.linalg.block_diag(on_pixels, strip.gap_source()[:, None])
    mirrored = Stack([mesh, strip, mesh, strip], [0, -0.1, -0.5, -0.4])
    impedance, _ = mirrored.solve(scipy.linalg.block_diag(sources, sources))
    assert fields.impedance == pytest.approx(impedance[:5, :5] - impedance[:5, 5:], rel=1e-5)


@pytest.mark.parametrize(
    "board",
    [
        STACKED,
        ps.Board(2, 2, ground_depth=0.05),
        ps.Board(2, 1, 0.3, dipole=ps.Dipole(0.06, 0.5, 0.002), ground_depth=0.01),
        ps.Board(2, 2, 0.1, dipole=ps.Dipole(0.01, 0.05, 0.01)),
        ps.Board(2, 1, 0.6, dipole=ps.Dipole(0.5, 1.5, 0.1), ground_depth=2),
    ],
)
@pytest.mark.sampled(2)
def test_ports_are_reciprocal_and_radiate_what_they_accept(board):
    fields = solve_fields(board)
    z, weights = np.polynomial.legendre.leggauss(40)
    if board.ground_depth:
        z, weights = (z + 1) / 2, weights / 2
    phi, z = (grid.ravel() for grid in np.meshgrid(np.arange(40) * np.pi / 20, z))
    across = np.sqrt(1 - z**2)
    field = fields.stack.far_field(
        fields.currents, np.column_stack([across * np.cos(phi), across * np.sin(phi), z])
    )
    radiated = np.einsum("d,dcp,dcq->pq", weights.repeat(40) * np.pi / 20, field.conj(), field)
    impedance = fields.impedance
    assert np.abs(radiated / ETA - impedance.real).max() < 1e-6 * impedance.real.max()
    assert np.abs(impedance - impedance.T).max() < 1e-9 * np.abs(impedance).max()


def test_nothing_is_heard_behind_the_ground():
    patterns = ps.simulate(replace(STACKED, ground_depth=0.2), 90, 12).patterns.reshape(2, 12, -1)
    assert not patterns[:, 7:].any()
    assert np.abs(patterns[:, 1:6]).max(axis=0).min() > 0


def test_a_stacked_board_has_a_switch_in_every_gap():
    antenna = ps.simulate(STACKED)
    assert (STACKED.feed, STACKED.switches, STACKED.ports[0]) == (None, (0, 1, 2, 3), 4)
    assert antenna.with_switches(2).impedance == pytest.approx(
        ps.simulate(STACKED.with_switches(2)).impedance
    )
    assert np.nanmin(surface_current(antenna, [0, 1, 0, 1])) > 0


def test_the_feed_moves_between_a_gap_and_a_dipole():
    flat = ps.builtin_board("3x3")
    stacked = flat.with_dipole(ps.Dipole())
    assert (stacked.feed, stacked.switches) == (None, flat.switches)
    assert stacked.role(flat.feed) == "shorted"
    back = stacked.with_dipole(None)
    assert (back.dipole, back.role(back.feed)) == (None, "feed")
    assert starter_board(replace(stacked, ground_depth=0.2), 4).levels == pytest.approx(
        {"pixels": 0, "dipole": -0.15, "ground": -0.35}
    )


def test_the_search_for_diverse_patterns_keeps_the_dipole_as_the_feed():
    found = ps.search_layout(ps.Board(2, 2, 0.3, dipole=ps.Dipole(0.25)), 2, candidates=2)
    assert (found.feed, len(found.switches)) == (None, 2)
    assert abs(ps.simulate(found.with_switches(0)).reflection([])) <= 10**-0.5


five = partial(ps.Board, 5, 5, 0.6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ps.Dipole(0), "would touch"),
        (lambda: five(ground_depth=-0.1), "would touch"),
        (lambda: ps.Dipole(3), "depth must be"),
        (lambda: ps.Dipole(length=0.1), "quarter of its length"),
        (lambda: five(dipole=0.1), "must be a Dipole"),
        (lambda: five(dipole={"height": 0.1}), "depth, length, width"),
        (lambda: five(dipole=ps.Dipole(), feed=3), "dipole holds the feed"),
        (lambda: five(feed=None), "feed must be"),
        (lambda: STACKED.with_role(1, "feed"), "fed at its dipole"),
        (lambda: ps.simulate(five(dipole=ps.Dipole(0.02))), "too close for the mesh.*0.042"),
        (lambda: ps.simulate(five(ground_depth=0.02)), "ground_depth of 0.02"),
        (lambda: ps.simulate(five(dipole=ps.Dipole(), ground_depth=0.005)), "at least 0.01"),
        (lambda: ps.simulate(five(ground_depth=0.1), tilt_deg=180), "image cancel"),
    ],
)
def test_bad_stacks_are_refused_with_the_reason(make, message):
    with pytest.raises(ValueError, match=message):
        make()
