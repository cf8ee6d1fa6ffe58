"""From a Network to its nodes' positions, with a note on each liberty taken."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netkit.core.base.arrays import Floats, Ints, Mask
from netkit.core.base.errors import Unsuited
from netkit.core.base.text import count
from netkit.core.compute.memory import require_memory
from netkit.core.data.ids import as_text
from netkit.core.data.network import Network
from netkit.core.data.states import member_positions
from netkit.dependence import spectra
from netkit.dependence.node_order import canonical_order
from netkit.dependence.spectra import Spectrum
from netkit.dependence.weights import counted_ties, negative_tie_notes

METRICS = {
    "diffusion": "diffusion distance",
    "adjacency": "distance between rows of the adjacency matrix",
    "latent": "distance between fitted latent positions",
}
# A component under this share of the largest would lie so far out as to swamp the map.
_SMALL_COMPONENT = 0.1


@dataclass(frozen=True)
class Positions:
    """The tested nodes' spectrum; `nodes` gives each row's position in the network."""

    spectrum: Spectrum
    nodes: Ints
    notes: tuple[str, ...]

    def coordinates(self, t: int | None) -> Floats:
        """Return the tested nodes' coordinates at time `t`."""
        return self.spectrum.coordinates(t)


def walk_matrix(network: Network, *, weighted: bool) -> sparse.csr_array:
    """Return the symmetric matrix on which the walk runs."""
    ties = counted_ties(network, weighted=weighted)
    return sparse.csr_array((ties + ties.T) / 2)


def find_positions(
    network: Network,
    tested: Mask,
    *,
    metric: str,
    weighted: bool,
    n_components: int | str | None,
    truncate: bool,
    centre_small: bool,
) -> Positions:
    """Place all members, and keep the tested ones in an order that ignores their labels."""
    members = member_positions(network)
    members = members[as_text(network.ids[members]).argsort()]
    ties = walk_matrix(network, weighted=weighted)[members][:, members]
    if ties.nnz == len(members) * (len(members) - 1) and np.ptp(ties.data) == 0:
        raise Unsuited(
            "Every pair of nodes is tied, so they are all equally far apart; if the ties differ "
            "in strength, set weighted=True."
        )
    order = canonical_order(ties, tested[members])
    members, ties = members[order], ties[order][:, order].sorted_indices()

    notes = _tie_notes(network, weighted)
    if metric == "diffusion":
        ties, component_notes = _walk_on_components(ties, centre_small, truncate)
        notes += component_notes
    if not truncate:
        require_dense_spectrum(len(members))
    rank = n_components if isinstance(n_components, int) else spectra.TRUNCATED_COMPONENTS
    if metric == "latent":
        factors = n_components or spectra.LATENT_FACTORS
        spectrum = spectra.latent_spectrum(ties, factors, dense=not truncate)
    else:
        decompose = (
            spectra.diffusion_spectrum if metric == "diffusion" else spectra.adjacency_spectrum
        )
        spectrum = decompose(ties, rank if truncate else None)
        if not truncate or n_components == "elbow":
            spectrum = spectrum.leading(n_components)

    if truncate and metric != "latent":
        notes.append(f"Positions use a truncated spectrum of {len(spectrum.values)} dimensions.")
    kept = tested[members]
    return Positions(Spectrum(spectrum.values, spectrum.vectors[kept]), members[kept], tuple(notes))


def require_dense_spectrum(n: int) -> None:
    """Check that a full eigendecomposition fits in memory."""
    require_memory(50 * n**2, f"The full spectrum of {n:,} nodes", "use a truncated one")


def _tie_notes(network: Network, weighted: bool) -> list[str]:
    notes: list[str] = [*negative_tie_notes(network)]
    if network.directed:
        notes.append(
            "Directions were averaged, so a one-way tie counts half as much as a mutual one."
        )
    if network.weights is not None and not weighted:
        notes.append("Tie weights were not used; weighted=True uses them.")
    if network.n_unobserved:
        notes.append(
            f"Positions use observed ties only ({network.n_unobserved:,} are unobserved). "
            "Non-respondents look less connected than they are, so an attribute that is related "
            "to non-response can seem related to position."
        )
    if len(network.nonmembers):
        notes.append(f"Left out {count(len(network.nonmembers), 'non-member')}.")
    return notes


def _walk_on_components(
    ties: sparse.csr_array, centre_small: bool, truncate: bool
) -> tuple[sparse.csr_array, list[str]]:
    """Return the ties that the walk follows; a node left without any sits at the centre."""
    component = connected_components(ties, directed=False)[1]
    sizes, notes = np.bincount(component), []
    if isolates := int((sizes == 1).sum()):
        notes.append(f"Placed {count(isolates, 'isolate')} at the centre of the diffusion map.")
    is_small = (sizes > 1) & (sizes < _SMALL_COMPONENT * sizes.max()) & centre_small
    if is_small.any():
        ties = sparse.csr_array(
            sparse.diags_array(1.0 - is_small[component]) @ ties
        ).sorted_indices()
        ties.eliminate_zeros()
        notes.append(
            f"Placed {count(int(is_small.sum()), 'small component')} "
            f"({sizes[is_small].sum():,} nodes) at the centre of the diffusion map, so as not to "
            "outweigh the rest; this affects position only."
        )
    if (parts := int(((sizes > 1) & ~is_small).sum())) > 1:
        which = "other ties" if is_small.any() else "ties"
        notes.append(
            f"The {which} form {parts:,} components, the largest of "
            f"{sizes.max():,} nodes. Small components lie far from the rest and can outweigh it; "
            "to look within one component, test its subgraph."
        )
        if truncate:
            smallest = spectra.SMALLEST_RESOLVED_COMPONENT
            notes.append(f"In a component of under {smallest} nodes, all share one position.")
    return ties, notes
