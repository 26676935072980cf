"""Which axis of a user's arrays counts the paths. Ours is the first, MATLAB's often the last."""

from __future__ import annotations

import numpy as np

from ..common.notices import warn

_INNER = {"gains": (2, 2), "departure_deg": (2,), "arrival_deg": (2,)}
_FIRST, _LAST = 0, -1


def _could_be_angles(rows: np.ndarray) -> bool:
    """Whether each of (P, 2) rows is θ and φ in degrees, or padding."""
    filled = rows[~np.isnan(rows).all(axis=1)]
    return bool(np.isfinite(filled).all() and (np.abs(filled[:, 0] - 90) <= 90.001).all())


def _oddness(name: str, rows: np.ndarray) -> float:
    """How unusual a reading is: its cross-polar power, or its degrees away from the horizon."""
    if name == "gains":
        return float(np.nansum(np.abs(rows[:, [0, 1], [1, 0]]) ** 2))
    return float(np.nansum(np.abs(rows[:, 0] - 90)))


def _shown_axis(name: str, array: np.ndarray) -> int | None:
    """The paths' axis in an array of two paths, if its numbers fit only one of the two."""
    readings = {_FIRST: array, _LAST: np.moveaxis(array, _LAST, 0)}
    if name == "gains":  # cross-polar gains are not exactly zero by chance
        fitting = [axis for axis, rows in readings.items() if _oddness(name, rows) == 0]
    else:
        fitting = [axis for axis, rows in readings.items() if _could_be_angles(rows)]
    return fitting[0] if len(fitting) == 1 else None


def _two_by_rows(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The arrays of two paths, in which every axis has length 2, with the paths first.

    An array that does not show its order follows those that do. But people also mix (2, 2, P)
    gains with (P, 2) angles, so that is said where the other reading looks more usual.
    """
    shown = {name: _shown_axis(name, array) for name, array in arrays.items()}
    ends = {shown["departure_deg"], shown["arrival_deg"]} - {None}
    if _LAST in ends and _FIRST in shown.values():
        return arrays  # no order fits, so the angles are wrong, which `Paths` will say
    settled = ends.pop() if ends else shown["gains"]
    usual, unusual = (_LAST, _FIRST) if settled == _LAST else (_FIRST, _LAST)
    rows, doubtful = {}, []
    for name, array in arrays.items():
        axis = shown[name]
        rows[name] = np.moveaxis(array, usual if axis is None else axis, 0)
        other = np.moveaxis(array, unusual, 0)
        if axis is not None or np.array_equal(rows[name], other, equal_nan=True):
            continue
        may_be_mixed = usual == (_FIRST if name == "gains" else _LAST)
        if settled is None or (may_be_mixed and _oddness(name, other) < _oddness(name, rows[name])):
            doubtful.append(name)
    if doubtful:
        taken = "first" if usual == _FIRST else "last"
        warn(
            f"with two paths, all axes of {', '.join(doubtful)} have length 2, so their order is "
            f"open. The paths are taken to lie along the {taken} axis. To settle it, add a third "
            "path whose gains are zero"
        )
    return rows


def by_rows(arrays: dict[str, np.ndarray], ours: bool) -> dict[str, np.ndarray]:
    """The four arrays of `Paths` with the paths first. `ours` says that pixelsim saved them."""
    delays = arrays["delays_s"]
    if np.count_nonzero(np.array(delays.shape) > 1) > 1:
        raise ValueError(
            f"delays_s has shape {delays.shape}, as for several receivers; save one link a file"
        )
    count, rows = delays.size, {name: arrays[name] for name in _INNER}
    for name, inner in _INNER.items():
        shape = rows[name].shape
        is_last = shape == (*inner, count) or (count == 1 and shape == inner)
        if is_last and shape != (count, *inner):
            rows[name] = np.moveaxis(rows[name].reshape(*inner, count), -1, 0)
    fitting = all(rows[name].shape == (count, *inner) for name, inner in _INNER.items())
    if count == 2 and fitting and not ours:
        rows = _two_by_rows(rows)
    return rows | {"delays_s": delays.ravel()}
