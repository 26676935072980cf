"""A count may be written as 64.0 or 1e3, wherever it is given."""

import json

import pytest

import pixelsim as ps
from dashboard.state import url
from dashboard.tabs import new_choices
from pixelsim.cli import main
from pixelsim.studies import Study, load_study


def test_in_python():
    scenario = ps.Scenario(switches=4.0, pilots=1e3)
    assert scenario == ps.Scenario(switches=4, pilots=1000)
    assert type(scenario.switches) is type(scenario.pilots) is int
    assert Study(["ao"], {"n_tx": [1.0, 2]}, realizations=1e2).size == 200


def test_on_the_command_line(tmp_path, capsys):
    flags = "solve --json --solver ao --switches 2.0 --pilots 1e1 --seed 3.0 --option starts=1e1"
    assert main(flags.split()) == 0
    setting = json.loads(capsys.readouterr().out)["setting"]
    assert (setting["switches"], setting["pilots"], setting["seed"]) == (2, 10, 3)
    flags = "sweep --solver all-on --pilots 0:2e1:10.0 --realizations 2.0 --out"
    assert main([*flags.split(), str(tmp_path / "a.nc")]) == 0
    assert load_study(tmp_path / "a.nc")["pilots"].values.tolist() == [0, 10, 20]


def test_in_an_address():
    choices = new_choices()
    assert url.apply(choices, {"switches": "4.0", "coherence": "1E+03"}) == []
    assert (choices["switches"], choices["coherence"]) == (4, 1000)


@pytest.mark.parametrize("text", ["2.5", "1e-1", "inf", "nan", "7.71154E+15"])
def test_a_fraction_or_a_seed_that_a_spreadsheet_rounded_is_still_refused(text):
    assert "whole number" in url.apply(new_choices(), {"seed": text})[0]
    with pytest.raises(ValueError, match="seed must be an integer"):
        ps.Scenario().link(float(text))
    with pytest.raises(SystemExit):
        main(["solve", "--seed", text])
