"""--option reaches a user's solver."""

import json

import pytest

from pixelsim.cli import main
from pixelsim.studies import load_study

from . import mine

TELLING = """
def tells(search, steps=5, rate=0.5, rule="10", greedy=False, shape=None, seed=0):
    raise RuntimeError(repr((steps, rate, rule, greedy, shape)))

def anything(search, **given):
    raise RuntimeError(repr(given))
"""


def test_each_option_goes_to_the_solvers_that_name_it(tmp_path, capsys):
    flags = f"--solver ao,{mine.__file__}:guesses --option count=37 --option starts=1".split()
    assert main(["solve", "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["results"][1]["evaluations"] == 37
    assert main(["sweep", *flags, "--realizations", "2", "--out", str(tmp_path / "a.nc")]) == 0
    assert (load_study(tmp_path / "a.nc")["evaluations"].sel(solver="guesses") == 37).all()


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("tells", "steps=1e3 rate=2e0 rule=20 greedy=true", "(1000, 2.0, '20', True, None)"),
        ("tells", "steps=0.5 rate=inf greedy=0 shape=2,3", "(0.5, inf, '10', False, (2, 3))"),
        ("anything", "a=1 b=slow c=false starts=2", "{'a': 1, 'b': 'slow', 'c': False}"),
        ("tells", "step=3", "they take starts, use_budget, steps, rate"),
        ("tells", "steps=many", "tells's option steps must be a number, got 'many'"),
        ("tells", "greedy=perhaps", "greedy must be True or False"),
        ("tells", "steps", "write it as steps=VALUE"),
        ("tells", "seed=3", "seed is a keyword of solve itself"),
    ],
)
def test_a_value_has_the_kind_of_the_default_or_is_refused(name, options, said, tmp_path, capsys):
    (file := tmp_path / "a.py").write_text(TELLING)
    flags = [f"--option={each}" for each in options.split()]
    assert main(["solve", "--solver", f"ao,{file}:{name}", *flags]) == 2
    assert said in capsys.readouterr().err
