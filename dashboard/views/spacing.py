"""Where labels and markers go so that none hides another. All lengths are in pixels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_LEADER_STEPS = np.linspace(0, 1, 10)[:, None]
_TRIED = 200  # free places for a label, the nearest first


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


def _within(points: np.ndarray, centers: np.ndarray, halves: np.ndarray | complex) -> np.ndarray:
    """(…, m) whether each of the (…) points lies in each of m boxes. All are given as x + jy."""
    away = points[..., None] - centers
    return (np.abs(away.real) < np.real(halves)) & (np.abs(away.imag) < np.imag(halves))


def place_labels(
    dots: np.ndarray, texts: Sequence[str], em: float, radius: float, side: float
) -> np.ndarray:
    """(n,) the center of each dot's label as x + jy: a near place that covers no dot or label.

    Where it can, a label also keeps clear of the lines that lead from the other dots to theirs.

    Args:
        dots: (n,) x + jy from the middle of the plot.
        radius: That of a dot.
        side: That of the square which the labels must not leave.
    """
    # The boxes that are taken, each as its center and half of its diagonal.
    centers, halves = dots, np.full(len(dots), radius * (1 + 1j))
    leaders, labels = np.empty(0, complex), np.zeros(len(dots), complex)
    steps = np.linspace(-1, 1, 41)
    # The outer dots choose first, so that the lines of the inner ones pass between their labels.
    middle = dots.mean() if len(dots) else 0
    for k in np.argsort(-np.abs(dots - middle), kind="stable"):
        half = complex(text_width(texts[k], em) / 2 + 0.3 * em, 0.6 * em)
        across, up = steps * (side / 2 - half.real), steps * (side / 2 - half.imag)
        places = (across + 1j * up[:, None]).ravel()
        cost = np.abs(places - dots[k]) + 1e6 * _within(places, centers, halves + half).any(axis=1)
        near = np.argsort(cost, kind="stable")[:_TRIED]
        places, cost = places[near], cost[near]
        lines = dots[k] + _LEADER_STEPS * (places - dots[k])
        crossed = np.delete(_within(lines, centers, halves).any(axis=0), k, axis=1).sum(axis=1)
        covered = _within(places, leaders, half).any(axis=1)
        best = np.argmin(cost + 4 * em * (crossed + covered))
        labels[k], leaders = places[best], np.append(leaders, lines[:, best])
        centers, halves = np.append(centers, places[best]), np.append(halves, half)
    return labels
