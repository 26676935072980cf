"""Hovering links a scheme's row, its marker and the boards, in the browser alone."""

from __future__ import annotations

from bokeh import events, models

from ..widgets.parts import asset
from .boards import Boards
from .picks import Picks
from .race import Race


def link_views(picks: Picks, race: Race, boards: Boards) -> None:
    """Let linking.js follow the pointer over all three."""
    sources = {
        "rows": picks.rows,
        "cells": picks.cells,
        "hovered": picks.hovered,
        "outlines": picks.outlines,
        "ends": race.ends,
        "halo": race.halo,
        "trace": race.hovered,
        "switches": boards.switches,
        "rings": boards.rings,
    }
    plots = {"picks": picks.plot, "race": race.plot, "boards": boards.plot}
    arguments = {name: source.model for name, source in sources.items()} | plots
    script = models.CustomJS(args=arguments, code=asset("linking.js"))
    for plot in plots.values():
        for event in (events.MouseMove, events.MouseLeave):
            plot.js_on_event(event, script)
    for source in (picks.rows, picks.cells, race.ends, boards.switches):
        source.model.js_on_change("data", script)
