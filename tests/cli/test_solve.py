import json

import pytest

import pixelsim as ps
from pixelsim.cli import main

from ..support import builtin_link


def test_the_table_lists_every_scheme_with_its_rate(capsys):
    assert main(["solve", "--seed", "4"]) == 0
    rows = {line.split()[0]: line.split() for line in capsys.readouterr().out.splitlines() if line}
    for solver in ps.SOLVERS:
        result = ps.solve(builtin_link(seed=4), solver)
        assert (rows[solver][1], rows[solver][4]) == (
            f"{result.rate:.4f}",
            f"{result.evaluations:,}",
        )


def test_json_holds_what_the_api_returns(capsys):
    flags = "--switches 5 --n-tx 3 --snr-db -7.5 --solvers ao,sebo --option starts=1"
    main(["solve", "--json", *flags.split()])
    ao, sebo = json.loads(capsys.readouterr().out)["results"]
    expected = ps.solve(builtin_link(5, 3, 2, -7.5), "ao", starts=1)
    assert (ao["rate"], ao["tx_coders"]) == (expected.rate, expected.tx_coders.tolist())
    assert ao["evaluations"] == expected.evaluations
    assert ao["trace"][-1]["evaluations"] == expected.trace[-1].evaluations
    assert sebo["solver"] == "sebo"


def test_searches_that_cannot_finish_are_skipped_with_the_reason(capsys):
    assert main(["solve", "--switches", "39", "--json"]) == 0
    output = capsys.readouterr()
    assert set(json.loads(output.out)["skipped"]) == {"exhaustive", "exact", "bnb"}
    assert "2^156 states" in output.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--solvers magic", "unknown solver 'magic'"),
        ("--switches 40", "from 0 to 39"),
        ("--snr-db nan", "snr_db"),
        ("--n-tx 9", "n_tx"),
        ("--seed -1", "seed"),
        ("--time-limit -1", "time_limit"),
        ("--option starts=many", "starts must be an integer"),
        ("--solvers ao --option block=2", "they take starts"),
        ("--switches 20 --solver exhaustive", "time limit"),
    ],
)
def test_bad_input_gets_one_line(flags, message, capsys):
    assert main(["solve", *flags.split()]) == 2
    error = capsys.readouterr().err
    assert message in error
    assert error.count("\n") == 1
