"""A short list of coders for one antenna."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.cards import card, coder_rows
from ..resources import ASSETS
from .antenna import Antenna

MAX_BOOK = 1024
FINGERPRINT = re.compile("k[0-9a-f]{16}")
# Each preset's fingerprints by S, since simulating them all would take seconds.
KNOWN_ANTENNAS = ASSETS / "boards" / "fingerprints.json"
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


@cache
def _known_antennas() -> dict[str, list[str]]:
    return json.loads(KNOWN_ANTENNAS.read_text(encoding="utf-8"))


def _preset_with(word: str, switches: int) -> str:
    """The preset that has this fingerprint, in words; empty if there is none."""
    for name, words in _known_antennas().items():
        if word and switches < len(words) and _agree(word, words[switches]):
            return f'the preset "{name}"'
    return ""


def _in_words(antenna: Antenna) -> str:
    """Such as 'the preset "3x3" with S = 4 and ideal switches'."""
    board, count = antenna.board, antenna.n_switches
    kind = f"a {board.columns}×{board.rows} board" if board else "an antenna of your own"
    name = f"{_preset_with(fingerprint(antenna), count) or kind} with S = {count}"
    impedances = antenna.on_impedance, antenna.off_impedance
    if impedances == (0, math.inf):
        return f"{name} and ideal switches"
    diodes = antenna.with_pin_diodes()
    if impedances == (diodes.on_impedance, diodes.off_impedance):
        return f"{name} and PIN diodes"
    return name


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
        count = len(self.coders)
        preset = _preset_with(self.fingerprint, count)
        if count != antenna.n_switches:
            raise ValueError(
                f"the codebook is for {preset or 'an antenna'} with {count} switches, but {name} "
                f"has {antenna.n_switches}"
            )
        if self.fingerprint and not _agree(self.fingerprint, fingerprint(antenna)):
            raise ValueError(
                f"the codebook was made for another antenna than {name}: for "
                f"{preset or 'one that is no preset'} with S = {count}, not for "
                f"{_in_words(antenna)}. Train a new one, or remove the antenna line from its file "
                "to use it all the same"
            )
