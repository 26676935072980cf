"""Each scheme's color and marker, shared by the dashboard and the printed figures.

The colors are from the colorblind-safe sets of Okabe and Ito and of Paul Tol. No set tells
fourteen things apart by color alone, so every scheme has its own marker too.
"""

from typing import NamedTuple


class Look(NamedTuple):
    """A color, and one shape under its Bokeh and its Matplotlib name."""

    color: str
    marker: str
    print_marker: str | tuple[int, int, int]


LOOKS = {
    "exhaustive": Look("#0072B2", "circle", "o"),
    "exact": Look("#009E73", "star", "*"),
    "fast": Look("#D55E00", "diamond", "d"),
    "bnb": Look("#CC79A7", "square", "s"),
    "ao": Look("#E69F00", "triangle", "^"),
    "sebo": Look("#56B4E9", "inverted_triangle", "v"),
    "conventional": Look("#888888", "plus", "P"),
    "best-single-off": Look("#AA4499", "hex", "H"),
    "best-single-on": Look("#44AA99", "square_pin", (4, 1, 45)),
    "random-single-off": Look("#999933", "triangle_pin", (3, 1, 0)),
    "random-single-on": Look("#6699CC", "asterisk", (8, 2, 0)),
    "all-off": Look("#CC6677", "x", "x"),
    "all-on": Look("#997700", "y", "1"),
    "yours": Look("#EE3377", "circle_dot", "."),
}
