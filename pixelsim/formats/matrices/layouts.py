"""Every way in which an array's axes could be ports, frequencies, polarizations and angles."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..samples import DISAGREEMENT, Samples
from .variables import Variable, Workspace, degrees_of

_UNIT = "(s|vec|grid|list|axis)?(deg(rees?)?|rad(ians?)?)?"
_ELEVATION = f"(el|elev|elevation){_UNIT}"
_THETA = f"(theta|th|zenith){_UNIT}|{_ELEVATION}"
_PHI = f"(phi|ph|az|azi|azimuth|angle|ang){_UNIT}"
_OTHER_AXES = ("frequency", "polarization", "port")

Angles = tuple[str, np.ndarray]  # a variable's name, and its values in degrees


@dataclass(frozen=True, eq=False)
class Layout:
    """One reading of the patterns.

    Attributes:
        axes: The role of each axis of the array.
        theta, phi: (n,) and (m,) ascending degrees; no `theta` for a plain circle.
        values: (F, n, m, 2, P); None if the stated angles form no grid.
        angles: The names of the variables that gave the angles.
    """

    axes: tuple[str, ...]
    theta: np.ndarray | None
    phi: np.ndarray
    values: np.ndarray | None
    angles: tuple[str, ...]

    def samples(self, name: str, index: int = 0) -> list[Samples]:
        """Each port's field at one frequency."""
        assert self.values is not None
        theta = np.array([90.0]) if self.theta is None else self.theta
        fields = np.moveaxis(self.values[index], -1, 0)
        return [Samples(name, "matrix", theta, self.phi, field, None) for field in fields]

    @cached_property
    def is_consistent(self) -> bool:
        """Whether a direction that comes twice, such as a pole, has one field."""
        return all((each.disagreement or 0) <= DISAGREEMENT for each in self.samples("")[:8])

    def same_as(self, other: Layout) -> bool:
        pairs = [(self.values, other.values), (self.phi, other.phi)]
        return all(
            a is not None and b is not None and a.shape == b.shape
            and np.abs(a - b).max() <= 1e-5 * np.abs(a).max()
            for a, b in pairs
        )  # fmt: skip


def stated_angles(workspace: Workspace) -> tuple[list[Angles], list[Angles]]:
    """The variables that may be θ, and those that may be φ."""
    found: tuple[list[Angles], list[Angles]] = [], []
    for own, role, pattern in zip(found, ("theta", "phi"), (_THETA, _PHI), strict=True):
        for variable in workspace.for_role(role, pattern):
            if not variable.is_complex and variable.array.ndim <= 2:
                degrees = degrees_of(variable)
                if np.isfinite(degrees).all():
                    own.append(
                        (variable.name, 90 - degrees if variable.match(_ELEVATION) else degrees)
                    )
    return found


def _spheres(
    shape: tuple[int, ...], theta: np.ndarray, phi: np.ndarray
) -> Iterator[tuple[tuple[str, ...], np.ndarray, np.ndarray]]:
    """The roles of the angle axes, and θ and φ of each sample in them."""
    if theta.shape == phi.shape == shape:
        by_rows = len(shape) == 2 and np.ptp(theta[:, 0]) > 0
        order = ("theta", "phi") if by_rows else ("phi", "theta")
        yield order if len(shape) == 2 else ("angle",), theta, phi
        return
    if theta.shape == phi.shape and theta.ndim == 2:  # meshgrids
        if np.ptp(theta[0]):
            theta, phi = theta.T, phi.T
    elif theta.ndim == phi.ndim == 1:
        theta, phi = np.meshgrid(theta, phi, indexing="ij")
    else:
        return
    for roles, grids in ((("theta", "phi"), (theta, phi)), (("phi", "theta"), (theta.T, phi.T))):
        if shape in (grids[0].shape, (theta.size,)):
            yield (roles if len(shape) == 2 else ("_".join(roles),)), *grids


def _gridded(
    axes: tuple[str, ...],
    theta: np.ndarray,
    phi: np.ndarray,
    values: np.ndarray,
    names: tuple[str, ...],
) -> Layout:
    """(F, samples, 2, P) values in the order of the angles' entries, as a grid."""
    thetas, row = np.unique(theta.ravel().round(4), return_inverse=True)
    phis, column = np.unique(phi.ravel().round(4), return_inverse=True)
    cells = row * len(phis) + column
    if not len(np.unique(cells)) == len(cells) == len(thetas) * len(phis):
        return Layout(axes, thetas, phis, None, names)
    grid = values[:, np.argsort(cells)].reshape(len(values), len(thetas), len(phis), 2, -1)
    return Layout(axes, thetas, phis, grid, names)


def _once(angles: Angles) -> Angles:
    """A list of angles that goes through both polarizations, cut to one of them."""
    name, values = angles
    half = values.size // 2
    twice = values.ndim == 1 and half > 1 and np.array_equal(values[:half], values[half:])
    return (name, values[:half]) if twice else angles


def _with_angles(
    axes: list[str], values: np.ndarray, thetas: list[Angles], phis: list[Angles]
) -> Iterator[Layout]:
    """(F, 2, P, …) values, whose last axes are the empty entries of `axes`."""
    shape = values.shape[3:]
    flat = np.moveaxis(values.reshape(*values.shape[:3], -1), -1, 1)

    def filled(roles: Sequence[str]) -> tuple[str, ...]:
        rest = iter(roles)
        return tuple(role or next(rest) for role in axes)

    found = False
    for theta, phi in product(thetas, phis):
        if theta[1].size > flat.shape[1]:
            theta, phi = _once(theta), _once(phi)
        for roles, *grids in _spheres(shape, theta[1], phi[1]):
            found = True
            yield _gridded(filled(roles), grids[0], grids[1], flat, (theta[0], phi[0]))
    if found or len(shape) != 1:
        return
    circles = [each for each in map(_once, phis) if each[1].shape == shape]
    # In a plane, θ is as usual a name for the one angle as φ.
    for name, degrees in circles or [each for each in map(_once, thetas) if each[1].shape == shape]:
        layout = _gridded(filled(["angle"]), 0 * degrees, degrees, flat, (name,))
        yield Layout(layout.axes, None, layout.phi, layout.values, layout.angles)
        found = True
    if not found:
        yield Layout(
            filled(["angle"]), None, 360 * np.arange(shape[0]) / shape[0], flat[:, None], ()
        )


def _agrees(named: str, role: str) -> bool:
    """Whether the user's name for an axis allows a role. A lone angle goes by any angle's name."""
    return named == role or ("angle" in (named, role) and not {named, role} & set(_OTHER_AXES))


def layouts(
    parts: Sequence[Variable | None],
    ports: int,
    frequencies: Collection[int],
    thetas: list[Angles],
    phis: list[Angles],
) -> Iterator[Layout]:
    """All readings of one array with both polarizations, or of a vertical and a horizontal one."""
    variable, whole = next(filter(None, parts)), len(parts) == 1
    shape = variable.array.shape
    arrays = np.array([np.zeros(shape) if part is None else part.array for part in parts], complex)

    def places(role: str, sizes: Collection[int], optional: bool) -> list[int | None]:
        fitting: list[int | None] = [at for at, size in enumerate(shape) if size in sizes]
        if variable.axes:
            named = variable.axes.index(role) if role in variable.axes else None
            return [named] if named in fitting or (named is None and optional) else []
        if role == "port" and variable.port_last:
            return [at for at in fitting if at == len(shape) - 1]
        return [*fitting, None] if optional else fitting

    for chosen in product(
        places("frequency", frequencies, True),
        places("polarization", [2] if whole else [], True),
        places("port", [ports], ports == 1),
    ):
        used = [at for at in chosen if at is not None]
        rest = [at for at in range(len(shape)) if at not in used]
        if len(set(used)) < len(used) or len(rest) > 2:
            continue
        sizes = [1 if at is None else shape[at] for at in chosen]
        values = arrays.transpose(0, *(at + 1 for at in (*used, *rest)))
        values = values.reshape(len(parts), *sizes, *([shape[at] for at in rest] or [1]))
        values = values[0] if whole else values[:, :, 0].swapaxes(0, 1)
        if whole and chosen[1] is None:  # all of the vertical samples, then the horizontal ones
            if len(rest) != 1 or values.shape[-1] % 2:
                continue
            values = values.reshape(sizes[0], ports, 2, -1).swapaxes(1, 2)
        axes = [_OTHER_AXES[chosen.index(at)] if at in used else "" for at in range(len(shape))]
        for layout in _with_angles(axes, values, thetas, phis):
            if all(map(_agrees, variable.axes, layout.axes)):
                yield layout
