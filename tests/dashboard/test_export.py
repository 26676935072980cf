"""For any state of the page, its script and `pixelsim solve` give the page's rates."""

import csv
import io
import json

import numpy as np
import pytest

import pixelsim as ps
from dashboard.page import Page
from dashboard.state.link import OPTIONS, SOLVERS, State
from dashboard.work import export
from pixelsim.cli import main
from pixelsim.links import SETTINGS

from .support import new_visit

BOARD = "3x2_0.55_5800000000_-20.5_f1_s4.0.6_c2_p4"
VALUES = {
    "antenna": ["3x3", "example", BOARD, "imported", "ring"],
    "rx_antenna": ["2x2", "example", "5x5", "dipole"],
    "snr_db": [-12.5, 5.0, 31.0],
    "switches": [0, 1, 2, 3],
    "rx_switches": [0, 2],
    "n_tx": [1, 3],
    "n_rx": [1, 3],
    "seed": [7, 2**53 - 1],
    "spacing": [0.35],
    "realized": [True],
    "switch_type": ["pin"],
    "channel": ["clustered", "rician"],
    "delay_spread_ns": [30.0],
    "tx_heading_deg": [40.0],
    "rx_heading_deg": [-15.0],
    "bandwidth_hz": [5e6],
    "subcarriers": [3],
    "drift": [True],
    "coupling": [True],
    "speed_m_s": [6.0],
    "hold_ms": [4.0],
    "clusters": [2],
    "spread_deg": [25.0],
    "xpr_db": [1.0],
    "k_factor_db": [12.0],
    "book_size": [1, 3],
    "pilots": [0, 6],
    "coherence": [40],
    "solver_seed": [5],
    "yours": ["b01.b1-b110"],
    **{"effort": [0.1], "starts": [1], "block": [1], "rounds": [0], "dives": [1]},
    **{"leaf_bits": [2], "bound": ["paper"], "c1": [0.1], "c2": [0.1]},
    "objective": ["power"],
    "rx_spacing": [1.25],
}

IN_SPACE = [name for name, setting in SETTINGS.items() if "cdl-b" in setting.channels]


def random_state(seed):
    rng = np.random.default_rng(seed)
    chosen = {name: each[rng.integers(len(each))] for name, each in VALUES.items()}
    values = {name: value for name, value in chosen.items() if rng.random() < 0.4}
    return values | {"solver": str(rng.choice([*SOLVERS, *ps.BOOK_SOLVERS * 4]))}


def flags(state, names):
    """The command for a state, as its user would type it."""
    words = ["solve", "--json", "--solvers", ",".join(names), f"--solver-seed={state.solver_seed}"]
    paths = {"imported": "antenna.mat", BOARD: "board.toml"}
    for name in State.LINK:
        value, flag = getattr(state, name), f"--{name.replace('_', '-')}"
        if name not in state.idle() and value != getattr(State, name):
            words.append(flag if value is True else f"{flag}={paths.get(value, value)}")
    return words + [f"--option={x.name}={getattr(state, key)}" for key, x in OPTIONS.items()]


def rates(results):
    kinds = ("value", "rate", "believed_rate", "net_rate", "coupled_rate", "drifted_rate")
    return {(name, kind): each[kind] for name, each in results.items() for kind in kinds}


def test_the_states_cover_every_control_that_bears_on_a_rate():
    assert set(State.SOLVING) - set(VALUES) == {
        *State.UPLOADS,
        "users",  # and their places, which have cases of their own
        "places",
        "normalize_paths",
        "solver",
        "budget",
        *(f"{name}_use_budget" for name in ("fast", "ao", "sebo")),  # they depend on the clock
    }


@pytest.mark.sampled(6)
@pytest.mark.parametrize(
    "values",
    [
        {"solver": "codebook", "switches": 6, "channel": "rician", "objective": "power"},
        *map(random_state, range(3)),
        {name: VALUES[name][0] for name in IN_SPACE} | {"channel": "cdl-b", "antenna": "2x2"},
        {"users": 2, "objective": "fair", "channel": "room", "places": "2x4", "switches": 2},
        *map(random_state, range(3, 28)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_script_and_the_command_give_the_page_s_rates(values, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ps.save_antenna(ps.simulate(ps.Board(2, 2, 0.7)), "antenna.mat")
    visit = new_visit(imported=ps.check_antenna("antenna.mat"), budget=60, **values)
    assert visit.message == ""
    shown = {name: vars(result) for name, result in visit.frame.results.items()}
    exec(export.to_python(visit.frame), scope := {})
    scripted = {name: vars(result) for name, result in scope["results"].items()}
    if "yours" in shown:
        assert scripted.pop("yours")["rate"] == pytest.approx(shown.pop("yours")["rate"])
    assert rates(scripted) == pytest.approx(rates(shown))

    if visit.state.antenna == BOARD:
        ps.save_board(visit.state.board, "board.toml")
    capsys.readouterr()
    assert main(flags(visit.state, shown)) == 0
    results = json.loads(capsys.readouterr().out)["results"]
    solved = {each["solver"]: dict.fromkeys(shown["ao"]) | each for each in results}
    assert rates(solved) == pytest.approx(rates(shown))


def test_a_long_seed_stays_whole_in_a_spreadsheet():
    rows = csv.DictReader(io.StringIO(export.to_csv(new_visit(seed=2**53 - 1).frame)))
    assert next(rows)["seed"] == "9_007_199_254_740_991"


def test_the_page_names_what_the_address_sets_in_vain_and_what_realized_leaves_out():
    page = Page(visit := new_visit(k_factor_db=20, realized=True))
    assert "k_factor_db=20 has no effect" in page._notes.object
    assert "counted as reaching the horizon" in page._notes.object
    visit.state.param.update(channel="rician", realized=False)
    assert page._notes.object == ""
