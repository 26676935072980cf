import shutil
import threading
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import pixelsim as ps
from pixelsim.common.functions import Own
from pixelsim.studies import Study, load_study, run_study, study_of, summarize
from pixelsim.studies.definition import from_json, to_json
from pixelsim.studies.results import failures

from ..support import ROOT
from .mine import broken, guesses, keyhole

CELL = """
import numpy as np
COUNT, calls, tally = 20, [], {"calls": 0}
WEIGHTS = np.array([1.0, 2.0])

class Drawer:
    def draw(self, search, end):
        return search.rng.integers(2, size=(COUNT, *end.shape))

def helper(search, end, scale=1):
    return Drawer().draw(search, end) * scale

def guesses(search):
    calls.append(1)
    tally["calls"] += 1
    tx, rx = (helper(search, end) for end in (search.link.tx, search.link.rx))
    best = (WEIGHTS[0] * search.rates(tx, rx)).argmax()
    return tx[best], rx[best]
"""


def from_notebook(source=CELL):
    """A function that has no file, and that no other process can import."""
    exec(source, names := {"__name__": "__main__"})
    return names["guesses"]


def own_study():
    return Study([from_notebook(), broken, "ao"], {}, ps.Scenario(channel=keyhole), 6)


def assert_runs_elsewhere(**where):
    there, here = run_study(own_study(), **where), run_study(own_study(), workers=1)
    assert there["rate"].equals(here["rate"])
    assert there["evaluations"].sel(solver="guesses").values.tolist() == [20] * 6
    assert np.isfinite(there["rate"].sel(solver="ao")).all()
    (line,) = failures(there)
    assert line.startswith("broken failed 6 of 6 times")
    assert "mine.py, line" in line


@pytest.mark.long
@pytest.mark.thorough
def test_functions_reach_the_workers():
    assert_runs_elsewhere(workers=2)


def test_it_resumes_with_the_same_code_and_opens_without_any(tmp_path):
    out, stop, function = tmp_path / "a.nc", threading.Event(), from_notebook()
    study = Study([function, "ao"], realizations=6)
    run_study(study, out, workers=1, stop=stop, progress=lambda done, _: done and stop.set())
    with pytest.raises(ValueError, match="differs in the code of the solver guesses"):
        run_study(Study([guesses, "ao"], realizations=6), out)
    resumed = run_study(Study([function, "ao"], realizations=6), out, workers=1)
    assert len(function.__globals__["calls"]) == 6 + 1  # the finished solve is checked
    assert resumed["rate"].equals(run_study(study, workers=1)["rate"])
    assert summarize(load_study(out))["solver"].values.tolist() == ["guesses", "ao"]
    with pytest.raises(ValueError, match="keeps the name guesses, but not its code"):
        run_study(study_of(load_study(out)))


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("    calls.append", '    """Words."""\n\n    # More words.\n    calls.append', True),
        ("import numpy", "UNUSED = 1\nimport numpy", True),
        ("= 20,", "= 21,", False),
        ("argmax", "argmin", False),
        ("scale=1", "scale=0", False),
        ("integers(2", "integers(1", False),
        ("[1.0,", "[-1.0,", False),
    ],
)
def test_changed_code_is_whatever_can_change_a_result(old, new, same):
    first, second = (Own.of(from_notebook(text), ()) for text in (CELL, CELL.replace(old, new)))
    assert (first == second) == same


def test_what_a_study_cannot_hold_is_refused():
    lock = threading.Lock()
    with pytest.raises(ValueError, match="two functions are called guesses"):
        Study([guesses, from_notebook()])
    with pytest.raises(ValueError, match="must be a number"):
        Study([guesses], options={guesses: {"count": [1]}})
    with pytest.raises(ValueError, match=r"cannot be sent to other processes.*workers=1"):
        run_study(Study([lambda search: lock]), workers=2)
    with pytest.raises(ValueError, match="is no function's name"):
        from_json(to_json(Study([guesses])).replace("guesses", "mine.py:<b>"))


def test_the_stored_files_of_version_4_open_and_resume(tmp_path):
    stored = load_study(ROOT / "tests" / "stored" / "study-4.nc")
    sweep, seen = {"spacing": [0, 0.5], "channel": ["rician", keyhole]}, []
    again = run_study(Study([guesses, "ao"], sweep, realizations=2), workers=1)
    assert again["rate"].values == pytest.approx(stored["rate"].values)
    shutil.copy(ROOT / "tests" / "stored" / "journal-4.nc.partial", tmp_path)
    study = Study(["ao"], sweep | {"channel": ["rician"]}, realizations=2)
    resumed = run_study(
        study, tmp_path / "journal-4.nc", progress=lambda done, _: seen.append(done)
    )
    assert 0 < seen[0] < 4
    assert resumed["rate"][0, :, 0].values == pytest.approx(stored["rate"][1, :, 0].values)


def test_partials_that_differ_in_what_no_digest_sees_are_not_merged():
    def tuned(search, settings):
        return guesses(search, settings.count)

    few, same, many = (partial(tuned, settings=SimpleNamespace(count=n)) for n in (5, 5, 50))
    assert Study([few, few, same]).solvers == ("tuned",)
    with pytest.raises(ValueError, match="two functions are called tuned"):
        Study([few, many])
    with pytest.raises(ValueError, match="two functions are called tuned"):
        Study(["ao"], {"channel": [few, many]})
    many.__name__ = "many"
    counts = run_study(Study([few, many], realizations=1))["evaluations"]
    assert counts.values.ravel().tolist() == [5, 50]
