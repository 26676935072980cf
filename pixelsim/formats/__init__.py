"""Files: boards and presets, saved antennas, and what other tools export."""

from .antenna_file import antenna_bytes
from .board_file import board_text
from .code_pages import decode_prose
from .codebook_file import codebook_text, holds_codebook, parse_codebook
from .drops import sort_files
from .fabrication import export_zip
from .loading import read_antenna
from .options import Options
from .paths_file import holds_paths, parse_paths, paths_bytes
from .presets import ANTENNA_LABELS, PRESETS, RIVAL_LABELS, Source, most_switches
from .report import Report
from .sources import MAX_BYTES, MAX_FILES, WANTED, check_size, gather
from .text import IncompleteError
from .upload import Upload

__all__ = [
    "ANTENNA_LABELS",
    "MAX_BYTES",
    "MAX_FILES",
    "PRESETS",
    "RIVAL_LABELS",
    "WANTED",
    "IncompleteError",
    "Options",
    "Report",
    "Source",
    "Upload",
    "antenna_bytes",
    "board_text",
    "check_size",
    "codebook_text",
    "decode_prose",
    "export_zip",
    "gather",
    "holds_codebook",
    "holds_paths",
    "most_switches",
    "parse_codebook",
    "parse_paths",
    "paths_bytes",
    "read_antenna",
    "sort_files",
]
