"""What every analysis of a log assumes about the ties."""

from netkit.core.base.text import count
from netkit.core.data.network import Network


def tie_notes(network: Network) -> list[str]:
    """Say which way influence runs, and what of the ties was not used."""
    notes = []
    if network.directed:
        notes.append(
            "Influence runs against the ties: a person is influenced by those whom they name."
        )
    if network.weights is not None:
        notes.append("Tie weights were not used.")
    if network.n_unobserved:
        notes.append(f"Took {count(network.n_unobserved, 'unobserved tie')} as absent.")
    return notes
