"""Each antenna as its board, with switches that a click or the keyboard flips."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from bokeh import models
from bokeh.palettes import Inferno256

import pixelsim as ps
from pixelsim.antennas import Pair, Sketch, bit_string, sketch
from pixelsim.teaching import amplitude_db, antenna_names, locate

from ..session.visit import Visit
from ..widgets.parts import Card, Key, hold, minus
from .canvas import Canvas, Source, nearest, shown_antennas
from .metal import dipole_key, draw_layers
from .tiling import Tiling, tile

KEYS: list[Key] = [("●", "accent", "on (0)"), ("○", "accent", "off (1)"), ("◆", "mark", "feed")]
_EXPLANATION = (
    "Each switch joins two metal pixels or leaves them apart; bridges and bare gaps are fixed. "
    "A stacked board is fed at a dipole below its pixels. Wires are seen from above. "
    "Click a switch to flip it, or Tab here and use the arrow keys and Space (Ctrl+Z undoes). "
    "A click on a board's name shows that antenna alone."
)
CURRENT_RANGE_DB = 30
_FINGER = 26  # pixels between switches that a tap can tell apart


@dataclass(frozen=True, eq=False)
class Picture:
    """What the boards show.

    Attributes:
        gains: What each flip would gain.
        reference: Coders to ring the differences from.
        only: The one antenna to show, transmitters counting first; None shows all.
        surface_db: That antenna's surface current, to paint on its metal.
        undecided: (bits,) the switches to show faintly.
        feeds: Each antenna's reflection and efficiency in words. They are solved here, on the
            thread that makes the picture.
    """

    link: ps.Link
    coders: Pair | None
    gains: Pair | None = None
    reference: Pair | None = None
    only: int | None = None
    surface_db: np.ndarray | None = None
    undecided: np.ndarray | None = None
    feeds: list[tuple[str, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        for end, coders in zip((self.link.tx, self.link.rx), self.coders or (), strict=False):
            self.feeds.extend(feed_facts(end.antenna, coder) for coder in coders.T)


def feed_facts(antenna: ps.Antenna, coder: np.ndarray) -> tuple[str, str]:
    """A caption and a tooltip. Where the antenna has loss, its reflection would flatter it."""
    reflects = minus(f"reflects {amplitude_db(antenna.reflection(coder)):.1f} dB")
    share, loss = f"{antenna.efficiency(coder):.1%}", antenna.loss_ohms
    if loss is None:
        return reflects, f"{reflects}\nradiates at most {share}: its loss is unknown"
    return f"radiates {share}" if loss.any() else reflects, f"{reflects}\nradiates {share}"


class Boards:
    """The switch states of a link.

    Args:
        on_flip: Takes the coders with one switch flipped.
        size: The plot's likely pixels.

    Attributes:
        switches: One row a switch on show; `position` is its place among all of the link's.
        rings: For the browser to ring switches by itself.
    """

    def __init__(
        self,
        visit: Visit,
        on_flip: Callable[[Pair], None],
        name: str = "boards",
        size: tuple[int, int] = (600, 180),
    ) -> None:
        self._visit, self._on_flip = visit, on_flip
        self._coders: Pair | None = None
        self._places, self._names = np.empty((0, 2)), np.empty((0, 2))
        self._at: int | None = None
        self._antennas: list[int] = []
        self._reach, self._cramped = 0.0, False
        self._images = Source("image x y dw dh")
        self._feeds, self._captions = Source("x y radius tip"), Source("x y text")
        self.switches = Source("x y radius on differs text tip ring alpha position")
        self.rings, self._cursor = Source("x y ring", local=True), Source("x y radius")
        self._canvas = canvas = Canvas(visit.theme, name, size=size)
        self._add_glyphs(canvas)

        self.plot = plot = canvas.plot
        plot.html_attributes = {
            "tabindex": "0",
            "role": "application",
            "aria-label": "Switches. Arrow keys choose one and Space flips it.",
            "data-keys": plot.id,
        }
        canvas.on_tap(self._on_tap)
        plot.on_change("tags", self._on_key)
        self._keys, self._dipole_keys = list(KEYS), list[Key]()
        self.card = Card(plot, "Switch states", _EXPLANATION, self._keys)
        visit.param.watch(self._drop_cursor, "fresh")

    def _add_glyphs(self, canvas: Canvas) -> None:
        colors = models.LinearColorMapper(
            Inferno256[::4], low=-CURRENT_RANGE_DB, high=0, nan_color="#00000000"
        )
        currents = partial(canvas.draw_image, self._images, colors)
        self._metal, self._dipoles = draw_layers(canvas, currents)
        self._frame = canvas.extent()
        feed = {"n": 4, "radius": "radius", "fill_role": "mark", "line_role": "card"}
        canvas.draw(self._feeds, models.Ngon, "tip", **feed)
        ring = {"radius": "ring", "line_color": None, "fill_role": "mark"}
        canvas.draw(self.switches, models.Circle, **ring, fill_alpha="differs")
        canvas.draw(self.rings, models.Circle, **ring)
        canvas.draw(
            self.switches,
            models.Circle,
            "tip",
            radius="radius",
            fill_color=canvas.by_role("on", "card", "accent"),
            line_role="accent",
            fill_alpha="alpha",
            line_alpha="alpha",
            line_width=1.5,
        )
        inks = canvas.by_role("on", "accent", "card")
        self._numbers = canvas.write(
            self.switches,
            text_font_size=None,
            text_font_style="bold",
            text_color=inks,
            text_alpha="alpha",
        )
        cursor = {"radius": "radius", "fill_color": None, "line_role": "ink", "line_width": 3}
        canvas.draw(self._cursor, models.Circle, **cursor)
        canvas.write(self._captions, text_baseline="top")

    def set_keys(self, keys: list[Key], title: str | None = None) -> None:
        """Replace the card's key."""
        self._keys = keys
        self.card.set_keys(self.card.keys, title)
        self._draw_cursor()

    def show(self, picture: Picture) -> None:
        self._coders = picture.coders
        self._canvas.redraw_on_resize(partial(self._draw, picture))
        self._draw(picture)

    def clear(self) -> None:
        """Show no boards."""
        self._coders, self._places, self._names = None, np.empty((0, 2)), np.empty((0, 2))
        self._dipole_keys = []
        self._canvas.redraw_on_resize(lambda: None)
        for source in (self._frame, self._metal, self._dipoles, self._images):
            source.rows([])
        for source in (self._feeds, self.switches, self._captions):
            source.rows([])
        self._draw_cursor()

    def _draw(self, picture: Picture) -> None:
        link, canvas = picture.link, self._canvas
        antennas, counts = shown_antennas(link, picture.only)
        self._antennas = list(antennas)
        decided = picture.undecided is None
        tiling = tile(counts, canvas.size, canvas.em, details=picture.only is None and decided)
        metal, feeds, switches, captions, images, sizes = [], [], [], [], [], []
        dipoles, self._dipole_keys = [], []
        for (antenna, name), (x, y) in zip(antennas.items(), tiling.centers, strict=True):
            side, end, place = locate(link, antenna)
            if picture.coders is None:
                metal.append((x, y, 0.08, 0.8))
                captions.append((x, y - 0.52, f"{name}: fixed" if tiling.roomy else name))
                continue
            coder, drawn = picture.coders[side][:, place], sketch(end.antenna)
            if picture.surface_db is None:
                metal += [(x + dx, y + dy, w, h) for dx, dy, w, h in drawn.metal]
            else:
                each = np.hsplit(picture.surface_db.astype(np.float32), len(drawn.layers))
                for image, (dx, dy, w, h) in zip(each, drawn.layers, strict=True):
                    images.append((image.copy(), x + dx - w / 2, y + dy - h / 2, w, h))
            if drawn.dipole:
                dipoles.append((x, y + drawn.dipole[1], *drawn.dipole[2:]))
                self._dipole_keys = [dipole_key(len(drawn.layers) > 1)]
            radius = drawn.radius * (1 if picture.surface_db is None else 0.6)
            sizes.append((radius, drawn.pitch, len(coder)))
            fact, tip = picture.feeds[antenna]
            feed = drawn.gaps[drawn.ports[0]] + (x, y)
            feeds.append((*feed, radius * 1.15, f"{name} feed\n{tip}"))
            has_bits = tiling.roomy and decided and 0 < len(coder) <= 8
            caption = f"{name}  {bit_string(coder)[1:]}" if has_bits else name
            caption += " ⤢" if picture.only is None else ""
            captions.append((x, y - 0.52, f"{caption}\n{fact}" if tiling.lines > 1 else caption))
            switches += _switch_rows(picture, antenna, drawn, (x, y), radius, tiling)

        radius, pitch, count = min(sizes, default=(0.0, 0.0, 0))
        self._reach = pitch / (2 if count > 12 else 1.4)
        self._cramped = count > 12 and 0.7 * pitch * tiling.pixels < _FINGER
        self._numbers.glyph.text_font_size = f"{max(round(1.2 * radius * tiling.pixels), 1)}px"
        self._places = np.reshape([row[:2] for row in switches], (-1, 2))
        self._names = tiling.centers if picture.only is None else np.empty((0, 2))
        self._frame.rows(tiling.corners)
        self._metal.rows(metal)
        self._dipoles.rows(dipoles)
        self._images.rows(images)
        self._feeds.rows(feeds)
        self.switches.rows(switches)
        self._captions.rows(captions)
        self._draw_cursor()

    def _flip(self, row: int) -> None:
        if self._coders is None or not self._visit.on_link:
            return
        tx, rx = (end.copy() for end in self._coders)
        index = self.switches.model.data["position"][row]
        end, index = (tx, index) if index < tx.size else (rx, index - tx.size)
        end[index % len(end), index // len(end)] ^= 1
        self._coders = tx, rx  # a second click may come before the next frame
        self._on_flip(self._coders)

    def _on_tap(self, event: Any) -> None:
        board = nearest(self._names - (0, 0.2), event, 0.9)
        if board is not None and self._cramped and self._visit.touch:
            self._visit.look_closer(self._antennas[board])
        elif (row := nearest(self._places, event, self._reach)) is not None:
            self._flip(row)
        elif board is not None and event.y < self._names[board, 1] - 0.5:  # on its caption
            self._visit.look_closer(self._antennas[board])

    def _on_key(self, attr: str, old: list[Any], new: list[Any]) -> None:
        with hold():
            self._press(new[0])

    def _press(self, key: str) -> None:
        count = len(self._places)
        if key == "Escape" or not count:
            self._at = None
        elif self._at is None:
            self._at = 0
        elif key in (" ", "Enter"):
            self._flip(self._at)
        elif self._coders is not None:
            position = self.switches.model.data["position"][self._at]
            antenna = len(self._coders[position >= self._coders[0].size])
            moves = {"ArrowRight": 1, "ArrowLeft": -1, "ArrowDown": antenna, "ArrowUp": -antenna}
            self._at = (self._at + moves.get(key, 0)) % count
        self._draw_cursor()

    def _drop_cursor(self, event: Any) -> None:
        self._at = None
        self._draw_cursor()

    def _draw_cursor(self) -> None:
        if self._at is None or self._at >= len(self._places):
            self._at = None
            self._cursor.rows([])
            self.card.set_keys([*self._keys, *self._dipole_keys])
        else:
            data = self.switches.model.data
            self._cursor.rows([(*self._places[self._at], data["ring"][self._at])])
            self.card.set_keys([("◯", "ink", data["tip"][self._at].replace("\n", "; "))])


def _switch_rows(
    picture: Picture,
    antenna: int,
    drawn: Sketch,
    center: tuple[float, float],
    radius: float,
    tiling: Tiling,
) -> list[tuple[Any, ...]]:
    link, rows = picture.link, []
    (side, end, place), name = locate(link, antenna), antenna_names(link)[antenna]
    coder, port_names = (
        picture.coders[side][:, place] if picture.coders else (),
        end.antenna.port_names,
    )
    first = side * link.tx.shape[0] * link.n_tx + place * len(coder)
    spots = (drawn.gaps[drawn.ports[1:]] + center).tolist()
    for s, (bit, spot) in enumerate(zip(map(int, coder), spots, strict=True)):
        port = f" ({port_names[s + 1]})" if port_names else ""
        free = picture.undecided is not None and picture.undecided[first + s]
        state = "free" if free else f"{'off' if bit else 'on'} ({bit})"
        tip = f"{name}, switch {s + 1}{port}: {state}"
        if picture.gains is not None:
            gain = picture.gains[side][s, place]
            tip += f"\nflip: {'-' if gain < 0 else '+'}{link.goal.amount(abs(gain))}"
        differs = int(picture.reference is not None and picture.reference[side][s, place] != bit)
        number = "?" if free else str(s + 1)
        text, alpha = number if radius * tiling.pixels >= 6.4 else "", 0.45 if free else 1.0
        on = 0 if free else 1 - bit
        rows.append((*spot, radius, on, differs, text, tip, 1.5 * radius, alpha, first + s))
    return rows
