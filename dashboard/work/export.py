"""A frame as files and as a script."""

from __future__ import annotations

import csv
import io
import json
import re
import threading
from dataclasses import replace
from typing import Any

import pixelsim as ps
from pixelsim.antennas import bit_string
from pixelsim.common import seed_text
from pixelsim.links import check_coupling, in_group
from pixelsim.solvers import check_size, results_document, setting_of

from ..state.antennas import IMPORTED, board_word, example
from ..state.link import OWN, OWN_OBJECTIVES, YOURS, runnable
from .solving import Frame
from .timing import Times

# The script's first lines, each with the text in its body that calls for it.
_OPENING = (
    ("runpy.", "import runpy"),
    ("replace(", "from dataclasses import replace"),
    ("np.transpose", "import numpy as np"),
    ("ps.", "import pixelsim as ps"),
    ("(EXAMPLE)", "from pixelsim.resources import EXAMPLE"),
    ("ps.", ""),
    ("antenna.mat", '# "Save antenna" on the Antenna tab makes antenna.mat.'),
    ("paths.npz", '# "Download paths" under Share makes paths.npz.'),
    ("codebook.csv", "# codebook.csv is the book that you dropped on the page."),
)


def _function(own: Any) -> str:
    """One from `open_dashboard` has no file, so the script goes where the function is defined."""
    if own.origin:
        return "runpy.run_path({!r})[{!r}]".format(*own.origin)
    return re.sub(r"\W", "_", own.removeprefix("own-").partition("(")[0])


def _expression(value: Any) -> str:
    if any(value is own for own in OWN_OBJECTIVES.values()):
        return _function(value)
    if isinstance(value, ps.Antenna):
        return (
            f"ps.load_antenna({'EXAMPLE' if value is example().antenna else repr('antenna.mat')})"
        )
    if isinstance(value, ps.Paths):
        return "ps.load_paths('paths.npz')"
    if isinstance(value, ps.Codebook):
        return "ps.load_codebook('codebook.csv')"
    if isinstance(value, ps.Board):
        text = re.sub(r"\b(?=(Board|Dipole|Substrate)\()", "ps.", repr(value))
        unused = r"(dipole|ground_depth|substrate)=None|pixel_layers=1|roll_deg=0\.0(?=,)"
        return re.sub(f", ({unused})", "", text)
    return repr(value)


def _is_coupled(frame: Frame) -> bool:
    """Whether the page gives a rate with coupling, as it does in space without being asked."""
    try:
        check_coupling(frame.link)
    except ValueError:
        return False
    return any(end.count > 1 and end.antenna.geometry for end in (frame.link.tx, frame.link.rx))


def for_files(frame: Frame, times: Times, stop: threading.Event) -> Frame:
    """Within a job: the frame with the race's times, and each scheme's rate with coupling."""
    times.measure(frame, stop)
    results = times.of(frame)
    for name, result in results.items() if _is_coupled(frame) else ():
        results[name] = frame.realization.with_coupled_rate(result)
    return replace(frame, results=results)


def to_json(frame: Frame) -> str:
    """The layout of `pixelsim solve --json`."""
    request = frame.request
    return json.dumps(
        results_document(request.scenario, request.seed, frame.results.values()), indent=2
    )


def to_csv(frame: Frame) -> str:
    """One row a scheme. The "b" before each coder keeps a spreadsheet from reading a number."""
    setting = setting_of(frame.request.scenario) | {"seed": seed_text(frame.request.seed)}
    for name, value in setting.items():
        if isinstance(value, ps.Board | ps.Antenna):
            setting[name] = board_word(value) if isinstance(value, ps.Board) else IMPORTED
        elif isinstance(value, ps.Codebook | ps.Paths):
            setting[name] = "yours"
    columns = ("solver", "rate", "seconds", "upper_bound", "optimal", "interrupted")
    extras = list(frame.results[frame.shown.solver].extra_rates)
    if frame.link.objective != "capacity":
        extras += ["value", "compiled"]
    users = [f"user_{k + 1}_rate" for k in range(frame.request.scenario.users or 0)]
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow([*columns, "tx_coders", "rx_coders", *setting, "evaluations", *extras, *users])
    for result in frame.results.values():
        coders = [" ".join(map(bit_string, end.T)) for end in result.coders or ()] or ["", ""]
        values = [getattr(result, name) for name in columns]
        last = [getattr(result, name) for name in ("evaluations", *extras)]
        last += result.stream_rates.tolist() if users else []
        writer.writerow([*values, *coders, *setting.values(), *last])
    return output.getvalue()


def _call(frame: Frame, result: ps.Result) -> str:
    if result.coders and (result.solver == YOURS or result.interrupted):
        tx, rx = (f"np.transpose({end.T.tolist()})" for end in result.coders)
        reason = "made by hand" if result.solver == YOURS else "where the search was cut short"
        return f"ps.evaluate(  # {reason}\n        link,\n        {tx},\n        {rx},\n    )"
    options = dict(frame.request.options[result.solver])
    try:
        check_size(frame.link, runnable(result.solver))
    except ps.SearchTooLarge:  # it finished on the page, but without a limit it would be refused
        options["time_limit"] = 3600
    keywords = "".join(f", {name}={value!r}" for name, value in options.items())
    solver = _function(OWN[result.solver]) if result.solver in OWN else f'"{result.solver}"'
    return f"ps.solve_scenario(scenario, {solver}, channel_seed{keywords})"


def _printing(frame: Frame) -> list[str]:
    """The script's last lines. Given coders have no scenario that would add their other rates."""
    effects = {"coupled_rate": "coupling"} if _is_coupled(frame) else {}
    if frame.link.wideband and frame.shown.drifted_rate is not None:
        effects["drifted_rate"] = "drift"
    lines = ["for name, result in results.items():", "    rates = result.extra_rates"]
    if effects:
        lines.append("    if result.coders:")
    for key, effect in effects.items():
        lines.append(f'        rates["{key}"] = ps.rate_with_{effect}(link, *result.coders)')
    if not frame.link.goal.is_rate:
        lines.append('    rates["value"] = result.value')
    if frame.request.scenario.users:
        lines.append('    rates |= {f"user {k}": x for k, x in enumerate(result.user_rates, 1)}')
    return [
        *lines,
        '    others = "".join(f", {key} {rate:.4f}" for key, rate in rates.items())',
        '    print(f"{name:<18}{result.rate:8.4f} bit/s/Hz{others}")',
    ]


def to_python(frame: Frame) -> str:
    """A script that prints every rate on the page, by the page's own route."""
    values = setting_of(frame.request.scenario)
    setting = ", ".join(f"{name}={_expression(value)}" for name, value in values.items())
    calls = [f'    "{name}": {_call(frame, result)},' for name, result in frame.results.items()]
    ending = "\n".join(["results = {", *calls, "}", *_printing(frame)])
    # Given coders need the true link alone, and a link warns of the settings that it leaves out.
    later = (
        x
        for x in (*in_group("practice"), "book", "drift", "coupling", "speed_m_s", "hold_ms")
        if x in values
    )
    off = ", ".join(f"{name}={getattr(ps.Scenario, name)}" for name in later)
    body = f"scenario = ps.Scenario({setting})\nchannel_seed = {frame.request.seed}\n"
    if not off:
        body += "link = scenario.link(channel_seed)\n"
    elif "link," in ending:
        body += f"link = replace(scenario, {off}).link(channel_seed)\n"
    body += ending
    opening = [line for sign, line in _OPENING if sign in body]
    return "\n".join([*opening, body, ""])
