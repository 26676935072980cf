"""Where labels and markers go so that none hides another. All lengths are in pixels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_LEADER_STEPS = np.linspace(0, 1, 12)[:, None, None]


def text_width(text: str, em: float) -> float:
    """The width of digits and capitals in the widest of the page's fonts, at a size of `em`."""
    return em * sum(0.33 if letter in " .," else 0.65 for letter in text)


def spread_sideways(spots: np.ndarray, sizes: np.ndarray, width: float) -> np.ndarray:
    """(n,) each marker's x, moved clear of its neighbors. Those that touch keep their order.

    Args:
        spots: (n, 2) where the markers belong. Their y never changes.
        sizes: (n,) their diameters.
        width: That of the plot, which they must not leave.
    """
    order = np.argsort(spots[:, 0], kind="stable")
    (x, y), radii = spots[order].T, sizes[order] / 2
    reach = radii[:, None] + radii
    # How far each two must be apart along x: not at all, if one passes above the other.
    apart = np.where(np.abs(y[:, None] - y) < reach, reach, -np.inf)

    def pushed_right(places: np.ndarray) -> np.ndarray:
        places = places.copy()
        for k in range(1, len(places)):
            places[k] = max(places[k], np.max(places[:k] + apart[k, :k]))
        return places

    def pushed_left(places: np.ndarray) -> np.ndarray:
        places = places.copy()
        for k in reversed(range(len(places) - 1)):
            places[k] = min(places[k], np.min(places[k + 1 :] - apart[k, k + 1 :]))
        return places

    centered = (pushed_right(x) + pushed_left(x)) / 2
    inside = pushed_right(np.maximum(centered, np.minimum(x, radii)))
    inside = pushed_left(np.minimum(inside, np.maximum(x, width - radii)))
    return inside[np.argsort(order)]


def place_labels(
    dots: np.ndarray, texts: Sequence[str], em: float, radius: float, size: tuple[int, int]
) -> np.ndarray:
    """(n, 2) the center of each dot's label: the nearest place that covers no dot or label.

    Where it can, a label also keeps clear of the lines that lead from the other dots to theirs.

    Args:
        dots: (n, 2) from the middle of the plot.
        radius: That of a dot.
        size: The plot's width and height.
    """
    # The labels' boxes and the dots' are each a center with half a width and height.
    taken = [(dot, np.full(2, radius)) for dot in dots]
    leaders, labels = np.empty((0, 2)), np.zeros_like(dots)
    # The outer dots choose first, so that the lines of the inner ones pass between their labels.
    middle = dots.mean(axis=0) if len(dots) else 0
    for k in np.argsort(-np.linalg.norm(dots - middle, axis=1), kind="stable"):
        half = np.array([text_width(texts[k], em) / 2 + 0.3 * em, 0.6 * em])
        across, up = (np.linspace(-limit, limit, 41) for limit in np.divide(size, 2) - half)
        places = np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)
        lines = dots[k] + _LEADER_STEPS * (places - dots[k])
        cost = np.linalg.norm(places - dots[k], axis=1)
        for number, (center, reach) in enumerate(taken):
            cost += 1e6 * (np.abs(places - center) < half + reach).all(axis=-1)
            if number != k:
                cost += 4 * em * (np.abs(lines - center) < reach).all(axis=-1).any(axis=0)
        cost += 4 * em * (np.abs(places[:, None] - leaders) < half).all(axis=-1).any(axis=1)
        best = cost.argmin()
        labels[k], leaders = places[best], np.vstack([leaders, lines[:, best]])
        taken.append((labels[k], half))
    return labels
