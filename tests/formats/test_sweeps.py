"""Imports at all frequencies of their files."""

import io
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
import skrf

import pixelsim as ps
from pixelsim.antennas import unit_vectors
from pixelsim.fields.simulation import solve_fields
from pixelsim.formats import antenna_bytes
from pixelsim.studies import Study
from pixelsim.studies.definition import from_json, to_json

from .writers import PHI, THETA, lines, parts

GIGAHERTZ, WITH_FIELDS, CODER = [2.0, 2.2, 2.4, 2.6, 2.8], [0, 2, 4], [0, 1, 0]
BOARDS = [ps.Board(2, 2, 0.23 * f / 2.4, frequency_hz=f * 1e9) for f in GIGAHERTZ]
TRUTH = [ps.simulate(board) for board in BOARDS]
IMPEDANCE = np.array([antenna.impedance for antenna in TRUTH])


def export(spoiled=None):
    """A Touchstone file at five frequencies, and far fields at three of them."""
    scattering = skrf.network.z2s(IMPEDANCE, 50)
    rows = [f"{f} {' '.join(parts(s.ravel()))}" for f, s in zip(GIGAHERTZ, scattering, strict=True)]
    outward, *axes = unit_vectors(*np.meshgrid(THETA, PHI, indexing="ij")).reshape(3, -1, 3)
    files = {port: ["0 180 19", "0 350 36", "Frequencies 3"] for port in range(4)}
    for at in WITH_FIELDS:
        fields = solve_fields(BOARDS[at])
        currents = fields.currents @ np.linalg.inv(fields.impedance + 50 * np.eye(4)) * 20
        driven = np.einsum("adc,dcp->pda", axes, fields.stack.far_field(currents, outward))
        driven[0] *= 3 if at == spoiled else 1
        for port, text in files.items():
            text += [f"Frequency {GIGAHERTZ[at]}e9", *(" ".join(parts(e)) for e in driven[port])]
    patterns = {f"port_{port + 1}.ffd": lines(*text) for port, text in files.items()}
    return patterns | {"a.s4p": lines("# GHz S RI R 50", *rows)}


def matlab():
    patterns = np.array([TRUTH[at].patterns for at in WITH_FIELDS])
    hertz = np.array(GIGAHERTZ) * 1e9
    variables = {"Z": IMPEDANCE, "E": patterns, "f": hertz, "f_pattern": hertz[WITH_FIELDS]}
    scipy.io.savemat(output := io.BytesIO(), variables)
    return {"a.mat": output.getvalue()}


@pytest.fixture(scope="module")
def imported():
    return ps.load_antenna(export(), tilt_deg=45, frequency_hz=2.4e9)


def assert_true_response(antenna, coder=CODER, truth=TRUTH):
    response = ps.frequency_response(antenna)
    assert response.frequencies_hz / 1e9 == pytest.approx(GIGAHERTZ)
    assert response.reflection(coder) == pytest.approx([a.reflection(coder) for a in truth], 1e-6)
    expected = [truth[at].pattern(coder) for at in WITH_FIELDS]
    assert np.abs(np.sum(response.pattern(coder).conj() * expected, axis=1)) == pytest.approx(1)


def test_an_export_and_a_matrix_file_keep_their_frequencies(imported):
    assert_true_response(imported)
    assert_true_response(ps.load_antenna(matlab(), frequency_hz=2.8e9))
    fewer = [antenna.with_switches(2).with_pin_diodes() for antenna in TRUTH]
    assert_true_response(imported.with_switches(2).with_pin_diodes(), [0, 0], fewer)


def test_another_feed_turns_the_sweep_too():
    antennas = [ps.load_antenna(matlab(), feed_port=3, frequency_hz=f) for f in (2.4e9, 2e9)]
    other = ps.frequency_response(antennas[0]).at(2e9)
    assert other.pattern(CODER) == pytest.approx(antennas[1].pattern(CODER))


def test_a_saved_antenna_keeps_them_and_opens_at_any(imported):
    files = {"saved.mat": antenna_bytes(imported)}
    assert_true_response(ps.load_antenna(files))
    assert ps.load_antenna(files, frequency_hz=2.8e9).impedance == pytest.approx(IMPEDANCE[4], 1e-5)
    assert ps.frequency_response(ps.load_antenna(files, n_angles=36)).at(2e9).n_angles == 36
    with pytest.raises(ValueError, match=r"no data at 2\.2 GHz, only 2 GHz, 2\.4 GHz, 2\.8 GHz"):
        ps.load_antenna(files, frequency_hz=2.2e9)
    study = Study(["ao"], scenario=ps.Scenario(antenna=imported))
    assert from_json(to_json(study)).scenario.antenna.sweep is None


def test_a_board_at_the_other_end_takes_the_import_s_frequencies(imported):
    link = ps.Scenario(antenna=BOARDS[2], rx_antenna=imported, realized=True).link(1)
    coders = ps.solve(link, "ao").coders
    hertz, rates = ps.rate_across_band(link, *coders)
    assert hertz.tolist() == [2e9, 2.4e9, 2.8e9]
    expected = [
        replace(link, antenna=TRUTH[at], rx_antenna=None).rate(*coders) for at in WITH_FIELDS
    ]
    assert rates == pytest.approx(expected, rel=1e-3)


def test_bad_data_at_another_frequency_warns_only_when_it_is_used():
    antenna = ps.load_antenna(export(spoiled=4), frequency_hz=2.4e9)
    assert antenna.warnings == ()
    with pytest.warns(ps.AntennaWarning, match=r"ower balance fails at 2\.8 GHz"):
        ps.frequency_response(ps.load_antenna({"a.mat": antenna_bytes(antenna)}))


def test_a_sweep_that_does_not_fit_is_refused(imported):
    with pytest.raises(ValueError, match="changed after its import"):
        ps.frequency_response(replace(imported, impedance=2 * imported.impedance))
    with pytest.raises(ValueError, match="frequencies of its files"):
        ps.frequency_response(imported, [2.3e9])
