"""The board inside its radiation lobe, in three dimensions. The browser turns it by itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from bokeh import events, models
from bokeh.palettes import Viridis256

import pixelsim as ps
from pixelsim.antennas import Mount, mounting, unit_vectors
from pixelsim.teaching import Rays

from ..widgets.parts import Card, asset
from ..widgets.theme import Theme
from .canvas import Canvas, Source
from .sphere import RANGE_DB

_DEPTH_DB = 20
_EXPLANATION = (
    "The first transmit antenna as it is mounted, inside its coder's directivity. The radius spans "
    f"the {_DEPTH_DB} dB under the peak, and the colors are those of the map. The ring is the "
    "horizon, which is all that the paper's link sees. On a channel in space, green beams point "
    "along the strongest rays. Drag to turn it."
)
_RAY = "#2f9e44"
_BOARD_REACH = 0.42  # of the lobe's radius
_CORNERS = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) / 2
_COLUMNS = [f"{axis}{corner}" for corner in range(4) for axis in "xyz"]


class Faces(NamedTuple):
    """(n, 4, 3) corners, with each face's color and opacity."""

    corners: np.ndarray
    colors: list[str]
    alphas: list[float]


def _same(corners: np.ndarray, color: str, alpha: float) -> Faces:
    return Faces(corners, [color] * len(corners), [alpha] * len(corners))


def _quads(grid: np.ndarray) -> np.ndarray:
    """(n, 4, …) the corners of each cell of a grid."""
    corners = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.stack(corners, axis=2).reshape(-1, 4, *grid.shape[2:])


def _lobe(directivity: np.ndarray) -> Faces:
    """On a 10° grid, whose nodes lie between the map's cells."""
    padded = np.pad(np.pad(directivity, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    levels = _quads(padded).max(axis=1).reshape(37, 73)[::2, ::2]
    levels[[0, -1]] = levels[[0, -1]].mean(axis=1, keepdims=True)
    radii = np.maximum(1 + (levels - levels.max()) / _DEPTH_DB, 0)
    directions = unit_vectors(*10.0 * np.indices(levels.shape))[0]
    seen = _quads(radii).max(axis=1) > 0
    shades = np.interp(_quads(levels).mean(axis=1), RANGE_DB, (0, 255)).astype(int)[seen]
    corners = _quads(radii[..., None] * directions)[seen]
    return Faces(corners, [Viridis256[shade] for shade in shades], [0.3] * len(corners))


def _layers(board: ps.Board, closed: list[int]) -> list[Faces]:
    def plates(centers: np.ndarray, z: float, width: float, height: float) -> np.ndarray:
        places = np.column_stack([centers, np.full(len(centers), z)])
        return scale * (places[:, None] + _CORNERS * (width, height, 0))

    levels, dipole = board.levels, board.dipole
    size = max(board.aperture, dipole.length if dipole else 0, -1.5 * min(levels.values()))
    scale, side, gap = 2 * _BOARD_REACH / size, board.pixel_width, board.gap_width
    layers = []
    for layer, z in enumerate(board.pixel_levels):
        bridges = board.gap_centers[[each for each in closed if board.gap_layers[each] == layer]]
        layers.append(_same(plates(board.pixel_centers, z, side, side), "#b9863a", 1))
        layers.append(_same(plates(bridges, z, 2 * gap, 2 * gap), "#b9863a", 1))
    if dipole:
        pieces = np.outer(np.linspace(-1, 1, 9) * 4 / 9, [dipole.length, 0])
        driven = plates(pieces, levels["dipole"], dipole.length / 9, max(dipole.width, size / 50))
    else:
        driven = plates(board.gap_centers[board.ports[:1]], 0, 2 * gap, 2 * gap)
    layers.append(_same(driven, "#e8590c", 1))
    if "ground" in levels:  # in tiles, so that each takes its own place in depth
        tiles = size / 5 * (np.indices((7, 7)).reshape(2, -1).T - 3)
        layers.append(_same(plates(tiles, levels["ground"], size / 5, size / 5), "#7b8794", 0.55))
    return layers


def _beams(rays: Rays) -> Faces:
    """A narrow cone along each ray, in pieces that each take their own place in depth."""
    outward, down, around = unit_vectors(rays.theta, rays.phi)
    turns = np.linspace(0, 2 * np.pi, 7)[:, None, None]
    rims = outward + 0.1 * np.sqrt(rays.shares)[:, None] * (
        np.cos(turns) * down + np.sin(turns) * around
    )
    cones = np.linspace(0.05, 1.05, 6)[:, None, None, None] * rims
    return _same(np.concatenate([_quads(cone) for cone in np.moveaxis(cones, 2, 0)]), _RAY, 0.8)


def scene(
    directivity: np.ndarray | None,
    mount: Mount,
    board: ps.Board | None,
    coder: np.ndarray | None,
    rays: Rays | None = None,
) -> Faces:
    """What is known of an antenna, in the world's frame. `directivity` is (36, 72) dBi."""
    parts = [] if directivity is None else [_lobe(directivity)]
    if board is not None:
        bits = () if coder is None else coder
        on = [gap for gap, bit in zip(board.switches, bits, strict=False) if bit == 0]
        parts += _layers(board, [*board.shorted, *on])
    parts = [part._replace(corners=part.corners @ mounting(*mount).T) for part in parts]
    if parts:
        theta, phi = np.meshgrid([89.6, 90.4], np.linspace(0, 360, 73))
        ring = unit_vectors(theta, phi)[0] * np.array([1.02, 1.035])[:, None]
        parts.append(_same(_quads(ring), "#7b8794", 1))
    parts += [] if rays is None else [_beams(rays)]
    return Faces(
        np.concatenate([np.empty((0, 4, 3)), *(part.corners for part in parts)]),
        [color for part in parts for color in part.colors],
        [alpha for part in parts for alpha in part.alphas],
    )


class Lobe:
    def __init__(self, theme: Theme) -> None:
        canvas = Canvas(theme, "lobe")
        self._faces = Source(" ".join([*_COLUMNS, "color", "alpha"]))
        drawn = Source("xs ys color alpha", local=True)
        canvas.extent().rows([(-1.06, -1.06), (1.06, 1.06)])
        fill = {"fill_color": "color", "fill_alpha": "alpha"}
        edge = {"line_color": "color", "line_alpha": "alpha", "line_width": 0.7}
        canvas.draw(drawn, models.Patches, xs="xs", ys="ys", **fill, **edge)
        sources = {"faces": self._faces.model, "drawn": drawn.model}
        script = models.CustomJS(args=sources, code=asset("lobe.js"))
        for event in (events.PanStart, events.Pan):
            canvas.plot.js_on_event(event, script)
        self._faces.model.js_on_change("data", script)
        canvas.plot.js_on_change("inner_width", script)  # for faces that came with the page
        canvas.plot.styles = {"cursor": "grab"}
        self.card = Card(canvas.plot, "In space", _EXPLANATION)

    def show(self, faces: Faces) -> None:
        columns = faces.corners.reshape(-1, len(_COLUMNS)).T.astype(np.float32, order="C")
        values = dict(zip(_COLUMNS, columns, strict=True))
        self._faces.set(**values, color=faces.colors, alpha=faces.alphas)
        keys = [("◯", "muted", "horizon"), ("", "muted", "drag to turn")]
        if _RAY in faces.colors:
            keys.insert(1, ("▶", _RAY, "rays"))
        missing = [("", "muted", "needs a geometry, or patterns over the whole sphere")]
        self.card.set_keys(keys if faces.colors else missing)
