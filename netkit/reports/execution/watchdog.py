"""Stop a running template at Ctrl-C, or when its time is up."""

import signal
import threading
from collections.abc import Callable
from typing import Any, Self


class Watchdog:
    """Calls `kill` on either event, and remembers which it was.

    Killing the kernel lets papermill end by itself, with the outputs so far. A KeyboardInterrupt
    raised inside papermill would leave its tasks pending, to fail later with a traceback.
    """

    def __init__(self, kill: Callable[[], None], seconds: float | None) -> None:
        self.was_interrupted = self.timed_out = False
        self._kill = kill
        self._timer = None if seconds is None else threading.Timer(seconds, self._time_out)
        self._handles_interrupts = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )

    def __enter__(self) -> Self:
        if self._handles_interrupts:
            signal.signal(signal.SIGINT, self._interrupt)
        if self._timer is not None:
            self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._timer is not None:
            self._timer.cancel()
        if self._handles_interrupts:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: Any) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a second Ctrl-C stops at once
        self.was_interrupted = True
        self._kill()

    def _time_out(self) -> None:
        self.timed_out = True
        self._kill()
