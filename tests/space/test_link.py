"""Links over paths: against the oracle, Sionna RT's channels, and theory."""

import json
import shutil
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.antennas.sphere import Sphere
from pixelsim.cli import main
from pixelsim.resources import EXAMPLE
from pixelsim.studies import Study, load_study, run_study, study_of
from pixelsim.teaching import ALGORITHMS, Tracker

from .. import oracle
from ..support import ROOT, random_antenna
from .support import HERE, STREET, brute_force, oracle_channel, small, street


def random_state(link, rng):
    return rng.integers(2, size=link.tx.shape), rng.integers(2, size=link.rx.shape)


@pytest.mark.parametrize("case", ["small", "mixed", "large"])
def test_the_channel_and_the_dipoles_are_the_oracle_s(case):
    tx = ps.builtin_antenna(39) if case == "large" else small(3)
    rx = ps.load_antenna(EXAMPLE, 40, 36) if case == "mixed" else None
    paths = ps.cdl_paths("D", 1) if case == "large" else street()
    link = ps.Link(tx, paths, 3, 2, 10 - round(paths.gain_db), rx_antenna=rx, spacing=0.8)
    right = oracle_channel(link, *(state := random_state(link, np.random.default_rng(0))))
    assert link.effective_channel(*state) == pytest.approx(right[0], rel=1e-6)
    result = ps.evaluate(link, *state)
    assert result.rate == pytest.approx(oracle.rate(right, link.power))
    ring = np.column_stack([np.full(link.rx.antenna.n_angles, 90), link.rx.antenna.azimuths_deg])
    cut = link.rx.antenna.far_field(state[1][:, 1], ring).T.ravel() / np.sqrt(len(ring))
    assert result.rx_patterns[:, 1] == pytest.approx(cut, abs=1e-8)
    dipoles = oracle.channel(vars(paths), [oracle.dipole] * 3, [oracle.dipole] * 2, 0.8, [0])
    assert ps.solve(link, "conventional").effective_channel == pytest.approx(dipoles[0])


def test_the_oracle_has_sionna_s_own_channels():
    def elliptic(angles):
        theta, phi = np.radians(angles).T
        along = np.sin(theta) * (1 + 0.5 * np.cos(phi))
        return np.stack([along, 0.3 + 0.7j * np.sin(theta) * np.sin(phi + 0.4)], axis=1)

    for name, field, share in (("dipoles", oracle.dipole, 2e-3), ("elliptic", elliptic, 1e-5)):
        right = STREET[f"channel_{name}"]
        paths = vars(ps.load_paths(HERE / "street-as-sionna.npz"))
        ours = oracle.channel(paths, [field] * 2, [field] * 2, 0.7, STREET["offsets_hz"])
        assert ours == pytest.approx(right, abs=share * float(abs(right).max()))


def test_one_ray_obeys_friis_s_equation():
    antenna, wavelengths, there, back = small(), 800, [[70.0, 30.0]], [[110.0, -150.0]]
    ray = ps.Paths([np.diag([1, -1]) / (4 * np.pi * wavelengths)], there, back, [0])
    link = ps.Link(antenna, ray, 1, 1, 90)
    loss = (4 * np.pi * wavelengths) ** -2
    dipole = 1.6409 * (np.cos(np.pi / 2 * np.cos(np.radians(70))) / np.sin(np.radians(70))) ** 2
    assert ps.solve(link, "conventional").rate == pytest.approx(np.log2(1 + 1e9 * loss * dipole**2))
    sent, heard = antenna.far_field([0, 1], there)[0], antenna.far_field([1, 1], back)[0]
    gains = np.vdot(sent, sent).real * np.vdot(heard, heard).real
    match = abs(sent @ (heard * [1, -1])) ** 2 / gains
    assert link.rate([[0], [1]], [[1], [1]]) == pytest.approx(
        np.log2(1 + 1e9 * loss * gains * match)
    )


def test_the_way_back_has_the_transposed_channel():
    paths = ps.cdl_paths("B", 2)
    back = ps.Paths(
        paths.gains.swapaxes(1, 2), paths.arrival_deg, paths.departure_deg, paths.delays_s
    )
    there = ps.Link(small(3), paths, 2, 3, rx_antenna=small(2, tilt_deg=0))
    here = ps.Link(there.rx.antenna, back, 3, 2, rx_antenna=there.tx.antenna)
    tx, rx = random_state(there, np.random.default_rng(1))
    assert here.effective_channel(rx, tx) == pytest.approx(there.effective_channel(tx, rx).T)


def test_in_scattering_from_all_directions_only_the_efficiency_counts():
    antenna, coders = small(), np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    scenario = ps.Scenario(antenna=antenna, switches=2, channel="sphere", n_tx=4, n_rx=4)
    powers = [
        abs(scenario.link(seed).effective_channel(coders, coders)) ** 2 for seed in range(150)
    ]
    shares = [antenna.efficiency(coder) for coder in coders.T]
    ratios = np.mean(powers, axis=0) / np.outer(shares, shares)
    assert ratios.mean() == pytest.approx(1, abs=0.06)
    assert ratios == pytest.approx(np.ones((4, 4)), abs=0.3)


@pytest.mark.parametrize(("n_tx", "n_rx", "snr_db"), [(2, 2, 0), (1, 3, 20), (3, 2, -20)])
def test_every_scheme_runs_and_exact_is_the_best_of_all(n_tx, n_rx, snr_db):
    link = ps.Link(small(), street(), n_tx, n_rx, snr_db + 80)
    best = brute_force(link)

    def guesses(search):
        tx, rx = (search.rng.integers(2, size=(9, *x.shape)) for x in (link.tx, link.rx))
        rates = search.rates(tx, rx)
        assert rates[0] == pytest.approx(link.rate(tx[0], rx[0]))
        return tx[rates.argmax()], rx[rates.argmax()]

    for name in (*ps.SOLVERS, *ps.BOOK_SOLVERS, guesses):
        if (result := ps.solve(link, name)).coders:
            right = oracle.rate(oracle_channel(link, *result.coders), link.power)
            assert result.rate == pytest.approx(right)
            assert result.rate <= best * (1 + 1e-9) <= result.upper_bound * (1 + 1e-8)
        if name in ("exhaustive", "exact", "codebook"):
            assert (result.rate, result.optimal) == (pytest.approx(best), True)
    *_, plain = ALGORITHMS["ao"](link, 0, 2)
    assert plain.value == pytest.approx(ps.solve(link, "ao", starts=2).rate)


@pytest.mark.thorough
def test_at_many_switches_fast_leads_and_a_book_is_trained_for_the_model():
    scenario = ps.Scenario(switches=11, channel="cdl-d", n_tx=1, n_rx=1, book_size=4)
    links = [replace(scenario, book_size=None).link(seed) for seed in range(12)]
    assert ps.solve(links[0], "fast").rate > 0.99 * ps.solve(links[0], "exact").rate
    books = [ps.train_codebook(links[0].antenna, 4, scenario=x) for x in (scenario, None)]
    own, other = (np.mean([ps.solve(x, "codebook", book=b).rate for x in links]) for b in books)
    assert own > other


def test_boards_cannot_overlap():
    paths, wide = street(), ps.simulate(ps.Board(2, 1, 0.9))
    assert (ps.Link(small(), paths).spacing, ps.Link(wide, paths).spacing) == (1, 1.5)
    assert ps.Scenario(channel="cdl-a").link().spacing == 1
    assert ps.Link(wide, paths, 1, 1, spacing=0.1).realized
    for make, cause in (
        (
            lambda: ps.Link(small(), paths, 1, 2, spacing=0.8, rx_antenna=wide),
            "0.9 wavelengths wide",
        ),
        (lambda: ps.Link(ps.load_antenna(EXAMPLE), paths, spacing=0), "cannot overlap"),
        (lambda: ps.Scenario(channel="sphere", spacing=0).link(), "0.5 wavelengths wide"),
        (lambda: ps.Link(random_antenna(np.random.default_rng(0), 2), paths), "horizon only"),
        (lambda: ps.Link(small(), paths, snr_db=140), "from -50 to 13"),
        (lambda: ps.Scenario(channel=paths, normalize_paths=True, snr_db=61), "from -50 to 60"),
        (lambda: ps.Scenario(channel="paths"), "there are none"),
    ):
        with pytest.raises(ValueError, match=cause):
            make()
    with pytest.warns(UserWarning, match="traced at 28 GHz"):
        ps.Link(small(), replace(paths, frequency_hz=28e9))


def test_pilots_learn_the_channel_whatever_its_path_loss():
    lossy = ps.Scenario(antenna=small(), switches=2, channel=street(), snr_db=85, pilots=10**8)
    plain = replace(lossy, normalize_paths=True, snr_db=85 + street().gain_db)
    best = ps.solve_scenario(replace(lossy, pilots=None), "exact")
    assert ps.solve_scenario(lossy, "exact").believed_rate == pytest.approx(best.rate, rel=1e-2)
    for name in ("exact", "strongest"):
        first, second = (ps.solve_scenario(replace(x, pilots=8), name) for x in (lossy, plain))
        assert first.believed_rate == pytest.approx(second.believed_rate)
        assert first.rate <= best.rate


def test_fading_keeps_the_paths_and_has_its_correlation():
    scenario = ps.Scenario(antenna=small(), switches=2, channel="cdl-c")
    first, second = islice(scenario.scene(3).fade(0.8, 3), 2)
    assert first == ps.cdl_paths("C", 3)
    assert abs(second.gains) == pytest.approx(abs(first.gains))
    assert np.mean(second.gains / first.gains) == pytest.approx(0.8, abs=0.06)
    rates = [x.rates["exact"] for x in islice(Tracker(scenario, 3, 0.8).follow(["exact"]), 2)]
    assert rates == pytest.approx(
        [ps.solve(ps.Link(small(), x), "exact").rate for x in (first, second)]
    )


def test_across_the_band_each_frequency_is_a_link_of_its_own():
    board = small().board
    link, state = ps.Link(ps.simulate(board), ps.cdl_paths("A", 0)), (np.eye(2), np.ones((2, 2)))
    found = ps.rate_across_band(link, *state, [2.16e9, 2.4e9])
    lower = ps.Link(
        ps.simulate(replace(board, aperture=0.405), cells_per_gap=2), link.channel, spacing=0.9
    )
    assert found.rates == pytest.approx([lower.rate(*state), link.rate(*state)], rel=1e-4)


@pytest.mark.filterwarnings("ignore:the paths")
def test_studies_keep_their_paths_and_an_import_s_sphere(tmp_path):
    def own(rng, n_angles):
        return ps.cdl_paths("E", int(rng.integers(99)))

    scenario = ps.Scenario(antenna=ps.load_antenna(EXAMPLE, 90), switches=2, paths=street())
    sweep = {"channel": ["paths", "cdl-a", own], "tx_heading_deg": [0, 40]}
    study = Study(["exact", "conventional"], sweep, replace(scenario, snr_db=30), 2)
    dataset = run_study(study, tmp_path / "a.nc", workers=1)
    stored = study_of(load_study(tmp_path / "a.nc"))
    assert (dataset.attrs["format_version"], stored.scenario.paths) == (5, street())
    assert isinstance(stored.scenario.antenna.sphere, Sphere)
    for channel in sweep["channel"]:
        name = getattr(channel, "__name__", channel)
        cell = dataset.sel(channel=name, tx_heading_deg=40, solver="exact", realization=1)
        point = replace(stored.scenario, channel=channel, tx_heading_deg=40)
        assert cell.rate == pytest.approx(ps.solve_scenario(point, "exact", cell.channel_seed).rate)
    with pytest.raises(ValueError, match="differs in paths"):
        run_study(
            replace(study, scenario=replace(study.scenario, paths=street().normalized())),
            tmp_path / "a.nc",
        )


def test_a_stored_study_in_space_gives_its_rates_again():
    dataset = load_study(ROOT / "tests" / "stored" / "study-5.nc")
    assert run_study(study_of(dataset), workers=1)["rate"].values == pytest.approx(
        dataset["rate"].values
    )


def test_a_stored_journal_in_space_resumes(tmp_path):
    shutil.copy(ROOT / "tests" / "stored" / "journal-5.nc.partial", tmp_path)
    study = Study(["ao"], {"bandwidth_hz": [0, 2e7]}, ps.Scenario(channel="cdl-c"), realizations=3)
    seen = []
    resumed = run_study(
        study, tmp_path / "journal-5.nc", progress=lambda done, _: seen.append(done)
    )
    assert 0 < seen[0] < 6
    assert resumed["rate"].values == pytest.approx(run_study(study)["rate"].values)


def test_the_commands_take_a_file_of_paths(capsys, tmp_path):
    flags = ["--paths", str(HERE / "street-as-sionna.npz"), "--solvers", "exact"]
    assert main(["solve", *flags]) == 0
    assert "the paths lose 7" in capsys.readouterr().err
    assert main(["solve", *flags, "--json", "--snr-db", "90"]) == 0
    right = ps.solve(ps.Link(ps.builtin_antenna(), street(), snr_db=90), "exact").rate
    assert json.loads(capsys.readouterr().out)["results"][0]["rate"] == pytest.approx(right, 1e-5)
    out = tmp_path / "a.nc"
    assert (
        main(["sweep", *flags, "--snr-db", "80,90", "--realizations", "1", "--out", str(out)]) == 0
    )
    assert load_study(out)["rate"].sel(snr_db=90).item() == pytest.approx(right, 1e-5)
