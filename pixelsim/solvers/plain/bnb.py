"""The paper's branch and bound. Its bound is one on the rate, so it serves no other objective.

`pixelsim.teaching.plain.bnb` has its steps in plain NumPy, and `tuned.bnb` runs it.
"""

from __future__ import annotations

from ...common.setting import Setting
from ..scheme import Entry, PlotStyle, Substitute, searching

_REASON = "The paper's branch and bound holds only for the capacity at one frequency"

ENTRIES = {
    "bnb": Entry(
        searching(
            "Branch and bound",
            "Alternates water-filling with the best coders for that power allocation.",
            bound=Setting("valid", "The valid bound, or the paper's", choices=("valid", "paper")),
            c1=Setting(0.5, "The paper's bound: γ = c1 + c2 · share of free bits", 0, 1000),
            c2=Setting(0.5, "The paper's bound: see c1", 0, 1000),
            dives=Setting(8, "Greedy dives of the warm start", 1, 1000),
            leaf_bits=Setting(8, "Free bits at which a subtree is enumerated", 0, 12),
        ),
        PlotStyle("#CC79A7", "square", "s"),
        Substitute("exact", _REASON),
    )
}
