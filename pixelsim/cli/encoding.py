"""Output that any stream can take, such as a Windows pipe in code page 1252."""

from __future__ import annotations

import codecs
import io
import sys

_HANDLER = "pixelsim.spell"
_SPELLED = {"θ": "theta", "φ": "phi", "λ": "lambda", "Ω": "ohm", "°": " deg", "…": "..."}
_SPELLED |= {"×": "x", "←": "<-", "−": "-", "µ": "u"}


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    symbols = error.object[error.start : error.end]
    return "".join(_SPELLED.get(each) or ascii(each)[1:-1] for each in symbols), error.end


def spell_out_symbols() -> None:
    """Let stdout and stderr write in ASCII whatever their encoding lacks."""
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)
