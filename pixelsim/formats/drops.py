"""What each file is, when antennas, paths, books and studies may arrive together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from .codebook_file import holds_codebook
from .far_fields import holds_far_field
from .hfss_index import read_index
from .paths_file import holds_paths
from .sources import WHOLE_SUFFIXES, is_litter, is_touchstone, is_usable, suffix, unpacked


def _is_for_an_antenna(name: str, data: bytes) -> bool:
    if is_touchstone(name) or suffix(name) in WHOLE_SUFFIXES:
        return True
    try:
        return holds_far_field(name, data) or bool(read_index({name: data}))
    except ValueError:  # a damaged one, which the antenna's reader will name
        return True


def _kind(name: str, data: bytes) -> str:
    if suffix(name) == ".nc":
        return "study"
    # Before paths, since a book may note each coder's beam.
    if holds_codebook(name, data):
        # An export's own files may name ports such as "switch 1".
        is_ours = b"pixelsim codebook" in data[:200]
        return "book" if is_ours or not _is_for_an_antenna(name, data) else "antenna"
    if holds_paths(name, data):
        return "paths"
    return "antenna" if _is_for_an_antenna(name, data) else "unknown"


def sort_files(files: Mapping[str, bytes]) -> dict[str, dict[str, bytes]]:
    """The files, with zips unpacked, under "antenna", "paths", "book", "study" and "unknown"."""
    files = unpacked(files, is_usable)
    kinds: defaultdict[str, dict[str, bytes]] = defaultdict(dict)
    for name in sorted(files):
        if len(files) == 1 or not is_litter(name):
            kinds[_kind(name, files[name])][name] = files[name]
    return dict(kinds)
