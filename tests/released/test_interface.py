"""What was released keeps working. The JSON files beside this one came from the releases.

Those of each later one hold what it added or changed.
"""

import inspect
import json
import pkgutil
import re
import shutil
from pathlib import Path

import pytest

import pixelsim as ps
from dashboard.tabs import new_choices
from pixelsim.cli import main
from pixelsim.studies import load_study, run_study, study_of

from . import program, program_2

HERE = Path(__file__).parent
RELEASES = [
    json.loads((HERE / name).read_text(encoding="utf-8"))
    for name in ("interface.json", "interface-2.json", "interface-3.json")
]
each_release = pytest.mark.parametrize("interface", RELEASES, ids=["first", "second", "third"])


@pytest.mark.parametrize(
    ("own", "file"), [(program, "numbers.json"), (program_2, "numbers-2.json")]
)
@pytest.mark.filterwarnings("ignore:switches is 3 by default")
def test_a_program_and_its_commands_give_the_released_numbers(own, file):
    now = own.numbers()
    for name, values in json.loads((HERE / file).read_text()).items():
        assert now[name] == pytest.approx(values, rel=1e-7, abs=1e-9), name


@each_release
def test_every_name_takes_the_released_arguments(interface):
    """An argument is recorded as name=default, after * if it is a keyword only."""
    for name, released in interface["names"].items():
        thing = pkgutil.resolve_name(name)
        if released is None:
            continue
        now = [each for each in inspect.signature(thing).parameters.values() if each.name != "self"]
        by_name = {each.name: each for each in now}
        for place, word in enumerate(released.split()):
            key, _, default = word.lstrip("*").partition("=")
            parameter = by_name.pop(key)
            assert word[0] == "*" or now[place] is parameter, (name, key)
            assert word[0] == "*" or parameter.kind == parameter.POSITIONAL_OR_KEYWORD, (name, key)
            assert default in ("", "…", repr(parameter.default)), (name, key)
        assert [key for key, new in by_name.items() if new.default is new.empty] == [], name


@pytest.mark.parametrize("command", RELEASES[0]["flags"])
def test_every_command_has_the_released_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
    assert {flag for each in RELEASES for flag in each["flags"][command].split()} <= offered


@each_release
def test_every_url_parameter_keeps_its_default(interface):
    defaults = new_choices().defaults
    assert {name: defaults[name] for name in interface["url"]} == interface["url"]


@pytest.mark.parametrize("name", ["unfinished-1.nc", "journal-1.nc.partial"])
def test_a_study_that_the_release_left_unfinished_goes_on(name, tmp_path):
    stored, seen = HERE.parent / "stored", []
    shutil.copy(stored / name, tmp_path)
    begun = load_study(stored / "unfinished-1.nc")
    out = tmp_path / name.removesuffix(".partial")
    done = run_study(study_of(begun), out, progress=lambda done, total: seen.append(done))
    assert 0 < seen[0] < seen[-1]
    kept = begun["status"] == 1
    assert done["seconds"].where(kept).equals(begun["seconds"])
    assert done["rate"].values == pytest.approx(run_study(study_of(begun))["rate"].values)
    assert (done["evaluations"].isnull() == kept).all()
    assert load_study(out)["rate"].equals(done["rate"])


def test_a_journal_of_both_versions_goes_on(tmp_path):
    """The stored one was begun under version 1, and continued under version 2."""
    stored = HERE.parent / "stored"
    shutil.copy(stored / "journal-2.nc.partial", tmp_path)
    study, seen = study_of(load_study(stored / "unfinished-1.nc")), []
    done = run_study(study, tmp_path / "journal-2.nc", progress=lambda done, _: seen.append(done))
    fresh = run_study(study)
    assert 4 < seen[0] < study.size
    assert done["evaluations"].fillna(fresh["evaluations"]).equals(fresh["evaluations"])
    assert done["evaluations"].isnull().sum() == 4 * len(study.solvers)
    assert done["rate"].values == pytest.approx(fresh["rate"].values)


def test_the_second_release_s_files_with_an_import_a_book_and_layers_open_whole(tmp_path):
    stored = HERE.parent / "stored"
    begun = load_study(shutil.copy(stored / "unfinished-3.nc", tmp_path))
    study = study_of(begun)
    assert (study.scenario.book.size, study.scenario.antenna.n_switches) == (3, 3)
    done, fresh = run_study(study, tmp_path / "unfinished-3.nc"), run_study(study)
    assert 0 < begun["rate"].count() < done["rate"].count() == done["rate"].size
    assert done["seconds"].where(begun["status"] == 1).equals(begun["seconds"])
    assert done["net_rate"].values == pytest.approx(fresh["net_rate"].values)

    layered = ps.load_antenna(stored / "antenna-layers-2.mat")
    assert layered.board == ps.Board(2, 1, 0.3, dipole=ps.Dipole(0.1), ground_depth=0.2)
    assert layered.efficiency([1]) == pytest.approx(ps.simulate(layered.board).efficiency([1]))
