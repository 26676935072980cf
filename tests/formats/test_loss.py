"""An import's own loss. A series resistor in each port makes it known by theory."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.solvers.pool.pool import pool_of

from ..support import ROOT, brute_force, normal, random_antenna
from . import writers
from .test_power import UNIT, driven, files_of, upper_half
from .writers import EXPORT, IMPEDANCE, OPEN, touchstone

pytestmark = pytest.mark.filterwarnings("error::pixelsim.AntennaWarning")
LOSSY = IMPEDANCE + np.diag([20, 60, 45, 90])
CODERS = list(itertools.product((0, 1), repeat=3))


def radiated(antenna, coder, fields=OPEN):
    """The share of the available power in the open-circuit fields, by the trapezoidal rule."""
    power = np.sum(abs(fields @ antenna.currents(coder)) ** 2, axis=2).mean(axis=1)
    theta = np.radians(writers.THETA)
    watts = 2 * np.pi * np.trapezoid(power * np.sin(theta), theta) / (2 * 376.73)
    return watts * 8 * 50 / abs(antenna.input_impedance(coder) + 50) ** 2


def export(writer, name, impedance=LOSSY, scale=1):
    fields = driven(impedance=impedance) * scale
    files = {name.format(k + 1): writer(fields[..., k]) for k in range(4)}
    return files | {"a.s4p": files_of(fields, impedance=impedance)["a.s4p"]}


@pytest.fixture(scope="module")
def lossy():
    return ps.load_antenna(export(writers.ffs, "{}.ffs"))


@pytest.mark.parametrize(
    ("writer", "name", "scale"),
    [
        (writers.ffs, "{}.ffs", 1),
        (writers.ffd, "{}.ffd", 1),
        (writers.ffe, "{}.ffe", 1 / 20),  # FEKO's one volt
        (writers.hfss_csv, "{}.csv", 1),
        (writers.cst_text, "{}.txt", 1),
        (lambda field: writers.cst_text(field, "Grlz", "dBi"), "{}.txt", 1),
    ],
)
def test_the_efficiency_is_what_the_fields_radiate(writer, name, scale):
    report = ps.check_antenna(export(writer, name, scale=scale))
    antenna, right = report.antenna, [radiated(report.antenna, coder) for coder in CODERS]
    assert list(map(antenna.efficiency, CODERS)) == pytest.approx(right, rel=0.01)
    assert replace(antenna, loss_ohms=None).efficiency(CODERS[0]) > 1.2 * right[0]
    assert "efficiencies count it" in str(report)


def test_an_even_loss_counts_where_the_power_is_stated():
    antenna = ps.load_antenna(export(writers.ffs, "{}.ffs", IMPEDANCE, 0.5**0.5))
    assert antenna.efficiency([0, 1, 0]) == pytest.approx(radiated(antenna, [0, 1, 0]) / 2, 0.01)


@pytest.mark.parametrize(
    ("writer", "name", "scale"),
    [
        (upper_half, "{}.ffd", 1),
        (writers.ffd, "{}.ffd", 0.5**0.5),  # as likely half a watt as half the efficiency
        (writers.ffs, "{}.ffs", 1e-3),
        (lambda field: writers.cst_text(field, "Dir.", "dBi"), "{}.txt", 1),
    ],
)
def test_without_a_sphere_at_a_known_scale_the_loss_is_said_to_be_unknown(writer, name, scale):
    report = ps.check_antenna(export(writer, name, IMPEDANCE, scale))
    assert report.antenna.loss_ohms is None
    assert "loss in this antenna's metal and substrate is unknown" in str(report)


def test_a_lossless_export_and_a_board_lose_nothing():
    for antenna in (ps.load_antenna(EXPORT), ps.builtin_antenna(3)):
        assert antenna.efficiency([0, 1, 1]) == pytest.approx(
            1 - abs(antenna.reflection([0, 1, 1])) ** 2
        )
        assert antenna.loss_ohms is not None


def test_the_loss_follows_the_ports_the_switches_and_the_file(lossy, tmp_path):
    assert lossy.with_switches(1).efficiency([0]) == pytest.approx(lossy.efficiency([0, 1, 1]))
    diodes = lossy.with_pin_diodes()
    assert diodes.efficiency([0, 1, 0]) == pytest.approx(radiated(diodes, [0, 1, 0]), 0.01)
    other = ps.load_antenna(export(writers.ffs, "{}.ffs"), feed_port=3)
    assert other.efficiency([0, 0, 1]) == pytest.approx(
        radiated(other, [0, 0, 1], OPEN[..., [2, 0, 1, 3]]), 0.01
    )
    ps.save_antenna(lossy, tmp_path / "a.mat")
    for path in (tmp_path / "a.mat", ROOT / "tests" / "stored" / "antenna-3.mat"):
        assert ps.load_antenna(path).efficiency([1, 0, 1]) == pytest.approx(
            lossy.efficiency([1, 0, 1])
        )


def test_across_the_band_the_loss_is_held_where_there_are_no_fields(tmp_path):
    scattering = (LOSSY - 50 * UNIT) @ np.linalg.inv(LOSSY + 50 * UNIT)
    network = {"a.s4p": touchstone(scattering, frequencies=(2.3, 2.4, 2.5))}
    ps.save_antenna(ps.load_antenna(export(writers.ffs, "{}.ffs") | network), tmp_path / "a.mat")
    antenna = ps.load_antenna(tmp_path / "a.mat").with_switches(2)
    response = ps.frequency_response(antenna)
    share = antenna.efficiency([0, 1]) / (1 - abs(antenna.reflection([0, 1])) ** 2)
    assert share < 0.8
    assert response.efficiency([0, 1]) == pytest.approx(
        share * (1 - abs(response.reflection([0, 1])) ** 2)
    )


def with_loss(switches, seed=0):
    rng = np.random.default_rng(seed)
    antenna, root = random_antenna(rng, switches), 4 * normal(rng, switches + 1, 2)
    loss = root @ root.conj().T
    return replace(antenna, impedance=antenna.impedance + loss, loss_ohms=loss).with_pin_diodes()


@pytest.mark.parametrize("solver", ["exhaustive", "exact", "fast"])
@pytest.mark.sampled(1)
def test_searches_pay_for_the_loss(solver):
    for seed in range(5):
        ends = {"rx_antenna": with_loss(2, seed + 9) if seed % 2 else None, "realized": True}
        link = ps.Link(with_loss(3, seed), ps.rayleigh_channel(6, seed), snr_db=10, **ends)
        assert ps.solve(link, solver).rate == pytest.approx(brute_force(link))


def test_the_pool_s_walks_pay_for_the_loss():
    link = ps.Link(antenna := with_loss(12), ps.rayleigh_channel(6, 0), realized=True)
    ps.solve(link, effort=0.01)
    coders, patterns = pool_of(link.tx).listed()
    assert np.linalg.norm(patterns[:50], axis=1) ** 2 == pytest.approx(
        list(map(antenna.efficiency, coders[:50])), rel=1e-3
    )


@pytest.mark.parametrize(
    ("loss", "message"), [(np.eye(3), "shape"), (-UNIT, "semidefinite"), ("much", "numbers")]
)
def test_a_bad_loss_is_named(loss, message):
    with pytest.raises(ValueError, match=f"loss_ohms must.*{message}"):
        ps.Antenna(IMPEDANCE, np.ones((2, 4)), loss_ohms=loss)
