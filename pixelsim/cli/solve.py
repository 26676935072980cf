"""`pixelsim solve`: the schemes on one channel, as a table or as JSON."""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import redirect_stdout
from typing import Any, TextIO

from ..antennas.coders import bit_string
from ..common.functions import Own
from ..common.notices import warn
from ..formats.codebook_file import save_codebook
from ..formats.sources import user_path, write_atomically
from ..links.budget import LinkBudget
from ..links.downlink import Downlink
from ..links.link import Link
from ..objectives import objective_of
from ..practice.realization import Realization
from ..solvers.forms import form_of
from ..solvers.planning import SearchTooLarge, check_size
from ..solvers.registry import ENTRIES, entry_of
from ..solvers.result import Result
from ..solvers.results_file import results_document
from ..solvers.solve import LIMITS
from ..solvers.training import default_books
from ..solvers.warmup import warm_up
from .arguments import solver_names
from .options import add_option_flag, solver_options
from .setting import add_setting_flags, scenario_of


def register(commands: Any) -> None:
    parser = commands.add_parser("solve", help="compare the schemes on one channel")
    parser.add_argument("--seed", type=int, default=0, help="of the channel; default: %(default)s")
    parser.add_argument("--solver-seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument(
        "--solvers",
        "--solver",
        default="all",
        metavar="NAMES",
        help=f"comma-separated, from: {', '.join(ENTRIES)}, all, or a function of yours as "
        "FILE.py:NAME; default: all that can finish",
    )
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each solver")
    parser.add_argument(
        "--max-evaluations", metavar="STATES", help="that each solver may rate: an equal budget"
    )
    add_option_flag(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument(
        "--save-book", type=user_path, metavar="FILE.csv", help="write the transmitter's codebook"
    )
    parser.add_argument(
        "--plot", type=user_path, metavar="FILE.pdf", help="draw the results, as PDF, SVG or PNG"
    )
    add_setting_flags(parser)
    parser.set_defaults(run=run)


def _other_rates(result: Result) -> dict[str, float]:
    """The rates that the table shows besides the objective's value."""
    rates = {} if objective_of(result.objective).is_rate else {"rate": result.rate}
    if result.user_rates is not None:
        rates |= {f"user {k}": rate for k, rate in enumerate(result.user_rates.tolist(), 1)}
    return rates | result.extra_rates


def _row(result: Result, best: float) -> str:
    status = "optimal" if result.optimal else "cut short" if result.interrupted else ""
    coders = " | ".join(" ".join(map(bit_string, end.T)) for end in result.coders or ())
    extras = "".join(f"{rate:>10.4f}" for rate in _other_rates(result).values())
    value, gap = (
        objective_of(result.objective).number(x, 4) for x in (result.value, best - result.value)
    )
    return (
        f"{result.solver:<18}{value:>10} {gap:>8}{extras}"
        f"{result.seconds * 1e3:>11.2f}{result.evaluations:>15,}  {status:<10}{coders}"
    ).rstrip()


def _print_table(link: Link, seed: int, results: list[Result]) -> None:
    detail = f" ({LinkBudget().transmit_power_dbm(link.snr_db):.1f} dBm)"
    if isinstance(link, Downlink):
        detail = f", {link.spacings} apart" if link.in_space else ""
    elif link.in_space:
        paths = link.channel
        detail = f", {len(paths)} paths with {paths.gain_db:z.1f} dB, {link.spacings} apart"
    if link.wideband:
        detail += f", {link.subcarriers} subcarriers over {link.bandwidth_hz / 1e6:g} MHz"
    print(
        f"S = {link.antenna.n_switches}, {link.size_in_words}, "
        f"SNR {link.snr_db:g} dB{detail}, seed {seed}\n"
    )
    extras = "".join(f"{name.removesuffix('_rate'):>10}" for name in _other_rates(results[0]))
    unit = link.goal.unit or "value"
    heads = f"{'scheme':<18}{unit:>10}{'gap':>9}{extras}{'time (ms)':>11}{'evaluations':>15}"
    print(f"{heads}{'':12}transmit | receive")
    pixel = [result for result in results if result.tx_coders is not None] or results
    best = max(result.value for result in pixel)
    for result in results:
        print(_row(result, best))
    print("\nBit 0 is on and bit 1 is off. The gap is to the best pixel scheme listed.")
    if link.objective != "capacity":
        print(f"The objective is {link.objective}, and rates are in bit/s/Hz.")
    if plain := [result.solver for result in results if not result.compiled]:
        print(f"These are timed in plain Python, not compiled: {', '.join(plain)}.")
    for result in results:
        if substituted := form_of(result.solver, link).note if result.solver in ENTRIES else "":
            print(f"{substituted}.")
    if link.in_space:
        print("Conventional MIMO is vertical half-wave dipoles.")


def run(arguments: argparse.Namespace) -> int:
    output = sys.stdout
    with redirect_stdout(sys.stderr if arguments.json else output):  # a user's code may print
        return _run(arguments, output)


def _run(arguments: argparse.Namespace, output: TextIO) -> int:
    if arguments.plot:
        from ..plots.files import check_picture, first_screen  # Matplotlib is slow to import

        kind = check_picture(arguments.plot)
    scenario = scenario_of(arguments)
    realization, names = Realization.of(scenario, arguments.seed), solver_names(arguments)
    link = realization.link
    realization.warn()
    booked = arguments.save_book or any(entry_of(name).uses_book for name in names)
    if (scenario.book or scenario.book_size) and not booked:
        warn("none of the chosen solvers uses the book; add codebook or strongest to --solvers")
    if arguments.save_book:
        if arguments.save_book.exists():
            raise ValueError(f"{arguments.save_book} exists; choose another file for the book")
        save_codebook(scenario.book or default_books(link, scenario)[0], arguments.save_book)
    options = solver_options(arguments.option, names)
    skipped = {}
    budget = arguments.max_evaluations
    limits = {
        "time_limit": arguments.time_limit,
        "max_evaluations": budget and LIMITS["max_evaluations"].parse("max_evaluations", budget),
    }
    for name in names if arguments.time_limit is None and budget is None else ():
        try:
            check_size(link, name)
        except SearchTooLarge as error:
            if "all" not in arguments.solvers.replace(" ", "").split(","):
                raise
            skipped[name] = str(error)
            print(f"skipped: {error}", file=sys.stderr)
    names = [name for name in names if name not in skipped]
    warm_up(names, announce=lambda text: print(text, file=sys.stderr), link=link)
    shared = {"seed": arguments.solver_seed, **limits}
    results, status = [], 0
    for name in names:
        try:
            results.append(realization.solve(name, **shared | options.get(name, {})))
        except ValueError as error:
            if not isinstance(name, Own):
                raise
            print(f"pixelsim: error: {error}", file=sys.stderr)
            skipped[name], status = str(error), 2
    if arguments.json:
        document = results_document(scenario, arguments.seed, results) | {"skipped": skipped}
        print(json.dumps(document, indent=2), file=output)
    elif results:
        _print_table(link, arguments.seed, results)
    if arguments.plot and results:
        write_atomically(arguments.plot, first_screen(link, results).as_bytes(kind))
    return status
