"""A short list of coders for one antenna."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.cards import card, coder_rows
from .antenna import Antenna

MAX_BOOK = 1024
FINGERPRINT = re.compile("k[0-9a-f]{16}")
_STEP, _RANGE = 1e-5, 2**16


@lru_cache(maxsize=32)
def fingerprint(antenna: Antenna) -> str:
    """A word that tells antennas apart by their impedance and their patterns' overlaps.

    It holds four rounded sums, not a hash, so that another machine's rounding changes it by at
    most one step. The switches' type, K and the patterns' scale play no part.
    """
    impedance = antenna.impedance / (np.abs(antenna.impedance) + 50)
    gram = antenna.patterns.conj().T @ antenna.patterns
    weights = np.exp(1j * np.arange(gram.size) ** 1.5)
    sums = np.array([impedance.ravel() @ weights, gram.ravel() @ weights / gram.trace() / 10])
    return "k" + "".join(f"{round(part / _STEP) % _RANGE:04x}" for part in sums.view(float))


def _agree(first: str, second: str) -> bool:
    parts = [(int(first[at : at + 4], 16), int(second[at : at + 4], 16)) for at in (1, 5, 9, 13)]
    return all((ours - theirs + 2) % _RANGE <= 4 for ours, theirs in parts)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Codebook:
    """The coders that an antenna may choose from.

    Args:
        coders: (S, size) bits, with 0 for on and 1 for off; up to 1,024 coders.
        antenna: The antenna that they are for, or its `fingerprint`. Without one, the book suits
            any antenna with S switches.
        switch_names: Where each switch is, for people to read. An antenna gives its own.
    """

    coders: np.ndarray
    fingerprint: str
    switch_names: tuple[str, ...]

    def __init__(
        self,
        coders: ArrayLike,
        antenna: Antenna | str | None = None,
        *,
        switch_names: Sequence[str] = (),
    ) -> None:
        shape = np.shape(np.asarray(coders, object))
        if len(shape) != 2:
            raise ValueError(f"coders must have shape (S, size), got {shape}")
        checks.integer("the number of switches", shape[0], 0, checks.MAX_SWITCHES)
        checks.integer("the number of coders", shape[1], 1, MAX_BOOK)
        names = tuple(switch_names)
        if isinstance(antenna, Antenna):
            shape, gaps = (antenna.n_switches, shape[1]), antenna.board and antenna.board.switches
            names = tuple(f"gap {gap}" for gap in gaps) if gaps else antenna.port_names[1:]
            antenna = fingerprint(antenna)
        if antenna and not (isinstance(antenna, str) and FINGERPRINT.fullmatch(antenna)):
            raise ValueError(f"antenna must be an Antenna or its fingerprint, got {antenna!r}")
        object.__setattr__(self, "coders", checks.frozen(checks.bits("coders", coders, shape)))
        object.__setattr__(self, "fingerprint", antenna or "")
        object.__setattr__(self, "switch_names", names)

    def __repr__(self) -> str:
        return f"Codebook(n_switches={len(self.coders)}, size={self.size})"

    def _repr_html_(self) -> str:
        facts = {
            "coders": self.size,
            "switches": len(self.coders),
            "antenna": self.fingerprint or "any",
        }
        return card(
            "Codebook", facts, coder_rows({str(k): b for k, b in enumerate(self.coders.T, 1)})
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Codebook):
            return NotImplemented
        return self.fingerprint == other.fingerprint and np.array_equal(self.coders, other.coders)

    def __hash__(self) -> int:
        return hash((self.fingerprint, self.coders.shape, self.coders.tobytes()))

    @property
    def size(self) -> int:
        """The number of coders."""
        return self.coders.shape[1]

    def check(self, antenna: Antenna, name: str = "this antenna") -> None:
        """Raise a ValueError if the book is not for the antenna."""
        if len(self.coders) != antenna.n_switches:
            raise ValueError(
                f"the codebook is for an antenna with {len(self.coders)} switches, but {name} has "
                f"{antenna.n_switches}"
            )
        if self.fingerprint and not _agree(self.fingerprint, fingerprint(antenna)):
            raise ValueError(
                f"the codebook was made for another antenna than {name}: its fingerprint is "
                f"{self.fingerprint}, not {fingerprint(antenna)}. Train a new one, or remove the "
                "antenna line from its file to use it all the same"
            )
