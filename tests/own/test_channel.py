import json
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.studies import Study, load_study, run_study, to_csv

from . import mine
from .mine import keyhole


def test_a_link_has_what_the_function_draws_from_the_seed(capsys):
    link = ps.Scenario(channel=keyhole).link(5)
    assert np.array_equal(link.channel, keyhole(np.random.default_rng(5), 72))
    flags = f"solve --json --seed 5 --solver exact --channel {mine.__file__}:keyhole"
    assert main(flags.split()) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["setting"]["channel"] == "keyhole"
    assert document["results"][0]["rate"] == ps.solve(link, "exact").rate


def test_it_can_be_one_value_of_an_axis(tmp_path):
    flags = f"sweep --solver ao --realizations 2 --channel rician,{mine.__file__}:keyhole --out"
    assert main([*flags.split(), str(tmp_path / "a.nc")]) == 0
    dataset = load_study(tmp_path / "a.nc")
    cell = dataset.sel(channel="keyhole", solver="ao", realization=1)
    again = ps.solve_scenario(
        ps.Scenario(channel=keyhole), "ao", cell.channel_seed, seed=cell.solver_seed
    )
    assert cell["rate"] == again.rate
    assert to_csv(dataset).count("keyhole") == 2


def sector(first):
    """Two lobes of 30°, which differ between the ends."""

    def draw(rng, n_angles):
        channel = np.zeros((2 * n_angles,) * 2, complex)
        channel[first : first + 6, 30:36] = rng.normal(size=(6, 6, 2)) @ [17, 17j]
        return channel

    return ps.Scenario(channel=draw, switches=6, n_tx=1, n_rx=1)


def test_a_book_follows_a_change_that_no_digest_sees():
    def draw(rng, n_angles):
        channel = np.zeros((2 * n_angles,) * 2)
        channel[lobe.first : lobe.first + 6, 30:36] = rng.normal(size=(6, 6))
        return channel

    lobe, antenna = SimpleNamespace(first=80), ps.builtin_antenna(6)
    scenario = ps.Scenario(channel=draw, switches=6)
    first = ps.train_codebook(antenna, 2, scenario=scenario)
    assert ps.train_codebook(antenna, 2, scenario=scenario) is first
    lobe.first = 10
    assert not np.array_equal(ps.train_codebook(antenna, 2, scenario=scenario).coders, first.coders)


@pytest.mark.thorough
def test_a_book_is_trained_for_it_and_not_for_another_of_its_name():
    antenna, links = ps.builtin_antenna(6), [sector(80).link(seed) for seed in range(40)]
    books = [ps.train_codebook(antenna, 2, scenario=x) for x in (sector(80), sector(10), None)]
    own, *others = (np.mean([ps.solve(x, "codebook", book=b).rate for x in links]) for b in books)
    assert own > max(others)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda rng, n_angles: np.ones((n_angles, n_angles)), r"\(144, 144\).*got \(72, 72\)"),
        (lambda rng, n_angles: np.full((144, 144), np.nan), "NaN"),
        (lambda rng, n_angles: rng.nothing, "AttributeError"),
        (lambda rng, n_angles: ps.Paths([1], [[90, 0]], [[90, 0]], [0]), "gains must have shape"),
        (lambda rng, n_angles: rng.normal(size=-1), "negative dimensions"),
        (lambda rng, n_angles: stats.gamma().rvs(), "missing 1 required"),
    ],
)
def test_a_fault_names_the_function_s_file_and_line(function, message):
    line = function.__code__.co_firstlineno
    with pytest.raises(ValueError, match=rf"test_channel.py, line {line}\b.*{message}"):
        ps.Scenario(channel=function).link(0)


def test_a_draw_that_fails_costs_a_study_that_channel_alone():
    def moody(rng, n_angles):
        assert rng.random() > 0.4
        return keyhole(rng, n_angles)

    dataset = run_study(Study(["ao"], {}, ps.Scenario(channel=moody), 12), workers=1)
    fails = [np.random.default_rng(seed).random() <= 0.4 for seed in dataset.channel_seed.values]
    assert 0 < sum(fails) < 12
    assert np.isnan(dataset["rate"][0]).values.tolist() == fails


def test_code_without_a_file_is_blamed_at_its_own_line():
    source = "def draw(rng, k):\n    return ps.Paths([1], [[90, 0]], [[90, 0]], [0])"
    exec(source, names := {"ps": ps})
    with pytest.raises(ValueError, match="<string>, line 2: ValueError: gains"):
        ps.Scenario(channel=names["draw"]).link(0)
