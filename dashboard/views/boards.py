"""Each antenna as its board, with switches that a click or the keyboard flips."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Inferno256
from bokeh.transform import linear_cmap

import pixelsim as ps
from pixelsim.antennas import Pair, bit_string
from pixelsim.fields import surface_current
from pixelsim.teaching import amplitude_db

from ..parts import Card, Key
from ..visit import Visit
from .canvas import Canvas, Source, antenna_names, caption_room, nearest, tiles
from .shapes import sketch

KEYS: list[Key] = [("●", "accent", "on (0)"), ("○", "accent", "off (1)"), ("◆", "mark", "feed")]
_EXPLANATION = (
    "Each switch joins two metal pixels or leaves them apart; bridges and bare gaps are fixed. "
    "Under each board are its coder and the power that it reflects. Click a switch to flip it, or "
    "Tab here and use the arrow keys and Space (Ctrl+Z undoes)."
)
CURRENT_RANGE_DB = 30


class Boards:
    """The switch states of a whole link.

    Args:
        on_flip: Takes the coders with one switch flipped.
        currents: Whether to paint the surface current on the metal.
        compact: Whether captions must keep to one line.
    """

    def __init__(
        self,
        visit: Visit,
        on_flip: Callable[[Pair], None],
        name: str = "boards",
        currents: bool = False,
        compact: bool = False,
    ) -> None:
        self._visit, self._on_flip, self._currents = visit, on_flip, currents
        self._compact = compact
        self._coders: Pair | None = None
        self._places = np.empty((0, 2))
        self._at: int | None = None
        self._reach = 0.0
        self._metal, self._images = Source("x y width height"), Source("image x y dw dh")
        self._feeds, self._captions = Source("x y radius tip"), Source("x y text")
        self._switches = Source("x y radius on differs text tip ring")
        self._cursor = Source("x y radius")

        canvas = Canvas(visit.theme, name)
        canvas.draw_metal(self._metal)
        self._frame = canvas.extent()
        if currents:
            colors = models.LinearColorMapper(
                Inferno256, low=-CURRENT_RANGE_DB, high=0, nan_color="#00000000"
            )
            canvas.draw(
                self._images,
                models.Image,
                image="image",
                x="x",
                y="y",
                dw="dw",
                dh="dh",
                color_mapper=colors,
            )
        canvas.draw(
            self._feeds,
            models.Ngon,
            "tip",
            n=4,
            radius="radius",
            fill_role="mark",
            line_role="card",
        )
        canvas.draw(
            self._switches,
            models.Circle,
            radius="ring",
            line_color=None,
            fill_role="mark",
            fill_alpha="differs",
        )
        canvas.draw(
            self._switches, models.Circle, radius="radius", line_color=None, fill_role="card"
        )
        canvas.draw(
            self._switches,
            models.Circle,
            "tip",
            radius="radius",
            fill_role="accent",
            fill_alpha="on",
            line_role="accent",
            line_width=1.5,
        )
        self._numbers = canvas.write(
            self._switches, text_font_size="0.8em", text_font_style="bold", text_color=None
        )
        canvas.draw(
            self._cursor,
            models.Circle,
            radius="radius",
            fill_color=None,
            line_role="ink",
            line_width=3,
        )
        canvas.write(self._captions, text_baseline="top")
        self.retheme()

        plot = canvas.plot
        plot.html_attributes = {
            "tabindex": "0",
            "role": "application",
            "aria-label": "Switches. Arrow keys choose one and Space flips it.",
            "data-keys": plot.id,
        }
        canvas.on_tap(self._on_tap)
        plot.on_change("tags", self._on_key)
        self._keys = list(KEYS)
        self.card = Card(plot, "Switch states", _EXPLANATION, self._keys)
        visit.view.param.watch(self.retheme, "theme", precedence=1)

    def retheme(self, *events: Any) -> None:
        inks = [self._visit.theme["accent"], self._visit.theme["card"]]
        self._numbers.glyph.text_color = linear_cmap("on", inks, 0, 1)

    def set_keys(self, keys: list[Key], title: str | None = None) -> None:
        """Replace the card's key."""
        self._keys = keys
        self.card.set_keys(keys, title)

    def show(
        self,
        link: ps.Link,
        coders: Pair | None,
        gains: Pair | None = None,
        reference: Pair | None = None,
    ) -> None:
        """Draw the coders, with what each flip would gain and rings where `reference` differs."""
        self._coders = coders
        metal, feeds, switches, captions, images = [], [], [], [], []
        centers, names = tiles(link), antenna_names(link)
        roomy = len(names) <= 5
        for side, end in enumerate((link.tx, link.rx)):
            antenna, drawn = end.antenna, sketch(end.antenna)
            numbered = roomy and antenna.n_switches <= (12 if antenna.board else 24)
            radius = drawn.pitch * (0.3 if numbered and drawn.pitch < 0.4 else 0.24)
            radius *= 0.75 if self._currents and antenna.board else 1
            self._reach = drawn.pitch / 2
            for index in range(end.count):
                name, (x, y) = names[side * link.n_tx + index], centers[side * link.n_tx + index]
                if coders is None:
                    metal.append((x, y, 0.08, 0.8))
                    captions.append((x, y - 0.52, f"{name}: fixed" if roomy else name))
                    continue
                coder = coders[side][:, index]
                if self._currents and antenna.board:
                    images.append(_current_image(antenna, coder, x, y))
                else:
                    metal += [(x + dx, y + dy, w, h) for dx, dy, w, h in drawn.metal]
                ports = drawn.gaps[drawn.ports] + (x, y)
                reflected = f"{amplitude_db(antenna.reflection(coder)):.1f} dB".replace("-", "−")
                feeds.append((*ports[0], radius * 1.15, f"{name} feed\nreflects {reflected}"))
                bits = f"  {bit_string(coder)[1:]}" if len(coder) <= 10 else ""
                captions.append(
                    (
                        x,
                        y - 0.52,
                        name
                        + bits * roomy
                        + f"\nreflects {reflected}" * (roomy and not self._compact),
                    )
                )
                for s, bit in enumerate(coder):
                    port = f" ({antenna.port_names[s + 1]})" if antenna.port_names else ""
                    tip = f"{name}, switch {s + 1}{port}: {'off' if bit else 'on'} ({bit})"
                    if gains is not None:
                        tip += f"\nflip: {gains[side][s, index]:+.2f} bit/s/Hz"
                    differs = reference is not None and reference[side][s, index] != bit
                    number = str(s + 1) if numbered and not self._currents else ""
                    switches.append(
                        (
                            *ports[s + 1],
                            radius,
                            1 - int(bit),
                            int(differs),
                            number,
                            tip,
                            1.4 * radius,
                        )
                    )
        self._places = np.reshape([row[:2] for row in switches], (-1, 2))
        low, high = (
            centers.min(axis=0)
            - (0.55, 0.5 + caption_room(link) + 0.1 * (roomy and not self._compact)),
            centers.max(axis=0) + 0.53,
        )
        self._frame.rows([low, high])
        self._metal.rows(metal)
        self._images.rows(images)
        self._feeds.rows(feeds)
        self._switches.rows(switches)
        self._captions.rows(captions)
        self._draw_cursor()

    def _flip(self, index: int) -> None:
        if self._coders is None or not self._visit.on_link:
            return
        tx, rx = (end.copy() for end in self._coders)
        end, index = (tx, index) if index < tx.size else (rx, index - tx.size)
        end[index % len(end), index // len(end)] ^= 1
        self._coders = tx, rx  # a second click may come before the next frame
        self._on_flip(self._coders)

    def _on_tap(self, event: Any) -> None:
        if (index := nearest(self._places, event, self._reach)) is not None:
            self._flip(index)

    def _on_key(self, attr: str, old: list[Any], new: list[Any]) -> None:
        key, count = new[0], len(self._places)
        if key == "undo":
            self._visit.state.undo()
        elif key == "Escape" or not count:
            self._at = None
        elif self._at is None:
            self._at = 0
        elif key in (" ", "Enter"):
            self._flip(self._at)
        elif self._coders is not None:
            antenna = len(self._coders[self._at >= self._coders[0].size])
            moves = {"ArrowRight": 1, "ArrowLeft": -1, "ArrowDown": antenna, "ArrowUp": -antenna}
            self._at = (self._at + moves.get(key, 0)) % count
        self._draw_cursor()

    def _draw_cursor(self) -> None:
        if self._at is None or self._at >= len(self._places):
            self._at = None
            self._cursor.rows([])
            self.card.set_keys(self._keys)
        else:
            self._cursor.rows([(*self._places[self._at], self._reach * 0.85)])
            tip = self._switches.model.data["tip"][self._at]
            self.card.set_keys([("◯", "ink", tip.replace("\n", "; "))])


def _current_image(antenna: ps.Antenna, coder: np.ndarray, x: float, y: float) -> tuple[Any, ...]:
    density = surface_current(antenna, coder)
    image = amplitude_db(density / np.nanmax(density)).astype(np.float32)
    height, width = np.array(image.shape) / max(image.shape)
    return image, x - width / 2, y - height / 2, width, height
