"""One antenna with its board and its pattern, over the whole window."""

from __future__ import annotations

from pixelsim.antennas import bit_string
from pixelsim.solvers import label_of
from pixelsim.teaching import drawn_antennas, locate

from ..session.visit import Visit
from ..views.boards import KEYS, Boards, Picture
from ..views.patterns import Patterns
from ..widgets.parts import box, button, chips, grid, text
from ..work.solving import Frame
from .base import Tab


def antenna_chips(frame: Frame, antenna: int) -> str:
    """Buttons that choose the antenna in focus."""
    names = drawn_antennas(frame.link)
    choices = {f"focus={number}": name for number, name in names.items()}
    return chips(choices, f"focus={max(number for number in names if number <= antenna)}")


class Closeup(Tab):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._board = Boards(visit, self.state.set_yours, "board", size=(650, 660))
        self._pattern, self._heading = Patterns(self.theme, size=(650, 660)), text()
        close = button("Close", visit.look_away, color="primary", css_classes=["escape"])
        self.layout = box(
            "stack window",
            box("bar", self._heading, close, styles={"flex-wrap": "nowrap"}),
            grid(
                "board pattern",
                "1fr 1fr",
                self._board.card.at("board", "square"),
                self._pattern.card.at("pattern", "square"),
            ),
        )
        visit.view.param.watch(self.redraw, "focus")

    def draw(self, frame: Frame, before: Frame | None) -> None:
        link, shown, antenna = frame.link, frame.shown, self.visit.view.focus
        side, _, place = locate(link, antenna)
        coder = bit_string(shown.coders[side][:, place])[1:] if shown.coders else ""
        self._heading.object = (
            f'<div class="headline"><div class="figure"><span class="large">'
            f"{link.goal.number(shown.value)}</span> {link.goal.unit or link.goal.label}, "
            f"<b>{label_of(shown.solver)}</b></div>"
            f"{antenna_chips(frame, antenna)}</div>"
        )
        self._board.set_keys(KEYS)
        self._board.card.set_detail(f'<span class="bits">{coder}</span>')
        self._board.show(Picture(link, shown.coders, frame.gains, only=antenna))
        self._pattern.entitle(link)
        self._pattern.show(link, [shown], only=antenna)
