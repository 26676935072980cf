"""The engine's messages in the page's words."""

from __future__ import annotations

import re

from pixelsim.links import SETTINGS

_LABELS = {
    name: (setting.short or setting.label).partition(" (")[0]
    for name, setting in SETTINGS.items()
    if "_" in name  # the others are words already
}
_LABELS |= {"rx_antenna": "Receive antenna", "time_limit": "Time budget"}
# Not within a file's name, and not before "=", where it is a parameter of the address.
_NAME = re.compile(rf"(?<![\w./\\-])({'|'.join(_LABELS)})(?![\w=/\\-]|\.\w)")


def labeled(message: str) -> str:
    """A message with each setting's name in code replaced by the label of its control."""
    return _NAME.sub(lambda match: _LABELS[match[0]], message)
