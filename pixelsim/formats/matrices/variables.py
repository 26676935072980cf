"""A workspace's variables, with those joined that were saved in parts, and the user's choices."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from ..options import Variables
from ..samples import in_degrees
from ..text import FormatError, IncompleteFileError
from .containers import SHARED, Arrays
from .workspace import PICKLED

ROLES = (
    *("impedance", "admittance", "scattering", "reference"),
    *("patterns", "e_theta", "e_phi", "theta", "phi", "frequency"),
)
# "theta_phi" is a sphere in one axis with φ running fastest, and "phi_theta" the other order.
AXES = ("port", "polarization", "frequency", "angle", "theta", "phi", "theta_phi", "phi_theta")
_SHORT_ROLES = {"z": "impedance", "y": "admittance", "s": "scattering", "z0": "reference"}
_CHOICE = re.compile(r"([\w]+)\s*=\s*([^\s,;=()]+(?:\s*\([^()]*\))?)[\s,;]*")
_PARTS = (
    ("real|re", "imag|im"),
    ("abs|magnitude|mag|amp", r"(?:phase|angle|ang|arg)(?:_?(?:deg|rad))?"),
)


@dataclass(frozen=True, eq=False)
class Variable:
    """An array without its axes of length one.

    Attributes:
        name: What the user calls it by.
        shown: What it was made of, for messages.
        port_last: Whether its last axis is known to run over the ports.
        axes: Its axes' roles, where the user has named them.
    """

    name: str
    array: np.ndarray
    shown: str
    port_last: bool = False
    axes: tuple[str, ...] = ()

    @property
    def is_complex(self) -> bool:
        return self.array.dtype.kind == "c" and bool(self.array.imag.any())

    def match(self, pattern: str) -> re.Match[str] | None:
        """Match its name in lower case without marks, alone or after its struct's name."""
        steps = [re.sub(r"[\W_]", "", step) for step in self.name.lower().split(".")]
        return re.fullmatch(pattern, steps[-1]) or re.fullmatch(pattern, "".join(steps[-2:]))


def _parse_choices(given: Variables | None) -> dict[str, str]:
    if isinstance(given, str):
        if _CHOICE.sub("", given.strip()):
            raise ValueError(f"variables must read like impedance=Z patterns=E, got {given!r}")
        given = dict(_CHOICE.findall(given))
    if not isinstance(given, Mapping | None):
        raise ValueError(f"variables must map roles to names, got {given!r}")
    choices = {}
    for key, value in (given or {}).items():
        role = _SHORT_ROLES.get(str(key).lower(), str(key).lower())
        if role not in ROLES or not isinstance(value, str | Real):
            raise ValueError(
                f"variables must give a name for some of {', '.join(ROLES)}; got {key}={value}"
            )
        choices[role] = str(value).strip()
    return choices


@dataclass
class Workspace:
    """The numeric variables of a file, and the notes of whoever reads them.

    Attributes:
        port_by_port: Whether it has a list of structs that each state the angles, as from openEMS.
    """

    name: str
    variables: dict[str, Variable]
    choices: dict[str, str]
    inventory: str
    assumed: list[str] = field(default_factory=list)
    risks: list[str] = field(default_factory=list)
    port_by_port: bool = False

    @classmethod
    def of(cls, name: str, arrays: Arrays, given: Variables | None) -> Workspace:
        numeric = {
            k: array for k, array in arrays.items() if array.dtype.kind in "iufc" and array.size
        }
        largest = sorted(numeric, key=lambda key: -numeric[key].size)[:20]
        listed = [f"{key} {numeric[key].shape}" for key in numeric if key in largest]
        if len(numeric) > 20:
            listed.append(f"{len(numeric) - 20} smaller ones")
        listed += [f"{key} ({PICKLED})" for key in arrays if arrays[key] is PICKLED]
        variables = {key: Variable(key, np.squeeze(array), key) for key, array in numeric.items()}
        workspace = cls(name, variables, _parse_choices(given), ", ".join(listed) or "no arrays")
        workspace.port_by_port = any(key.endswith(f".phi{SHARED}") for key in arrays)
        workspace._join_complex_parts()
        return workspace

    def error(self, problem: str, example: str = "") -> FormatError:
        """A refusal, with a choice of variables that would settle it."""
        if not example:
            return FormatError(self.name, problem)
        problem += f". It holds {self.inventory}. Name the variables, as in {example}"
        # Without a matrix, no choice of variables makes an antenna.
        has_matrix = any(each.array.ndim > 1 for each in self.variables.values())
        return (IncompleteFileError if has_matrix else FormatError)(self.name, problem)

    def rivals(self, names: Sequence[str], what: str, example: str) -> FormatError:
        listed = " and ".join([", ".join(names[:-1]), names[-1]])
        return self.error(f"{listed} could each be {what}", example)

    def named(self, pattern: str) -> list[Variable]:
        """The variables that `Variable.match`, but for those chosen for some role."""
        taken = {re.sub(r"\s*\(.*", "", text) for text in self.choices.values()}
        return [v for v in self.variables.values() if v.name not in taken and v.match(pattern)]

    def chosen(self, role: str) -> Variable | None:
        """The variable that the user has named for a role, perhaps as E(phi,port)."""
        if role not in self.choices or self.choices[role].lower() == "none":
            return None
        name, _, rest = (part.strip() for part in self.choices[role].partition("("))
        if re.fullmatch(r"\d+\.?\d*", name) and role == "reference":
            return Variable(name, np.array(float(name)), "as stated")
        fits = [key for key in self.variables if key == name] or [
            key for key in self.variables if name in (key.rpartition(".")[2], key.lower())
        ]
        if len(fits) != 1:
            raise self.error(f"has no one array {name} for {role}. It holds {self.inventory}")
        variable, axes = self.variables[fits[0]], tuple(re.findall(r"\w+", rest.lower()))
        if axes and (len(set(axes) & set(AXES)) != len(axes) or len(axes) != variable.array.ndim):
            raise self.error(
                f"{name} has shape {variable.array.shape}; name each of those axes as one of "
                f"{', '.join(AXES)}"
            )
        return Variable(variable.name, variable.array, variable.shown, variable.port_last, axes)

    def for_role(self, role: str, pattern: str) -> list[Variable]:
        """The user's choice or, without one, the variables with the usual names."""
        if role in self.choices:
            return list(filter(None, [self.chosen(role)]))
        return self.named(pattern)

    def add(
        self, name: str, array: np.ndarray, parts: Iterable[Variable], port_last: bool = False
    ) -> None:
        """Put a joined variable in place of its parts, which stay if the user has chosen one."""
        parts = list(parts)
        shown = [part.shown for part in parts]
        shown = shown if len(shown) <= 4 else [shown[0], "…", shown[-1]]
        if name not in self.variables:
            self.variables[name] = Variable(name, array, f"[{', '.join(shown)}]", port_last)
        for part in parts:
            if part in self.named(".*"):
                del self.variables[part.name]

    def _join_complex_parts(self) -> None:
        """Z_re with Z_im, ReZ with ImZ, E_mag with E_phase."""
        for polar, words in enumerate(_PARTS):
            halves = [self._by_stem(each) for each in words]
            for stem in [stem for stem in halves[0] if stem in halves[1]]:
                first, second = halves[0][stem], halves[1][stem]
                if first.array.shape != second.array.shape or first.is_complex:
                    continue
                if not polar:
                    self.add(stem, first.array + 1j * second.array, (first, second))
                elif first.array.min() >= 0:  # otherwise it is in decibels
                    phase = np.radians(degrees_of(second))
                    self.add(stem, first.array * np.exp(1j * phase), (first, second))

    def _by_stem(self, words: str) -> dict[str, Variable]:
        stems = {}
        for key, variable in self.variables.items():
            if found := re.fullmatch(rf"(.+?)[_.]?(?:{words})", key, re.I):
                stems[found[1]] = variable
            elif found := re.fullmatch(rf"(.*\.)?(?:{words})_?(.+)", key, re.I):
                stems[(found[1] or "") + found[2]] = variable
        return stems


def degrees_of(variable: Variable) -> np.ndarray:
    """Angles in the unit that their name gives or, failing that, their range."""
    values = variable.array.real.astype(float)
    if variable.match(r".*deg(rees?)?"):
        return values
    return np.degrees(values) if variable.match(r".*rad(ians?)?") else in_degrees(values)
