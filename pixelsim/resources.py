"""Where the dashboard and the assets are: beside the package in a clone, inside it in a wheel.

The scripts that the page writes import `EXAMPLE` from here, so this module keeps its place.
"""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
EXAMPLE = ASSETS / "openems-2x2" / "antenna"
DASHBOARD = _ROOT / "dashboard"
LESSONS_VARIABLE = "PIXELSIM_LESSONS"  # more lessons: files or folders, separated as in PATH
