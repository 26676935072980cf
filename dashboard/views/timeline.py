"""Every scheme's rate as the channel fades, and the switch flips that it spends."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import label_of
from pixelsim.teaching import Moment

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source, style_of

WINDOW = 60  # steps on show
_EXPLANATION = (
    "The channel drifts a little at each step. Schemes choose coders at the set interval and hold "
    "them in between; power is water-filled at every step."
    "<math><msub><mi>H</mi><mrow><mi>t</mi><mo>+</mo><mn>1</mn></mrow></msub><mo>=</mo><mi>ρ</mi>"
    "<msub><mi>H</mi><mi>t</mi></msub><mo>+</mo><msqrt><mn>1</mn><mo>−</mo><msup><mi>ρ</mi>"
    "<mn>2</mn></msup></msqrt><msub><mi>W</mi><mi>t</mi></msub></math>"
)
_FLIPS = (
    "The switches that each scheme has flipped since the start, beside its mean rate over the "
    "steps on show. A star marks a search that was cut short in one of them; each has 50 ms."
)


class Timeline:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "timeline", "Time (steps)", "Rate (bit/s/Hz)")
        self._lines, self._heads = Source("xs ys color width"), Source("x y color marker tip")
        canvas.draw(self._lines, models.MultiLine, line_color="color", line_width="width")
        canvas.mark_schemes(self._heads)
        self.card = Card(canvas.plot, "Rate over time", _EXPLANATION)

    def show(self, moments: Sequence[Moment], selected: str) -> None:
        last, steps = moments[-1], np.array([moment.step for moment in moments], np.float32)
        lines, heads = [], []
        for name in sorted(last.rates, key=lambda name: name == selected):
            rates = np.array([moment.rates[name] for moment in moments], np.float32)
            lines.append((steps, rates, style_of(name)[0], 4 if name == selected else 1.5))
            heads.append(
                (
                    last.step,
                    last.rates[name],
                    *style_of(name),
                    f"{label_of(name)}\n{rates[-1]:.3f} bit/s/Hz",
                )
            )
        self._lines.rows(lines)
        self._heads.rows(heads)
        self._canvas.span("x", steps[0] - 1, steps[0] + WINDOW + 1)
        self._canvas.fit_y([0, max(line[1].max() for line in lines)])


class Flips:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "flips", "", "")
        self._rows = Source("x y right color marker text flips mean tip")
        canvas.mark_schemes(self._rows, size=11)
        canvas.write(self._rows, text_align="left", x_offset=12)
        canvas.draw(
            self._rows,
            models.HBar,
            "tip",
            y="y",
            left=0.5,
            right="right",
            height=0.55,
            fill_color="color",
            line_color=None,
        )
        canvas.write(self._rows, x="right", text="flips", text_align="left", x_offset=4)
        canvas.write(self._rows, x=0.99, text="mean", text_align="right")
        titles = Source("x y text")
        titles.rows([(0.55, 1, "flips"), (0.9, 1, "bit/s/Hz")])
        canvas.write(titles, text_role="muted")
        canvas.span("y", 0.4 - len(ps.SOLVERS), 1.5)
        self.card = Card(canvas.plot, "Switch flips", _FLIPS)

    def show(self, moments: Sequence[Moment]) -> None:
        last, rows = moments[-1], []
        for row, (name, flips) in enumerate(last.flips.items()):
            mean = f"{np.mean([moment.rates[name] for moment in moments]):.2f}"
            right = 0.5 + 0.24 * flips / max(*last.flips.values(), 1)
            text, tip = (
                label_of(name) + ("*" if any(name in moment.cut for moment in moments) else ""),
                f"{flips} flips in {last.step} steps",
            )
            rows.append((0.03, -row, right, *style_of(name), text, str(flips), mean, tip))
        self._rows.rows(rows)
