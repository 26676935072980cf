"""Light and dark colors, for the page's style sheets and for the plots."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from bokeh.model import Model

M = TypeVar("M", bound=Model)

# fmt: off
_ROLES = {  # light, dark
    "ground": ("#f1f3f6", "#12151a"),
    "card":   ("#ffffff", "#1d222a"),
    "line":   ("#dfe3e8", "#343b46"),
    "edge":   ("#aeb6c0", "#5d6877"),
    "muted":  ("#535d6a", "#aab4c1"),
    "ink":    ("#18202b", "#eef1f5"),
    "accent": ("#0067a5", "#63bdf0"),
    "mark":   ("#c24e00", "#ff9d52"),
    "good":   ("#007554", "#3fd0a4"),
    "metal":  ("#dcc39a", "#7d6a4a"),
    "water":  ("#56b4e9", "#3d9bd4"),
}
# fmt: on
THEMES = ("light", "dark")


class Theme:
    """One visitor's colors. It remembers what it painted, to repaint it on a change of theme."""

    def __init__(self, name: str) -> None:
        self.name, self.font_px = name, 13.7
        self.on_font_change: list[Callable[[], object]] = []
        self._painted: list[tuple[Model, dict[str, str]]] = []

    def __getitem__(self, role: str) -> str:
        """A role's color; or, for a size such as "0.9em", its pixels. Canvas text needs pixels."""
        if role.endswith("em"):
            return f"{float(role[:-2]) * self.font_px:.0f}px"
        return _ROLES[role][THEMES.index(self.name)]

    def colors(self, roles: dict[str, str]) -> dict[str, Any]:
        """Properties with each role replaced by its color; several, between spaces, give a list."""
        return {
            name: [*map(self.__getitem__, role.split())] if " " in role else self[role]
            for name, role in roles.items()
        }

    def paint(self, model: M, **roles: str) -> M:
        """Give color and size properties a role each, such as line_color="ink"."""
        self._painted.append((model, roles))
        model.update(**self.colors(roles))
        return model

    def switch(self, name: str, font_px: float) -> None:
        """Change to another of `THEMES`, or to the page's font size on another screen."""
        self.name, self.font_px, before = name, font_px, self["0.88em"]
        for model, roles in self._painted:
            model.update(**self.colors(roles))
        for redraw in self.on_font_change if self["0.88em"] != before else ():
            redraw()

    @property
    def variables(self) -> dict[str, str]:
        """The CSS that hands the colors to the style sheets."""
        return {f"--ps-{role}": self[role] for role in _ROLES} | {"color-scheme": self.name}
