"""The link and the solvers that one visitor has chosen, which every tab shows."""

from __future__ import annotations

import math
from dataclasses import fields
from typing import Any

import numpy as np
import param

import pixelsim as ps
from pixelsim.antennas import Pair, bit_string
from pixelsim.common import MAX_ANTENNAS, MAX_SWITCHES, SNR_RANGE_DB
from pixelsim.formats import Report
from pixelsim.links import (
    CHANNELS,
    MAX_SPACING,
    PRACTICE,
    SWITCH_TYPES,
    Source,
    idle_settings,
    most_switches,
)

from . import antennas

YOURS = "yours"
SOLVERS = (*ps.SOLVERS, *ps.BOOK_SOLVERS)
MAX_SEED = 2**53 - 1  # the largest whole number that a browser holds exactly
OPTIONS = {
    name: (solver, option)
    for solver in ps.SOLVERS
    for name, option in ps.describe(solver).options.items()
}
_SCENARIO = [
    field.name
    for field in fields(ps.Scenario)
    if field.name not in ("antenna", "rx_antenna", "book")
]
_CODERS = rf"b[01]{{0,{MAX_SWITCHES}}}(\.b[01]{{0,{MAX_SWITCHES}}}){{0,{MAX_ANTENNAS - 1}}}"


def label(solver: str) -> str:
    """A scheme's name as people see it."""
    return "Yours" if solver == YOURS else ps.describe(solver).label


def _option(name: str) -> param.Parameter:
    option = OPTIONS[name][1]
    if option.choices:
        return param.Selector(default=option.default, objects=list(option.choices))
    kind: Any = param.Integer if isinstance(option.default, int) else param.Number
    return kind(default=option.default, bounds=(option.low, option.high))


class State(param.Parameterized):
    """What the sidebar sets. Every parameter but `imported` is a URL parameter of the same name."""

    antenna = antennas.AntennaWord(
        "5x5", doc=f"one of {', '.join(antennas.LABELS)}, or a valid board"
    )
    imported: Any = param.Parameter(doc="The report of this visitor's last upload.")

    snr_db = param.Number(0.0, bounds=SNR_RANGE_DB)
    switches = param.Integer(3, bounds=(0, 39))
    n_tx = param.Integer(2, bounds=(1, MAX_ANTENNAS))
    n_rx = param.Integer(2, bounds=(1, MAX_ANTENNAS))
    solver: Any = param.Selector(default="exact", objects=[*SOLVERS, YOURS])
    seed = param.Integer(0, bounds=(0, MAX_SEED))
    yours = param.String(
        "", regex=rf"\A({_CODERS}-{_CODERS})?\Z", doc="coders like b01.b11-b00.b10"
    )

    budget = param.Number(1.0, bounds=(0.001, 60))
    solver_seed = param.Integer(0, bounds=(0, MAX_SEED))

    spacing = param.Number(0.0, bounds=(0, MAX_SPACING))
    realized = param.Boolean(False)
    switch_type: Any = param.Selector(objects=list(SWITCH_TYPES))
    channel: Any = param.Selector(objects=list(CHANNELS))
    clusters = param.Integer(4, bounds=(1, 20))
    spread_deg = param.Number(10.0, bounds=(1, 90))
    xpr_db = param.Number(8.0, bounds=(-10, 30))
    k_factor_db = param.Number(6.0, bounds=(-20, 30))
    rx_antenna: Any = param.Selector(objects=["same", *antennas.LABELS])
    rx_switches = param.Integer(None, bounds=(0, MAX_SWITCHES), allow_None=True)

    book_size = param.Integer(None, bounds=PRACTICE["book_size"], allow_None=True)
    pilots = param.Integer(None, bounds=PRACTICE["pilots"], allow_None=True)
    coherence = param.Integer(None, bounds=PRACTICE["coherence"], allow_None=True)

    LINK = (*_SCENARIO, "antenna", "rx_antenna", "seed")
    SOLVING = (*LINK, "imported", "solver", "yours", "budget", "solver_seed", *OPTIONS)

    def __init__(self) -> None:
        super().__init__()
        self._history: list[tuple[str, str]] = []
        self._origin = State.solver
        self.param.watch(self._fit_switches, ["antenna", "imported"])

    @property
    def source(self) -> Source:
        return antennas.source(self.antenna, self.imported)

    @property
    def report(self) -> Report | None:
        """What was read, if the antenna came from files."""
        if self.antenna == "example":
            return antennas.example()
        return self.imported if self.antenna == antennas.IMPORTED else None

    @property
    def board(self) -> ps.Board | None:
        """The antenna's geometry, if it has one."""
        source = self.source or ps.builtin_board()
        return source if isinstance(source, ps.Board) else source.board

    @property
    def most_switches(self) -> int:
        return most_switches(self.source)

    def _fit_switches(self, *events: Any) -> None:
        self.switches = min(self.switches, self.most_switches)
        self.param.switches.bounds = 0, max(self.most_switches, 1)  # a slider needs two ends

    def load(self, report: Report, select: bool = True) -> None:
        """Take an imported antenna. A plain board goes into the URL, so that it can be shared."""
        antenna = report.antenna
        ideal = (antenna.on_impedance, antenna.off_impedance) == (0, math.inf)
        if report.sphere is not None and antenna.board and antenna.n_angles == 72 and ideal:
            self.antenna = antennas.board_word(antenna.board) if select else self.antenna
        else:
            self.param.update(
                imported=report, antenna=antennas.IMPORTED if select else self.antenna
            )

    def idle(self) -> dict[str, str]:
        """The controls that were moved but belong to another channel, each with a note."""
        moved = (name for name in _SCENARIO if getattr(self, name) != getattr(State, name))
        return idle_settings(self.channel, {name: getattr(self, name) for name in moved})

    def scenario(self) -> ps.Scenario:
        """The link's setting."""
        idle = self.idle()
        values = {name: getattr(self, name) for name in _SCENARIO if name not in idle}
        values["switches"] = min(self.switches, self.most_switches)
        if self.rx_antenna != "same":
            values["rx_antenna"] = antennas.source(self.rx_antenna) or ps.builtin_board()
        return ps.Scenario(antenna=self.source, **values)

    def options(self, solver: str, seeded: bool = True) -> dict[str, Any]:
        """The keywords of `ps.solve` that differ from their defaults, but for the time limit."""
        changed = {
            name: getattr(self, name)
            for name, (owner, option) in OPTIONS.items()
            if owner == solver and getattr(self, name) != option.default
        }
        return changed | ({"seed": self.solver_seed} if self.solver_seed and seeded else {})

    def new_channel(self) -> None:
        """Move on to the next seed, so that a lecture can be repeated."""
        self.seed = (self.seed + 1) % (MAX_SEED + 1)

    def set_yours(self, coders: Pair) -> None:
        """Show hand-made coders, and remember what they replace."""
        self._history = [*self._history[-199:], (self.yours, self.solver)]
        if self.solver != YOURS:
            self._origin = self.solver
        text = "-".join(".".join(map(bit_string, end.T)) for end in coders)
        self.param.update(yours=text, solver=YOURS)

    def undo(self) -> None:
        """Take back the last change to the hand-made coders."""
        if not self._history:
            self.reset()
            return
        yours, solver = self._history.pop()
        self.param.update(yours=yours, solver=solver)

    def reset(self) -> None:
        """Drop the hand-made coders and return to the solver that they started from."""
        self._history.clear()
        self.param.update(yours="", solver=self._origin if self.solver == YOURS else self.solver)


for _name in OPTIONS:  # so that a new scheme's options need no line here
    State.param.add_parameter(_name, _option(_name))


def fit_coders(text: str, link: ps.Link) -> Pair:
    """`State.yours` as coders for a link of any size.

    New switches start as they were parked, and new antennas repeat the first ones.
    """
    ends = []
    for words, end in zip(text.split("-"), (link.tx, link.rx), strict=True):
        given = [[int(bit) for bit in word[1:]] for word in words.split(".")]
        coders = np.tile(end.antenna.parked_coder[:, None], end.count)
        for index, coder in enumerate(coders.T):
            bits = given[index % len(given)][: len(coder)]
            coder[: len(bits)] = bits
        ends.append(coders)
    return ends[0], ends[1]
