"""What passes between a method and the reports or the workbench that ask for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from netkit.core.base.errors import DataError
from netkit.core.data.containers import Data, networks_of
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel


@dataclass(frozen=True)
class Choice:
    """What was chosen in the workbench; `wave` counts from 1.

    Once there is a result, `settings` are those of its view, and `refit` is the result that the
    view shows if that is no longer the first.
    """

    data: Data
    attributes: list[Any]
    wave: int
    formula: str
    seed: int
    settings: Mapping[str, Any] = field(default_factory=dict)
    refit: Any = None
    controls: tuple[Any, ...] = ()  # the attributes to allow for

    @property
    def network(self) -> Network:
        """The chosen wave, or the data's one network."""
        return networks_of(self.data)[self.wave - 1]

    @property
    def network_code(self) -> str:
        """The Python that takes `network` from the variable ``data``."""
        if isinstance(self.data, Panel):
            return f"data.waves[{self.wave - 1}]"
        return "data" if isinstance(self.data, Network) else "data.network"

    @property
    def wave_parameter(self) -> dict[str, int]:
        """What makes a template use the same wave."""
        return {"wave": self.wave} if isinstance(self.data, Panel) else {}

    def view_parameters(self, template: str, *refitting: str) -> dict[str, Any]:
        """Make a template open its view at the `settings`, but for those that it refits by."""
        rest = {name: value for name, value in self.settings.items() if name not in refitting}
        level = {"alpha": rest.pop("alpha")} if "alpha" in rest else {}
        return level | ({f"{template}_view": rest} if rest else {})

    def attribute_names(self) -> list[str]:
        """Spell the attributes as a template's parameter, and insist on one."""
        if not self.attributes:
            raise DataError("Choose at least one attribute; if none is listed, add a node table.")
        return [str(name) for name in self.attributes]


@dataclass(frozen=True)
class Call:
    """An analysis, the Python that repeats it, and the parameters of its report.

    `code` is an expression, which may use the variables that the lines in `setup` define.
    """

    run: Callable[[], Any]
    code: str
    parameters: dict[str, Any] = field(default_factory=dict)
    setup: tuple[str, ...] = ()


def check_view(template: str, settings: Any) -> None:
    """Check the parameter that says where a template's live view opens."""
    if settings is not None and (not isinstance(settings, Mapping) or "alpha" in settings):
        raise DataError(
            f"{template}_view must map the view's controls to values, as an explorer's settings "
            f"do, and leave alpha to its own parameter; it cannot be {settings!r}."
        )


def spelt_out(options: Mapping[str, Any]) -> str:
    """Write options as they stand in a call."""
    return ", ".join(f"{name}={value!r}" for name, value in options.items())
