"""The settings of a live view."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from netkit.core.base.errors import DataError, check_level
from netkit.core.base.text import listing

_LEVELS = (0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2)


@dataclass
class Control:
    """A slider, menu or switch over fixed `options`, which map labels to values.

    Values that are dear to show, such as those that need a refit, wait in `pending` until they
    are asked for. `check` admits a number that is not yet among a slider's options.
    """

    label: str
    kind: str
    options: dict[str, Any]
    value: Any
    pending: set[Any] = field(default_factory=set)
    check: Callable[[Any], Any] | None = None

    @property
    def values(self) -> list[Any]:
        """The options' values, in order."""
        return list(self.options.values())

    def admit(self, value: Any) -> None:
        """Make sure that `value` is among the options, or say why it cannot be."""
        if value in self.values:
            return
        if self.check is None:
            raise DataError(
                f"{self.label} cannot be {value!r}; choose from {listing(self.values, most=20)}."
            )
        value = self.check(value)
        self.options = _labelled([*self.values, value])
        self.pending.add(value)

    def on_demand(self, *ready: Any) -> "Control":
        """Leave all but the present value, and any that are `ready`, until they are asked for."""
        self.pending = set(self.values) - {self.value, *ready}
        return self


def _labelled(numbers: Iterable[Any]) -> dict[str, Any]:
    return {f"{number:g}": number for number in sorted(set(numbers))}


def slider(
    label: str, numbers: Iterable[Any], value: Any, *, check: Callable[[Any], Any] | None = None
) -> Control:
    """Make a slider over the numbers and its own value."""
    return Control(label, "slider", _labelled([*numbers, value]), value, check=check)


def menu(label: str, options: Mapping[str, Any] | Iterable[str]) -> Control:
    """Make a menu, with its first option chosen."""
    named = dict(options) if isinstance(options, Mapping) else {name: name for name in options}
    return Control(label, "menu", named, next(iter(named.values())))


def switch(label: str, value: bool) -> Control:
    """Make a box to tick."""
    return Control(label, "switch", {"off": False, "on": True}, value)


def alpha_slider() -> Control:
    """Make the slider for the significance level."""
    return slider("Level α", _LEVELS, 0.05, check=lambda value: check_level("alpha", value))


def wave_slider(n_waves: int, wave: int, label: str = "Wave") -> Control:
    """Make the slider over a panel's waves, which count from 1."""
    return slider(label, range(1, n_waves + 1), wave)
