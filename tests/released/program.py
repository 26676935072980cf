"""A program written against the first release. `numbers.json` is what it printed there."""

import contextlib
import io
import json
import tempfile
import threading
from pathlib import Path

import numpy as np

import pixelsim as ps
from pixelsim import studies
from pixelsim.cli import main
from pixelsim.resources import EXAMPLE  # the page's "Copy as Python" writes this import

SEARCHES = [name for name in ps.SOLVERS if name != "fast"]  # it may find better states


def engine(folder):
    antenna, channel = ps.builtin_antenna(switches=4), ps.rayleigh_channel(72, seed=1)
    link = ps.Link(antenna, channel, n_tx=2, n_rx=2, snr_db=10)
    for name in SEARCHES:
        ps.compile_solver(name)
        result = ps.solve(link, name, seed=3, time_limit=None, stop=threading.Event(), threads=1)
        yield name, [result.rate, result.optimal, *np.ravel(result.coders or ())]
    big = ps.Scenario(switches=20, n_tx=3, snr_db=5).link(seed=2)
    yield "options", [ps.solve(big, "ao", starts=3).rate, ps.solve(big, "sebo", block=2).rate]
    yield "fast", [ps.solve(link, effort=2.0).rate <= ps.solve(link, "exact").rate + 1e-9]
    tx, rx = np.eye(4, 2, dtype=int), np.ones((4, 2), int)
    mine = ps.evaluate(link, tx, rx)
    yield "evaluate", [mine.rate, mine.upper_bound, *mine.singular_values, mine.trace[-1].rate]
    yield "flips", np.ravel(ps.flip_gains(link, tx, rx))
    yield "states", ps.state_rates(link, 4)
    filled = ps.water_fill(link.effective_channel(tx, rx), link.power)
    yield "water", [*filled.powers, ps.achievable_rate(mine.effective_channel, filled.covariance)]
    coder = [0, 1, 1, 0]
    yield "coder", [abs(antenna.reflection(coder)), antenna.with_pin_diodes().efficiency(coder)]
    yield "diversity", [ps.independent_patterns(antenna), ps.LinkBudget().transmit_power_dbm(0)]
    for draw in (ps.rayleigh_channel, ps.clustered_channel, ps.rician_channel):
        yield draw.__name__, draw(8, seed=5)[0, :2].view(float)
    for name in ("5x5", "2x2", "3x3", "one-wavelength"):
        beyond = {"spacing": 0.4, "realized": True, "switch_type": "pin", "channel": "clustered"}
        scenario = ps.Scenario(antenna=ps.builtin_board(name), rx_switches=2, **beyond)
        yield name, [ps.solve(scenario.link(0), "exact").rate]

    ps.save_board(ps.search_layout(ps.Board(3, 2), 2), folder / "a.toml")
    ps.save_antenna(ps.simulate(ps.load_board(folder / "a.toml")), folder / "a.mat")
    report = ps.check_antenna(EXAMPLE, 30, 72, feed_port=2, frequency_hz=2.4e9)
    for key, each in (("saved", ps.load_antenna(folder / "a.mat")), ("import", report.antenna)):
        yield key, [ps.solve(ps.Link(each, channel), "exact").rate]
    yield "report", [len(report.pairing), *(check.passed for check in report.checks)]

    study = studies.Study(["exact", "ao"], {"snr_db": [0, 10]}, ps.Scenario(switches=4), 3, 1)
    dataset = studies.run_study(study, folder / "a.nc", workers=1)
    again = studies.run_study(studies.study_of(studies.load_study(folder / "a.nc")))
    yield "study", [*again["rate"].values.flat, *studies.summarize(dataset)["mean"].values.flat]
    yield "paired", studies.paired_difference(dataset, "exact", "ao")["mean"].values


def run(command):
    with contextlib.redirect_stdout(output := io.StringIO()):
        assert main(command.split()) == 0, command
    return output.getvalue()


def commands(folder):
    flags = "--switches 3 --n-tx 3 --snr-db -5 --seed 2 --solver-seed 1 --option starts=2"
    flags += " --channel rician --k-factor-db 3 --antenna example --tilt-deg 20 --rx-antenna 3x3"
    document = json.loads(run(f"solve --json --solvers ao,exact {flags}"))
    keys = ("rate", "upper_bound", "optimal", "interrupted", "water_level")
    yield "solve --json", [result[key] for result in document["results"] for key in keys]
    yield "solve", run("solve --solver exact").split("\nexact")[1].split()[:2]
    run(f"check example --n-angles 12 --feed-port 2 --frequency-ghz 2.4 --save {folder}/b.mat")
    yield "check", np.abs(ps.load_antenna(folder / "b.mat").pattern([0, 1, 0])[12:15])
    files = f"--out {folder}/b.nc --csv {folder}/b.csv"
    run(f"sweep --snr-db -10:0:10 --solvers sebo --realizations 2 --workers 1 {files}")
    head, *rows = (line.split(",") for line in (folder / "b.csv").read_text().splitlines())
    yield "sweep", [row[column] for row in rows for column in (1, 6, head.index("rate"))]
    run(f"paper --out {folder}/figures --realizations 1")
    for name in ("rate_vs_snr", "rate_vs_switches", "time_vs_switches"):
        yield name, [(folder / "figures" / f"{name}.{kind}").exists() for kind in ("pdf", "csv")]


def numbers():
    with tempfile.TemporaryDirectory() as folder:
        found = (*engine(Path(folder)), *commands(Path(folder)))
    return {name: [float(value) for value in values] for name, values in found}


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(values)}" for name, values in numbers().items())
    print("{", ",\n".join(lines), "}", sep="\n")
