"""What the plots draw, read back from their artists and their files."""

import io
import re
import warnings
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from matplotlib.patches import Circle
from scipy import stats

import pixelsim as ps
from pixelsim import plots
from pixelsim.cli import main
from pixelsim.plots.keys import look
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


def labeled_plots(label, result, dataset):
    return (
        plots.picks({label: result}),
        plots.race({label: result}),
        plots.study(dataset.sel(snr_db=0), labels={"ao": label}),
        plots.pattern(LINK.antenna, [0] * 4, label=label),
    )


@pytest.mark.thorough
def test_a_caller_s_labels_may_hold_mathematics_and_a_file_s_names_stay_text(results, dataset):
    for ax in labeled_plots(r"$\alpha = 2$", results[0], dataset):
        assert "</tspan>" in words(ax)  # as mathematics is written
        assert not re.search(r">[^<]*alpha[^<]*</text>", words(ax))
    named = dataset.assign_coords(solver=["_$a$", "b"]).rename(channel="$c$", seconds="$d$")
    shown = words(plots.study(named, measure="$d$"))
    assert all(f"{x}" in shown for x in ("_$a$</text>", ">$c$: rician", ">$d$ (s)"))


def test_a_label_that_is_no_mathematics_stays_text(results, dataset):
    label = r"_$5 \\nonsense{$ & more"
    with pytest.warns(UserWarning, match="shown as text"):
        axes = labeled_plots(label, results[0], dataset)
    assert all(label.replace("&", "&amp;") in words(ax) for ax in axes)


def test_the_user_s_font_draws_what_ours_lacks(results):
    with matplotlib.rc_context({"font.family": "DejaVu Sans"}), warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph .* missing")
        plots.race({"ძებნა": results[0]}).figure.savefig(output := io.BytesIO(), format="pdf")
    assert b"DejaVuSans" in output.getvalue()
    assert b"STIXGeneral" in output.getvalue()


@pytest.mark.thorough
def test_an_eps_file_has_no_transparency_and_fills_no_band(results, dataset, caplog):
    in_space = ps.Scenario(channel="cdl-d").link(0)
    own_axes = plots.study(dataset, pyplot.subplots()[1])
    for ax in (
        plots.water(results[0]),
        plots.race(results),
        plots.board(ps.Board(3, 3, 0.5, dipole=ps.Dipole(0.1))),
        plots.pattern(in_space.antenna, [0] * 3, link=in_space),
        own_axes,
    ):
        ax.figure.savefig(output := io.BytesIO(), format="eps")
    assert "transparen" not in caplog.text
    for band in list(own_axes.collections):
        band.remove()
    own_axes.figure.savefig(without := io.BytesIO(), format="eps")
    assert output.getvalue().count(b"fill") == without.getvalue().count(b"fill")
    assert output.getvalue().count(b"stroke") == without.getvalue().count(b"stroke") + 4


def looks(key):
    return [
        (to_hex(x.get_color()), x.get_marker(), x.get_markerfacecolor(), x.get_linestyle())
        for x in key.legend_handles
    ]


def test_a_second_call_keeps_every_entry_and_no_two_look_alike(results, dataset):
    ax = plots.study(dataset.sel(channel="rician"), labels={"ao": "_first"})
    ax.plot([0, 1], [1, 2], label="theory")
    plots.study(dataset.sel(channel="rayleigh"), ax, labels={"ao": "second"})
    conventional = ps.describe("conventional").label
    wanted = ["_first", conventional, "theory", "second", conventional]
    for key in (ax.get_legend(), ax.legend()):
        assert [text.get_text().strip() for text in key.texts] == wanted
        assert len(set(looks(key))) == 5

    ax = plots.race({f"run {k}": results[0] for k in range(40)})
    given = [ps.evaluate(LINK, *results[0].coders)] * 2
    plots.race([*given, ps.solve(replace(LINK, n_tx=1), "exact")], ax)
    assert len(set(looks(ax.legend()))) == 40 + 3 + 2  # and each link's optimum
    assert len({marker for _, marker, *_ in looks(ax.legend())[:10]}) >= 9  # for print in gray

    ax = plots.pattern(LINK.antenna, [0] * 4, label="on")
    assert len(set(looks(plots.pattern(LINK.antenna, [1] * 4, ax).legend()))) == 4
    assert len(plots.water(results[0]).legend().texts) == 4


def test_a_second_axis_gets_line_styles_or_panels(dataset):
    means = dataset["rate"].mean("realization").sortby("snr_db")
    ax = plots.study(dataset.transpose())
    curves = {line.get_label(): line for line in ax.lines}
    rician = curves[f"{ps.describe('ao').label}, Channel: Line of sight"]
    assert rician.get_ydata() == pytest.approx(means.sel(solver="ao", channel="rician").values)
    assert [line.get_linestyle() for line in ax.lines] == ["-", "--", "-", "--"]
    assert [text.get_text() for text in ax.get_legend().texts][2:] == [
        "Channel: Rich scattering",
        "Channel: Line of sight",
    ]

    panels = plots.study(dataset, along="channel", panels=True)
    assert [x.get_title() for x in panels] == ["SNR = −5 dB", "SNR = 0 dB", "SNR = 10 dB"]
    assert panels[2].lines[1].get_ydata() == pytest.approx(means[1, 2].values)
    assert len(panels[0].figure.legends[0].texts) == 2


def test_a_band_is_labeled_in_megahertz():
    plan = Study(["all-on"], {"bandwidth_hz": [0, 4e7]}, ps.Scenario(channel="cdl-a"), 2)
    ax = plots.study(run_study(plan))
    assert ax.get_xlabel() == "Bandwidth (MHz)"
    assert ax.xaxis.get_major_formatter()(ax.lines[0].get_xdata()[1]) == "40"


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
        (lambda: plots.study(dataset, along="solver"), r"dataset.sel\(channel='rayleigh'\)"),
        (lambda: plots.study(dataset, along="snr_db", by="snr_db"), "different axes"),
        (lambda: plots.study(dataset, by="snr"), "snr_db"),
        (lambda: plots.study(dataset.sel(snr_db=0), panels=True), "second axis"),
        (lambda: plots.study(dataset, pyplot.subplots(3)[1], panels=True), "needs 2 axes"),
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
