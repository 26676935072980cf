"""`pixelsim sweep` and `pixelsim paper`. xarray and Matplotlib load only when they run."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.sources import check_writable, user_path, write_atomically
from ..links.scenario import in_group
from ..solvers.solve import LIMITS
from ..solvers.warmup import warm_up
from .arguments import solver_names
from .options import add_option_flag, solver_options, swept_options
from .setting import add_setting_flags, given_settings, parse_setting, scenario_of, swept_antennas

if TYPE_CHECKING:
    import xarray as xr

    from ..studies import Study


def _add_run_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--realizations", type=int, default=100, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, help="default: %(default)s")
    parser.add_argument("--overwrite", action="store_true", help="replace another study's file")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, help="local processes; default: one a core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def register(commands: Any) -> None:
    sweep = commands.add_parser(
        "sweep",
        help="run a Monte Carlo study; the same command resumes it",
        description="Any setting takes several VALUES, such as 1,2,4 or 0:6:2 or ideal,pin. "
        "So do the antennas: --antenna steerable,ring.",
    )
    sweep.add_argument(
        "--solvers", "--solver", default="all", metavar="NAMES", help="as for solve; default: all"
    )
    sweep.add_argument("--time-limit", metavar="SECONDS", help="for each solve; one or several")
    sweep.add_argument(
        "--max-evaluations", metavar="STATES", help="that each solve may rate; one or several"
    )
    add_option_flag(sweep)
    sweep.add_argument(
        "--sweep-option",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="an option as an axis, such as starts=1,10,100; may be repeated",
    )
    sweep.add_argument("--traces", action="store_true", help="keep how each search improved")
    sweep.add_argument("--out", type=user_path, required=True, metavar="FILE.nc")
    sweep.add_argument(
        "--csv", type=user_path, metavar="FILE.csv", help="also write every solve as a row"
    )
    _add_run_flags(sweep)
    add_setting_flags(sweep, swept=True)
    sweep.set_defaults(run=run_sweep)

    paper = commands.add_parser("paper", help="make the paper's figures")
    paper.add_argument("--out", type=user_path, required=True, metavar="DIR")
    _add_run_flags(paper)
    add_setting_flags(paper, "beyond")
    paper.set_defaults(run=run_paper)


def _check(study: Study, out: Path, arguments: argparse.Namespace) -> None:
    """Refuse a study now, and not after a wait for the compiler or for another study."""
    from ..studies.journal import is_begun

    study.check(is_begun(out) and not arguments.overwrite)


def _run(study: Study, out: Path, arguments: argparse.Namespace) -> xr.Dataset:
    from tqdm import tqdm

    from ..studies import run_study
    from ..studies.results import failures

    _check(study, out, arguments)
    if arguments.scheduler is None:
        warm_up(study.solvers, announce=lambda text: print(text, file=sys.stderr))
    bars: list[Any] = []

    def progress(done: int, total: int) -> None:
        if not bars:
            pace = 0.2 if sys.stderr.isatty() else 5
            bars.append(
                tqdm(desc=out.name, total=total, initial=done, unit="link", mininterval=pace)
            )
        bars[0].update(done - bars[0].n)

    where = {name: getattr(arguments, name) for name in ("workers", "scheduler", "overwrite")}
    try:
        dataset = run_study(study, out, progress=progress, **where)
    except KeyboardInterrupt:
        raise KeyboardInterrupt("the same command resumes the study") from None
    finally:
        for bar in bars:
            bar.close()
    for line in failures(dataset):
        print(f"pixelsim: warning: {line}", file=sys.stderr)
    return dataset


def run_sweep(arguments: argparse.Namespace) -> None:
    from ..studies import Study, summarize, to_csv
    from ..studies.measures import measure_title, usual_measure
    from ..studies.study import parse_values

    given = {
        axis: parse_values(axis, text, parse_setting)
        for axis, text in given_settings(arguments).items()
    }
    # One value beyond the paper is no axis, so that the commands of stored studies still fit them.
    settings = {
        x: each for x, each in given.items() if len(each) > 1 or x not in in_group("beyond")
    }
    sweep: dict[str, Any] = settings | swept_antennas(arguments)
    names, csv = solver_names(arguments), arguments.csv
    if arguments.out.suffix.lower() == ".csv" or (csv and csv.resolve() == arguments.out.resolve()):
        raise ValueError("--out is a NetCDF file, such as run.nc; add --csv run.csv for a table")
    if csv and csv.exists() and not (arguments.overwrite or arguments.out.exists()):
        raise ValueError(f"{csv} exists. Choose another file, or overwrite it (--overwrite)")
    if csv and not csv.exists():
        check_writable(csv)
    limits = {x: parse_values(x, text) for x in LIMITS if (text := getattr(arguments, x))}
    study = Study(
        names,
        sweep
        | {name: values for name, values in limits.items() if len(values) > 1}
        | swept_options(arguments.sweep_option, names),
        scenario_of(arguments, sweep),
        arguments.realizations,
        arguments.seed,
        options=solver_options(arguments.option, names),
        traces=arguments.traces,
        **{name: values[0] for name, values in limits.items() if len(values) == 1},
    )
    dataset = _run(study, arguments.out, arguments)
    if csv:
        table = to_csv(dataset).encode()
        found = csv.read_bytes() if csv.exists() else None
        # Earlier releases wrote the same table with ungrouped seeds.
        same = found and found.replace(b"_", b"") == table.replace(b"_", b"")
        if found is not None and not (same or arguments.overwrite):
            raise ValueError(
                f"{csv} holds something else. Choose another file, or overwrite it (--overwrite)"
            )
        if found != table:
            write_atomically(csv, table)
    summary, measure = summarize(dataset).reset_coords(drop=True), usual_measure(dataset)
    print(summary.rename(mean=measure).to_dataframe().to_string(float_format="{:.4g}".format))
    shown = (
        "Rates in bit/s/Hz" if measure == "rate" else f"Values of {measure_title(dataset, measure)}"
    )
    print(f"\n{shown}, with their 95% interval and 10% outage. Saved in {arguments.out}.")


def run_paper(arguments: argparse.Namespace) -> None:
    from ..plots.files import write_figures
    from ..studies.paper import paper_studies

    studies = paper_studies(scenario_of(arguments), arguments.realizations, arguments.seed)
    for axis, study in studies.items():
        _check(study, arguments.out / f"{axis}.nc", arguments)
    arguments.out.mkdir(parents=True, exist_ok=True)
    check_writable(arguments.out / "rate_vs_snr.pdf")
    datasets = {
        axis: _run(study, arguments.out / f"{axis}.nc", arguments)
        for axis, study in studies.items()
    }
    counts = datasets["switches"][["evaluations", "rate"]].count()
    if counts["evaluations"] < counts["rate"]:
        print(
            "pixelsim: warning: an earlier release made results without counting evaluations, "
            "and their figure leaves those out; add --overwrite to count them",
            file=sys.stderr,
        )
    print(*write_figures(datasets, arguments.out), sep="\n")
