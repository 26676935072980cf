"""The paper's benchmarks: conventional MIMO, and all switches alike or all but one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..run import Run
from ..scheme import Entry, Form, PlotStyle, Scheme

ON, OFF = 0, 1


def _uniform_state(run: Run, bit: int) -> np.ndarray:
    return (run.problem.real * bit).astype(np.uint8)


def uniform(run: Run, bit: int) -> None:
    """Set every switch to `bit`."""
    run.choose(_uniform_state(run, bit))


def random_single(run: Run, bit: int) -> None:
    """Set one random switch of the link to `bit` and the others to its opposite."""
    state, places = _uniform_state(run, 1 - bit), np.flatnonzero(run.problem.real)
    if len(places):
        state.flat[run.rng.choice(places)] = bit
    run.choose(state)


def best_single(run: Run, bit: int) -> None:
    """Set the best single switch of the link to `bit` and the others to its opposite."""
    rest = _uniform_state(run, 1 - bit)
    states = run.problem.single_flips(rest) if run.problem.link.n_bits else rest[None]
    run.rate(states)
    if not run.steps:
        run.choose(states[0])


def _pair(
    name: str, summary: str, rule: Callable[..., None], off: PlotStyle, on: PlotStyle
) -> dict[str, Entry]:
    """A rule's two schemes, such as all-off and all-on."""
    return {
        f"{name}-{word}": Entry(
            Scheme(f"{name.replace('-', ' ').capitalize()} {word}", summary.format(word, other)),
            style,
            Form(partial(rule, bit=bit)),
            only_rates=True,
            forms_agree=True,
            is_blind=rule is not best_single,
        )
        for word, other, bit, style in (("off", "on", OFF, off), ("on", "off", ON, on))
    }


ENTRIES = {
    "conventional": Entry(
        Scheme(
            "Conventional MIMO",
            "Fixed antennas on the same channel: orthogonal patterns, or dipoles in space.",
        ),
        PlotStyle("#888888", "plus", "P"),
        Form(search=None),
        is_blind=True,
    ),
    **_pair(
        "best-single",
        "Turns the one best switch of the link {} and leaves the rest {}.",
        best_single,
        off=PlotStyle("#AA4499", "hex", "H"),
        on=PlotStyle("#44AA99", "square_pin", (4, 1, 45)),
    ),
    **_pair(
        "random-single",
        "Turns one random switch of the link {} and leaves the rest {}.",
        random_single,
        off=PlotStyle("#999933", "triangle_pin", (3, 1, 0)),
        on=PlotStyle("#6699CC", "asterisk", (8, 2, 0)),
    ),
    **_pair(
        "all",
        "Turns every switch {}.",
        uniform,
        off=PlotStyle("#CC6677", "x", "x"),
        on=PlotStyle("#997700", "y", "1"),
    ),
}
