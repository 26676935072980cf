"""Which files belong together when they arrive in several drops."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .hfss_index import listed_as, read_index
from .sources import WHOLE_SUFFIXES, is_touchstone, suffix


@dataclass(frozen=True)
class Upload:
    """The files of one antenna so far.

    Attributes:
        complete: Whether they have been read as an antenna.
        blamed: The file that their last reading failed on, if it named one.
    """

    files: Mapping[str, bytes] = field(default_factory=dict)
    complete: bool = False
    blamed: str = ""

    def is_continued_by(self, drop: Mapping[str, bytes]) -> bool:
        """Whether a drop, with its zips unpacked, belongs to these files.

        In doubt it does not: a missing file gets a message, but two mixed exports may not.
        """
        ours, theirs = (any(map(is_touchstone, files)) for files in (self.files, drop))
        for files, has_network in ((self.files, ours), (drop, theirs)):
            if not has_network and any(suffix(name) in WHOLE_SUFFIXES for name in files):
                return False
        repeated = self.files.keys() & drop.keys()
        if not self.complete:
            mends = set(drop) == {self.blamed}
            return bool(self.files) and (mends or not (repeated or (ours and theirs)))
        listings = [read_index({name: data}) for name, data in drop.items()]
        known = set(map(listed_as, self.files))
        return not repeated and all(listing.keys() & known for listing in listings)
