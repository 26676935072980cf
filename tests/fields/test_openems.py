"""Stacked boards against the results of openems/simulate.py."""

import json
from pathlib import Path

import numpy as np
import pytest
import skrf

import pixelsim as ps
from pixelsim.antennas import unit_vectors
from pixelsim.fields.simulation import solve_fields

from ..support import correlation

FILES = sorted((Path(__file__).parent / "openems").glob("*.json"))
CASES = {path.stem: json.loads(path.read_bytes()) for path in FILES}
WIRED = [(name, coder) for name, case in reversed(CASES.items()) for coder in case["wired"]]


def numbers(pairs):
    return np.array(pairs) @ [1, 1j]


def response_of(case):
    board = ps.Board(**case["board"], tilt_deg=90)
    hertz = board.frequency_hz * np.array(case["scales"])
    return ps.frequency_response(ps.simulate(board, n_angles=36), hertz)


def scattering_errors(case):
    """(frequencies,) the largest of the driven columns."""
    response = response_of(case)
    impedance = np.array([response.at(hertz).impedance for hertz in response.frequencies_hz])
    ours = np.roll(skrf.network.z2s(impedance, 50), -1, axis=(1, 2))  # there, the feed comes last
    errors = [ours[..., int(port)] - numbers(column).T for port, column in case["driven"].items()]
    return np.abs(errors).max(axis=(0, 2))


def wired_agreement(case, coder):
    """The correlation over the sphere and on the upright horizon, and the reflection's errors."""
    theirs, bits, response = case["wired"][coder], list(map(int, coder)), response_of(case)
    field, board = numbers(theirs["field"]), response.antenna.board
    outward, *axes = unit_vectors(*np.meshgrid(theirs["theta"], theirs["phi"], indexing="ij"))
    fields = solve_fields(board)
    currents = fields.currents @ fields.wiring(board) @ response.antenna.currents(bits)
    vectors = fields.stack.far_field(currents[:, None], outward.reshape(-1, 3))
    ours = np.sum(vectors.reshape(outward.shape) * axes, axis=-1)

    # Upright, the horizon is the board's xz plane: azimuth 90° ∓ θ where φ is 0° or 180°.
    pattern, steps = response.antenna.pattern(bits).reshape(2, 36), np.array(theirs["theta"]) // 10
    horizon = np.hstack([pattern[:, (9 - steps) % 36], pattern[:, 9 + steps]])
    cut = np.hstack([field[::-1, :, 0] * [[1], [-1]], field[::-1, :, 4] * [[-1], [1]]])
    errors = np.abs(response.reflection(bits) - numbers(theirs["scattering"])[0])
    return (
        correlation(ours.ravel(), field.ravel()),
        correlation(horizon.ravel(), cut.ravel()),
        errors,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["stacked", "grounded", "close"])
def test_scattering_matrices_match_across_the_band(name):
    below, design, above = scattering_errors(CASES[name])
    assert design < 0.05
    assert max(below, above) < 0.06


@pytest.mark.parametrize(("name", "coder"), WIRED)
@pytest.mark.thorough
def test_hard_wired_coders_match(name, coder):
    sphere, horizon, errors = wired_agreement(CASES[name], coder)
    assert min(sphere, horizon) > 0.99
    assert errors[1] < 0.05
