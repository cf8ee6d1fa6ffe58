"""What passes between a method and the reports or the workbench that ask for it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netkit.core.data import Data, networks_of
from netkit.core.errors import DataError
from netkit.core.network import Network
from netkit.core.panel import Panel


@dataclass(frozen=True)
class Choice:
    """What was chosen in the workbench; `wave` counts from 1."""

    data: Data
    attributes: list[Any]
    wave: int
    formula: str
    seed: int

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

    def attribute_names(self) -> list[str]:
        """Spell the attributes as a template's parameter, and insist on one."""
        if not self.attributes:
            raise DataError("Choose at least one attribute; if none is listed, add a node table.")
        return [str(name) for name in self.attributes]


@dataclass(frozen=True)
class Call:
    """An analysis, the Python that repeats it, and the parameters of its report."""

    run: Callable[[], Any]
    code: str
    parameters: dict[str, Any] = field(default_factory=dict)
