"""The summary of a dependence test."""

import math

import pandas as pd

from netkit.core.base.notes import Note
from netkit.core.base.text import capitalised, count, format_number, listing, series, stated_pvalue
from netkit.dependence.estimates import DependenceEstimates

NO_CAUSE = "This does not show which one shapes the other, or whether something else shapes both."
WHICH_ANSWER = (
    "If the parts were set beforehand, as school classes are, go by the test within them; if the "
    "ties themselves made the parts, go by the whole network."
)
POOR_FIT = (
    "The controls alone could give this result, as the attribute follows them in more detail than "
    "the test could allow for."
)
STOPPED = Note(
    "The shuffles stopped early, as the p-value was plainly large. It is valid, but rough; "
    "stop_early=False draws them all.",
    quotes_data=False,
)


def headline(result: DependenceEstimates, alpha: float) -> str:
    """Give the verdict, with the size of the part that carries it."""
    claim, pvalue = _claim(result), stated_pvalue(result.pvalue)
    if _lies_between_groups(result, alpha):
        return _between_groups(result, alpha)
    if result.pvalue > alpha:
        return f"There is no clear evidence that {claim} ({pvalue})."
    return f"{capitalised(claim)} ({pvalue}): {main_finding(result, alpha)}.{doubt(result)}"


def doubt(result: DependenceEstimates) -> str:
    """Qualify a finding if the regression on the controls fits poorly."""
    controls = result._pairing.controls
    return f" {POOR_FIT}" if controls is not None and controls.fits_poorly else ""


def leading_part(parts: pd.DataFrame, alpha: float) -> pd.Series:
    """Pick the part that says most: a correlation that passes, or else the best supported."""
    passing = parts[(parts["pvalue_adjusted"] <= alpha) & (parts.index != "position")]
    name = passing["effect"].abs().idxmax() if len(passing) else parts["pvalue_adjusted"].idxmin()
    return parts.loc[name]


def main_finding(result: DependenceEstimates, alpha: float, *, across: bool = False) -> str:
    """Word the leading part with its size, within any inferred groups or `across` them."""
    part = leading_part(result._parts_across if across else result.parts, alpha)
    measure = result._method_name if part.name == "position" else "r"
    return f"{part['finding']}, {measure} = {size_of(part)}"


def _claim(result: DependenceEstimates, *, across: bool = False) -> str:
    subject = listing(result.attributes, most=8) or "position in the second network"
    verb = "are jointly" if len(result.attributes) > 1 else "is"
    place = "the network" if result.attributes else "the first"
    if len(result.parts) == 1:
        place = f"position in {place}"
    within = f" within {name}" if (name := result._pairing.strata.name) else ""
    place += " as a whole" if across else within
    return f"{subject} {verb} related to {place}{allowing(result)}"


def allowing(*results: DependenceEstimates) -> str:
    """Write " after allowing for 'sex' and 'age'", with the controls that every result has.

    An attribute counts as allowed for in its own test, since it cannot be its own control.
    """
    each = [result.settings.get("controls", ()) for result in results]  # 0.1.0 stored no such key
    shared = [
        name
        for name in dict.fromkeys(name for controls in each for name in controls)
        if all(name in (*own, *r.attributes) for own, r in zip(each, results, strict=True))
    ]
    return f" after allowing for {listing(shared, most=8)}" if shared else ""


def _lies_between_groups(result: DependenceEstimates, alpha: float) -> bool:
    """Say whether only the test that ignores inferred groups finds a relation."""
    return result.pvalue_across_groups <= alpha < result.pvalue


def _between_groups(result: DependenceEstimates, alpha: float) -> str:
    return (
        f"{capitalised(_claim(result, across=True))} "
        f"({stated_pvalue(result.pvalue_across_groups)}): "
        f"{main_finding(result, alpha, across=True)}. The network falls into parts that no tie "
        f"joins, and no relation was found within them ({stated_pvalue(result.pvalue)})."
        f"{doubt(result)}"
    )


def summarize(result: DependenceEstimates, alpha: float) -> str:
    """Give the verdict, the parts that carry it, and what it does not show."""
    if _lies_between_groups(result, alpha):
        return f"{_between_groups(result, alpha)} {WHICH_ANSWER} {NO_CAUSE}"
    pvalue, nodes = stated_pvalue(result.pvalue), count(result.n_tested, "node")
    if len(result.parts) > 1:
        evidence, carriers = (
            f"{pvalue} for {series(result.parts.index)} together",
            _findings(result, alpha),
        )
    else:
        evidence, carriers = f"{_position(result)}, {pvalue}", ""
        if len(result._slices) > 1:
            evidence += f" allowing for the {len(result._slices)} times tried"
    claim, across = f"{_claim(result)} ({evidence}, {nodes})", _across_groups(result, alpha)
    if result.pvalue <= alpha:
        finding = f"{claim}: {carriers}" if carriers else claim
        return f"{capitalised(finding)}.{doubt(result)}{across} {NO_CAUSE}"
    caveat = (
        f"With so few shuffles no p-value can reach {alpha:g}; raise n_resamples."
        if 1 / (1 + result.settings["n_resamples"]) > alpha
        else "That does not show that they are unrelated: a weak relation can go undetected."
    )
    return f"There is no clear evidence that {claim}.{across} {caveat}"


def _across_groups(result: DependenceEstimates, alpha: float) -> str:
    """Add the answer that ignores inferred groups, if the test kept to any."""
    if result._parts_across is None:
        return ""
    verdict = "a clear" if result.pvalue_across_groups <= alpha else "no clear"
    return (
        f" If differences between the parts count too, the test finds {verdict} relation "
        f"({stated_pvalue(result.pvalue_across_groups)})."
    )


def _findings(result: DependenceEstimates, alpha: float) -> str:
    """Word the parts that pass at `alpha`, the strongest first."""
    passing = result.parts[result.parts["pvalue_adjusted"] <= alpha]
    return series(
        f"{part.finding} ({_position(result)})"
        if name == "position"
        else f"{part.finding} (r = {size_of(part)}{_interval(part)})"
        for name, part in passing.sort_values("pvalue_adjusted", kind="stable").iterrows()
    )


def size_of(part: pd.Series) -> str:
    """Write a part's effect with two decimals, or more if those would hide that it is not zero."""
    return f"{part.effect:z.{_decimals(part)}f}"


def _decimals(part: pd.Series) -> int:
    if not part.low * part.high > 0:
        return 3 if abs(part.effect) < 0.005 else 2
    return max(2, math.ceil(-math.log10(min(abs(part.low), abs(part.high)))))


def _interval(part: pd.Series) -> str:
    """Word the 95% interval, unless there is none, or the part passed only at a laxer level."""
    if not part.low * part.high > 0:
        return ""
    decimals = _decimals(part)
    return f", 95% interval {part.low:.{decimals}f} to {part.high:.{decimals}f}"


def _position(result: DependenceEstimates) -> str:
    when = "" if result.t is None else f" at diffusion time {result.t}"
    effect = result.parts.loc["position", "effect"]
    excess = "" if effect == result.statistic else " above what the controls give"
    return f"{result._method_name} = {format_number(effect)}{excess}{when}"
