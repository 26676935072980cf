"""The effective channel's singular values beside conventional MIMO's."""

from __future__ import annotations

from bokeh import models

from pixelsim.solvers import STYLES

from ..state.link import fixed_name, label
from ..widgets.parts import Card, common_factor
from ..widgets.theme import Theme
from ..work.solving import Frame
from .canvas import Canvas, Source

_LABELS = "Stream", "Gain σ (linear)"
_EXPLANATION = (
    "Each singular value is the amplitude gain of one stream. The coders choose the channel, and "
    "equal coders at one end leave it only one stream."
    "<math><mi>H</mi><mo>=</mo><msubsup><mi>E</mi><mtext>R</mtext><mtext>H</mtext></msubsup>"
    "<msub><mi>H</mi><mtext>V</mtext></msub><msub><mi>E</mi><mtext>T</mtext></msub></math>"
)


class SingularValues:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "singular", *_LABELS)
        self._bars = Source("x top color text tip")
        canvas.draw(
            self._bars,
            models.VBar,
            "tip",
            x="x",
            top="top",
            width=0.36,
            fill_color="color",
            line_color=None,
        )
        canvas.write(self._bars, y="top", text_baseline="bottom")
        self.card = Card(canvas.plot, "Singular values", _EXPLANATION)

    def show(self, frame: Frame, low: bool = False) -> None:
        """A `low` card has room for short labels only."""
        result, conventional = frame.shown, frame.results.get("conventional")
        self.card.set_keys([("■", STYLES["conventional"].color, fixed_name(frame.link))])
        results = [result] if conventional in (None, result) else [result, conventional]
        streams, rows = len(result.singular_values), []
        unit, times = common_factor(max(each.singular_values[0] for each in filter(None, results)))
        y = f"σ ({times.strip()})" if times else "σ" if low else _LABELS[1]
        self._canvas.label_axes(None if low else _LABELS[0], y)
        for place, each in enumerate(filter(None, results)):
            for stream, value in enumerate(each.singular_values, 1):
                x = stream + 0.38 * (place - (len(results) - 1) / 2)
                tip = f"{label(each.solver)}\nσ{stream} = {value:.4g}"
                text = f"{value / unit:.2f}" if streams <= 3 else ""
                rows.append((x, value / unit, STYLES[each.solver].color, text, tip))
        self._bars.rows(rows)
        self._canvas.count_along_x(streams)
        self._canvas.span("y", 0, 1.2 * max(row[1] for row in rows) or 1)
