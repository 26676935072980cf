"""Light and dark colors, for the page's style sheets and for the plots."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from bokeh.model import Model

from pixelsim.common import COLORS

M = TypeVar("M", bound=Model)

THEMES = ("light", "dark")


class Theme:
    """One visitor's colors. It remembers what it painted, to repaint it on a change of theme."""

    def __init__(self, name: str) -> None:
        self.name, self.font_px = name, 13.7
        self.on_change: list[Callable[[], object]] = []
        self._painted = WeakKeyDictionary[Model, dict[str, str]]()

    def __getitem__(self, role: str) -> str:
        """A role's color; or, for a size such as "0.9em", its pixels. Canvas text needs pixels."""
        if role.endswith("em"):
            return f"{float(role[:-2]) * self.font_px:.0f}px"
        return COLORS[role][THEMES.index(self.name)]

    def colors(self, roles: dict[str, str]) -> dict[str, Any]:
        """Properties with each role replaced by its color; several, between spaces, give a list."""
        return {
            name: [*map(self.__getitem__, role.split())] if " " in role else self[role]
            for name, role in roles.items()
        }

    def paint(self, model: M, **roles: str) -> M:
        """Give color and size properties a role each, such as line_color="ink"."""
        self._painted.setdefault(model, {}).update(roles)
        model.update(**self.colors(roles))
        return model

    def switch(self, name: str, font_px: float) -> None:
        """Change to another of `THEMES`, or to the page's font size on another screen."""
        before = self.name, self["0.88em"]
        self.name, self.font_px = name, font_px
        for model, roles in self._painted.items():
            model.update(**self.colors(roles))
        for redraw in self.on_change if (name, self["0.88em"]) != before else ():
            redraw()

    @property
    def variables(self) -> dict[str, str]:
        """The CSS that hands the colors to the style sheets."""
        return {f"--ps-{role}": self[role] for role in COLORS} | {"color-scheme": self.name}
