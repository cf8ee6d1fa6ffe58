"""How the expected statistics shift when a node's ties are unknown, or gone, at fixed parameters.

Each Gibbs sweep's expected change, which averages 0, serves as a control variate. Unobserved ties
meet the same random numbers with the node as without it, so that most of their noise cancels.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netkit.core.base.arrays import Floats, Ints
from netkit.core.stats.resampling import stream
from netkit.ergm.estimation.mle import Estimate
from netkit.ergm.mcmc.sampling import new_chain
from netkit.ergm.model.model import Model
from netkit.ergm.outliers.batch_means import Means, best_gain, means_of, spread

if TYPE_CHECKING:
    from netkit.ergm.mcmc.chain import Chain

_BURN_IN, _PILOT_NODES, _PILOT_SWEEPS = 20, 24, 160
# A simulated network gets this share of the independent draws that the data get.
_NULL_SHARE = 1 / 70


class NodeMeans(NamedTuple):
    """By node, the change in the statistics if its ties are unknown, and if it has none."""

    hidden: Means
    isolated: Means


class _Series(NamedTuple):
    levels: Floats
    steadied: Floats


@dataclass(frozen=True)
class Conditional:
    """Means given the rest of the network, with the weights and lengths found by a pilot run."""

    model: Model
    fit: Estimate
    gain: Floats
    n_sweeps: int
    null_burn_in: int
    null_sweeps: int

    @classmethod
    def tuned(cls, model: Model, fit: Estimate, effective_size: int, seed: int) -> "Conditional":
        """Run the pilot. With independent ties a single sweep is exact."""
        identity = np.eye(len(fit.theta))
        if model.is_independent:
            return cls(model, fit, identity, 1, 0, 1)
        rng, most = stream(seed, 0), effective_size // 5
        nodes = rng.permutation(model.n)[:_PILOT_NODES]
        chain = _completed(model, fit.theta, rng)
        levels, drifts = _differences(chain, fit.theta, nodes, _BURN_IN + _PILOT_SWEEPS, True)
        levels, drifts = levels[:, _BURN_IN:], drifts[:, _BURN_IN:]
        gain = best_gain(levels, drifts)
        if model.constraints.fixed:  # the chain starts at the node's own ties, and must forget them
            return cls(model, fit, gain, effective_size, _BURN_IN, most)
        variance = spread(levels, 1, fit.covariance) + 1e-300
        memory = spread(levels, _BURN_IN, fit.covariance) / variance
        noise = spread(levels + drifts @ gain, _BURN_IN, fit.covariance) / variance
        burn_in = int(np.clip(np.ceil(1.5 * memory), 3, _BURN_IN))
        null_sweeps = int(np.clip(np.ceil(max(noise, 0.8) * _NULL_SHARE * effective_size), 6, most))
        return cls(model, fit, gain, effective_size, burn_in, null_sweeps)

    def observed(self, seed: int) -> Floats:
        """Return the statistics of the data, averaged over the unobserved ties."""
        chain = _completed(self.model, self.fit.theta, stream(seed, 1))
        return self.level(chain, 4 * self.n_sweeps)

    def level(self, chain: "Chain", n_sweeps: int) -> Floats:
        """Average a chain's statistics over its unobserved ties."""
        if not len(self.model.unobserved):
            return chain.current
        levels, drifts = chain.each_node(self.fit.theta, np.array([-1]), n_sweeps, hide=False)
        return (levels + drifts)[0].mean(axis=0)

    def of_data(self, nodes: Ints, seed: int) -> NodeMeans:
        """Hide and isolate each of some nodes of the observed network."""
        chain = _completed(self.model, self.fit.theta, stream(seed, 2, int(nodes[0])))
        burn_in = 0 if self.model.is_independent else _BURN_IN
        hidden, isolated = (
            self._series(chain, nodes, burn_in, self.n_sweeps, hide) for hide in (True, False)
        )
        # An error in the estimate moves a conditional mean by its covariance times that error.
        draws = hidden.levels - hidden.levels.mean(axis=1, keepdims=True)
        slopes = draws.transpose(0, 2, 1) @ draws / draws.shape[1]
        values, noise = means_of(hidden.steadied)
        noise = noise + slopes @ self.fit.noise @ slopes
        return NodeMeans(Means(values, noise), means_of(isolated.steadied))

    def of_simulation(self, chain: "Chain", *, hide: bool) -> Floats:
        """Hide or isolate each node of a simulated network, in fewer sweeps.

        Each run starts with the node isolated, not at its own ties, so the extra noise widens the
        null distribution. The nodes that come first, which decide the test, get a longer run.
        """
        nodes, metric = np.arange(self.model.n), self.fit.covariance
        series = self._series(chain, nodes, self.null_burn_in, self.null_sweeps, hide)
        shifts, longer = series.steadied.mean(axis=1), self.n_sweeps // 8
        if hide and longer > self.null_sweeps:
            first = np.argsort(-((shifts @ metric) * shifts).sum(axis=1))[: 2 + len(nodes) // 50]
            shifts[first] = self._series(chain, first, _BURN_IN, longer, True).steadied.mean(axis=1)
        return shifts

    def _series(
        self, chain: "Chain", nodes: Ints, burn_in: int, length: int, hide: bool
    ) -> _Series:
        if not hide and not len(self.model.unobserved):
            burn_in, length = 0, 1
        levels, drifts = _differences(chain, self.fit.theta, nodes, burn_in + length, hide)
        return _Series(levels[:, burn_in:], levels[:, burn_in:] + drifts[:, burn_in:] @ self.gain)


def _completed(model: Model, theta: Floats, rng: np.random.Generator) -> "Chain":
    chain = new_chain(model, rng)
    if len(model.unobserved):
        chain.redraw_unobserved(theta, _BURN_IN)
    return chain


def _differences(
    chain: "Chain", theta: Floats, nodes: Ints, n_sweeps: int, hide: bool
) -> tuple[Floats, Floats]:
    levels, drifts = chain.each_node(theta, np.append(nodes, -1), n_sweeps, hide=hide)
    return levels[:-1] - levels[-1], drifts[:-1] - drifts[-1]
