"""Which variable is the network, and whether it is Z, Y or S."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..network import to_impedance
from ..options import describe_loads
from .variables import Variable, Workspace

_ROLES = {"z": "impedance", "y": "admittance", "s": "scattering"}
_USUAL = r"{}(mat(rix)?|ant|all|total|full|blocks|par(am(eter)?s?)?)?|.*{}.*"
_REFERENCE = r"[zr](0|o|ref|c)|(z0|ref(erence)?)(imp(edance)?|ohms?)?|(port)?impedances?"
_NOT_THE_NETWORK = r"z(0|o|ref|l|load|on|off|in)|.*(load|ref).*"
_BLOCKS = ("z_AA", "z_AP", "z_PA", "Z_PP")


@dataclass(frozen=True, eq=False)
class Network:
    """A variable as (F, P, P) parameters of a kind: "z", "y", "s", or "" if its name is silent."""

    variable: Variable
    kind: str
    matrices: np.ndarray

    @property
    def ports(self) -> int:
        return self.matrices.shape[-1]

    def same_as(self, other: Network) -> bool:
        ours, theirs = self.matrices, other.matrices
        return (
            ours.shape == theirs.shape and np.abs(ours - theirs).max() <= 1e-5 * np.abs(ours).max()
        )


def _as_matrices(variable: Variable) -> np.ndarray | None:
    """(F, P, P); None for an array of another shape."""
    array = variable.array
    if array.ndim < 3:
        matrix = np.atleast_2d(array)
        return matrix[None] if matrix.shape[0] == matrix.shape[1] else None
    stacks = [np.moveaxis(array, axis, 0) for axis in range(3)] if array.ndim == 3 else []
    stacks = [stack for stack in stacks if stack.shape[1] == stack.shape[2]]
    if len(stacks) > 1:  # as many frequencies as ports; the ports' axes are the reciprocal ones
        skew = [np.abs(stack - stack.swapaxes(1, 2)).max() for stack in stacks]
        return stacks[int(np.argmin(skew))]
    return stacks[0] if stacks else None


def join_blocks(workspace: Workspace) -> str:
    """Add the paper's [z_AA z_AP; z_PA Z_PP]. Returns what is wrong with them, if anything."""
    blocks = {name: workspace.named(name.replace("_", "").lower()) for name in _BLOCKS}
    if not blocks["Z_PP"]:
        return ""
    if not (blocks["z_AP"] and blocks["z_PA"]):  # reciprocity gives the other
        blocks["z_AP"] = blocks["z_PA"] = blocks["z_AP"] or blocks["z_PA"]
    if wrong := [name for name, found in blocks.items() if len(found) != 1]:
        return f"the paper's blocks need one each of {' and '.join(wrong)}"
    parts = [found[0] for found in blocks.values()]
    feed, row, column, pixels = (part.array for part in parts)
    # With frequencies, each block has one more axis, at the same end.
    count = feed.size
    size = row.size // count
    last = count == 1 or row.shape[-1:] == pixels.shape[-1:] == (count,)
    if count == size > 1 or [row.size, column.size, pixels.size] != [
        count * size**n for n in (1, 1, 2)
    ]:
        return "the shapes of the paper's blocks do not fit together in one way"

    def stacked(block: np.ndarray, rows: int, columns: int) -> np.ndarray:
        if last:
            return np.moveaxis(block.reshape(rows, columns, count), -1, 0)
        return block.reshape(count, rows, columns)

    top = stacked(feed, 1, 1), stacked(row, 1, size)
    bottom = stacked(column, size, 1), stacked(pixels, size, size)
    workspace.add("Z_blocks", np.squeeze(np.block([[*top], [*bottom]])), dict.fromkeys(parts))
    return ""


def _by_name(workspace: Workspace) -> list[list[tuple[Variable, str]]]:
    """Variables with their kinds: those with usual names, those named like Z_sim, the rest."""
    usual = [
        (variable, kind)
        for kind, role in _ROLES.items()
        for variable in workspace.named(_USUAL.format(kind, role))
    ]
    alike: list[tuple[Variable, str]] = []
    rest: list[tuple[Variable, str]] = []
    for variable in workspace.named(".*"):
        start = re.match(r"([zysZYS])[_\d]|([ZYS])[a-z]", variable.name.rpartition(".")[2])
        if start:
            alike.append((variable, (start[1] or start[2]).lower()))
        else:
            rest.append((variable, ""))
    tiers = [usual, alike, rest]
    return [[each for each in tier if not each[0].match(_NOT_THE_NETWORK)] for tier in tiers]


def _is_plausible(network: Network) -> bool:
    """A table of S in decibels, or a coder matrix called S, is no scattering matrix."""
    return network.kind != "s" or not np.abs(network.matrices).max() > 3


def find_networks(
    workspace: Workspace, sizes: Collection[int], taken: Collection[Variable], trouble: str
) -> list[Network]:
    """The candidates with the best claim, Z before Y before S.

    Args:
        sizes: The axes of the arrays that are named as patterns; the ports are one of them.
        taken: Those arrays.
        trouble: What `join_blocks` returned.
    """
    chosen = [(v, kind) for kind, role in _ROLES.items() if (v := workspace.chosen(role))]
    if len(chosen) > 1:
        raise ValueError("variables may name only one of impedance, admittance and scattering")
    tiers = [chosen] if chosen else _by_name(workspace)
    shaped = [
        [
            Network(variable, kind, matrices)
            for variable, kind in tier
            if variable not in taken and (matrices := _as_matrices(variable)) is not None
        ]
        for tier in tiers
    ]
    if chosen and not shaped[0]:
        variable = chosen[0][0]
        raise workspace.error(
            f"{variable.shown} has shape {variable.array.shape}; it must be square"
        )
    if chosen:
        return shaped[0]
    usual, alike, rest = (
        [each for each in tier if each.ports > 1 and _is_plausible(each)] for tier in shaped
    )
    fits = [
        [each for each in tier if each.ports in sizes or not sizes] for tier in (usual, alike, rest)
    ]
    if trouble and not fits[0]:
        raise workspace.error(trouble, "impedance=Z")
    # A real Z or Y beside a complex matrix is a coordinate grid.
    with_phase = [[each for each in tier if each.variable.is_complex] for tier in fits]
    one_port = [each for each in shaped[0] if each.ports == 1 and each.kind == "z"]
    for tier in (*with_phase[:2], *fits[:2], usual, with_phase[2], fits[2], one_port):
        if tier:
            return [each for each in tier if each.variable.name == "impedance"] or tier
    raise workspace.error("nothing fits the impedance matrix, nor Y or S", "impedance=Z")


def find_references(workspace: Workspace, network: Network, index: int) -> np.ndarray | None:
    """(P,) ohms at the frequency's index; None if the workspace has none."""
    count, ports, found = len(network.matrices), network.ports, {}
    for variable in workspace.for_role("reference", _REFERENCE):
        array = variable.array
        if array.shape == (ports, ports) and not (array - np.diag(array.diagonal())).any():
            array = array.diagonal()
        elif array.shape in ((count, ports), (ports, count)) and count > 1:
            array = array[index] if len(array) == count else array[:, index]
        fits = array.shape in ((), (ports,)) and bool((array.real > 0).all())
        if "reference" in workspace.choices and not fits:
            raise workspace.error(f"the reference must be 1 or {ports} positive resistances")
        # Z0 is also the usual name of the impedance of free space.
        if fits and ("reference" in workspace.choices or not np.allclose(array, 377, atol=1)):
            found[variable.name] = np.broadcast_to(array.astype(complex), ports)
    first = next(iter(found.values()), None)
    if first is not None and not all(np.allclose(each, first) for each in found.values()):
        raise workspace.rivals([*found], "the reference", f"reference={next(iter(found))}")
    return first


def _convert(workspace: Workspace, network: Network, index: int) -> tuple[np.ndarray, str]:
    """The (P, P) impedance, and what the variable was taken for."""
    matrix, kind, name = (
        network.matrices[index].astype(complex),
        network.kind,
        network.variable.name,
    )
    if not kind:
        if not np.abs(matrix).max() > 2:
            readings = [f"{role}={name}" for role in reversed(_ROLES.values())]
            problem = f"{name} could be S, Y in siemens or Z in ohms"
            raise workspace.error(problem, " or ".join(readings))
        workspace.risks.append(f"{name} is taken as Z in ohms for its shape and size alone")
    elif kind == "z" and np.abs(matrix).max() < 1 and "impedance" not in workspace.choices:
        workspace.risks.append(f"{name} is taken as Z in ohms, though all of it is under 1 Ω")
    references, taken = np.empty(0), {"y": "Y in siemens"}.get(kind, "Z in ohms")
    if kind == "s":
        stated = find_references(workspace, network, index)
        references = np.full(network.ports, 50, complex) if stated is None else stated
        taken = f"S at {describe_loads(references)}"
        if stated is None:
            workspace.risks.append(f"{name} comes without its reference; it is taken as 50 Ω")
    try:
        return to_impedance(kind or "z", matrix, references), taken
    except ValueError as error:
        raise workspace.error(f"{name}: {error}") from None


def read_impedance(
    workspace: Workspace, networks: list[Network], index: int
) -> tuple[np.ndarray, str]:
    """The first candidate's (P, P) impedance and its reading, held against the others."""
    first, *others = networks
    twins = [each for each in networks if each.kind == first.kind]
    if len(twins) > 1 and not (first.kind and all(map(first.same_as, twins))):
        names, role = [each.variable.name for each in twins], _ROLES[first.kind or "z"]
        raise workspace.rivals(names, f"the {role} matrix", f"{role}={names[0]}")
    impedance, taken = _convert(workspace, first, index)
    for other in (other for other in others if other.kind != first.kind):
        references = find_references(workspace, other, index) if other.kind == "s" else np.empty(0)
        if references is None or other.matrices.shape != first.matrices.shape:
            continue
        try:
            theirs = to_impedance(other.kind, other.matrices[index], references)
        except ValueError:
            continue
        if np.abs(theirs - impedance).max() > 0.01 * np.abs(impedance).max():
            used, rival = first.variable.name, other.variable.name
            workspace.risks.append(f"{used} and {rival} are not the same network; {used} is used")
    return impedance, f"{first.variable.shown} is {taken}"
