"""The description as reports ask for it."""

from typing import Any

from netkit.core.data.attributes import select_attributes
from netkit.core.data.containers import Data, networks_of


def check(data: Data, *, colour: Any) -> None:
    """Raise now what the template would raise later."""
    if colour is not None:
        select_attributes(networks_of(data)[0].nodes, str(colour))
