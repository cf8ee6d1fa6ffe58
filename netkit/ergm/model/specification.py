"""A network and a formula as the user gave them, from which a model is built."""

from collections import Counter
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from netkit.core.base.arrays import Floats, Ints
from netkit.core.base.errors import DataError, Unsuited
from netkit.core.base.text import listing
from netkit.core.data.conversion import as_data
from netkit.core.data.foreign import is_graph
from netkit.core.data.network import Network, as_network
from netkit.core.data.pair_states import within_groups
from netkit.core.data.states import member_positions, states_of, with_states
from netkit.core.stats.formula import parse_formula
from netkit.ergm.errors import FitError
from netkit.ergm.model.constraints import Constraints, constraints_for
from netkit.ergm.model.model import Model
from netkit.ergm.terms.build import build_term, covariates_named
from netkit.ergm.terms.registry import LARGEST_DECAY, number_between
from netkit.ergm.terms.statistic import Statistic
from netkit.ergm.terms.variables import Variables, edge_attribute_key


@dataclass(frozen=True, eq=False)
class Specification:
    """A formula with its data.

    `offset_coef` has the offsets' parameters. `lam`, if set, replaces every term's λ and holds it
    fixed. `lams` replaces that of single terms, given by their text. The ties of the members
    at the places in `hidden` count as unobserved.
    """

    network: Network
    formula: str
    covariates: Mapping[str, Any]
    constraints: Constraints
    offset_coef: Any = None
    lam: float | None = None
    lams: Mapping[str, float] = field(default_factory=dict)
    hidden: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, network: Network, formula: str, covariates: Any, constraints: Any = None,
        offset_coef: Any = None,
    ) -> "Specification":  # fmt: skip
        """Take a copy of the data, so that later edits do not change a fitted model."""
        if covariates is not None and not isinstance(covariates, Mapping):
            raise DataError(
                "edge_covariates must map names to matrices, as in {'distance': matrix}."
            )
        copy, allowed = network._reindexed(network.ids), constraints_for(network, constraints)
        matrices = {name: deepcopy(as_data(given)) for name, given in (covariates or {}).items()}
        for name, attribute in covariates_named(formula):
            if attribute is not None and is_graph(graph := (covariates or {}).get(str(name))):
                matrices[edge_attribute_key(name, attribute)] = as_network(graph, str(attribute))
        return cls(copy, formula, matrices, allowed, deepcopy(offset_coef))

    @property
    def members(self) -> Ints:
        """The modelled nodes' positions in the network."""
        return member_positions(self.network)

    @property
    def ids(self) -> pd.Index:
        """The modelled nodes' ids."""
        return self.network.ids[self.members]

    def statistics_by_term(self) -> list[tuple[str, list[Statistic]]]:
        """Pair each term's text with its statistics."""
        if len(self.members) < 3:
            raise Unsuited(f"Too few nodes: a model needs at least 3, not {len(self.members)}.")
        data, built = Variables(self.network, self.covariates), []
        for call in parse_formula(self.formula):
            data.lam = self.lams.get(call.text, self.lam)
            built.append((call.text, build_term(call, data, may_estimate=self.lam is None)))
        return built

    @property
    def free_decays(self) -> pd.Series:
        """By statistic, the present value of each decay that is to be estimated."""
        free = {s.name: s.lam for s in self.model.statistics if s.has_free_decay}
        return np.log(pd.Series(free, dtype=float))

    @staticmethod
    def decay_name(statistic: str) -> str:
        """Name the decay of a statistic, as statnet does."""
        return f"{statistic}.decay"

    @property
    def parameter_names(self) -> list[str]:
        """The statistics' names, each followed by that of its decay if this is estimated."""
        names = []
        for each in self.model.statistics:
            names += [each.name, self.decay_name(each.name)] if each.has_free_decay else [each.name]
        return names

    def with_decays(self, decays: Floats) -> "Specification":
        """Set the decays that are estimated, in their order."""
        texts = [text for text, group in self.statistics_by_term() if group[0].has_free_decay]
        return replace(self, lams=dict(zip(texts, np.exp(decays).tolist(), strict=True)))

    def nudged(self, step: float) -> "Specification":
        """Raise every decay by `step`."""
        lams = {text: group[0].lam for text, group in self.statistics_by_term()}
        return replace(self, lams={text: lam * np.exp(step) for text, lam in lams.items() if lam})

    def with_parameters(self, role: str, values: Any) -> tuple["Specification", Floats]:
        """Split a user's parameters into the decays, which are set, and those of the statistics."""
        names, statistics = self.parameter_names, self.model.statistics
        given = pd.Series(as_parameters(role, values, names, statistics), names)
        decays = given.drop(self.model.names)
        for name, decay in decays.items():
            number_between(f"In {role}, {name}", decay, 0, LARGEST_DECAY)
        return self.with_decays(decays) if len(decays) else self, given[self.model.names].to_numpy()

    @cached_property
    def model(self) -> Model:
        """The model on the network's members, with every statistic of the formula left free."""
        statistics = tuple(each for _, group in self.statistics_by_term() for each in group)
        names = Counter(statistic.name for statistic in statistics)
        if repeated := sorted(name for name, times in names.items() if times > 1):
            message = f"The formula has {listing(repeated)} twice; keep one."
            raise FitError(message, "collinear", repeated)
        states = states_of(self.network).take(self.members)
        groups = np.zeros(len(self.members)) if states.groups is None else states.groups
        groups = pd.factorize(groups)[0]

        def listed(matrix: sparse.csr_array) -> Ints:
            pairs = np.column_stack(matrix.nonzero()).astype(np.int64)
            return pairs if states.directed else pairs[pairs[:, 0] < pairs[:, 1]]

        ties, unobserved = listed(states.values), listed(states.unobserved())
        impossible = listed(within_groups(states.impossible_pairs, groups))
        whole = Model(
            statistics, states.directed, groups, ties, unobserved, impossible, self.constraints
        )
        return reduce(Model.hiding, self.hidden, whole)

    def stated_parameters(self) -> Floats:
        """Return by statistic an offset's parameter, 0 if it cannot vary, and otherwise NaN."""
        statistics = self.model.statistics
        values = np.array([0 if self.constraints.holds_constant(s) else np.nan for s in statistics])
        values, is_offset = values.astype(float), np.array([s.is_offset for s in statistics])
        if is_offset.any():
            offsets = [statistic for statistic in statistics if statistic.is_offset]
            names = [statistic.name for statistic in offsets]
            values[is_offset] = as_parameters("offset_coef", self.offset_coef, names, offsets)
        elif self.offset_coef is not None:
            raise DataError("offset_coef is for terms written as offset(…), and there are none.")
        return values

    def network_with(self, ties: Ints, note: str) -> Network:
        """Make a network of the same nodes from a model's list of ties."""
        network = self.network
        matrix = sparse.csr_array(
            (np.ones(len(ties)), tuple(self.members[ties].T)), shape=(network.n_nodes,) * 2
        )
        drawn = Network(
            matrix if network.directed else matrix + matrix.T,
            nodes=network.nodes,
            directed=network.directed,
            impossible=states_of(network).impossible_pairs,
            nonmembers=network.nonmembers,
            name="simulated",
            notes=[note],
        )
        design = network.design
        if not self.honours_limit:
            design = replace(design, max_nominations=None)
        return with_states(drawn, states_of(drawn).under(design, states_of(network).groups))

    @property
    def honours_limit(self) -> bool:
        """Whether no network of the model can break the design's limit on nominations."""
        limit = self.network.design.max_nominations
        most, _ = self.constraints.bounds(self.model.n_peers.max())
        return limit is None or most <= limit


def as_parameters(role: str, values: Any, names: list[str], statistics: Any) -> Floats:
    """Take one number per name, by label if the labels are those; a dyadic statistic may get ±∞."""
    if isinstance(values, dict | pd.Series):
        labelled = pd.Series(values)
        values = labelled[names] if set(labelled.index) == set(names) else labelled
    try:
        theta = np.array(values, float).reshape(len(names))
    except (TypeError, ValueError):
        theta = np.full(len(names), np.nan)
    if np.isnan(theta).any():
        raise DataError(f"{role} must have one number for each of {listing(names, most=20)}.")
    for statistic in statistics:
        if np.isinf(theta[names.index(statistic.name)]) and not statistic.is_dyadic:
            raise DataError(
                f"{role} must be finite for {statistic.name!r}, which depends on other ties; to "
                "bound degrees use constraints='bd(maxout=…)'."
            )
    return theta
