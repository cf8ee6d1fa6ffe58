"""Attributes that the test allows for: what is left of the others, and how that is shuffled.

The test is guarded twice. Every shuffle keeps the attribute's relation with the controls, as a
fitted model has it, and every statistic is taken from residuals of a regression on the controls.
An error in either model is then largely made good by the other.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netkit.core.base.arrays import Floats
from netkit.core.base.errors import DataError
from netkit.core.base.text import count, listing, series
from netkit.core.compute.memory import require_memory
from netkit.core.data.attributes import (
    as_numbers,
    attribute_kind,
    select_attributes,
    unused_name,
    why_uninformative,
)
from netkit.core.data.network import Network
from netkit.dependence.control_terms import control_terms, match_exactly, nearest_in_controls
from netkit.dependence.scores import degrees_of, normal_scores, score_columns
from netkit.dependence.shuffles import Strata

# If more than this share of the nodes have one value, as in a rating or a count with many zeros,
# then a residual would still reveal the controls, and the values are shuffled as they are.
_MOST_TIED = 0.15
# With less of its variance left than this, an attribute is the controls in another form.
_LEAST_LEFT = 0.005
_FEWEST_FREE_NODES = 5
# A regression that fits exceeds the first of these numbers of SDs in one check of ten, and the
# second in one of fifty. More terms cost little power, so a hint of misfit is enough to add them.
_POSSIBLE_MISFIT, _CLEAR_MISFIT = 1.3, 2.3
_N_SIGNS = 100


@dataclass(frozen=True)
class Controls:
    """The controls of the tested nodes.

    `terms` are the regression's columns, centred within the `strata`, and `basis` spans them with
    orthonormal columns. Controls that the strata match exactly have no terms. `fits_poorly` says
    that the attributes still follow the controls after that regression.
    """

    values: pd.DataFrame
    strata: Strata
    terms: Floats
    orders: Floats
    basis: Floats
    fits_poorly: bool = False

    @classmethod
    def fitted_to(
        cls, attributes: pd.DataFrame, values: pd.DataFrame, strata: Strata
    ) -> "Controls":
        """Set up the regression, with twice the terms if the usual ones seem too few."""
        usual = cls.of(values, strata)
        if usual._misfit(attributes) <= _POSSIBLE_MISFIT:
            return usual
        finer = cls.of(values, strata, detail=2)
        return replace(finer, fits_poorly=finer._misfit(attributes) > _CLEAR_MISFIT)

    @classmethod
    def of(cls, values: pd.DataFrame, strata: Strata, detail: int = 1) -> "Controls":
        """Make the strata finer where that is cheap, and set up a regression for the rest."""
        varying = values.loc[:, values.nunique() > 1]
        codes = match_exactly(varying, strata.codes)
        strata = Strata(codes, strata.name, strata.inferred)
        n_levels = sum(
            v.nunique() for _, v in varying.items() if attribute_kind(v) == "categorical"
        )
        require_memory(24 * len(codes) * n_levels, "Coding the controls", "merge rare categories")
        listed = control_terms(varying, codes, detail)
        terms = strata.centred(np.reshape([t.values for t in listed], (-1, len(codes))).T)
        axes, sizes, _ = np.linalg.svd(terms, full_matrices=False)
        basis = axes[:, sizes > 1e-8 * np.sqrt(len(codes))]
        controls = cls(values, strata, terms, np.array([term.order for term in listed]), basis)
        if controls.n_free < _FEWEST_FREE_NODES:
            raise DataError(
                f"Allowing for {listing(values)} uses up nearly all of the "
                f"{count(len(codes), 'node')}; name fewer controls, or merge rare categories."
            )
        return controls

    @property
    def n_free(self) -> int:
        """The residual degrees of freedom."""
        return len(self.basis) - self.basis.shape[1] - int(self.strata.codes.max()) - 1

    def residuals(self, values: Floats) -> Floats:
        """Take from each column what the strata and the controls predict; a NaN counts as 0."""
        centred = self.strata.centred(values)
        left = centred - self.basis @ (self.basis.T @ centred)
        # What is left of a column that the controls determine is rounding error.
        return left * ((left**2).sum(axis=0) > 1e-16 * (centred**2).sum(axis=0))

    def _misfit(self, attributes: pd.DataFrame) -> float:
        """Say by how many SDs nodes with like controls still have like residuals.

        Chance is measured by giving the residuals random signs, which keeps each one's size.
        """
        if not self.basis.size:
            return 0.0
        nearest = nearest_in_controls(
            self.values.loc[:, self.values.nunique() > 1], self.strata.codes
        )
        left = self.residuals(score_columns(attributes, normal_scores)[1])
        signs = np.random.default_rng(0).choice([-1, 1], (len(left), 1 + _N_SIGNS))
        signs[:, 0] = 1
        products, squares = np.zeros((2, 1 + _N_SIGNS))
        for column in left.T:
            signed = self.residuals(column[:, None] * signs)
            products += (signed * (nearest @ signed)).sum(axis=0)
            squares += (signed**2).sum(axis=0)
        likeness = products / np.where(squares > 0, squares, 1)
        return float((likeness[0] - likeness[1:].mean()) / (likeness[1:].std() or 1))

    def adjusted(self, attributes: pd.DataFrame) -> pd.DataFrame:
        """Replace each measurement by the residual of its normal scores."""
        adjusted = attributes.copy()
        for name, values in attributes.items():
            scores = score_columns(attributes[[name]], normal_scores)[1]
            left = self.residuals(scores)
            is_number = attribute_kind(values) != "categorical"
            share_left = left.var(axis=0).sum()
            if is_number:  # normal scores bend a straight line, which would then seem imperfect
                numbers = as_numbers(values)[:, None] / np.abs(as_numbers(values)).max()
                is_exact = not self.residuals(numbers).any()
                share_left = 0 if is_exact else share_left
            if share_left < _LEAST_LEFT:
                raise DataError(
                    f"{listing([name])} is all but determined by {listing(self.values)}, so "
                    "nothing is left of it to test; leave out the control that repeats it."
                )
            if is_number and values.value_counts().max() <= _MOST_TIED * len(values):
                adjusted[name] = left[:, 0].round(10)  # so that equal residuals share a rank
        return adjusted

    def note(self) -> str:
        """Say how each control was taken, as a class number can pass for a quantity."""
        kinds = {name: attribute_kind(values) for name, values in self.values.items()}
        categories = [name for name, kind in kinds.items() if kind == "categorical"]
        quantities = [name for name in kinds if name not in categories]
        amounts = "a quantity" if len(quantities) == 1 else "quantities"
        ways = {"categories": categories, f"{amounts}, whose effect may be curved": quantities}
        taken = series(
            f"{listing(names, most=20)} as {how}" for how, names in ways.items() if names
        )
        return f"The test and its effects allow for {taken}."


def control_columns(
    network: Network, names: tuple[Hashable, ...], tested: pd.Index, *, weighted: bool
) -> pd.DataFrame:
    """Return every node's controls, of which "degree" may be one; `tested` names the attributes."""
    if both := [name for name in names if name in tested]:
        raise DataError(f"{listing(both)} is among the controls, so it cannot be tested too.")
    stated = [name for name in names if name != "degree" or name in network.nodes]
    chosen = select_attributes(network.nodes, stated).items() if stated else ()
    columns = pd.DataFrame({name: _comparable(values) for name, values in chosen}, network.ids)
    for name, values in columns.items():
        if values.isna().all() or (values.nunique() > 1 and why_uninformative(values)):
            reason = why_uninformative(values)
            raise DataError(f"Attribute {name!r} {reason}, so it cannot be a control.")
    if len(stated) < len(names):
        degrees = degrees_of(network, weighted).items()
        # A non-respondent's unknown out-degree is taken as typical, so that the node stays in.
        filled = {
            unused_name(n, columns): np.nan_to_num(d, nan=float(np.nanmedian(d)))
            for n, d in degrees
        }
        columns = columns.assign(**filled)
    return columns


def _comparable(values: pd.Series) -> pd.Series:
    """Spell categories as text, as the attributes under test are, so that any cell is a label."""
    is_category = attribute_kind(values) == "categorical"
    return values.astype(str).where(values.notna()) if is_category else values


def model_scores(attributes: pd.DataFrame) -> Floats:
    """Give each node the scores whose expectation the shuffles let depend on the controls.

    A number has its level, its spread and its skew, and an indicator of a value that many share.
    """
    blocks = []
    for name, values in attributes.items():
        block = score_columns(attributes[[name]], normal_scores)[1]
        if attribute_kind(values) != "categorical":
            codes = pd.factorize(values)[0]
            is_commonest = codes == np.bincount(codes).argmax()
            more = [is_commonest] if is_commonest.mean() > _MOST_TIED else []
            raw = np.column_stack([np.ones(len(block)), block, *more, block**2, block**3])
            axes = np.linalg.qr(raw[:, : codes.max() + 1])[0]
            block = axes[:, 1:] * np.sqrt(len(block))
        blocks.append(block)
    return np.hstack(blocks)
