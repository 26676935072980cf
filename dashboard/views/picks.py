"""All schemes against all switches."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh import models

from pixelsim.links import align_ends

from ..parts import Card
from ..solving import SCHEMES, Frame
from ..state import YOURS, label
from ..theme import Theme
from .canvas import Canvas, Source, antenna_names, duration, look

_EXPLANATION = (
    "One row a scheme and one column a switch. Co-located antennas can trade places, so each row "
    "is in the order that differs least from the selected solver. The gap is to the best pixel "
    "scheme, in bit/s/Hz."
)
_LEFT, _RIGHT = 0.2, 0.74  # the switches' share of the width
_NUMBERS = {"bit/s/Hz": 0.82, "gap": 0.885, "time": 0.99}
_TIPS = "@scheme<br>@antenna, switch @switch: @state"


class Picks:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "picks", "", "")
        self._cells = Source("x y width on differs scheme antenna switch state")
        self._names, self._band = Source("x y color marker text"), Source("y")
        self._numbers, self._notes = Source("x y text"), Source("x y text")
        canvas.draw(
            self._band,
            models.HBar,
            y="y",
            left=0,
            right=1,
            height=1,
            fill_role="line",
            line_color=None,
        )
        cell: dict[str, Any] = {"x": "x", "width": "width", "line_color": None}
        canvas.tip(
            canvas.draw(
                self._cells,
                models.Rect,
                **cell,
                y="y",
                height=0.8,
                fill_role="accent",
                fill_alpha="on",
            ),
            _TIPS,
        )
        canvas.draw(
            self._cells,
            models.Rect,
            **cell,
            y="y",
            height=0.26,
            fill_color="#FF9500",
            fill_alpha="differs",
        )
        canvas.mark_schemes(self._names, tips="", size=10)
        canvas.write(self._names, text_align="left", x_offset=12)
        canvas.write(self._numbers, text_align="right")
        canvas.write(self._notes, text_role="muted")
        keys = [
            ("■", "accent", "on (0)"),
            ("□", "accent", "off (1)"),
            ("▬", "#FF9500", "differs from the selected solver"),
        ]
        self.card = Card(canvas.plot, "Who picked what", _EXPLANATION, keys)

    def show(self, frame: Frame) -> None:
        link, reference = frame.link, frame.shown.coders
        names = [name for name in SCHEMES if name != YOURS or name in frame.results]
        sizes = [link.tx.shape[0]] * link.n_tx + [link.rx.shape[0]] * link.n_rx
        owners = np.repeat(np.arange(len(sizes)), sizes)
        slot, gutter = (_RIGHT - _LEFT) / len(sizes), 0.01
        widths = (slot - gutter) / np.array(sizes)[owners]
        switches = np.concatenate([np.arange(size) for size in sizes])
        x = _LEFT + slot * owners + gutter / 2 + widths * (switches + 0.5)
        antennas = antenna_names(link)

        notes = [(_LEFT + slot * (index + 0.5), 1.0, name) for index, name in enumerate(antennas)]
        numbers = [(place, 1.0, title) for title, place in _NUMBERS.items()]
        rows, bits, differs = [], [], []
        for row, name in enumerate(names):
            if (result := frame.results.get(name)) is None:
                notes.append(
                    ((_LEFT + _RIGHT) / 2, -row, "failed" if name in frame.errors else "solving…")
                )
                continue
            gap = f"{frame.best - result.rate:.2f}".replace("-", "−")
            time = (
                "" if name == YOURS else "cut at " * result.interrupted + duration(result.seconds)
            )
            texts = f"{result.rate:.2f}", gap, time
            numbers += [
                (place, -row, text) for place, text in zip(_NUMBERS.values(), texts, strict=True)
            ]
            if result.coders is None or not len(x):
                notes.append(((_LEFT + _RIGHT) / 2, -row, "no switches"))
                continue
            coders = align_ends(link, result.coders, reference or result.coders)
            own, other = (
                np.concatenate([end.T.ravel() for end in pair])
                for pair in (coders, reference or coders)
            )
            rows.append(row)
            bits.append(own)
            differs.append(own != other)

        off = np.ravel(bits).astype(bool)
        self._cells.set(
            x=np.tile(x, len(rows)).astype(np.float32),
            y=-np.repeat(rows, len(x)).astype(np.float32),
            width=np.tile(widths * (0.92 if len(x) <= 160 else 1), len(rows)).astype(np.float32),
            on=np.where(off, 0.13, 1).astype(np.float32),
            differs=np.ravel(differs).astype(np.float32),
            scheme=[label(names[row]) for row in rows for _ in x],
            antenna=[antennas[owner] for owner in owners] * len(rows),
            switch=np.tile(switches + 1, len(rows)).astype(np.int32),
            state=np.where(off, "off (1)", "on (0)").tolist(),
        )
        self._names.rows(
            [(0.012, -row, *look(name), label(name)) for row, name in enumerate(names)]
        )
        self._band.rows([(-names.index(frame.shown.solver),)])
        self._numbers.rows(numbers)
        self._notes.rows(notes)
        self._canvas.span("y", 0.4 - len(names), 1.6)
