"""The three containers under one name."""

from netkit.core.data.activity import Activity
from netkit.core.data.conversion import as_data, wrong_data
from netkit.core.data.network import Network
from netkit.core.data.panel import Panel
from netkit.core.data.waves import Wave

Data = Network | Panel | Activity


def networks_of(data: Data) -> tuple[Network, ...]:
    """Return a panel's waves, or the one network that other data hold."""
    return data._networks()


def waves_of(data: Data) -> list[Wave]:
    """Return the attributes and pair states of each of `networks_of`."""
    return data._as_waves()


def require_data(given: object, caller: str) -> Data:
    """Return `given` as a container if it is one, a graph or a list of graphs."""
    if not isinstance(data := as_data(given), Data):
        raise wrong_data(data, caller, "a Network, Panel or Activity", "use read_network")
    return data
