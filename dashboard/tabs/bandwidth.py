"""The selected coders across frequency."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from functools import cache, partial
from html import escape
from typing import ClassVar

import numpy as np

import pixelsim as ps
from pixelsim.antennas import MATCHED_DB, Band, Pair
from pixelsim.common import quietly
from pixelsim.links import BandRates, held_rates, link_responses
from pixelsim.teaching import amplitude_db, locate

from ..session.visit import Visit
from ..views.boards import Boards, Picture
from ..views.curves import Curve, Curves
from ..widgets.parts import box, dim, doubts, grid, minus, text
from ..work.shared import known, once
from ..work.solving import Frame
from ..work.worker import turn
from .base import Tab
from .closeup import antenna_chips

# Each plot's title, y axis, tooltip and explanation.
_PLOTS = {
    "match": (
        "Reflection",
        "dB",
        "{y:.1f} dB",
        "What this coder sends back into a 50 Ω source. Under −10 dB it accepts nine tenths of the "
        "power, and counts as matched. The upright line is the design frequency.",
    ),
    "efficiency": (
        "Efficiency",
        "%",
        "{y:.0f}%",
        "The share of the source's power that is radiated, and not reflected or lost. An import's "
        "own loss counts only if its report says that it is known.",
    ),
    "drift": (
        "Pattern drift",
        "%",
        "{y:.1f}%",
        "1 − |ē(f)ᴴē(f₀)|²: the share of the pattern's power that no longer has the shape for "
        "which the coder was chosen.",
    ),
    "held": (
        "Rate, coders held",
        "bit/s/Hz",
        "{y:.2f} bit/s/Hz",
        "Every antenna keeps its coder and the channel stays as it is, so only the antennas change "
        "with the frequency. Normalized patterns feel the drift alone; realized ones also pay for "
        "mismatch, but not for what they send away from the horizon. Each frequency has its own "
        "water-filling.",
    ),
}


def _key(link: ps.Link) -> tuple[object, ...]:
    return "responses", link.tx.antenna, link.rx.antenna, link.in_space


@quietly()  # the tab shows their warnings
def _responses(link: ps.Link, stop: threading.Event) -> list[ps.FrequencyResponse]:
    return link_responses(link, stop=stop)


@cache
def solve_the_usual_band() -> None:
    """Ahead of a class, in the background. It takes seconds, and then serves the board at any S."""
    threading.Thread(target=lambda: link_responses(ps.Scenario().link()), daemon=True).start()


@dataclass(frozen=True, eq=False)
class _Findings:
    """One coder's curves, and the link's rates by the kind of its patterns."""

    response: ps.FrequencyResponse
    reflection_db: np.ndarray
    efficiency: np.ndarray
    drift: np.ndarray
    bands: list[Band]
    band: Band | None
    carrier_db: float
    rates: dict[str, BandRates]


def _find(
    link: ps.Link, coders: Pair, antenna: int, responses: list[ps.FrequencyResponse]
) -> _Findings:
    side, _, place = locate(link, antenna)
    response, coder = responses[side], coders[side][:, place]
    links = {"true gain": link}
    if not link.in_space:
        links = {
            name: replace(link, realized=name == "realized") for name in ("normalized", "realized")
        }
    return _Findings(
        response,
        amplitude_db(response.reflection(coder)),
        response.efficiency(coder),
        response.drift(coder),
        response.bands(coder),
        response.band(coder),
        float(amplitude_db(response.antenna.reflection(coder))),
        {name: held_rates(each, coders, responses) for name, each in links.items()},
    )


def _in_words(band: Band) -> str:
    """A band's edges and its width."""
    megahertz = float(f"{(band.high_hz - band.low_hz) / 1e6:.3g}")
    least = "at least " if band.cut else ""
    return (
        f"<b>matched from {band.low_hz / 1e9:.4g} to {band.high_hz / 1e9:.4g} GHz</b>, "
        f"a band of {least}<b>{megahertz:,g} MHz</b> ({band.fraction:.1%})"
    )


def _verdict(found: _Findings) -> str:
    """The band around the carrier; else the nearest band; else the best match that there is."""
    if found.band is not None:
        return f"is {_in_words(found.band)}"
    own, hertz = found.response.antenna.frequency_hz or 0, found.response.frequencies_hz
    reflects = minus(f"{found.carrier_db:.1f} dB")
    words = f"is <b>not matched</b> at {own / 1e9:.4g} GHz, where it reflects {reflects}"
    if found.bands:
        nearest = min(found.bands, key=lambda band: max(band.low_hz - own, own - band.high_hz))
        return f"{words}. It is {_in_words(nearest)}"
    best = found.reflection_db.argmin()
    least = minus(f"{found.reflection_db[best]:.1f} dB")
    return f"{words}. Its best is {least}, at {hertz[best] / 1e9:.4g} GHz"


def _look_alike(first: Frame, second: Frame) -> bool:
    """Whether two frames differ only in results that this tab does not show."""
    return (
        first.shown is second.shown
        and first.gains is second.gains
        and first.results.get("conventional") is second.results.get("conventional")
    )


class Bandwidth(Tab):
    is_for_one_link = True
    views: ClassVar = {"board": "Switch states"} | {name: plot[0] for name, plot in _PLOTS.items()}
    takes_turns = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._board = Boards(visit, self.state.set_yours, "held-board", size=(260, 520))
        self._plots = {
            name: Curves(
                self.theme, name, ("Frequency (GHz)", unit), title, why, "{x:.4g} GHz: " + tip
            )
            for name, (title, unit, tip, why) in _PLOTS.items()
        }
        self._heading = text()
        self._cards = [plot.card.at(name) for name, plot in self._plots.items()]
        self._cards.append(self._board.card.at("board"))
        self._grid = grid(
            "board match efficiency / board drift held", "0.75fr 1fr 1fr", *self._cards
        )
        self._body = box("stack fill", self._grid)  # a grid's own style would outweigh `visible`
        self.layout = box("stack fill", self._heading, self._body)
        visit.view.param.watch(self.redraw, "focus")

    def draw(self, frame: Frame, before: Frame | None) -> None:
        if before is not None and before is not frame and _look_alike(before, frame):
            return
        antenna = self.visit.view.focus
        if known(_key(frame.link)) is None:
            self._heading.object = "<p>Solving the antenna across its band…</p>"
            dim(True, *self._cards)
        self.worker.submit(partial(self._work, frame, antenna), partial(self._show, frame, antenna))

    @quietly()
    def _work(
        self, frame: Frame, antenna: int, stop: threading.Event
    ) -> tuple[Picture, _Findings | str]:
        link, coders = frame.link, frame.shown.coders
        found: _Findings | str = "conventional MIMO has ideal antennas. Choose another solver"
        try:
            if coders is not None:
                responses = once(_key(link), partial(_responses, link), stop)
                with turn("bandwidth", stop):
                    found = _find(link, coders, antenna, responses)
        except ValueError as error:
            found = str(error)
        return Picture(link, coders, frame.gains, only=antenna), found

    def _show(self, frame: Frame, antenna: int, outcome: tuple[Picture, _Findings | str]) -> None:
        picture, found = outcome
        self._body.visible = isinstance(found, _Findings)
        dim(False, *self._cards)
        self._board.show(picture)
        if isinstance(found, str):
            reason = f"There is no band to show: {found}."
            self._heading.object = f"<p>{escape(reason)}</p>"
            for plot in self._plots.values():
                plot.clear(reason if self.visit.view.card else "")  # a single card has no heading
            return
        self._heading.object = (
            f"<p>The coder of {antenna_chips(frame, antenna)} {_verdict(found)}.</p>"
            + doubts(found.response.warnings)
        )
        self._plot(found, frame.results.get("conventional"))

    def _plot(self, found: _Findings, conventional: ps.Result | None) -> None:
        response, plots = found.response, self._plots
        x, own = response.frequencies_hz / 1e9, (response.antenna.frequency_hz or 0) / 1e9
        span = min(x[0], 0.999 * own), max(x[-1], 1.001 * own)
        shades = [(band.low_hz / 1e9, band.high_hz / 1e9) for band in found.bands]

        def show(name: str, low: float, high: float, *curves: Curve) -> None:
            plots[name].show(curves, span, (low, high), shades=shades, uprights=[own])

        limit = Curve("−10 dB", None, MATCHED_DB, "good", dashed=True)
        deepest = np.clip(found.reflection_db.min() - 1, -35, -15)
        show("match", deepest, 0.5, Curve("", x, found.reflection_db), limit)
        show("efficiency", 0, 102, Curve("", x, 100 * found.efficiency))
        drift = Curve("", response.pattern_frequencies_hz / 1e9, 100 * found.drift)
        show("drift", 0, max(10, 108 * found.drift.max()), drift)
        looks = zip(("accent", "mark"), found.rates.items(), strict=False)
        rates = [Curve(name, at / 1e9, values, role) for role, (name, (at, values)) in looks]
        if conventional is not None:
            rates.append(Curve("conventional", None, conventional.rate, "muted", dashed=True))
        show("held", 0, 1.08 * max(np.max(curve.y) for curve in rates), *rates)
