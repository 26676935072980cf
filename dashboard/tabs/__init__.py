"""One module a tab, each with its own settings."""

from ..choices import Choices
from .antenna import Antenna
from .base import Tab
from .cause import Cause
from .compare import Compare
from .fading import Fading
from .gallery import Gallery
from .lessons import Lessons
from .overview import Overview
from .replay import Replay
from .share import Share
from .studies import Studies

_KINDS = (Overview, Cause, Gallery, Replay, Compare, Fading, Studies, Antenna, Lessons, Share)
TABS: dict[str, type[Tab]] = {kind.name(): kind for kind in _KINDS}


def new_choices() -> Choices:
    """A new visitor's, all at their defaults."""
    return Choices({name: kind.Settings for name, kind in TABS.items()})
