"""Write to a console or file whose encoding lacks some characters."""

import codecs
import io
import sys

_HANDLER = "netkit-spell-out"
_SPELT = {"≤": "<=", "≥": ">=", "≈": "~", "−": "-", "→": "->", "α": "alpha", "λ": "lambda"}


def tolerate_any_encoding() -> None:
    """Let standard output spell out what it cannot encode; Windows redirects it as cp1252."""
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spell_out(error: UnicodeError) -> tuple[str | bytes, int]:
    if isinstance(error, UnicodeEncodeError) and (
        spelt := _SPELT.get(error.object[error.start : error.end])
    ):
        return spelt, error.end
    return codecs.backslashreplace_errors(error)  # unlike "?", this keeps two ids apart
