"""Progress bars where they can be redrawn, and a few plain lines in a file or a pipe."""

import re
import sys
from time import monotonic
from typing import Any

# What a bar writes over its last state; a state that ends its line is there to stay.
REDRAW = re.compile(r"\r[^\r\n]*(?=\r|\Z)")

_DRAWING = re.compile(r"\|[^|]*\||\x1b\[A")
_FIRST_LINE_AFTER = 5.0


def progress_stream() -> Any:
    """Return where to write progress: standard error, thinned out unless someone watches it."""
    stream = sys.stderr
    in_notebook = any(kind.__module__ == "ipykernel.iostream" for kind in type(stream).__mro__)
    return stream if in_notebook or (stream and stream.isatty()) else _PlainLines(stream)


class _PlainLines:
    """Passes ordinary text on, and writes a bar's state as a line each time the wait doubles."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._started, self._wait = stream, monotonic(), _FIRST_LINE_AFTER
        self._is_mid_line = False

    def write(self, text: str) -> None:
        ordinary = REDRAW.sub("", text).replace("\r", "").replace("\x1b[A", "")
        if ordinary.strip() or (ordinary and self._is_mid_line):  # nested bars write bare newlines
            self._put(ordinary)
        states = [" ".join(_DRAWING.sub(" ", state).split()) for state in REDRAW.findall(text)]
        elapsed = monotonic() - self._started
        if states and states[-1] and elapsed >= self._wait:
            self._wait = 2 * elapsed
            line = f"{states[-1]}\n"
            self._put(f"\n{line}" if self._is_mid_line else line)

    def _put(self, text: str) -> None:
        self._is_mid_line = not text.endswith("\n")
        print(text, end="", file=self._stream, flush=True)

    def flush(self) -> None:
        """Every write is flushed."""
