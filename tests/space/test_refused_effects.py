"""Where coupling or drift cannot be rated, a solve keeps its rate and a study does not start."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from pixelsim.cli import main
from pixelsim.studies import Study, run_study

from ..dashboard.support import new_visit
from ..own.mine import keyhole
from ..support import ROOT
from .support import small

IMPORTED = replace(small(), board=None)
CASES = [
    ("coupling", {"antenna": small().board, "spacing": small().board.width}, "too close"),
    ("coupling", {"antenna": IMPORTED}, "has no geometry"),
    ("coupling", {"channel": keyhole}, "needs a link over paths"),
    ("drift", {"antenna": IMPORTED, "bandwidth_hz": 2e7}, "one frequency only"),
    ("drift", {"antenna": small().board, "bandwidth_hz": 3e9}, "3000 MHz reaches over 50%"),
]
pytestmark = pytest.mark.filterwarnings("ignore:the band is")


@pytest.mark.parametrize(("effect", "setting", "reason"), CASES)
def test_a_solve_keeps_its_rate_and_a_study_is_refused(effect, setting, reason, tmp_path):
    plain = ps.Scenario(**{"switches": 2, "channel": "cdl-c"} | setting)
    asked, sentence = replace(plain, **{effect: True}), f"no rate with {effect}, since .*{reason}"
    for solver in ("ao", "conventional"):
        with pytest.warns(UserWarning, match=sentence):
            result = ps.solve_scenario(asked, solver)
        assert (result.rate, result.extra_rates) == (ps.solve_scenario(plain, solver).rate, {})
        assert reason in result.note
    with pytest.raises(ValueError, match=f"{sentence}.*leave {effect} off"):
        run_study(Study(["ao"], {}, asked, 2), tmp_path / "a.nc")
    assert list(tmp_path.iterdir()) == []


def test_the_commands_at_half_a_wavelength(tmp_path, capsys):
    flags = ["--solver", "ao,conventional", "--channel", "cdl-c", "--coupling", "--spacing"]
    assert main(["solve", "--json", *flags, "0.5"]) == 0
    output, link = capsys.readouterr(), ps.Scenario(channel="cdl-c", spacing=0.5).link()
    assert json.loads(output.out)["results"][0]["rate"] == ps.solve(link, "ao").rate
    assert output.err.count("no rate with coupling") == 1
    assert main(["sweep", *flags, "1,0.5", "--out", str(tmp_path / "a.nc")]) == 2
    assert "at a spacing of 0.5" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_the_page_keeps_the_rate_and_the_other_effect_and_says_why_once():
    setting = {"channel": "cdl-c", "bandwidth_hz": 2e7, "subcarriers": 2, "spacing": 0.5}
    visit = new_visit(antenna="2x2", switches=2, coupling=True, drift=True, **setting)
    page = Page(visit)
    assert (visit.message, list(visit.frame.shown.extra_rates)) == ("", ["drifted_rate"])
    assert (page._headline.object + page._notes.object).count("too close") == 1


def test_such_a_study_that_the_third_release_began_goes_on(tmp_path):
    shutil.copy(ROOT / "tests" / "stored" / "journal-close-5.nc.partial", tmp_path)
    scenario = ps.Scenario(antenna=ps.builtin_board("2x2"), channel="cdl-c", coupling=True)
    study = Study(["ao"], {"spacing": [0.5, 1]}, scenario, 2)
    with pytest.warns(UserWarning, match="no rate with coupling"):
        done = run_study(study, tmp_path / "journal-close-5.nc").sel(solver="ao")
    assert np.isfinite(done["rate"]).values.tolist() == [[False, True], [True, True]]
    assert np.isfinite(done["coupled_rate"]).values.tolist() == [[False, False], [True, True]]
