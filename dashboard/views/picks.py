"""All schemes against all switches. It is also the key to the schemes' markers."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

import pixelsim as ps
from pixelsim.solvers import label_of
from pixelsim.teaching import antenna_names, drawn_antennas, in_a_row

from ..state.link import YOURS
from ..widgets.parts import Card, chips, minus
from ..widgets.theme import Theme
from ..work.solving import Frame
from .canvas import Canvas, Source, duration, style_of
from .spacing import text_width

_EXPLANATION = (
    "One row a scheme and one cell a switch, in reading order. A full cell is on and an empty one "
    "is off; orange ones differ from the selected scheme's. Click a row to select its scheme; "
    "hover to see on the boards where it differs. Co-located antennas can trade places, so each "
    "row is in the order that differs least from the selected one. The numbers are in the "
    "headline's unit."
)
_KEYS = [("■", "accent", "on"), ("□", "accent", "off"), ("■□", "mark", "differs")]
_SMALLEST = 5  # pixels of a cell that can still be read
_SMALLEST_DIGITS = 8  # pixels of a font that can still be read
_WHOLE_HEIGHT, _PAGED_HEIGHT = 26.5, 24  # the plot's usual ems, without and with page buttons
_MOST_BUTTONS = 7  # in one line on a phone
_GUTTER = 6
_FILLS, _EDGES = ("card", "accent", "mark"), ("edge", "accent", "mark")  # off, on and different


def _is_rule(name: str) -> bool:
    return name in ps.SOLVERS and not ps.describe(name).searches


@dataclass(frozen=True)
class _Plan:
    """Pixels: each row's edges, and where the cells go."""

    edges: np.ndarray
    left: float
    right: float
    lines: int  # of cells in one row
    pages: list[range]  # antennas that are on show together
    numbers: dict[str, float]
    font: int | None  # of the switches' numbers, if the cells have room for them


def _digits(switches: int, width: float, height: float) -> float:
    """The font size at which a cell of that pitch holds the number of any of so many switches."""
    return min((width - 2) / text_width(str(switches), 1), height - 3)


def _row_heights(rules: np.ndarray, height: float, em: float) -> tuple[float, float]:
    """The pixels of a fixed rule's row, and the most that a row of cells can have."""
    thin = min(max(1.3 * em, height / 26), height / len(rules))
    return thin, (height - thin * rules.sum()) / (~rules).sum()


def _cells(switches: int, slot: float, tall: float) -> list[tuple[float, float]]:
    """A cell's width and height, for an antenna's switches in 1, 2, … lines."""
    most = max(int((tall - 5) / _SMALLEST), 1)
    return [
        ((slot - _GUTTER) / math.ceil(switches / lines), (tall - 6) / lines)
        for lines in range(1, most + 1)
    ]


def _listed(link: ps.Link) -> list[range]:
    """The antennas of each end that gets columns. A base station would only have empty ones."""
    ends = range(link.n_tx), range(link.n_tx, link.n_tx + link.n_rx)
    drawn = drawn_antennas(link)
    switched = (
        own for own, end in zip(ends, (link.tx, link.rx), strict=True) if not end.antenna.ideal
    )
    return [own for own in switched if own[-1] in drawn] or [range(1)]


def _antennas_a_page(
    link: ps.Link, rules: np.ndarray, width: float, em: float, narrow: bool
) -> int:
    """The most antennas whose cells are readable side by side.

    A `narrow` card is mostly a phone's, where no pointer can ask for a cell's number. So it shows
    fewer antennas if that makes room for the numbers.

    The plot's real height has no say. The pages' buttons take some of it, so once they were there
    they could keep themselves there.
    """
    switches = max(link.tx.shape[0], link.rx.shape[0], 1)
    counts = list(map(len, _listed(link)))
    halves = (math.ceil(max(counts) / parts) for parts in (1, 2, 4, 8))
    count, readable, numbered = sum(counts), [], []
    for shown in (count, *halves):
        height = _WHOLE_HEIGHT if shown == count else _PAGED_HEIGHT
        _, tall = _row_heights(rules, height * em, em)
        cells = _cells(switches, width / shown, tall)
        if width / shown >= 2.3 * em and cells[-1][0] >= _SMALLEST:
            readable.append(shown)
            font = max(_digits(switches, *cell) for cell in cells)
            if narrow and font >= _SMALLEST_DIGITS and count / shown <= _MOST_BUTTONS:
                numbered.append(shown)
    return max(numbered or readable, default=1)


def _plan(link: ps.Link, names: list[str], size: tuple[int, int], em: float) -> _Plan:
    """Wrap an antenna's switches into lines, and show fewer antennas, until cells are readable."""
    (width, height), switches = size, max(link.tx.shape[0], link.rx.shape[0], 1)
    narrow = width <= 34 * em
    extra = 0 if link.goal.unit == "bit/s/Hz" else 0.7  # for a number such as 1.23e-4
    widths = (
        {"value": 3.7 + extra, "gap": 3.6 + extra} if width > 50 * em else {"value": 3.7 + extra}
    )
    widths |= {} if narrow else {"time": 5.2}
    left, right = 11.6 * em, width - em * sum(widths.values())
    numbers = dict(zip(widths, right + em * np.cumsum(list(widths.values())) - 2, strict=True))

    rules = np.array([True, *map(_is_rule, names)])  # the heading's row comes first
    shown, ends = _antennas_a_page(link, rules, right - left, em, narrow), _listed(link)
    if shown == sum(map(len, ends)):
        ends = [range(ends[0].start, ends[-1].stop)]
    pages = [end[first : first + shown] for end in ends for first in range(0, len(end), shown)]

    thin, tall = _row_heights(rules, height, em)
    cells = _cells(switches, (right - left) / shown, tall)
    fonts = [min(_digits(switches, *cell), em) for cell in cells]
    numbered = max(fonts) >= _SMALLEST_DIGITS
    best = int(np.argmax(fonts if numbered else [min(*cell, 1.4 * em) for cell in cells]))
    lines, font = best + 1, int(fonts[best]) if numbered else None
    heights = np.where(rules, thin, min(tall, 2.2 * em * lines))
    edges = np.cumsum(heights) * height / heights.sum()
    return _Plan(edges, left, right, lines, pages, numbers, font)


def _in_words(bits: np.ndarray, owners: list[str], switches: np.ndarray) -> str:
    """A fixed rule's state, in which at most one switch differs from the rest."""
    usual = round(bits.mean())
    odd = "".join(f" but {owners[k]}, no. {switches[k] + 1}" for k in np.flatnonzero(bits != usual))
    return f"all {'off' if usual else 'on'}{odd}"


class Picks:
    """Drawn in pixels, with y running down.

    Attributes:
        rows: Each scheme's edges, and the positions of the switches in which it differs.
        hovered, outlines: For the browser to mark a row and cells by itself.
    """

    def __init__(self, theme: Theme, on_pick: Callable[[str], None]) -> None:
        self._canvas = canvas = Canvas(theme, "picks", "", "", size=(480, 316))
        self.plot, self._on_pick = canvas.plot, on_pick
        self.cells = Source("x y width height fill edge pen differs position tip")
        self.rows = Source("x y top bottom color marker size text alpha name differences indent")
        self.hovered = Source("top bottom", local=True)
        self.outlines = Source("x y width height", local=True)
        self._band, self._numbers = Source("top bottom"), Source("x y text alpha")
        self._notes, self._digits = Source("x y text"), Source("x y fill text")
        across: dict[str, Any] = {"left": 0, "right": 9999, "top": "top", "bottom": "bottom"}
        canvas.draw(self._band, models.Quad, **across, fill_role="line", line_color=None)
        canvas.draw(self.hovered, models.Quad, **across, fill_color=None, line_role="ink")
        cell = {"x": "x", "y": "y", "width": "width", "height": "height"}
        fill, edge = canvas.by_role("fill", *_FILLS), canvas.by_role("edge", *_EDGES)
        inks = {"fill_color": fill, "line_color": edge, "line_width": "pen"}
        canvas.draw(self.cells, models.Rect, "tip", **cell, **inks)
        ink = canvas.by_role("fill", "ink", "card", "card")
        self._font = canvas.write(self._digits, text_font_size=None, text_color=ink).glyph
        canvas.draw(
            self.outlines, models.Rect, **cell, fill_color=None, line_role="ink", line_width=2
        )
        canvas.mark_schemes(self.rows, tips="", size="size")
        canvas.write(self.rows, text_align="left", x="indent", text_alpha="alpha")
        canvas.write(self._numbers, text_align="right", text_alpha="alpha")
        canvas.write(self._notes, text_role="muted")
        canvas.on_tap(self._on_tap)
        self.plot.styles = {"cursor": "pointer"}
        self.card = Card(self.plot, "Who picked what", _EXPLANATION, _KEYS)

    def _on_tap(self, event: Any) -> None:
        data = self.rows.model.data
        for name, top, bottom in zip(data["name"], data["top"], data["bottom"], strict=True):
            if top <= event.y < bottom:
                self._on_pick(name)

    def _number_cells(self, numbers: np.ndarray, font: int | None) -> None:
        """Write each switch's number, of the link's (bits,) `numbers`, into its cells."""
        data, rows = self.cells.model.data, []
        if font is not None:
            self._font.text_font_size = f"{font}px"
            texts = [str(numbers[int(position)]) for position in data["position"]]
            rows = list(zip(data["x"], data["y"], data["fill"], texts, strict=True))
        self._digits.rows(rows)

    def show(self, frame: Frame, times: Mapping[str, float], page: int) -> None:
        """Draw the frame with the schemes' seconds, and one page of antennas if not all fit."""
        link, canvas = frame.link, self._canvas
        canvas.redraw_on_resize(partial(self.show, frame, times, page))
        names = sorted([*frame.request.solvers, *frame.results.keys() & {YOURS}], key=_is_rule)
        plan, antennas = _plan(link, names, canvas.size, canvas.em), antenna_names(link)
        page = min(page, len(plan.pages)) - 1
        sizes = np.repeat([link.tx.shape[0], link.rx.shape[0]], [link.n_tx, link.n_rx])
        owners = np.repeat(np.arange(len(sizes)), sizes)
        switches = np.concatenate([np.arange(size) for size in sizes])
        named = [antennas[owner] for owner in owners]

        # The cells of one row, with y and height as shares of it.
        seen, slot = plan.pages[page], (plan.right - plan.left) / max(map(len, plan.pages))
        kept = np.flatnonzero((owners >= seen.start) & (owners < seen.stop))
        across = np.ceil(sizes / plan.lines)[owners[kept]]
        (line, column), pitch = np.divmod(switches[kept], across), (slot - _GUTTER) / across
        x = plan.left + slot * (owners[kept] - seen.start) + _GUTTER / 2 + pitch * (column + 0.5)
        tips = [f"{named[k]}, switch {switches[k] + 1}: " for k in kept]

        head, middle = plan.edges[0] / 2, (plan.left + plan.right) / 2
        is_roomy = slot > (4.2 if link.goal.serving else 3.2) * canvas.em
        titles = (x if is_roomy else x[0] + x[-1] for x in map(antennas.__getitem__, seen))
        notes = [(plan.left + slot * (k + 0.5), head, title) for k, title in enumerate(titles)]
        goal = frame.link.goal
        heads = {"value": goal.quantity.split()[0].lower() if goal.unit else "value"}
        numbers = [(x, head, heads.get(title, title), 0.7) for title, x in plan.numbers.items()]
        rows, band, cells, words = [], [], [], list[str]()
        for name, top, bottom in zip(names, plan.edges, plan.edges[1:], strict=False):
            y, result, rule = (top + bottom) / 2, frame.results.get(name), _is_rule(name)
            chosen, coders = name == frame.shown.solver, frame.aligned.get(name)
            alpha, bits = 0.68 if rule and not chosen else 1.0, in_a_row(coders) if coders else None
            differs = (
                np.not_equal(in_a_row(coders), in_a_row(frame.shown.coders or coders))
                if coders
                else np.zeros(0, bool)
            )
            marker = (
                0.75 * canvas.em,
                y,
                top,
                bottom,
                *style_of(name),
                canvas.em * (0.67 if rule else 0.92),
            )
            rows.append(
                (
                    *marker,
                    label_of(name),
                    alpha,
                    name,
                    np.flatnonzero(differs).tolist(),
                    1.7 * canvas.em,
                )
            )
            if chosen:
                band.append((top, bottom))
            if result is None:
                notes.append((middle, y, _absence(frame, name)))
                continue
            texts = {
                "value": minus(goal.number(result.value)),
                "gap": minus(goal.number(_gap(frame, result))),
                "time": _time(frame, result, times),
            }
            numbers += [(place, y, texts[title], alpha) for title, place in plan.numbers.items()]
            if bits is None or not len(bits):
                notes.append((middle, y, "no switches"))
            elif rule:
                notes.append((middle, y, _in_words(bits, named, switches)))
            else:
                off, other = bits[kept], differs[kept]
                height = np.full(len(kept), (bottom - top - 6) / plan.lines)
                side = np.minimum(pitch, height)
                bold = np.clip(side / (9 if plan.font else 6), 1, 4)  # a number needs the room
                edge, pen = np.where(other, 2, 1 - off), np.where(other, bold, 1)
                room = pen + np.clip(side // 7, 0.5, 3)  # an edge is centered on the outline
                place = x, top + 3 + height * (line + 0.5), pitch - room, height - room
                cells.append(
                    np.array([*place, edge * (1 - off), edge, pen, other, kept], np.float32)
                )
                words += [
                    tip + ("off (1)" if bit else "on (0)")
                    for tip, bit in zip(tips, off, strict=True)
                ]

        columns = np.hstack(cells) if cells else np.zeros((9, 0), np.float32)
        self.cells.set(**dict(zip(self.cells.model.data, [*columns, words], strict=True)))
        self._number_cells(switches + 1, plan.font)
        self._band.rows(band)
        self.rows.rows(rows)
        self._numbers.rows(numbers)
        self._notes.rows(notes)
        canvas.span("x", 0, canvas.size[0])
        canvas.span("y", canvas.size[1], 0)
        spans = {
            f"picks_page={k}": _span(antennas[each[0]], antennas[each[-1]])
            for k, each in enumerate(plan.pages, 1)
        }
        self.card.set_detail(chips(spans, f"picks_page={page + 1}") if len(spans) > 1 else "")


def _gap(frame: Frame, result: ps.Result) -> float:
    """To the best pixel scheme. A difference by rounding is none."""
    return 0.0 if math.isclose(frame.best, result.value) else frame.best - result.value


def _absence(frame: Frame, name: str) -> str:
    return "failed" if name in frame.errors else "compiling…" if frame.compiling else "solving…"


def _span(first: str, last: str) -> str:
    """Such as "TX 1–4"."""
    return first if first == last else f"{first}–{last[3:]}"


def _time(frame: Frame, result: ps.Result, times: Mapping[str, float]) -> str:
    if result.solver in frame.plain:
        return "plain"
    if result.solver == YOURS:
        return ""
    return "cut off" if result.interrupted else duration(times[result.solver])
