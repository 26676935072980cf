"""A board's layers from the side, to scale, with their dimensions."""

from __future__ import annotations

from bokeh import models

import pixelsim as ps

from ..widgets.parts import Card, Key
from ..widgets.theme import Theme
from .canvas import Canvas, Source

_EXPLANATION = (
    "The board along its y axis, before it is tilted. All metal is a perfect conductor of no "
    "thickness, and the ground plane is infinite. A substrate lowers every resonance and adds "
    "loss, so a layout for air does not work on one. The dipole is always in air."
)
_ROLES = {"pixels": "metal", "dipole": "mark", "ground": "muted"}


def _dimensions(board: ps.Board) -> str:
    def both(wavelengths: float) -> str:
        millimeters = float(f"{wavelengths * board.wavelength_mm:.3g}")
        return f"{wavelengths:.3g} λ ({millimeters:g} mm)".replace(" ", "&nbsp;")

    lines = [f"Board {both(board.aperture)}, pixels {both(board.pixel_width)}."]
    if dipole := board.dipole:
        lines.append(
            f"Dipole {both(dipole.length)} by {both(dipole.width)}, {both(dipole.depth)} below."
        )
    if board.pixel_layers == 2:
        lines.append("More pixels as far below that.")
    if board.ground_depth:
        lines.append(f"Ground {both(board.ground_depth)} {'further ' if dipole else ''}down.")
    material = f"On {board.substrate}." if board.substrate else "In air: no dielectric."
    return f"<p>{' '.join(lines)} <b>{material}</b></p>"


class SideView:
    def __init__(self, theme: Theme) -> None:
        canvas = Canvas(theme, "side")
        self._metal, self._extent = Source("x0 x1 y layer"), canvas.extent()
        self._slabs = Source("x y width height")
        slab = {"width": "width", "height": "height", "line_width": 3}
        canvas.draw(self._slabs, models.Rect, **slab, fill_role="good", line_role="good")
        color = canvas.by_role("layer", *_ROLES.values())
        canvas.draw(self._metal, models.Segment, y0="y", y1="y", line_color=color, line_width=5)
        self.card = Card(canvas.plot, "Side view", _EXPLANATION)

    def show(self, board: ps.Board | None) -> None:
        if board is None:
            self._metal.rows([])
            self._slabs.rows([])
            self.card.set_keys([("", "muted", "only a board has layers")])
            self.card.set_detail("")
            return
        levels, half = board.levels, board.pixel_width / 2
        row, thickness = board.pixel_centers[: board.columns, 0], board.slab_thickness
        rows = [(x - half, x + half, z, 0) for z in board.pixel_levels for x in row]
        inward = zip(board.pixel_levels, (-0.5, 0.5), strict=False) if thickness else ()
        self._slabs.rows(
            [(0, z + way * thickness, board.outline[0], thickness) for z, way in inward]
        )
        if dipole := board.dipole:
            arms = ((side * dipole.width / 2, side * dipole.length / 2) for side in (-1, 1))
            rows += [(*arm, levels["dipole"], 1) for arm in arms]
        reach = 1.15 * max(row[1] for row in rows)
        rows += [(-99, 99, levels["ground"], 2)] if "ground" in levels else []
        self._metal.rows([(max(x0, -reach), min(x1, reach), *rest) for x0, x1, *rest in rows])
        lowest = min(levels.values())
        margin = 0.08 * max(reach, -lowest)
        self._extent.rows([(-reach, lowest - margin), (reach, margin)])
        keys: list[Key] = [("▬", _ROLES[name], name) for name in levels if name in _ROLES]
        self.card.set_keys([*keys, ("▬", "good", "substrate")] if thickness else keys)
        self.card.set_detail(_dimensions(board))
