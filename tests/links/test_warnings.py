"""A setting that would have no effect gets a warning with its remedy, and keeps its result."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, run_study, study_of

from ..support import builtin_link

pytestmark = pytest.mark.filterwarnings("error")
MINE, CODERS = ps.builtin_antenna(6), (np.zeros((3, 2)), np.ones((3, 2)))


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: ps.Scenario(pilots=2).link(1), "pilots.*solve_scenario"),
        (lambda: ps.Scenario(book_size=4, coherence=9).link(), "book_size and coherence"),
        (lambda: ps.Scenario(k_factor_db=20), "k_factor_db=20 has no effect.*channel=rician"),
        (lambda: ps.Scenario(channel="rician", xpr_db=0), "channel=clustered"),
        (lambda: replace(ps.Scenario(), clusters=2), "channel=clustered"),
        (lambda: ps.Scenario(antenna=MINE), "switches=6"),
        (lambda: ps.Scenario(rx_antenna=ps.builtin_board("3x3")), "switches=11"),
        (lambda: ps.solve_scenario(ps.Scenario(), "exact", seed=4), "channel_seed"),
        (lambda: builtin_link().rate(*CODERS, np.eye(2)), "trace is 2.*link.power"),
        (lambda: ps.Board(2, 2, frequency_hz=2.4), r"frequency_hz=2.4e\+09"),
        (lambda: replace(MINE, frequency_hz=915), r"frequency_hz=9.15e\+08"),
        (lambda: ps.Board(2, 2, frequency_hz=2.4e18), "Where GHz are asked for"),
        (lambda: Study(["exact"], {"book_size": [2, 4]}), "add codebook"),
    ],
)
def test_one_warning_names_the_remedy_at_the_caller_s_line(call, remedy):
    with pytest.warns(UserWarning, match=remedy) as caught:
        call()
    assert [each.filename for each in caught] == [__file__]


def test_the_results_are_the_released_ones():
    with warnings.catch_warnings(action="ignore"):
        link = ps.Scenario(antenna=MINE, pilots=2, k_factor_db=20).link(1)
        result = ps.solve_scenario(ps.Scenario(), "exact", seed=4)
    assert link.rate(*CODERS) == pytest.approx(builtin_link(seed=1).rate(*CODERS))
    assert result.rate == ps.solve(builtin_link(), "exact").rate


def test_what_is_meant_gets_none():
    scenario = ps.Scenario(antenna=MINE, switches=3, pilots=2, channel="rician", k_factor_db=20)
    ps.solve_scenario(scenario, "ao", 0, seed=4)
    study_of(run_study(Study(["exact"], {"coherence": [9]}, scenario, 1), workers=1))
    assert ps.Scenario(antenna=ps.builtin_board("2x2")).changes().keys() == {"antenna"}
    result = ps.solve(link := builtin_link(snr_db=7), "exact")
    assert link.rate(*result.coders, result.covariance) == pytest.approx(result.rate)


def test_an_odd_frequency_stays_with_the_antenna_until_it_is_mended():
    board = {"a.toml": b"version = 1\ncolumns = 2\nrows = 2\nfrequency_hz = 2.4"}
    with pytest.warns(ps.AntennaWarning, match="2.4 Hz") as caught:
        antenna = ps.load_antenna(board)
    assert len(caught) == len(antenna.with_pin_diodes().warnings) == 1
    assert ps.Scenario(antenna=antenna.board).warnings == antenna.warnings
    assert replace(antenna, frequency_hz=2.4e9).warnings == ()


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ("--k-factor-db 20", "channel=rician"),
        ("--antenna {}", "--switches 6 takes all"),
        ("--antenna {} --switches 2 --realized", "is unknown"),
        ("--book-size 4", "add codebook"),
        ("--antenna 2x2 --frequency-ghz 2.4e9", "Where GHz are asked for"),
    ],
)
def test_the_command_line_says_it_in_one_line(flags, remedy, tmp_path, capsys):
    ps.save_antenna(ps.Antenna(MINE.impedance, MINE.patterns), tmp_path / "a.mat")
    with warnings.catch_warnings(action="default"):
        assert main(["solve", "--solver", "all-on", *flags.format(tmp_path / "a.mat").split()]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("pixelsim: warning: ")
    assert remedy in line
