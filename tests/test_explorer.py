"""The explorer's HoloViews objects, and the files of `pixelsim plot`."""

import subprocess
import sys
import warnings

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from bokeh.models import HoverTool
from scipy import stats

import pixelsim as ps
from pixelsim.cli import main
from pixelsim.plots import explore
from pixelsim.studies import Study, caption, load_study, netcdf_bytes, run_study

from .support import ROOT

SWEEP = {"snr_db": [10, -5, 0], "switches": [1, 3], "channel": ["rayleigh", "rician"]}


@pytest.fixture(scope="module")
def dataset():
    return run_study(Study(["ao", "conventional"], SWEEP, realizations=4, traces=True))


def test_each_further_axis_is_a_control_and_each_frame_has_student_s_intervals(dataset):
    picture = explore(dataset.transpose())
    assert [(x.name, x.values) for x in picture.kdims] == [
        ("switches", [1, 3]),
        ("channel", ["Rich scattering", "Line of sight"]),
    ]
    band, line, dots = list(picture[3, "Line of sight"])[:3]
    rates = dataset["rate"].sel(solver="ao", switches=3, channel="rician").sortby("snr_db").values
    low, high = stats.t.interval(0.95, 3, rates.mean(axis=1), stats.sem(rates, axis=1))
    assert line.array() == pytest.approx(np.c_[[-5, 0, 10], rates.mean(axis=1)])
    assert band.array()[:, 1:] == pytest.approx(np.c_[low, high])
    assert dots["tip"][1].startswith(f"{ps.describe('ao').label}, SNR = 0 dB: ")
    assert dots["tip"][1].endswith(f"± {(high - low)[1] / 2:.2g} bit/s/Hz over 4 channels")


def test_the_x_axis_the_measure_and_the_overlay_can_be_chosen(dataset):
    own = dataset.assign(ratio=(dataset["rate"] / 2).assign_attrs(long_name="Half", units=""))
    picture = explore(own, along="switches", measure="ratio", overlay="snr_db", labels={"ao": "A"})
    assert picture.kdims[0].values[0] == "A"
    lines = [x for x in picture["A", "Rich scattering"] if type(x) is hv.Curve]
    assert [line.label for line in lines] == ["SNR = −5 dB", "SNR = 0 dB", "SNR = 10 dB"]
    assert [x.label for x in lines[0].dimensions()] == ["Switches per antenna, S", "Half"]
    wanted = own["ratio"].sel(solver="ao", channel="rayleigh", snr_db=10).mean("realization")
    assert lines[2]["y"] == pytest.approx(wanted.values)


def test_a_legend_s_entry_mutes_its_band_its_line_and_its_markers(dataset):
    figure = hv.render(explore(dataset.sel(switches=1, channel="rician")), backend="bokeh")
    assert figure.legend.click_policy == "mute"
    assert [len(item.renderers) for item in figure.legend.items] == [3, 3]
    assert all(r.muted_glyph.line_alpha <= 0.1 for r in figure.renderers)
    (hover,) = figure.select(HoverTool)
    assert len(hover.renderers) == 2


@pytest.mark.parametrize(
    ("change", "keywords"),
    [
        (lambda d: d.isel(snr_db=0, switches=0, channel=0), {}),
        (lambda d: d.isel(solver=0, realization=0), {"measure": "seconds"}),
        (lambda d: d.isel(snr_db=0, switches=0), {"measure": "evaluations"}),
        (lambda d: d.isel(channel=0), {"along": "solver", "overlay": "switches"}),
        (lambda d: d.stack(point=["snr_db", "switches"]), {"along": "channel"}),
        (lambda d: d.assign(rate=d["rate"].where(d["solver"] != "ao")), {}),
        (lambda d: d.assign(rate=d["rate"] * np.nan), {}),
        (lambda d: xr.concat([d, d], "$$<b>", data_vars="all").isel(channel=0, snr_db=0), {}),
    ],
)
@pytest.mark.sampled(4)
def test_a_study_of_any_shape_is_drawn_with_every_mean(dataset, change, keywords):
    changed = change(dataset)
    picture, measure = explore(changed, **keywords), keywords.get("measure", "rate")
    drawn = [y for dots in picture.traverse(specs=[hv.Scatter]) for y in dots["y"]]
    means = changed[measure].mean([x for x in ["realization"] if x in changed.dims]).values.ravel()
    assert sorted(drawn) == pytest.approx(sorted(means[np.isfinite(means)]))
    assert hv.render(picture, backend="bokeh").renderers


def test_two_solvers_of_a_user_s_never_look_alike(dataset):
    named = dataset.isel(switches=0, channel=0).assign_coords(solver=["ga", "proposed"])
    glyphs = [r.glyph for r in hv.render(explore(named), backend="bokeh").renderers[2::3]]
    assert glyphs[0].marker != glyphs[1].marker
    assert glyphs[0].fill_color != glyphs[1].fill_color


def test_bad_input_names_its_cause(dataset):
    many = dataset.isel(channel=0).expand_dims(run=101)
    for call, cause in (
        (lambda: explore(dataset["rate"]), "Dataset"),
        (lambda: explore(dataset, along="snr"), "snr_db"),
        (lambda: explore(dataset, along="switches", overlay="switches"), "different axes"),
        (lambda: explore(dataset.isel(snr_db=[])), "no value of snr_db"),
        (lambda: explore(many), "202 settings, and the limit is 200"),
        (lambda: explore(many, overlay="run"), "at most 56 curves"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()


@pytest.mark.thorough
def test_holoviews_loads_only_when_it_is_used():
    code = "import sys, pixelsim as ps; ps.plots, ps.studies; print('holoviews' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout == "False\n"


def test_a_caption_names_what_the_study_ran_on(dataset):
    assert caption(dataset.sel(switches=3)) == (
        "5×5 board · Channel: Rich scattering, Line of sight · S = 3 · Transmitters = 2 · "
        "Receivers = 2 · SNR = 10, −5, 0 dB · 4 channels"
    )
    assert caption(load_study(ROOT / "tests/stored/unfinished-3.nc")).startswith("Imported antenna")
    board = ps.builtin_board("steerable").with_switches(1)
    scenario = ps.Scenario(antenna=board, switches=1, channel="cdl-a", bandwidth_hz=2e7)
    words = caption(run_study(Study(["conventional"], {}, scenario, 1)))
    assert words.startswith("Steerable board · Channel: 3GPP CDL-A · S = 1")
    assert words.endswith("Bandwidth = 20 MHz · 1 channel")


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ("--out a.svg --at channel=rician --panels", b"S = 3"),
        ("--out a.PDF --at switches=1 --at snr-db=0,10 --measure seconds", b"%PDF"),
        (
            "--out a.png --at switches=3 --at channel=rician --at snr_db=0 --convergence seconds",
            b"PNG",
        ),
        ("--out a.tex --at solver=ao --along channel", b"Line of sight"),
    ],
)
def test_the_command_writes_what_the_ending_asks_for(dataset, flags, wanted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run.nc").write_bytes(netcdf_bytes(dataset))
    assert main(["plot", "run.nc", *flags.split()]) == 0
    assert wanted in (tmp_path / flags.split()[1]).read_bytes()


def test_the_command_names_its_mistakes_and_an_unfinished_study(dataset, tmp_path, capsys):
    (study := tmp_path / "run.nc").write_bytes(netcdf_bytes(dataset))
    for flags, cause in (
        ("a.doc", "must end in one of .html"),
        ("a.pdf", "--at channel=rayleigh"),
        ("a.pdf --overlay switches", "--overlay has no effect on a .pdf file"),
        ("a.pdf --convergence seconds --panels", "--panels has no effect with"),
        ("a.html --at switches=2", "choose one of 1, 3"),
        ("a.html --at n_tx=2", "the axis of --at"),
        ("a.html --measure net_rate", "must be one of rate"),
    ):
        name, *rest = flags.split()
        assert main(["plot", str(study), "--out", str(tmp_path / name), *rest]) == 2
        assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [study]
    unfinished = ROOT / "tests/stored/unfinished-1.nc"
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="always"):
        patch.chdir(tmp_path)
        assert main(["plot", str(unfinished), "--out", "a.tex"]) == 0
    assert "the study is unfinished" in capsys.readouterr().err
