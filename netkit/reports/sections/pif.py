"""The peer influence section."""

from typing import Any

import pandas as pd

from netkit.core.activity import Activity
from netkit.core.data import Data
from netkit.core.errors import DataError, check_choice, check_flag, check_level
from netkit.core.parallel import check_jobs
from netkit.core.parameters import names
from netkit.drawing.style import new_figure
from netkit.pif import estimate_influence
from netkit.pif.capping import check_max_count
from netkit.pif.inputs import check_factors, checked_peers
from netkit.pif.models import METHODS, VARIANTS
from netkit.reports.section import Section
from netkit.reports.templates import OtherKind, Unsuited


class Plan:
    """The steps of the peer influence template."""

    def __init__(
        self,
        data: Data,
        *,
        method: Any,
        n_factors: Any,
        adjust_for: Any,
        alpha: Any,
        n_jobs: Any,
        variant: Any = "robust",
        placebo: Any = True,
        max_count: Any = "auto",
    ) -> None:
        if not isinstance(data, Activity):
            raise OtherKind(
                "Peer influence is estimated from a log of events; give one with --events."
            )
        try:
            checked_peers(data)
        except DataError as reason:
            raise Unsuited(str(reason)) from None
        self.activity, self.alpha = data, check_level("alpha", alpha)
        self.options: dict[str, Any] = {
            "method": check_choice("method", method, METHODS),
            "n_factors": check_factors(n_factors),
            "variant": check_choice("variant", variant, VARIANTS),
            "placebo": check_flag("placebo", placebo),
            "max_count": check_max_count(max_count),
            "person_factors": None
            if adjust_for is None
            else names(adjust_for, data.network.nodes.columns),
            "n_jobs": check_jobs(n_jobs),
        }

    def estimate(self, section: Section, *, seed: int) -> None:
        """Estimate influence, and report how much of the shared behaviour it is."""
        result = self.result = estimate_influence(
            self.activity, rng=seed, progress=True, **self.options
        )
        shared, summary = result.unadjusted.share, result.summary(alpha=self.alpha)
        repeats = f"Of the later activity, {shared:.1%} repeats what a peer did earlier."
        table = result.to_frame()
        if result.confounded:
            section.finding(summary)
            section.finding(repeats)
            caption = "Influence would lift people above the line on the left."
            self._figure(section, ["placebo", "adjustment"], caption)
            section.table(table, "influence", rows=0)
        else:
            if shared > 0 and self.options["method"] != "unadjusted":
                section.finding(
                    f"{repeats} About {min(1, result.share / shared):.0%} of that is estimated to "
                    "be influence, and the rest shared taste."
                )
            section.finding(summary)
            self._rank(section, table)
        section.table(result._shares(), "shares", caption="The share of events credited to peers.")
        section.notes(result.notes)
        section.record("influence", result, unadjusted_share=shared)

    def _rank(self, section: Section, table: pd.DataFrame) -> None:
        result = self.result
        self._figure(
            section, ["ranking", "adjustment"], "Who is credited with what their followers did."
        )
        caption = (
            f"{result._title()}: the ten people credited with most events. Lookalikes' estimates "
            "exceed the reference one time in twenty."
        )
        ranked = table.sort_values("credited", ascending=False)
        section.table(ranked, "influence", caption=caption, rows=10)
        figure, (ax,) = new_figure(height=5)
        result.plot(ax, kind="network", alpha=self.alpha)
        section.figure(figure, caption="Where the influential people are.")

    def checks(self, section: Section) -> None:
        """Show whether the estimate can be trusted."""
        result = self.result
        self._reversal(section)
        if result.n_factors:
            caption = (
                "A share that is still falling at the right suggests that too few factors were "
                "used."
            )
            self._figure(section, ["factors", "checks"], caption)
            section.table(result.by_factors(), "factors", rows=0)
        caption = "Each model stops when a step gains almost nothing."
        if result.confounded is False:
            self._figure(
                section, ["placebo", "elbo"], f"Influence lifts people above the line. {caption}"
            )
        else:
            self._figure(section, ["elbo"], caption)
        if self.activity.held_out is not None and self.activity.held_out.nnz:
            scores = result.held_out()
            own, baseline = scores["log_likelihood"]
            section.finding(
                f"On a later period that it had not seen, the model predicted "
                f"{'better' if own > baseline else 'no better'} than activity and popularity alone "
                f"(log likelihood per person {own:.1f} against {baseline:.1f}). It ranked items "
                f"with an AUC of {scores['auc'].iloc[0]:.3f}, against {scores['auc'].iloc[1]:.3f}."
            )
            section.table(
                scores, "held_out", caption="Prediction of the third period; higher is better."
            )
            section.record("held_out", {"table": scores})

    def _reversal(self, section: Section) -> None:
        forward = self.result.share
        try:
            backward = self.result.reversed_periods.share
        except DataError as reason:
            section.text(f"The periods could not be reversed. {reason}")
            return
        verdict = (
            "Shared taste would give that; influence runs forward only, and would give far less."
            if backward >= forward / 2
            else "Influence would give such a fall, and lasting shared taste would not."
        )
        found = (
            f"With the periods reversed, {backward:.1%} of the activity is credited to peers, "
            f"against {forward:.1%} in the true order."
        )
        # A fall from a share that is itself in doubt is no evidence.
        in_doubt = self.result.confounded and backward < forward / 2
        section.finding(found if in_doubt else f"{found} {verdict}")
        section.record("reversed", {"share": backward})

    def _figure(self, section: Section, kinds: list[str], caption: str) -> None:
        figure, axes = new_figure(1, len(kinds), width=4.8 * len(kinds))
        for ax, kind in zip(axes, kinds, strict=True):
            self.result.plot(ax, kind=kind, alpha=self.alpha)
        section.figure(figure, caption=caption)
