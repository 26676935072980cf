"""Which variables are the patterns, and which one of their layouts holds."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..text import FormatError
from .layouts import Layout, layouts, stated_angles
from .variables import Variable, Workspace

_OPEN, _LOADED = "oc|open|blocks", "emb|embedded|active|matched|loaded|terminated"
_TAG = f"(?:{_OPEN}|{_LOADED}|all|mat|matrix|far|ff|fields?)*"
_STEM = f"(?:r?e|f|ff|patterns?|farfields?|fields?){_TAG}"
_WHOLE = rf"e{_TAG}(?:total|tot)?|.*(?:pattern|farfield).*"
_COMPONENTS = ("theta|th|v|vert|vertical", "phi|ph|h|hor|horiz|horizontal")
_ANY = rf"{_WHOLE}|{_STEM}(?:{'|'.join(_COMPONENTS)}){_TAG}|e[tp]"
_MAGNITUDE = r".*(total|tot|abs|mag|norm|gain|db|dbi|power|directivity).*"


@dataclass(frozen=True, eq=False)
class Patterns:
    """One array with both polarizations, or a vertical and a horizontal one; one may be None."""

    parts: tuple[Variable | None, ...]

    @property
    def variables(self) -> list[Variable]:
        return list(filter(None, self.parts))

    @property
    def shown(self) -> str:
        return " with ".join(variable.shown for variable in self.variables)

    @property
    def choice(self) -> str:
        """How the user would name them."""
        roles = ("patterns",) if len(self.parts) == 1 else ("e_theta", "e_phi")
        return " ".join(f"{r}={v.name}" for r, v in zip(roles, self.parts, strict=True) if v)

    @property
    def is_complex(self) -> bool:
        return any(variable.is_complex for variable in self.variables)

    @property
    def says_open(self) -> bool:
        """Whether the name says that the idle ports were open, as `patterns` does by definition."""
        return bool(self.variables[0].match(f"patterns|.*(?:{_OPEN}).*"))

    @property
    def says_loaded(self) -> bool:
        """Whether the name says that they were loaded, as the ports of openEMS's nf2ff are."""
        variable = self.variables[0]
        return bool(variable.match(f".*(?:{_LOADED}).*")) or "nf2ff" in variable.name.lower()


def _join_feed(workspace: Workspace) -> None:
    """The paper's e_A and E_P, also with a polarization after each name."""
    for feed in workspace.named(f"ea(?:{'|'.join(_COMPONENTS)})?"):
        tail = re.sub(r"[\W_]", "", feed.name.rpartition(".")[2].lower())[2:]
        for pixels in workspace.named(f"ep{tail}")[:1]:
            array, shape = pixels.array, feed.array.shape
            array = array[..., None] if array.shape == shape else array
            axes = [
                at for at in range(array.ndim) if array.shape[:at] + array.shape[at + 1 :] == shape
            ]
            if axes:
                joined = np.concatenate(
                    [feed.array[..., None], np.moveaxis(array, axes[-1], -1)], -1
                )
                workspace.add(
                    f"E_blocks_{tail}".rstrip("_"), joined, (feed, pixels), port_last=True
                )


def _join_numbered(workspace: Workspace) -> None:
    """E1, E2, … or port1.E_theta, port2.E_theta, …: one variable a port."""
    groups: dict[str, dict[int, Variable]] = {}
    for variable in workspace.named(r".*"):
        if found := re.fullmatch(r"(.*?)_?(?:port_?(?=\d+$))?(\d+)(\D*)", variable.name, re.I):
            groups.setdefault(found[1] + found[3], {})[int(found[2])] = variable
    for name, group in groups.items():
        numbers = sorted(group)
        parts = [group[number] for number in numbers]
        counted = numbers[0] <= 1 and len(numbers) == numbers[-1] - numbers[0] + 1 > 1
        alike = len({part.array.shape for part in parts}) == 1 and parts[0].array.ndim
        if counted and alike and Variable(name, parts[0].array, "").match(_ANY):
            array = np.stack([part.array for part in parts], axis=-1)
            workspace.add(name, array, parts, port_last=True)


def named_patterns(workspace: Workspace) -> list[Patterns]:
    """The user's choice or, without one, all variables with the usual names of patterns."""
    _join_feed(workspace)
    _join_numbered(workspace)
    whole, *components = map(workspace.chosen, ("patterns", "e_theta", "e_phi"))
    if whole and any(components):
        raise ValueError("variables may name patterns, or e_theta and e_phi, but not both")
    if whole or any(components):
        return [Patterns((whole,) if whole else tuple(components))]
    pairs: dict[str, list[Variable | None]] = {}
    both_short = workspace.named("et") and workspace.named("ep")
    for place, words in enumerate(_COMPONENTS):
        if both_short:
            words += f"|{'tp'[place]}"
        pattern = f"({_STEM})(?:{words})({_TAG})"
        for variable in workspace.named(pattern):
            found = variable.match(pattern)
            is_angle = variable.match(words) and not variable.is_complex  # such as ff.theta
            if found and variable.array.ndim and not is_angle:
                key = f"{variable.name.rpartition('.')[0]} {found[1]} {found[2]}"
                pairs.setdefault(key, [None, None])[place] = variable
    named = [Patterns(tuple(parts)) for parts in pairs.values()]
    named += map(
        Patterns, zip(workspace.named("fa"), workspace.named("fb"), strict=False)
    )  # QuaDRiGa
    taken = [variable for patterns in named for variable in patterns.variables]
    wholes = (v for v in workspace.named(_WHOLE) if v.array.ndim and v not in taken)
    # A field of a struct called "pattern" may be anything, such as its angles.
    return named + [
        Patterns((v,)) for v in wholes if v.is_complex or "." not in v.name or v.array.ndim > 1
    ]


def _best_claims(candidates: list[Patterns]) -> list[Patterns]:
    """Complex before real, components before their total, and open-circuit before unspecified."""
    for keep in (
        lambda each: each.is_complex,
        lambda each: not each.variables[0].match(_MAGNITUDE),
        lambda each: each.variables[0].name == "patterns",
        lambda each: each.says_open,
    ):
        candidates = list(filter(keep, candidates)) or candidates
    return candidates


def _one_layout(
    workspace: Workspace, patterns: Patterns, ports: int, frequencies: Collection[int], swept: bool
) -> Layout:
    """Stated angles and the agreement of repeated directions decide between layouts."""
    first, (thetas, phis) = patterns.variables[0], stated_angles(workspace)
    shape, role = first.array.shape, patterns.choice.split()[0]
    if patterns.variables[-1].array.shape != shape:
        raise workspace.error(f"{patterns.shown.replace(' with ', ' and ')} have unequal shapes")
    found = list(layouts(patterns.parts, ports, frequencies, thetas, phis))
    for keep in (
        lambda layout: layout.angles,
        lambda layout: ("frequency" in layout.axes) == swept,
        lambda layout: layout.values is not None,
        lambda layout: layout.values is not None and layout.is_consistent,
    ):
        if len(found) > 1:
            found = list(filter(keep, found)) or found
    if len(patterns.parts) == 1 and not any(layout.angles for layout in found):
        for single in layouts((first, None), ports, frequencies, thetas, phis):
            if single.angles:
                problem = (
                    f"{first.shown} has one value for each of {' and '.join(single.angles)}, so it "
                    "could be the vertical or the horizontal polarization, or both on other angles"
                )
                choices = f"e_theta={first.name} or e_phi={first.name} or phi=none"
                raise workspace.error(problem, choices)
    if not found:
        raise workspace.error(
            f"{first.shown} has shape {shape}, which does not fit {ports} ports. Save it as "
            f"(2K, {ports}), or with theta, phi and freq for its other axes",
            f"{role} theta=… phi=… frequency=…",
        )
    if found[0].values is None:
        raise workspace.error(f"the angles in {' and '.join(found[0].angles)} form no grid")
    if not all(found[0].same_as(other) for other in found[1:]):
        if len(shape) == len(found) == 2 and found[1].axes == ("angle", "port"):
            workspace.risks.append(f"{first.shown} is square; its columns are taken as the ports")
            return found[1]
        readings = [
            f"{role}({','.join(layout.axes)})"
            + "".join(
                f" {r}={name}"
                for r, name in zip(("phi", "theta"), layout.angles[::-1], strict=False)
            )
            for layout in found
        ]
        problem = f"{first.shown} has shape {shape}, which does not tell its axes apart"
        raise workspace.error(problem, " or ".join(dict.fromkeys(readings)))
    return found[0]


def _refuse_a_partner(workspace: Workspace, patterns: Patterns, others: list[Patterns]) -> None:
    """A lone polarization may have the other one beside it, under an unusual name."""
    (lone,), missing = patterns.variables, "e_theta" if patterns.parts[0] is None else "e_phi"
    for other in (each.variables[0] for each in others):
        if other is not lone and other.is_complex and other.array.shape == lone.array.shape:
            raise workspace.error(
                f"{other.shown} could be the other polarization of {lone.shown}, or something else",
                f"{patterns.choice} {missing}={other.name}, or {patterns.choice} alone",
            )


def find_patterns(
    workspace: Workspace,
    named: list[Patterns],
    networks: Collection[Variable],
    ports: int,
    frequencies: Collection[int],
    swept: bool,
) -> tuple[Patterns, Layout]:
    """The one reading of the patterns.

    Args:
        named: What `named_patterns` returned.
        networks: The variables that are taken as the network.
        frequencies: The lengths of the stated lists of frequencies.
        swept: Whether the network has an axis of frequencies.
    """

    def fits(array: np.ndarray) -> bool:
        return (ports in array.shape or ports == 1) and array.size >= 2 * ports

    others = [Patterns((v,)) for v in workspace.named(".*") if v not in networks and fits(v.array)]
    fitting = [each for each in named if fits(each.variables[0].array)] or named
    candidates = _best_claims(fitting) or [each for each in others if each.is_complex] or others
    if not candidates:
        raise workspace.error(f"nothing fits the patterns of {ports} ports", "patterns=E")
    read, errors = [], []
    for patterns in candidates:
        try:
            read.append((patterns, _one_layout(workspace, patterns, ports, frequencies, swept)))
        except FormatError as error:
            errors.append(error)
    if len(candidates) > 1 and (errors or not all(read[0][1].same_as(each[1]) for each in read)):
        choices = " or ".join(each.choice for each in candidates[:4])
        lone = [each.variables[0] for each in candidates if len(each.parts) == 1]
        if len(lone) == 2 and lone[0].array.shape == lone[1].array.shape:
            choices += f" or, for two polarizations, e_theta={lone[0].name} e_phi={lone[1].name}"
        raise workspace.rivals([each.shown for each in candidates], "the patterns", choices)
    if errors:
        raise errors[0]
    patterns = read[0][0]
    if None in patterns.parts and not {"e_theta", "e_phi"} & workspace.choices.keys():
        _refuse_a_partner(workspace, patterns, others)
    if not named:
        workspace.risks.append(f"{patterns.shown} is taken as the patterns for its shape alone")
    if not patterns.is_complex:
        if patterns.variables[0].match(_MAGNITUDE) and not workspace.choices:
            problem = f"{patterns.shown} is a magnitude, but ports add up only with their phases"
            raise workspace.error(problem, "e_theta=E_theta e_phi=E_phi")
        workspace.risks.append(f"{patterns.shown} has no phase; a magnitude gives wrong patterns")
    return read[0]
