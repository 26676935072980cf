"""A setting is declared once, and any setting is an axis of a study."""

import csv
import io
import itertools
import json
import subprocess
import sys
from dataclasses import replace

import pytest

import pixelsim as ps
from dashboard.page import Page
from pixelsim.cli import main
from pixelsim.links import SETTINGS
from pixelsim.studies import Study, load_study, run_study, study_of, to_csv
from pixelsim.studies.definition import from_json, to_json

from .dashboard.support import new_visit, settle
from .space.support import street
from .support import ROOT

# A made-up setting and a made-up channel model: all that it takes is these two edits.
EDITS = {
    "scenario": (
        "    # fmt: on\n",
        """    wall_db: float = declare(
        3.0, "What a wall takes.", 0, 40, label="Wall (dB)", channels=("walled",), slider=(0, 20, 1))
""",
    ),
    "channels": (
        "CHANNEL_MODELS = {\n",
        """CHANNEL_MODELS = {
    "walled": ChannelModel("Behind a wall", lambda rng, n, wall_db: Scene(n, 0, 10 ** (-wall_db / 20))),
""",
    ),
}
USE = """
import importlib.util, sys
from pathlib import Path

class Edited:
    def find_spec(self, name, path, target=None):
        if name in ("pixelsim.links.scenario", "pixelsim.links.channels"):
            file = Path(sys.argv[1]) / f"{name.rpartition('.')[2]}.py"
            return importlib.util.spec_from_file_location(name, file)

sys.meta_path.insert(0, Edited())
import pytest
import pixelsim as ps
from dashboard.state import url
from dashboard.tabs.study_form import StudyForm
from dashboard.views.sidebar import _channel_choice, _channel_settings
from dashboard.work.export import to_python
from pixelsim.cli import main
from pixelsim.studies import load_study, run_study
from pixelsim.teaching import Tracker
from tests.dashboard.support import new_visit, settle

right = ps.solve(ps.Scenario(snr_db=-12).link(0), "exact").rate  # a wall is as good as less power
with pytest.raises(ValueError, match="wall_db must be a finite number from 0 to 40"):
    ps.Scenario(wall_db=41)
with pytest.warns(UserWarning, match="channel=walled"):
    ps.Scenario(wall_db=12)

visit = new_visit()
controls = _channel_choice(visit.state), *_channel_settings(visit.state)
widgets = {getattr(each, "label", ""): each for each in controls}
assert not widgets["Wall (dB)"].visible
widgets["Channel"].value = widgets["Channel"].options["Behind a wall"]
assert url.apply(visit.choices, {"wall_db": "11"}) == []
assert (widgets["Wall (dB)"].visible, widgets["Wall (dB)"].value) == (True, 11)
widgets["Wall (dB)"].value = 12
assert "wall_db=12" in url.encode(visit.choices)
assert settle(visit).shown.rate == pytest.approx(right)
assert "wall_db=12.0" in (script := to_python(visit.frame))
exec(script, scope := {})
assert scope["results"]["exact"].rate == pytest.approx(right)

scenario, settings = visit.state.scenario(), visit.choices.tabs["studies"]
assert next(Tracker(scenario).follow(["exact"])).rates["exact"] == pytest.approx(right)
assert ps.train_codebook(ps.builtin_antenna(), 2, scenario=scenario).size == 2
form = StudyForm(visit.choices, settings)
settings.study_axis = "wall_db"
assert form.study().sweep == {"wall_db": (0, 4, 8, 12, 16, 20)}

flags = "--solvers exact --channel walled --wall-db".split()
main(["solve", *flags, "12"])
main(["sweep", *flags, "0,12", "--realizations", "1", "--out", f"{sys.argv[1]}/a.nc"])
rates = load_study(f"{sys.argv[1]}/a.nc")["rate"]
assert rates.sel(wall_db=12) < rates.sel(wall_db=0)
print(f"expected {right:.4f}")
"""


@pytest.mark.long
@pytest.mark.thorough
def test_a_made_up_setting_and_model_are_found_everywhere(tmp_path):
    for name, (old, new) in EDITS.items():
        source = (ROOT / "pixelsim" / "links" / f"{name}.py").read_text(encoding="utf-8")
        (tmp_path / f"{name}.py").write_text(source.replace(old, new), "utf-8")
    printed = subprocess.check_output([sys.executable, "-c", USE, tmp_path], cwd=ROOT, text=True)
    assert printed.split("\nexact")[1].split()[0] == printed.split()[-1]


@pytest.mark.parametrize(
    "bad",
    [
        {"snr_db": "ten"},
        {"snr_db": float("nan")},
        {"n_tx": 2.5},
        {"n_rx": None},
        {"clusters": 0},
        {"realized": "no"},
        {"spacing": -1},
        {"switches": 40},
        {"rx_switches": 4, "rx_antenna": ps.builtin_board("2x2")},
        {"channel": "magic"},
        {"pilots": True},
    ],
)
def test_a_scenario_refuses_a_bad_value_when_it_is_made(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ps.Scenario(**bad)


@pytest.mark.parametrize(
    "sweep",
    [
        {"spacing": [0.0, 0.5], "channel": ["rayleigh", "rician"], "k_factor_db": [0, 15]},
        {"rx_switches": [4, 0], "realized": [False, True], "switch_type": ["pin", "ideal"]},
        {"channel": ["clustered"], "clusters": [1, 3], "spread_deg": [5, 30], "xpr_db": [0, 9]},
    ],
)
@pytest.mark.filterwarnings("ignore:k_factor_db")
def test_each_cell_is_solve_scenario_with_that_cell_s_setting(sweep, tmp_path):
    study = Study(["exact", "ao"], sweep, realizations=2)
    dataset = run_study(study, tmp_path / "a.nc", workers=1)
    assert load_study(tmp_path / "a.nc").equals(dataset)
    assert dataset.attrs["format_version"] == 4
    assert study_of(dataset).sweep == study.sweep
    assert set(sweep) < set(next(csv.reader(io.StringIO(to_csv(dataset)))))
    for values in itertools.product(*sweep.values(), study.solvers, range(2)):
        *setting, solver, number = values
        setting = dict(zip(sweep, setting, strict=True))
        cell = dataset.sel(solver=solver, realization=number, **setting)
        scenario = ps.Scenario(**setting)
        right = ps.solve_scenario(scenario, solver, cell.channel_seed, seed=cell.solver_seed)
        assert cell.rate == pytest.approx(right.rate)


def test_on_the_command_line_several_values_are_an_axis_and_one_is_as_released(tmp_path):
    flags = "sweep --solvers ao --realizations 1 --spacing 0.5 --channel rayleigh,rician --realized"
    assert main([*flags.split(), "--k-factor-db", "0:10:10", "--out", str(tmp_path / "a.nc")]) == 0
    study = study_of(load_study(tmp_path / "a.nc"))
    assert study.sweep == {"channel": ("rayleigh", "rician"), "k_factor_db": (0, 10)}
    assert study.scenario == ps.Scenario(spacing=0.5, realized=True)


def test_an_axis_that_applies_nowhere_gets_a_warning():
    with pytest.warns(UserWarning, match="sweeping xpr_db has no effect; set channel=clustered"):
        Study(["ao"], {"xpr_db": [0, 9], "channel": ["rician"]})


def test_a_stored_study_opens_with_an_idle_setting_that_was_never_checked():
    stored = json.loads(to_json(Study(["ao"]))) | {"clusters": 0}
    assert from_json(json.dumps(stored)).scenario == ps.Scenario()


@pytest.mark.long
@pytest.mark.filterwarnings("error:sweeping")
@pytest.mark.thorough
def test_the_page_sweeps_and_draws_every_setting(monkeypatch):
    monkeypatch.setattr("dashboard.work.study_jobs.stand_by", id)
    visit = new_visit(tab="studies", antenna="2x2", study_solvers="all-on", realizations=1)
    tab, visit.state.paths = Page(visit).tabs["studies"], street()
    for axis, setting in SETTINGS.items():
        tab.settings.study_axis = axis
        study = replace(tab._form.study(), realizations=2)
        visit.studying.receive(run_study(study, workers=1))
        settle(visit, tab.worker)
        title = "Bandwidth (MHz)" if axis == "bandwidth_hz" else setting.label
        drawn = tab._plots.cards["means"].plot
        assert (visit.message, drawn.below[0].axis_label) == ("", title)
        assert len(drawn.renderers[-1].data_source.data["x"]) >= len(study.sweep[axis]) > 1
        if axis == "switch_type":
            assert drawn.below[0].major_label_overrides == {0: "Ideal", 1: "PIN diodes"}


def test_a_bad_pair_of_controls_keeps_the_last_good_view():
    visit = new_visit()
    Page(visit)
    visit.state.rx_switches = 50
    assert (visit.failed, visit.frame.link.rx.shape) == (True, (3, 2))
    assert "from 0 to 39, got 50" in visit.message
