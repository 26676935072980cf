"""Water-filling: noise floors, poured power and the water level."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.teaching import STREAM_WIDTH, lakes, water_ceiling

from ..widgets.parts import Card, common_factor
from ..widgets.theme import Theme
from .canvas import Canvas, Source
from .spacing import text_width

_LABELS = "Stream", "Power / noise"
_UNIT = "bit/s/Hz"
_HEADROOM = 3  # ems over the water, for two lines of text
_ACROSS = "Each stream across the band"
_EXPLANATION = (
    "Power is poured over each stream's noise floor up to one level, the dashed line. A floor "
    "above it stays dry. Over each stream stands its rate in bit/s/Hz. Across a band, each "
    "stream has an uneven floor, from the band's lowest frequency to its highest."
    "<math><msub><mi>p</mi><mi>i</mi></msub><mo>=</mo><mi>max</mi><mo>(</mo><mi>ν</mi><mo>−</mo>"
    "<mn>1</mn><mo>/</mo><msubsup><mi>σ</mi><mi>i</mi><mn>2</mn></msubsup><mo>,</mo><mn>0</mn>"
    "<mo stretchy='false'>)</mo></math>"
).replace("<mo>(", "<mo stretchy='false'>(")


def _label(rate: float, room: float) -> str:
    """A rate with as many decimals as fit into `room` ems of bold text."""
    for decimals in (2, 1):
        if 1.2 * text_width(text := f"{rate:.{decimals}f}", 1) <= room:
            return text
    return f"{rate:.0f}"


def _lakes(result: ps.Result, unit: float, ceiling: float) -> list[tuple[Any, ...]]:
    rows = []
    for stream, (xs, water, floor) in enumerate(lakes(result, ceiling)):
        powers = result.powers[:, stream]
        tip = f"Stream {stream + 1}\nwet on {np.count_nonzero(powers)} of {len(powers)} subcarriers"
        tip += f"\nmean power {powers.mean():.3g}\nwater level {result.water_level:.3g}"
        rows += [(xs, water / unit, 0, tip), (xs, floor / unit, 1, tip)]
    return rows


class WaterFilling:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "water", *_LABELS, size=(250, 140))
        self._streams, self._level = Source("x floor top y hatch text lift tip"), Source("x y")
        shape: dict[str, Any] = {"x": "x", "width": STREAM_WIDTH, "line_color": None}
        canvas.draw(
            self._streams,
            models.VBar,
            "tip",
            **shape,
            top="floor",
            fill_role="metal",
            hatch_pattern="hatch",
            hatch_role="card",
            hatch_scale=9,
        )
        canvas.draw(
            self._streams, models.VBar, "tip", **shape, bottom="floor", top="top", fill_role="water"
        )
        self._lakes = Source("xs ys kind tip")
        color = canvas.by_role("kind", "water", "metal")
        canvas.draw(
            self._lakes, models.Patches, "tip", xs="xs", ys="ys", fill_color=color, line_color=None
        )
        canvas.draw(self._level, models.Line, line_role="accent", line_width=2, line_dash=[6, 4])
        self._units = Source("x y lift text")
        above = {"text_baseline": "bottom", "y_offset": "lift"}
        canvas.write(self._streams, **above, text_font_style="bold")
        canvas.write(self._units, **above, background_fill_role="card", background_fill_alpha=0.8)
        keys = [("■", "water", "power"), ("■", "metal", "floor")]
        self.card = Card(canvas.plot, "Water-filling", _EXPLANATION, keys)

    def show(self, link: ps.Link, result: ps.Result, low: bool = False) -> None:
        """A `low` card has room for short labels only."""
        unit, times = common_factor(result.water_level)
        y = f"Power ({times.strip()})" if times else "Power" if low else _LABELS[1]
        self._canvas.label_axes(None if low else _ACROSS if link.wideband else _LABELS[0], y)
        self._canvas.redraw_on_resize(partial(self.show, link, result, low))
        (width, height), em = self._canvas.size, self._canvas.em
        count, level = result.powers.shape[-1], result.water_level
        room = width / (count + 0.2) / em
        ceiling = max(water_ceiling(result), level / max(1 - _HEADROOM * em / height, 0.4))
        # Each rate has its unit under it. Narrow streams share one, over all of their rates.
        own_units, first_line, second_line = room > 4.6, -3.0, -3 - 1.3 * em
        rows, units = [], []
        parts = result.noise_floors, result.powers, result.stream_rates
        streams = zip(*(np.atleast_2d(part).mean(axis=0) for part in parts), strict=True)
        for stream, (floor, power, rate) in enumerate(streams, 1):
            drawn = min(floor, ceiling)
            tip = f"Stream {stream}\nnoise floor {f'{floor:.3g}' if math.isfinite(floor) else '∞'}"
            tip += f"\npower {power:.3g}\nwater level {level:.3g}\nrate {rate:.3f} bit/s/Hz"
            text, lift = "dry" if room > 2.3 else "", first_line
            if power:
                text = _label(rate, room)
                if own_units:
                    lift = second_line
                    units.append((stream, level / unit, first_line, _UNIT))
            bars = (0, 0) if link.wideband else (drawn, drawn + power)
            heights = (height / unit for height in (*bars, level))
            rows.append((stream, *heights, " " if power else "/", text, lift, tip))
        if not own_units:
            units.append(((count + 1) / 2, level / unit, second_line, f"rates in {_UNIT}"))
        self._units.rows(units)
        self._streams.rows(rows)
        self._lakes.rows(_lakes(result, unit, ceiling) if link.wideband else [])
        self._level.rows([(0.4, level / unit), (len(rows) + 0.6, level / unit)])
        self._canvas.count_along_x(len(rows))
        self._canvas.span("y", 0, ceiling / unit)
