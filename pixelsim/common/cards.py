"""The small cards as which our objects show in a notebook. They take its colors of text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np

from .colors import LIGHT

_MOST_CODERS = 8


def card(title: str, facts: Mapping[str, object], picture: str = "") -> str:
    """A picture's markup beside plain text. A fact that is None or empty is left out."""
    lines = "".join(
        f'<div><span style="opacity:0.65">{escape(name)}:</span> {escape(str(value))}</div>'
        for name, value in facts.items()
        if value is not None and value != ""
    )
    return (
        '<div style="display:inline-flex;flex-wrap:wrap;gap:1em;align-items:center;padding:0.6em;'
        'border:1px solid #8886;border-radius:6px" class="tex2jax_ignore mathjax_ignore">'
        f"{picture}<div><b>{escape(title)}</b>{lines}</div></div>"
    )


def svg(shapes: Iterable[str], box: tuple[float, float, float, float], height: float) -> str:
    """Shapes within a box of x, y, width and height, drawn `height` pixels high."""
    size = f'width="{height * box[2] / box[3]:.0f}" height="{height:.0f}"'
    view = " ".join(f"{number:g}" for number in box)
    return f'<svg {size} viewBox="{view}" role="img">{"".join(shapes)}</svg>'


def coder_rows(coders: Mapping[str, np.ndarray]) -> str:
    """The first few of some (S,) coders by their names. A full cell is on."""
    shown = list(coders.items())[:_MOST_CODERS]
    if not (width := max((len(bits) for _, bits in shown), default=0)):
        return ""
    step, shapes = min(1, 30 / width), []
    for y, (name, bits) in enumerate(shown):
        shapes.append(f'<text y="{y + 0.75}" font-size="0.8" fill="currentColor">{name}</text>')
        shapes += [
            f'<rect x="{2.4 + step * x:.3g}" y="{y + 0.1}" width="{0.8 * step:.3g}" height="0.8" '
            f'fill="{"none" if bit else LIGHT["water"]}" stroke="#888" stroke-width="0.05"/>'
            for x, bit in enumerate(bits.tolist())
        ]
    if len(coders) > len(shown):
        more = f"and {len(coders) - len(shown)} more"
        shapes.append(
            f'<text y="{len(shown) + 0.75}" font-size="0.8" fill="currentColor">{more}</text>'
        )
    rows = min(len(coders), _MOST_CODERS + 1)
    return svg(shapes, (0, 0, max(2.4 + step * width, 6), rows), 15 * rows)
