"""Diffusion maps and distances, for use on their own."""

import warnings

import pandas as pd
from scipy.spatial.distance import pdist, squareform

from netkit.core.base.errors import DataWarning, check_count, check_flag
from netkit.core.data.conversion import require_network
from netkit.core.data.network import Network
from netkit.dependence.positions import require_dense_spectrum, walk_matrix
from netkit.dependence.settings import LARGEST_EXACT, check_components
from netkit.dependence.spectra import diffusion_spectrum
from netkit.dependence.weights import negative_tie_notes


def diffusion_map(
    network: Network, *, t: int = 1, n_components: int | str | None = None, weighted: bool = False
) -> pd.DataFrame:
    """Give each node the coordinates λᵣᵗ φᵣ, from the eigenpairs of the random walk.

    Directions are averaged, the constant coordinate is left out, and isolates are at the origin.

    Parameters
    ----------
    network : Network
    t : int
        Steps of the walk.
    n_components : int or "elbow", optional
        Dimensions to keep; all by default. Dimensions that tie with the last are kept too.
    weighted : bool
        Whether the walk follows tie weights. It never follows a tie with a negative weight.

    Returns
    -------
    DataFrame
        By id, with the slowest-fading dimension first.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.dependence.diffusion_map(nk.datasets.load("karate"), t=3, n_components=2).shape
    (34, 2)
    """
    network = require_network(network, "diffusion_map")
    t, n_components = check_count("t", t), check_components(n_components)
    ties = walk_matrix(network, weighted=check_flag("weighted", weighted))
    for note in negative_tie_notes(network):  # a table has no notes to hold it
        warnings.warn(note.sentence, DataWarning, stacklevel=2)
    if isinstance(n_components, int) and network.n_nodes > LARGEST_EXACT:
        spectrum = diffusion_spectrum(ties, n_components)
    else:
        require_dense_spectrum(network.n_nodes)
        spectrum = diffusion_spectrum(ties, None)
    spectrum = spectrum.leading(n_components)
    dimensions = pd.RangeIndex(1, len(spectrum.values) + 1, name="dimension")
    return pd.DataFrame(spectrum.vectors * spectrum.values**t, network.ids, dimensions)


def diffusion_distances(
    network: Network, *, t: int = 1, n_components: int | str | None = None, weighted: bool = False
) -> pd.DataFrame:
    """Measure how differently walks of t steps spread from each pair of nodes.

    The squared distance is Σ_w (Pᵗ[i, w] − Pᵗ[j, w])² / π(w), for the transition matrix P
    and its stationary distribution π.

    Parameters
    ----------
    network : Network
    t, n_components, weighted
        As for `diffusion_map`.

    Returns
    -------
    DataFrame
        Id by id.

    Examples
    --------
    >>> import netkit as nk
    >>> distances = nk.dependence.diffusion_distances(nk.datasets.load("karate"), t=3)
    >>> bool(distances.loc["0", "1"] < distances.loc["0", "33"])
    True
    """
    network = require_network(network, "diffusion_distances")
    require_dense_spectrum(network.n_nodes)
    coordinates = diffusion_map(network, t=t, n_components=n_components, weighted=weighted)
    return pd.DataFrame(squareform(pdist(coordinates)), network.ids, network.ids)
