"""The power balance, the idle ports' load, and how a doubt reaches the antenna's users."""

import math
import warnings

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study

from . import writers
from .test_exports import EXPECTED, assert_same
from .writers import EXPORT, FIELDS, IMPEDANCE, OPEN, TOUCHSTONE, lines, parts, touchstone

pytestmark = pytest.mark.filterwarnings("error::pixelsim.AntennaWarning")
UNIT = np.eye(4)


def upper_half(field):
    return lines(
        "0 90 10", "0 350 36", *(" ".join(parts(row)) for row in field[:10].reshape(-1, 2))
    )


def files_of(fields, writer=writers.ffd, impedance=IMPEDANCE):
    suffix = "ffe" if writer is writers.ffe else "ffd"
    scattering = (impedance - 50 * UNIT) @ np.linalg.inv(impedance + 50 * UNIT)
    named = {f"port_{k + 1}.{suffix}": writer(fields[..., k]) for k in range(4)}
    return named | {"a.s4p": touchstone(scattering)}


def driven(volts=20, loads=50, impedance=IMPEDANCE):
    return OPEN @ np.linalg.inv(impedance + loads * UNIT) * volts


def balance(files, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        report = ps.check_antenna(files, **options)
    check = report.checks[2]
    assert (check.passed is False) == any(check.detail in str(each.message) for each in caught)
    return check


@pytest.mark.parametrize("writer", [writers.ffd, upper_half])
@pytest.mark.parametrize("factor", [1e-3, 0.05, 0.5, 0.5**0.5, 1, 2**0.5, 1e3])
@pytest.mark.sampled(5)
def test_a_common_factor_passes_and_hides_no_mismatch(factor, writer):
    assert balance(files_of(driven() * factor, writer)).passed
    assert balance(files_of(driven()[..., [0, 1, 3, 2]] * factor, writer)).passed is False


@pytest.mark.parametrize("common", [0.1, 1, 30])
@pytest.mark.parametrize(
    ("own", "writer"),
    [(own, writers.ffd) for own in (0.1, 0.7, 2**0.5, 10)] + [(0.45, upper_half), (2, upper_half)],
)
@pytest.mark.sampled(7)
def test_one_port_s_own_factor_is_singled_out(own, common, writer):
    check = balance(files_of(driven() * [1, 1, own, 1] * common, writer))
    assert check.passed is False
    assert check.detail.startswith("port 3 radiates")


@pytest.mark.parametrize(
    ("volts", "writer"), [(20, writers.ffd), (2, writers.ffd), (1, writers.ffe)]
)
def test_loss_is_no_fault_at_a_drive_that_the_tool_is_known_for(volts, writer):
    lossy = IMPEDANCE + np.diag([20, 60, 45, 90])
    check = balance(files_of(driven(volts, impedance=lossy), writer, lossy))
    assert check.passed
    assert "100%" not in check.detail


@pytest.mark.parametrize(("load", "word"), [(0, "short"), (math.inf, "open")])
def test_another_load_is_noticed_named_and_can_be_stated(load, word):
    files = files_of(OPEN if load else driven(1, 0), writers.ffe)
    assert f"fit if that load was {word}" in balance(files).detail
    assert_same(files, load_ohms=load)
    assert f"load was {word} (as stated)" in str(ps.check_antenna(files, load_ohms=word))


def test_a_load_for_each_port():
    loads = np.array([50, 75 + 20j, 10, 200])
    files = files_of(driven(np.sqrt(8 * loads.real), loads))
    for given in (loads, "50 75+20j 10 200"):
        assert_same(files, load_ohms=given)
    for given in (-1, "many", [50, 50], math.nan):
        with pytest.raises(ValueError, match="load_ohms must be"):
            ps.load_antenna(files, load_ohms=given)


def test_a_reference_that_only_normalizes_is_not_taken_in_silence():
    def cut(field):
        return lines("90 90 1", "0 350 36", *(" ".join(parts(row)) for row in field[9]))

    files = {f"{k}.ffd": cut(field) for k, field in enumerate(FIELDS)}
    files["a.z4p"] = touchstone(IMPEDANCE, "# GHz Z RI R 1")
    with pytest.warns(ps.AntennaWarning, match="load is taken as 1 Ω"):
        ps.load_antenna(files)
    stated = ps.load_antenna(files, load_ohms=50)
    assert stated.patterns == pytest.approx(ps.load_antenna(EXPORT).patterns, abs=1e-4)


def test_unnamed_blocks_and_misread_components_are_risks():
    with pytest.warns(ps.AntennaWarning, match="does not name its ports"):
        assert_same(TOUCHSTONE | {"all.ffe": b"".join(map(writers.ffe, FIELDS))})
    with pytest.warns(ps.AntennaWarning, match="such as a pole"):
        ps.load_antenna(files_of(driven()[:, :, ::-1]))


@pytest.fixture
def doubtful(tmp_path):
    for name, data in files_of(driven() * [3, 1, 1, 1]).items():
        (tmp_path / name).write_bytes(data)
    return tmp_path


def test_a_warning_stays_with_the_antenna_in_saved_files_and_studies(doubtful):
    with pytest.warns(ps.AntennaWarning, match="port 1 radiates") as caught:
        antenna = ps.load_antenna(doubtful)
    assert caught[0].filename == __file__
    assert antenna.with_switches(1).with_pin_diodes().warnings == antenna.warnings
    assert EXPECTED.warnings == ()
    ps.save_antenna(antenna, doubtful / "a.mat")
    study = Study(["all-on"], {}, ps.Scenario(rx_antenna=antenna), realizations=1)
    for use in (
        lambda: ps.load_antenna(doubtful / "a.mat"),
        lambda: run_study(study, doubtful / "a.nc"),
        lambda: load_study(doubtful / "a.nc"),
    ):
        with pytest.warns(ps.AntennaWarning, match="port 1 radiates"):
            use()


@pytest.mark.parametrize(
    "command",
    [
        "check --antenna {0}",
        "solve --json --solvers ao --rx-antenna {0}",
        "sweep --solvers ao --realizations 1 --out {0}/a.nc --antenna {0}",
        "paper --realizations 1 --out {0}/figures --antenna {0}",
        "serve --port -1 --antenna {0}",
    ],
)
@pytest.mark.long
@pytest.mark.sampled(2)
def test_every_command_prints_the_warning_once(command, doubtful, capsys):
    assert main(command.format(doubtful).split()) == 2 * command.startswith("serve")
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "radiates" in line)
    assert line.startswith(f"pixelsim: warning: {doubtful}: power balance: port 1")
