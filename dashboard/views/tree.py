"""The tree of branch and bound as it grows, with its bounds and cuts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from bokeh import models

from pixelsim.teaching import Event, Twig

from ..widgets.parts import Card
from ..widgets.theme import Theme
from .canvas import Canvas, Source
from .narration import switch_name

_EXPLANATION = (
    "Each level fixes one more switch: on to the left, off to the right. A node's number bounds "
    "the rate of all its states at the present Q, and the node is cut once the incumbent has as "
    "much. Each new Q starts a new tree."
)
_NO_TREE_YET = "The dives come first.\nPress Next node to skip them."
_FATES = {"open": "circle", "branch": "circle", "enumerate": "square", "prune": "x"}
_WORDS = ("open", "branched", "all states tried", "cut")
_KEYS = [("●", "accent", "open"), ("■", "good", "all states tried"), ("✕", "mark", "cut")]


@dataclass(frozen=True)
class Drawing:
    """A tree laid out, with x from 0 to 1. `path` leads from the root to the event's node."""

    x: np.ndarray
    depth: np.ndarray
    twigs: list[Twig]
    path: list[int]
    event: Event


def lay_out(twigs: list[Twig], event: Event) -> Drawing:
    """Leaves get equal shares of the width, and a parent stands over the middle of its own."""
    leaves, depth = np.zeros(len(twigs)), np.zeros(len(twigs), int)
    for k in reversed(range(len(twigs))):
        leaves[k] = max(leaves[k], 1)
        if (parent := twigs[k].parent) is not None:
            leaves[parent] += leaves[k]
    left, taken = np.zeros(len(twigs)), np.zeros(len(twigs))
    for k, twig in enumerate(twigs):
        if twig.parent is not None:
            left[k], depth[k] = left[twig.parent] + taken[twig.parent], depth[twig.parent] + 1
            taken[twig.parent] += leaves[k]
    path = [k for k, twig in enumerate(twigs) if twig.node is event.node]
    while path and (parent := twigs[path[0]].parent) is not None:
        path.insert(0, parent)
    return Drawing((left + leaves / 2) / leaves.max(initial=1), depth, twigs, path, event)


class Tree:
    def __init__(self, theme: Theme) -> None:
        self._canvas = canvas = Canvas(theme, "tree", "", "Switches fixed", size=(1060, 240))
        self._edges, self._path = Source("x0 y0 x1 y1"), Source("x y")
        self._nodes, self._labels = Source("x y kind marker size tip"), Source("x y text")
        self._note = Source("x y text")
        canvas.draw(self._edges, models.Segment, line_role="edge")
        canvas.draw(self._path, models.Line, line_role="ink", line_width=2.5)
        color = canvas.by_role("kind", "accent", "edge", "good", "mark")
        shape = {"marker": "marker", "size": "size", "line_width": 2}
        canvas.draw(self._nodes, models.Scatter, "tip", **shape, fill_color=color, line_color=color)
        plate = {"background_fill_role": "card", "background_fill_alpha": 0.8}
        canvas.write(self._labels, text_align="left", x_offset=11, **plate)
        canvas.write(self._note, text_role="muted")
        canvas.y_axis.ticker.update(min_interval=1)
        self.card = Card(canvas.plot, "The tree", _EXPLANATION, _KEYS)

    def show(self, drawing: Drawing) -> None:
        canvas = self._canvas
        canvas.redraw_on_resize(partial(self.show, drawing))
        x, depth, twigs, link = drawing.x, drawing.depth, drawing.twigs, drawing.event.state.link
        size, levels = (
            float(np.clip(2 * canvas.size[0] / (len(twigs) + 1) - 2, 4, 11)),
            max(depth.max(initial=0), 3),
        )
        nodes, edges = [], []
        for k, twig in enumerate(twigs):
            kind = list(_FATES).index(twig.fate)
            tip = f"bound {twig.node.bound:.3f} bit/s/Hz, {_WORDS[kind]}"
            if twig.parent is not None and (position := twigs[twig.parent].position) is not None:
                edges.append((x[twig.parent], depth[twig.parent], x[k], depth[k]))
                tip += f"\n{switch_name(link, position)} {('on', 'off')[twig.node.fixed[position]]}"
            drawn = 17 if [k] == drawing.path[-1:] else size
            nodes.append((x[k], depth[k], kind, _FATES[twig.fate], drawn, tip))

        # A bound is written where the next node of its level leaves room for it.
        order = np.lexsort((x, depth))
        room = np.where(np.diff(depth[order], append=-1) == 0, np.diff(x[order], append=0), 1)
        own, needed = drawing.path[-1:], (3 * canvas.em + 20) / canvas.size[0]
        beside_own = (depth[order, None] == depth[own]) & (abs(x[order, None] - x[own]) < needed)
        clear = order[(room > needed) & ~beside_own.any(axis=1)].tolist()
        written = clear + own if canvas.size[1] / (levels + 1) > 1.1 * canvas.em else own
        self._labels.rows(
            [(x[k], depth[k], f"{twigs[k].node.bound:.2f}") for k in dict.fromkeys(written)]
        )
        self._nodes.rows(nodes)
        self._edges.rows(edges)
        self._path.rows([(x[k], depth[k]) for k in drawing.path])
        self._note.rows([] if twigs else [(0.5, 1.5, _NO_TREE_YET)])
        canvas.span("x", -0.01, 1.05)
        canvas.span("y", levels + 0.6, -0.6)
        cuts = sum(twig.fate == "prune" for twig in twigs)
        self.card.set_keys([*_KEYS, ("", "muted", f"{len(twigs):,} nodes, {cuts:,} of them cut")])
