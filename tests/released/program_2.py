"""A program for what the second release added. `numbers-2.json` is what it printed there."""

import json
import tempfile
from pathlib import Path

import numpy as np

import pixelsim as ps
from pixelsim import studies
from pixelsim.resources import EXAMPLE

from .program import run

BOOK = ps.Codebook([[0, 1, 1], [1, 1, 0], [0, 0, 1]])  # a trained one may change


def engine(folder):
    for name in ("matched", "stacked", "grounded"):
        scenario = ps.Scenario(antenna=ps.builtin_board(name), switches=4, realized=True)
        yield name, [ps.solve(scenario.link(0), "exact").rate]
    example = ps.check_antenna(EXAMPLE, load_ohms=50).antenna
    yield "example", [example.efficiency([0, 1, 1]), len(example.warnings)]
    board = ps.Board(2, 1, 0.3, dipole=ps.Dipole(0.1), ground_depth=0.2, tilt_deg=90)
    yield "layers", [abs(ps.simulate(board).reflection([1]))]
    link = ps.Scenario(antenna=ps.builtin_board("2x2"), snr_db=5).link(2)
    best, hertz = ps.solve(link, "exact"), [2.3e9, 2.4e9, 2.5e9]
    response, coder = ps.frequency_response(link.antenna, hertz), best.tx_coders[:, 0]
    yield "response", [*response.efficiency(coder), *response.drift(coder)]
    yield "band", ps.rate_across_band(link, *best.coders, hertz).rates

    link = ps.Scenario(switches=3).link(1)
    ps.save_codebook(BOOK, folder / "a.csv")
    for name in ps.BOOK_SOLVERS:
        yield name, [ps.solve(link, name, book=ps.load_codebook(folder / "a.csv")).rate]
    yield "trained", ps.train_codebook(link.antenna, 4, 1).coders.shape
    believed = ps.estimate_link(link, 18, seed=2)
    judged = ps.judge(link, ps.solve(believed, "exact"), 18, 200)
    yield "pilots", [judged.believed_rate, judged.rate, judged.net_rate]
    yield "evaluations", [ps.solve(link, name).evaluations for name in ("exhaustive", "ao", "sebo")]
    scenario = ps.Scenario(book=BOOK, pilots=8, coherence=100, channel="rician")
    yield "scenario", [ps.solve_scenario(scenario, n, 3).net_rate for n in ("ao", *ps.BOOK_SOLVERS)]
    study = studies.Study(["codebook"], {"pilots": [2, 32], "coherence": [50]}, scenario, 2)
    yield "study", studies.summarize(studies.run_study(study))["net_rate"].values.flat


def commands(folder):
    flags = f"--book {folder}/a.csv --pilots 8 --coherence 100 --save-book {folder}/b.csv"
    results = json.loads(run(f"solve --json --solvers codebook,exact {flags}"))["results"]
    yield "solve", [each[key] for each in results for key in ("believed_rate", "net_rate")]
    yield "--save-book", np.ravel(ps.load_codebook(folder / "b.csv").coders)
    files = f"--out {folder}/a.nc --csv {folder}/c.csv"
    run(f"sweep --pilots 2,8 --coherence 40 --solvers ao --realizations 1 {files}")
    head, *rows = (line.split(",") for line in (folder / "c.csv").read_text().splitlines())
    kept = [head.index(name) for name in ("pilots", "channel_seed", "net_rate", "evaluations")]
    yield "sweep", [*kept, *(row[column] for row in rows for column in kept)]


def numbers():
    with tempfile.TemporaryDirectory() as folder:
        found = (*engine(Path(folder)), *commands(Path(folder)))
        return {name: [float(value) for value in values] for name, values in found}
