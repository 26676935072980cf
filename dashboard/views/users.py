"""Several users' rates, and what each hears of the signals for the others."""

from __future__ import annotations

from functools import partial

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.common import SPARE
from pixelsim.solvers import STYLES
from pixelsim.teaching import hearing

from ..state.link import fixed_name
from ..widgets.parts import Card, minus
from ..widgets.theme import Theme
from ..work.solving import Frame
from .canvas import Canvas, Source
from .spacing import text_width

_SILENT_DB = -60  # under the strongest signal; less is a null
_RATES = (
    "Each user's rate in bit/s/Hz, with the objective's precoder. The narrow bar is the same "
    "user's rate without switches. A sum rate may give a user nothing; the fair rate gives all "
    "the same."
)
_HEARING = (
    "Each row is what one user hears, in dB over the noise. Each column is the signal for one "
    "user, in that user's color. The diagonal is wanted, and the rest is interference. "
    "Zero-forcing leaves none at the users that it serves. A number in brackets does no harm, "
    "since dirty-paper coding has allowed for it."
)


class UserRates:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "rates", "User", "bit/s/Hz", size=(250, 110))
        self._bars = Source("x width top color text tip")
        shape = {"x": "x", "width": "width", "top": "top", "line_color": None}
        canvas.draw(self._bars, models.VBar, "tip", **shape, fill_color="color")
        canvas.write(self._bars, y="top", text_baseline="bottom", text_font_style="bold")
        self.card = Card(canvas.plot, "Users' rates", _RATES)

    def show(self, frame: Frame) -> None:
        canvas, gray = self._canvas, STYLES["conventional"].color
        canvas.redraw_on_resize(partial(self.show, frame))
        self.card.set_keys([("■", gray, fixed_name(frame.link))])
        rates, plain = frame.shown.stream_rates, frame.results.get("conventional")
        room, rows = canvas.size[0] / len(rates), []
        for user, rate in enumerate(rates):
            text = f"{rate:.2f}" if 1.3 * text_width("00.00", canvas.em) < room else f"{rate:.1f}"
            tip = f"User {user + 1}: {rate:.3f} bit/s/Hz" + ("" if rate else "\nnot served")
            rows.append((user + 0.92, 0.54, rate, SPARE[user], text, tip))
        for user, rate in enumerate(plain.stream_rates if plain and frame.shown.coders else ()):
            tip = f"User {user + 1}, {fixed_name(frame.link)}: {rate:.3f} bit/s/Hz"
            rows.append((user + 1.3, 0.16, rate, gray, "", tip))
        self._bars.rows(rows)
        canvas.label_axes(None, "bit/s/Hz")
        canvas.count_along_x(len(rates))
        headroom = min(1.5 * canvas.em / canvas.size[1], 0.5)
        canvas.span("y", 0, max(row[2] for row in rows) / (1 - headroom) or 1)


class Hearing:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "hearing", "Signal for", "Heard by", size=(250, 110))
        self._cells = Source("x y color alpha text tip")
        fill = {"fill_color": "color", "fill_alpha": "alpha", "line_role": "line"}
        canvas.draw(self._cells, models.Rect, "tip", x="x", y="y", width=0.96, height=0.92, **fill)
        canvas.write(self._cells)
        canvas.y_axis.ticker.update(min_interval=1, desired_num_ticks=8)
        canvas.plot.center = []
        self.card = Card(canvas.plot, "Who hears whom", _HEARING)

    def show(self, link: ps.Downlink, result: ps.Result) -> None:
        canvas, users = self._canvas, link.n_rx
        canvas.redraw_on_resize(partial(self.show, link, result))
        (levels, disturbs), rows = hearing(link, result), []
        unit = " dB" if text_width("(−00 dB)", canvas.em) < canvas.size[0] / users else ""
        fits = canvas.size[1] / users > 0.8 * canvas.em
        for (user, signal), level in np.ndenumerate(levels):
            under, text, amount = level - levels.max(), "–", "nothing"
            if is_heard := under > _SILENT_DB:
                text = minus(f"{level:z.0f}{unit}")
                text = text if user == signal or disturbs[user, signal] else f"({text})"
                amount = minus(f"{level:z.1f} dB over the noise")
            tip = f"User {user + 1} hears of the signal for user {signal + 1}:\n{amount}"
            alpha = max(0.6 + under / 50, 0.08) if is_heard else 0
            rows.append((signal + 1, user + 1, SPARE[signal], alpha, text if fits else "", tip))
        self._cells.rows(rows)
        canvas.label_axes(None, "User")
        canvas.count_along_x(users)
        canvas.span("y", users + 0.5, 0.5)
