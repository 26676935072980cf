"""The link and the solvers that one visitor has chosen, which every tab shows."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import panel as pn
import param

import pixelsim as ps
from pixelsim.antennas import Pair, bit_string
from pixelsim.common import MAX_ANTENNAS, MAX_PAGE_SEED, MAX_SWITCHES, Setting, quietly
from pixelsim.formats import Report, Source, most_switches
from pixelsim.links import FOR_USERS, GIVEN, IN_SPACE, SETTINGS, SINGLE_ONLY, idle_settings

from . import antennas

YOURS = "yours"
_FITTED = ("switches", "n_tx", "n_rx")  # their ranges follow the antennas
WITH_A_BAND = ("subcarriers", "drift")
WITHOUT_USERS = ("n_rx", *SINGLE_ONLY)
# From `pixelsim serve --solver`. A visitor can only pick these by name, and never add to them.
OWN: dict[str, Any] = {str(own): own.watched() for own in pn.state.cache.get("own_solvers", ())}
_OWN_OPTIONS: dict[str, dict[str, Any]] = pn.state.cache.get("own_options", {})
SOLVERS = (*ps.SOLVERS, *ps.BOOK_SOLVERS, *OWN)
OWN_OBJECTIVES: dict[str, Any] = {str(own): own for own in pn.state.cache.get("own_objectives", ())}
# Released addresses have the options of these schemes without the scheme's name in front.
_BARE = {
    "fast": ("effort",),
    "bnb": ("bound", "c1", "c2", "dives", "leaf_bits"),
    "ao": ("starts",),
    "sebo": ("block", "rounds"),
}


class Option(NamedTuple):
    """One scheme's keyword for `ps.solve`."""

    solver: str
    name: str
    setting: Setting


def _parameter_name(solver: str, option: str) -> str:
    """Such as "ao_use_budget", so that two schemes can each have an option of one name."""
    return option if option in _BARE.get(solver, ()) else f"{solver}_{option}".replace("-", "_")


OPTIONS = {
    _parameter_name(solver, name): Option(solver, name, setting)
    for solver in (*ps.SOLVERS, *ps.BOOK_SOLVERS)
    for name, setting in ps.describe(solver).options.items()
}
MOST_ANTENNAS = int(SETTINGS["n_tx"].high)  # at an end without switches
_CODERS = rf"b[01]{{0,{MAX_SWITCHES}}}(\.b[01]{{0,{MAX_SWITCHES}}}){{0,{MOST_ANTENNAS - 1}}}"


def runnable(solver: str) -> str:
    """What the engine takes for a scheme's name."""
    return OWN.get(solver, solver)


def fixed_name(link: ps.Link) -> str:
    """What conventional MIMO is on this link, in a word."""
    return "dipoles" if link.in_space else "conventional"


class _Places(param.String):
    def _validate(self, value: Any) -> None:
        SETTINGS["places"].check("places", value)


def _parameter(setting: Setting) -> param.Parameter:
    if setting is SETTINGS["places"]:
        return _Places(doc="x and y in meters for each user, up to 12x6, like 2x4_6.5x3")
    if setting.kind is str:
        return param.Selector(default=str(setting.default), objects=list(setting.choices))
    if setting.kind is bool:
        return param.Boolean(setting.default)
    kind: Any = param.Integer if setting.kind is int else param.Number
    default = None if setting.default is None else setting.kind(setting.default)
    return kind(default=default, bounds=(setting.low, setting.high))


class State(param.Parameterized):
    """What the sidebar sets. Each parameter but `UPLOADS` is a URL parameter of the same name."""

    antenna = antennas.AntennaWord(
        "5x5", doc=f"one of {', '.join(antennas.LABELS)}, or a valid board"
    )
    own_board = antennas.AntennaWord("", doc="a valid board, as the Antenna tab writes it")
    imported: Any = param.Parameter(doc="The report of this visitor's last upload.")
    paths: Any = param.Parameter(doc="This visitor's own channel.")
    book: Any = param.Parameter(doc="This visitor's own codebook.")
    UPLOADS = ("imported", "paths", "book")

    solver: Any = param.Selector(default="exact", objects=[*SOLVERS, YOURS])
    seed = param.Integer(0, bounds=(0, MAX_PAGE_SEED))
    yours = param.String(
        "", regex=rf"\A({_CODERS}-{_CODERS})?\Z", doc="coders like b01.b11-b00.b10"
    )

    budget = param.Number(1.0, bounds=(0.001, 60))
    solver_seed = param.Integer(0, bounds=(0, MAX_PAGE_SEED))

    rx_antenna: Any = param.Selector(objects=["same", *antennas.LABELS])

    LINK = (*SETTINGS, "antenna", "rx_antenna", "seed")
    SOLVING = (*LINK, *UPLOADS, "solver", "yours", "budget", "solver_seed", *OPTIONS)

    if TYPE_CHECKING:  # each of `SETTINGS` and of `OPTIONS` is added below the class
        switches: int
        channel: str
        bandwidth_hz: float
        users: int | None
        objective: str
        places: str

        def __getattr__(self, name: str) -> Any: ...

    def __init__(self) -> None:
        super().__init__()
        self._history: list[dict[str, Any]] = []
        self._origin = State.solver
        self.param.watch(self._set_board_aside, "antenna")
        self.param.watch(self._fit_ends, ["antenna", "rx_antenna", "imported"])
        self._fit_ends()
        self.param.watch(self._fit_paths, ["paths", "channel", "normalize_paths"], precedence=0)
        self._fit_paths()
        self.param.watch(self._fit_users, ["users", "objective"])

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
        if isinstance(source, str):
            return None
        return source if isinstance(source, ps.Board) else source.board

    @property
    def _receiver(self) -> Source:
        if self.rx_antenna == "same":
            return self.source
        return antennas.source(self.rx_antenna) or ps.builtin_board()

    @property
    def most_switches(self) -> int:
        """The transmitter's or, if that has none, the receiver's."""
        return most_switches(self.source) or most_switches(self._receiver)

    def _set_board_aside(self, event: Any) -> None:
        """`own_board` holds a designed board while another antenna is on show."""
        if antennas.is_designed(event.new):
            self.own_board = ""
        elif antennas.is_designed(event.old):
            self.own_board = event.old

    @property
    def designed(self) -> str:
        """The word of the visitor's own board, whether it is on show or not; or ""."""
        return self.antenna if antennas.is_designed(self.antenna) else self.own_board

    def choose_antenna(self, word: str) -> None:
        """Change the antenna, in a way that Undo takes back."""
        before = {name: getattr(self, name) for name in ("antenna", "own_board", *_FITTED)}
        if word != self.antenna:
            self.antenna = word
            self._remember(before)

    def set_link(self, values: Mapping[str, Any]) -> None:
        """Set several values: first the antennas, since they set the ranges of others."""
        self.param.update({end: values[end] for end in ("antenna", "rx_antenna") if end in values})
        self.param.update(**values)

    def _remember(self, values: dict[str, Any]) -> None:
        self._history = [*self._history[-199:], values]

    def _fit_ends(self, *events: Any) -> None:
        """Fit S and the numbers of antennas to the ends. Where no end has switches, S waits."""
        limits = {"switches": self.most_switches or max(self.switches, most_switches(None))}
        for name, source in (("n_tx", self.source), ("n_rx", self._receiver)):
            limits[name] = MAX_ANTENNAS if most_switches(source) else MOST_ANTENNAS
        self.param.update({name: min(getattr(self, name), most) for name, most in limits.items()})
        for name, most in limits.items():
            self.param[name].bounds = SETTINGS[name].low, most

    def _fit_users(self, *events: Any) -> None:
        """An objective for several users brings two along, and users bring such an objective."""
        if self.objective in OWN_OBJECTIVES or (self.objective in FOR_USERS) == bool(self.users):
            return
        if any(event.name == "users" for event in events):
            self.objective = FOR_USERS[0] if self.users else State.objective
        else:
            self.users = None if self.users else 2

    def move_user(self, user: int, place: tuple[float, float], shown: np.ndarray) -> None:
        """Put a user somewhere else. The others keep their places, which are `shown` as x + jy."""
        places = self.places.split("_") if self.places else []
        places += [f"{each.real:g}x{each.imag:g}" for each in shown[len(places) :]]
        places[user] = "{:g}x{:g}".format(*place)
        self.places = "_".join(places)

    @property
    def in_space(self) -> bool:
        return self.channel in IN_SPACE

    @property
    def wideband(self) -> bool:
        return self.in_space and self.bandwidth_hz > 0

    def usual_headings(self) -> dict[str, float]:
        """Those that the channel has while none is set: drawn from the seed, or else 0."""
        drawn = self.in_space and self.channel != GIVEN
        scene = ps.Scenario(channel=self.channel).scene(self.seed, 1) if drawn else None
        tx, rx = getattr(scene, "headings_deg", (0.0, 0.0))
        return {"tx_heading_deg": tx, "rx_heading_deg": rx}

    def _fit_paths(self, *events: Any) -> None:
        """The visitor's paths join the channels, and their loss allows a higher SNR."""
        names = [name for name in SETTINGS["channel"].choices if name != GIVEN or self.paths]
        if names != self.param.channel.objects:
            self.param.channel.objects = names
        own = {"paths": self.paths, "normalize_paths": self.normalize_paths}
        highest = ps.Scenario(**own if self.channel == GIVEN else {}).highest_snr_db
        self.param.update(snr_db=min(self.snr_db, highest))
        self.param.snr_db.bounds = SETTINGS["snr_db"].low, highest

    def load(self, report: Report, select: bool = True) -> None:
        """Take an imported antenna. A plain board goes into the URL, so that it can be shared."""
        antenna = report.antenna
        ideal = (antenna.on_impedance, antenna.off_impedance) == (0, math.inf)
        if report.sphere is not None and antenna.board and antenna.n_angles == 72 and ideal:
            self.choose_antenna(antennas.board_word(antenna.board) if select else self.antenna)
        else:
            self.param.update(
                imported=report, antenna=antennas.IMPORTED if select else self.antenna
            )

    def load_paths(self, paths: ps.Paths) -> None:
        """Take a visitor's paths, which are those of a single link."""
        self.paths = paths
        self.param.update(channel=GIVEN, users=None)

    def load_book(self, book: ps.Codebook) -> None:
        """Take a codebook, and show it at work with its own S."""
        switches = len(book.coders) if len(book.coders) <= self.most_switches else self.switches
        self.param.update(book=book, book_size=None, switches=switches, solver="codebook")

    @property
    def book_obstacle(self) -> str:
        """Why the visitor's own book is set aside; empty if it is in use."""
        if self.book_size:
            return "a book is trained while its size is set"
        if (size := len(self.book.coders)) != self.switches:
            return f"it is for S = {size}"
        try:
            for antenna in self._scenario(any_channel=False, book=None).antennas():
                if antenna.n_switches:
                    self.book.check(antenna)
        except ValueError:
            return "it was made for another antenna"
        return ""

    def idle(self) -> dict[str, str]:
        """The moved controls that belong to another kind of link, each with a note."""
        moved = [name for name in SETTINGS if getattr(self, name) != SETTINGS[name].default]
        unused = (name for name in WITH_A_BAND if name in moved and not self.bandwidth_hz)
        notes = {name: f"{name} has no effect without a band; set bandwidth_hz" for name in unused}
        if "hold_ms" in moved and not self.speed_m_s:
            notes["hold_ms"] = "hold_ms has no effect while the receiver stands still"
        notes |= idle_settings(self.channel, {name: getattr(self, name) for name in moved})
        single = (name for name in WITHOUT_USERS if name in moved and self.users)
        return notes | {name: f"{name} has no effect with several users" for name in single}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the antenna's data may be wrong."""
        return ps.Scenario(antenna=self.source, switches=0).warnings

    def scenario(self, any_channel: bool = False) -> ps.Scenario:
        """The link's setting, which keeps the settings of other channel models only if asked."""
        in_use = self.book is not None and not self.book_obstacle
        return self._scenario(any_channel, self.book if in_use else None)

    @quietly()
    def _scenario(self, any_channel: bool, book: ps.Codebook | None) -> ps.Scenario:
        idle = {*(() if any_channel else self.idle()), *(WITHOUT_USERS if self.users else ())}
        values = {name: getattr(self, name) for name in SETTINGS if name not in idle}
        values["switches"] = min(self.switches, self.most_switches)
        values["paths"] = self.paths if any_channel or self.channel == GIVEN else None
        values["book"] = book
        values["objective"] = OWN_OBJECTIVES.get(self.objective, self.objective)
        # The engine's defaults follow other settings, such as the channel or a sweep over users.
        for name in ("spacing", "n_rx", "objective"):
            if values.get(name) == getattr(State, name):
                del values[name]
        if "places" in values:  # the address keeps those of users who have left
            values["places"] = "_".join(self.places.split("_")[: self.users or 1])
        if self.rx_antenna != "same":
            values["rx_antenna"] = self._receiver
        return ps.Scenario(antenna=self.source, **values)

    def options(self, solver: str, seeded: bool = True) -> dict[str, Any]:
        """The keywords of `ps.solve` that differ from their defaults, but for the time limit."""
        changed = {
            option.name: getattr(self, key)
            for key, option in OPTIONS.items()
            if option.solver == solver and getattr(self, key) != option.setting.default
        }
        changed |= _OWN_OPTIONS.get(solver, {})
        return changed | ({"seed": self.solver_seed} if self.solver_seed and seeded else {})

    def new_channel(self) -> None:
        """Move on to the next seed, so that a lecture can be repeated."""
        self.seed = (self.seed + 1) % (MAX_PAGE_SEED + 1)

    def set_yours(self, coders: Pair) -> None:
        """Show hand-made coders, and remember what they replace."""
        self._remember({"yours": self.yours, "solver": self.solver})
        if self.solver != YOURS:
            self._origin = self.solver
        text = "-".join(".".join(map(bit_string, end.T)) for end in coders)
        self.param.update(yours=text, solver=YOURS)

    def undo(self) -> None:
        """Take back the last flip, or the last change of the antenna.

        An address holds no history. There, it drops the hand-made coders or brings the board back.
        """
        if self._history:
            values = self._history.pop()
            self.set_link(values)
        elif self.yours:
            self.reset()
        elif self.own_board:
            self.antenna = self.own_board

    def forget_edits(self) -> None:
        """Drop what Undo and Reset would go back to, since the whole state is being replaced."""
        self._history.clear()
        self._origin = State.solver

    def reset(self) -> None:
        """Drop the hand-made coders and return to the solver that they started from."""
        self._history = [values for values in self._history if "yours" not in values]
        self.param.update(yours="", solver=self._origin if self.solver == YOURS else self.solver)


for _name, _setting in (SETTINGS | {name: each.setting for name, each in OPTIONS.items()}).items():
    State.param.add_parameter(_name, _parameter(_setting))
State.param.objective.objects = [*SETTINGS["objective"].choices, *OWN_OBJECTIVES]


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
