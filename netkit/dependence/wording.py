"""The summary of a dependence test."""

from netkit.core.text import count, format_number, listing, series
from netkit.dependence.estimates import DependenceEstimates

_NO_CAUSE = "This does not show which one shapes the other, or whether something else shapes both."


def summarize(result: DependenceEstimates, alpha: float) -> str:
    """Give the verdict, the parts that carry it, and what it does not show."""
    subject = listing(result.attributes, most=8) or "position in the second network"
    verb = "are jointly" if len(result.attributes) > 1 else "is"
    place = "the network" if result.attributes else "the first"
    within = f" within {name}" if (name := result._pairing.strata.name) else ""
    pvalue, nodes = f"p = {format_number(result.pvalue)}", count(result.n_tested, "node")
    if len(result.parts) > 1:
        evidence, carriers = (
            f"{pvalue} for {series(result.parts.index)} together",
            findings(result, alpha),
        )
    else:
        place, evidence, carriers = f"position in {place}", f"{_position(result)}, {pvalue}", ""
        if len(result._slices) > 1:
            evidence += f" allowing for the {len(result._slices)} times tried"
    claim = f"{subject} {verb} related to {place}{within} ({evidence}, {nodes})"
    if result.pvalue <= alpha:
        return f"{claim[0].upper()}{claim[1:]}{': ' * bool(carriers)}{carriers}. {_NO_CAUSE}"
    caveat = (
        f"With so few shuffles no p-value can reach {alpha:g}; raise n_resamples."
        if 1 / (1 + len(result.null_distribution)) > alpha
        else "That does not show that they are unrelated: a weak relation can go undetected."
    )
    return f"There is no clear evidence that {claim}. {caveat}"


def findings(result: DependenceEstimates, alpha: float) -> str:
    """Word the parts that pass at `alpha`, the strongest first."""
    passing = result.parts[result.parts["pvalue_adjusted"] <= alpha]
    return series(
        f"{part.finding} ({_position(result)})"
        if name == "position"
        else f"{part.finding} (r = {part.effect:z.2f}, "
        f"95% interval {part.low:z.2f} to {part.high:z.2f})"
        for name, part in passing.sort_values("pvalue_adjusted", kind="stable").iterrows()
    )


def _position(result: DependenceEstimates) -> str:
    when = "" if result.t is None else f" at diffusion time {result.t}"
    return f"{result._method_name} = {format_number(result.statistic)}{when}"
