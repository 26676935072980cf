"""`pixelsim plot`: a study's file as a page, a figure or a table."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from ..common import checks
from ..common.notices import warn
from ..formats.sources import check_writable, user_path, write_atomically
from ..solvers.result import COSTS

if TYPE_CHECKING:
    import xarray as xr

_FIGURE = ("along", "measure", "by", "panels")
# The flags that each kind of file takes.
_FLAGS = {
    "html": ("along", "measure", "overlay"),
    "tex": ("along", "measure"),
    **dict.fromkeys(("pdf", "svg", "png", "eps"), (*_FIGURE, "convergence")),
}


def register(commands: Any) -> None:
    plot = commands.add_parser(
        "plot",
        help="draw a study's file",
        description="The file's ending chooses: .html has sliders that work offline; .pdf, .svg, "
        ".png and .eps are figures for a paper; .tex is a table.",
    )
    plot.add_argument("study", type=user_path, metavar="FILE.nc")
    plot.add_argument("--out", type=user_path, required=True, metavar="FILE")
    plot.add_argument(
        "--measure", metavar="NAME", help="any variable; default: rate, or the objective's value"
    )
    plot.add_argument("--along", metavar="AXIS", help="the x axis, such as snr_db")
    plot.add_argument(
        "--at",
        action="append",
        default=[],
        metavar="AXIS=VALUES",
        help="keep only these, as in switches=3 or solver=exact,ao; may be repeated",
    )
    plot.add_argument("--overlay", metavar="AXIS", help="in a page: a curve for each of its values")
    plot.add_argument("--by", metavar="AXIS", help="in a figure: a line style for each value")
    plot.add_argument("--panels", action="store_true", help="panels in place of line styles")
    plot.add_argument("--convergence", choices=COSTS, help="draw the traces against this cost")
    plot.set_defaults(run=run)


def _selected(dataset: xr.Dataset, choice: str) -> xr.Dataset:
    from ..studies.study import AXES, parse_values

    name, _, text = (part.strip() for part in choice.partition("="))
    name = checks.choice(
        "the axis of --at", name.replace("-", "_"), list(map(str, dataset.indexes))
    )
    known = {str(value): value for value in dataset[name].values.tolist()}
    if name in AXES and AXES[name].kind is not str:
        words = [str(value) for value in parse_values(name, text)]
    else:
        words = [word.strip() for word in text.split(",")]
    return dataset.sel({name: [known[checks.choice(name, x, known)] for x in dict.fromkeys(words)]})


def _content(dataset: xr.Dataset, kind: str, given: dict[str, Any]) -> bytes:
    from ..studies import caption, to_latex

    if kind == "tex":
        return to_latex(dataset, **given).encode()
    if kind == "html":
        from ..explorer import View, html_bytes

        return html_bytes(View.of(dataset, **given), caption(dataset))
    import matplotlib

    from .. import plots

    matplotlib.use("agg")  # no window, and no display needed
    drawn: Any
    if "convergence" in given:
        drawn = plots.convergence(dataset, x=given["convergence"])
    else:
        drawn = plots.study(dataset, **given)
    return (drawn[0] if given.get("panels") else drawn).figure.as_bytes(kind)


def run(arguments: argparse.Namespace) -> None:
    out, kind = arguments.out, arguments.out.suffix[1:].lower()
    if kind not in _FLAGS:
        raise ValueError(f"{out} must end in one of .{', .'.join(_FLAGS)}")
    names = dict.fromkeys(name for flags in _FLAGS.values() for name in flags)
    given = {name: getattr(arguments, name) for name in names if getattr(arguments, name)}
    if idle := [name for name in given if name not in _FLAGS[kind]]:
        raise ValueError(f"--{idle[0]} has no effect on a .{kind} file")
    if "convergence" in given and (idle := [name for name in given if name in _FIGURE]):
        raise ValueError(f"--{idle[0]} has no effect with --convergence")
    if out.resolve() == arguments.study.resolve():
        raise ValueError(f"--out would replace the study {out}")
    check_writable(out)

    from ..studies import PENDING, failures, load_study

    dataset = load_study(arguments.study)
    for choice in arguments.at:
        dataset = _selected(dataset, choice)
    write_atomically(out, _content(dataset, kind, given))
    for line in failures(dataset):
        warn(line)
    if pending := int((dataset["status"] == PENDING).sum()):
        warn(f"the study is unfinished, so the means leave out {pending:,} of its solves")
    print(out)
