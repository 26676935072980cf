"""A study as HoloViews objects: for notebooks, for an HTML file and for the page.

HoloViews is slow to import, so `pixelsim.plots.explore` loads this folder on first use.
"""

from .details import distribution, rate_against_time, switches_on
from .html_file import html_bytes
from .means import MAX_CURVES, View, explore
from .series import Series, chart, styled

__all__ = [
    "MAX_CURVES",
    "Series",
    "View",
    "chart",
    "distribution",
    "explore",
    "html_bytes",
    "rate_against_time",
    "styled",
    "switches_on",
]
