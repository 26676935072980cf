"""What the plots draw, read back from their artists and their files."""

import io
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.patches import Circle
from scipy import stats

import pixelsim as ps
from pixelsim import plots
from pixelsim.cli import main
from pixelsim.plots.style import look
from pixelsim.studies import Study, run_study

LINK = ps.Scenario(switches=4, snr_db=10).link(1)


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def results():
    return [ps.solve(LINK, name) for name in ps.SOLVERS]


@pytest.fixture(scope="module")
def dataset():
    sweep = {"snr_db": [10, -5, 0], "channel": ["rayleigh", "rician"]}
    return run_study(Study(["ao", "conventional"], sweep, realizations=4))


def words(ax):
    """What a reader sees, after Matplotlib has had its way with dollar signs."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(output := io.StringIO(), format="svg")
    return output.getvalue()


def test_a_board_has_its_switches_at_their_gaps_and_fills_those_that_are_on():
    board = LINK.antenna.board
    dots = [x for x in plots.board(LINK.antenna, [0, 1, 1, 0]).patches if type(x) is Circle]
    assert np.allclose([dot.center for dot in dots], board.gap_centers[list(board.switches)])
    assert [dot.get_facecolor() == (1, 1, 1, 1) for dot in dots] == [False, True, True, False]
    assert not plots.board(ps.Antenna(np.eye(2), [[1, 1], [0, 1]])).axison


@pytest.mark.parametrize("aperture", [0.3, 0.6])
def test_a_stacked_board_has_its_whole_dipole_to_scale(aperture):
    ax = plots.board(ps.Board(3, 3, aperture, dipole=ps.Dipole(0.1, 0.44, 0.04)))
    (dipole,) = (patch for patch in ax.patches if not patch.get_fill())
    assert dipole.get_bbox().bounds == pytest.approx((-0.22, -0.02, 0.44, 0.04))
    assert ax.get_xlim()[1] > 0.22
    assert "dipole below" in words(ax)
    assert "dipole" not in words(plots.board(ps.Board(3, 3, aperture)))


def test_a_unit_pattern_has_a_mean_power_of_one_and_true_gain_is_the_far_field():
    coder, link = [0, 1, 1, 0], ps.Scenario(switches=4, channel="cdl-d").link(0)
    curves = [line.get_ydata()[:-1] for line in plots.pattern(LINK.antenna, coder).lines]
    assert np.sum(10 ** (np.array(curves) / 10)) / 72 == pytest.approx(1, abs=0.02)  # the floor
    ax = plots.pattern(link.antenna, coder, link=link, receive=True)
    gains = np.abs(link.antenna.far_field(coder, [[90, 40]])[0]) ** 2
    assert [x.get_ydata()[40] for x in ax.lines] == pytest.approx(10 * np.log10(gains.clip(0.01)))
    sight = np.radians(link.channel.arrival_deg[0, 1])
    assert abs(np.angle(np.exp(1j * (ax.patches[0].xy[0, 0] - sight)))) < 0.1


@pytest.mark.parametrize("band", [{}, {"channel": "cdl-c", "bandwidth_hz": 2e7}])
def test_the_water_s_area_is_the_power(band):
    link = ps.Scenario(snr_db=3, **band).link(2)
    ax = plots.water(result := ps.solve(link, "ao"))
    lakes = (lake.xy.T for lake in ax.patches[::2])
    assert sum(
        abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 / np.ptp(x) for x, y in lakes
    ) == pytest.approx(link.power)
    drawn = np.concatenate([line.get_ydata() for line in ax.figure.axes[1].lines])
    assert set(drawn) == set(result.singular_values.ravel())


def test_picks_mark_what_differs_from_the_best_and_pardon_swapped_antennas(results):
    best = results[0]
    tx, rx = best.coders
    swapped = ps.evaluate(LINK, tx[:, ::-1], rx ^ np.outer([1, 0, 0, 0], [1, 0]))

    def marked(**keywords):
        return len(plots.picks([best, swapped], **keywords).collections[-1].get_offsets())

    assert marked(link=LINK) == 1
    assert marked() == 1 + 2 * np.sum(tx[:, 0] != tx[:, 1])


@pytest.mark.parametrize("x", ["seconds", "evaluations"])
def test_each_marker_of_the_race_sits_at_its_cost_and_rate(results, x):
    marks = [line for line in plots.race(results, x=x).lines if line.get_linestyle() == "None"]
    assert [tuple(m.get_xydata()[0]) for m in marks] == [(getattr(r, x), r.rate) for r in results]


def test_a_study_shows_student_s_intervals_along_either_axis(dataset):
    rates = dataset["rate"].sel(solver="ao", channel="rician").sortby("snr_db")
    ax = plots.study(dataset.sel(channel="rician"))
    assert ax.lines[0].get_xdata().tolist() == [-5, 0, 10]
    assert ax.lines[0].get_ydata() == pytest.approx(rates.mean("realization").values)
    at_zero = rates.sel(snr_db=0).values
    ends = stats.t.interval(0.95, 3, at_zero.mean(), stats.sem(at_zero))
    band = ax.collections[0].get_paths()[0].vertices
    assert sorted(band[band[:, 0] == 0, 1]) == pytest.approx(ends)

    ax = plots.study(dataset.sel(snr_db=[0]).transpose())
    assert ax.collections[0].get_segments()[1][:, 1] == pytest.approx(ends)
    assert [label.get_text() for label in ax.get_xticklabels()] == [
        "Rich scattering",
        "Line of sight",
    ]
    ax = plots.study(dataset.sel(snr_db=0, channel="rician", solver="ao"))
    assert ax.lines[0].get_ydata() == pytest.approx([at_zero.mean()])


def test_labels_stay_text(results, dataset):
    label = r"_$5 \\nonsense$ & more"
    axes = (
        plots.picks({label: results[0]}),
        plots.race({label: results[0]}),
        plots.study(dataset.sel(snr_db=0), labels={"ao": label}),
    )
    assert all(label.replace("&", "&amp;") in words(ax) for ax in axes)


def test_figures_are_vectors_with_true_type_and_given_axes_are_kept(results):
    plots.race(results).figure.savefig(output := io.BytesIO(), format="pdf")
    assert b"/Type3" not in output.getvalue()
    assert b"/Subtype /Image" not in output.getvalue()
    ax, before = pyplot.subplots()[1], dict(matplotlib.rcParams)
    assert plots.water(results[0], ax) is ax
    assert dict(matplotlib.rcParams) == before
    names = (*ps.SOLVERS, *ps.BOOK_SOLVERS)
    assert len({look(name)["marker"] for name in names}) == len(names)


def test_bad_input_names_its_cause(results, dataset):
    other = ps.solve(replace(LINK, n_tx=1))
    for call, cause in (
        (lambda: plots.board(LINK.antenna, [0, 1]), "coder"),
        (lambda: plots.pattern(LINK.antenna.board, [0] * 4), "ps.simulate"),
        (lambda: plots.pattern(LINK.antenna, [0] * 4, link=LINK), "only a link in space"),
        (lambda: plots.pattern(LINK.antenna, [0] * 4, pyplot.subplots()[1]), "polar"),
        (lambda: plots.water(results), "pixelsim.Result"),
        (lambda: plots.picks([results[0], other]), "one link"),
        (lambda: plots.race([]), "no results"),
        (lambda: plots.race(results, x="time"), "seconds"),
        (lambda: plots.study(dataset), r"dataset.sel\(channel='rayleigh'\)"),
        (lambda: plots.study(dataset, measure="net_rate"), "measure"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()


@pytest.mark.parametrize(
    "flags", ["--solvers ao,conventional", "--solvers conventional --channel cdl-a --n-tx 3"]
)
@pytest.mark.sampled(1)
def test_the_command_draws_the_first_screen(flags, tmp_path, capsys):
    assert main(["solve", "--plot", str(tmp_path / "out.doc")]) == 2
    assert "must end in one of .pdf" in capsys.readouterr().err
    assert main(["solve", *flags.split(), "--plot", str(tmp_path / "out.svg")]) == 0
    picture = (tmp_path / "out.svg").read_text()
    assert all(x in picture for x in ("RX 2", "Singular value", "Computation time"))
