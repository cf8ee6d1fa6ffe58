"""The three containers under one name."""

from netkit.core.activity import Activity
from netkit.core.network import Network
from netkit.core.panel import Panel

Data = Network | Panel | Activity


def networks_of(data: Data) -> tuple[Network, ...]:
    """Return a panel's waves, or the one network that other data hold."""
    return data._networks()
