"""The frequencies that a workspace states, and the place of one along an axis."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.checks import hertz
from ..options import list_frequencies, same_frequency
from ..text import HERTZ, IncompleteFileError
from .variables import Variable, Workspace

_NAMES = r"(f|freqs?|(center)?frequency|frequencies)(0|c|vec|list|ff|patterns?|[szy])?([kmgt]?hz)?"


class Stated(NamedTuple):
    """A variable's (F,) values in hertz, and whether their unit is certain."""

    variable: Variable
    hertz: np.ndarray
    certain: bool


def _in_hertz(variable: Variable, asked: float | None) -> Stated:
    values = np.atleast_1d(variable.array.real).astype(float)
    if named := variable.match(r".*?([kmgt]?hz)"):
        return Stated(variable, values * HERTZ[named[1]], True)
    if values.max() >= 1e6:
        return Stated(variable, values, True)
    units = [unit for unit in (1e9, 1e6) if asked and same_frequency(values * unit, asked).any()]
    return Stated(variable, values * [*units, 1e9 if values.max() < 300 else 1e6][0], False)


class Frequencies:
    """`asked` is the user's frequency in hertz, if any."""

    def __init__(self, workspace: Workspace, asked: float | None) -> None:
        self._workspace, self.asked = workspace, asked
        self._stated = [
            _in_hertz(variable, asked)
            for variable in workspace.for_role("frequency", _NAMES)
            if variable.array.ndim <= 1
            and not variable.is_complex
            and variable.array.real.min() >= 0
        ]
        self.sizes = {len(each.hertz) for each in self._stated} - {1}

    def single(self, certain: bool) -> float | None:
        """The one frequency that scalars give. Without a unit, a small one may be anything."""
        values = [
            each.hertz.item()
            for each in self._stated
            if len(each.hertz) == 1 and each.hertz.item() > 0 and (each.certain or not certain)
        ]
        return values[0] if values and same_frequency(np.array(values), values[0]).all() else None

    def along(self, owner: Variable, size: int) -> np.ndarray:
        """The (size,) hertz along a variable's axis."""
        workspace, fits = self._workspace, [s for s in self._stated if len(s.hertz) == size]
        if not fits:
            problem = (
                f"{owner.shown} has shape {owner.array.shape}, but no {size} frequencies go with it"
            )
            raise workspace.error(problem, "frequency=f")
        if not all(np.allclose(each.hertz, fits[0].hertz, rtol=1e-4) for each in fits):
            names = [each.variable.name for each in fits]
            raise workspace.rivals(names, "the frequencies", f"frequency={names[0]}")
        return fits[0].hertz

    def find(self, owner: Variable, size: int, wanted: float | None) -> tuple[int, float]:
        """The index and the value of the wanted frequency along a variable's axis."""
        workspace, have = self._workspace, self.along(owner, size)
        listed = list_frequencies(sorted(have.tolist()))
        if wanted is None:
            raise IncompleteFileError(workspace.name, f"holds {listed}; choose the frequency")
        if not same_frequency(have, wanted).any():
            raise workspace.error(f"has no data at {hertz(wanted)}, only {listed}")
        index = int(np.abs(have - wanted).argmin())
        return index, float(have[index])
