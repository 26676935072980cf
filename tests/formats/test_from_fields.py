"""An antenna from an impedance matrix and fields in memory."""

import numpy as np
import pytest

import pixelsim as ps

RING = ps.builtin_antenna(2, "ring")
THETA, PHI = np.arange(0, 181, 5.0), np.arange(0, 360, 5.0)
GRID = np.stack(np.meshgrid(THETA, PHI, indexing="ij"), axis=-1).reshape(-1, 2)
ARRAY = RING.sphere.at(GRID).reshape(len(THETA), len(PHI), 2, 3)
PATHS = ps.cdl_paths("A", 1)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def rate(antenna):
    return ps.solve(ps.Link(antenna, PATHS), "exact").rate


@pytest.mark.parametrize(
    "given",
    [
        (RING.sphere.at,),
        (ARRAY, THETA, PHI),
        (np.roll(ARRAY, 36, axis=1), THETA, PHI - 180),
        (lambda angles: 1e-3 * RING.sphere.at(angles),),
    ],
)
def test_it_carries_what_the_antenna_behind_the_fields_does(given):
    assert rate(ps.antenna_from_fields(RING.impedance, *given)) == pytest.approx(rate(RING), 1e-4)


def test_loaded_fields_are_taken_back_to_open_ports():
    currents = 20 * np.linalg.inv(RING.impedance + 50 * np.eye(3))  # of 1 W into each port
    antenna = ps.antenna_from_fields(RING.impedance, ARRAY @ currents, THETA, PHI, load_ohms=50)
    assert rate(antenna) == pytest.approx(rate(RING), 1e-4)


def test_what_the_fields_do_not_radiate_is_loss():
    lossy = ps.builtin_antenna(2, "selection")
    antenna = ps.antenna_from_fields(lossy.impedance, lossy.sphere.at)
    assert antenna.efficiency([0, 1]) == pytest.approx(lossy.efficiency([0, 1]), abs=2e-3)


@pytest.mark.parametrize(
    ("impedance", "fields", "text"),
    [
        (RING.impedance + np.triu(np.full((3, 3), 9j), 1), ARRAY, "reciprocity"),
        (RING.impedance - 60 * np.eye(3), ARRAY, "passivity"),
        (RING.impedance, ARRAY * [1, 3, 1], "power balance"),
    ],
)
def test_the_checks_of_an_import_warn_and_stay(impedance, fields, text):
    with pytest.warns(ps.AntennaWarning) as caught:
        antenna = ps.antenna_from_fields(impedance, fields, THETA, PHI)
    assert text in " ".join(antenna.warnings)
    assert tuple(str(each.message) for each in caught) == antenna.warnings


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ((ARRAY,), "needs theta_deg"),
        ((ARRAY, np.radians(THETA), PHI), "degrees, not radians"),
        ((ARRAY, THETA[::-1], PHI), "ascending"),
        ((ARRAY.swapaxes(0, 1), THETA, PHI), r"shape \(37, 72, 2, 3\)"),
        ((ARRAY[:19], THETA[:19], PHI), "whole sphere"),
        ((ARRAY * np.nan, THETA, PHI), "NaN|finite"),
        ((lambda angles: np.ones((len(angles), 3)),), "what fields returns must have shape"),
        ((RING.sphere.at, THETA, PHI), "a function needs neither"),
    ],
)
def test_a_mistake_is_named(given, text):
    with pytest.raises(ValueError, match=text):
        ps.antenna_from_fields(RING.impedance, *given)
