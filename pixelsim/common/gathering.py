"""Lists that grow by adding a module to a folder, as those of the schemes and the objectives."""

from __future__ import annotations

import pkgutil
from collections.abc import Sequence
from importlib import import_module
from typing import Any


def gather(package: str, table: str, first: Sequence[str]) -> dict[str, Any]:
    """The dictionaries called `table` in all modules of a package, joined.

    Args:
        first: The modules whose entries lead, in this order. The rest follow by name.
    """
    others = (module.name for module in pkgutil.iter_modules(import_module(package).__path__))
    joined: dict[str, Any] = {}
    for name in dict.fromkeys([*first, *others]):
        entries = getattr(import_module(f".{name}", package), table, {})
        if twice := joined.keys() & entries.keys():
            raise ValueError(f"{package}.{name} defines {', '.join(twice)} a second time")
        joined |= entries
    return joined
