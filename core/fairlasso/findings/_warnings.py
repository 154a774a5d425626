"""An audit's warnings beyond those of the known gaps: about columns, the fit and the repair."""

from collections.abc import Iterator

import numpy as np

from fairlasso._arrays import Vector
from fairlasso._bounds import LEVEL
from fairlasso._words import amount, gap_size, percent, quoted
from fairlasso.design import (
    Caution,
    Design,
    likely_attributes,
    likely_probability,
    names_a_protected_attribute,
    words_of,
)
from fairlasso.findings._debias import Remedy, Repair
from fairlasso.findings._findings import Findings
from fairlasso.findings._ranking import COINCIDES
from fairlasso.findings.hidden import Evidence, HiddenGroups, Proxy, Split, list_predictors
from fairlasso.settings import Debias, Settings
from fairlasso.solver import Fit, Predictors, plain_lasso
from fairlasso.tables import Table

_WORSE = 1.01  # a ratio of errors that rounding and early stopping cannot explain
_OVERSIZED = 1.5  # two tight clusters have a γ equal to their mean absolute deviation
_REAL_FLIP = 0.25  # a smaller share of the gap, with its sign turned, is about zero
_UNEXPLAINED_FLOOR = 0.01  # honest predictors of pay or grades leave more of the variance
_UNEVEN_GAP = 1.5  # a ratio of gaps at which one figure for all rows would mislead


def gather_cautions(
    table: Table, design: Design, settings: Settings, hidden: HiddenGroups | None
) -> tuple[list[Caution], list[str]]:
    """The warnings, and the advice that is worth only a note."""
    cautions, notes = _about_columns(table, design, settings)
    if hidden is None:
        return cautions, notes
    fit = hidden.fit
    split = hidden.split
    removal = Repair.of_groups(split, fit.gamma, design.scale).weigh("remove")
    blind = not (settings.attributes or settings.probability)
    about_fit = fit_warnings(
        design, hidden.moments, fit, split, hidden.evidence, removal, blind=blind
    )
    named = (text if "“" in text else f"In “{settings.target}”: {text}" for text in about_fit)
    return [*map(Caution, named), *_about_a_proxy(design, settings, hidden), *cautions], notes


def about_the_repair(audit: Findings, way: Debias) -> Iterator[Caution]:
    by = audit.settings.debias_by
    if by is None and audit.verdict != "two_groups":
        return
    few = audit.repair.set_by_a_few(way)
    if (few) is not None:
        levels, share = few
        who = f"the small {levels[0]} group" if by is None else f"{quoted(levels)} in “{by}”"
        yield Caution(
            f"This way of debiasing lets the few rows of {who} set everyone's "
            f"“{audit.settings.target}”, which ends {percent(abs(share))} "
            f"{'higher' if share > 0 else 'lower'} for it.",
            "Keep the total instead",
            {"debias": "balance"},
            of_repair=True,
        )


def _about_columns(
    table: Table, design: Design, settings: Settings
) -> tuple[list[Caution], list[str]]:
    fitted = {column.name for column in design.columns if column.role != "left_out"}
    cautions = []
    notes = []
    names = [name for name in likely_attributes(table, settings.target) if name in fitted]
    if names:
        text = _counts_as_explained(names)
        one = len(names) == 1
        if settings.attributes or settings.probability:
            notes.append(text)
        else:
            cautions.append(
                Caution(text, f"Compare {'it' if one else 'them'}", {"compare": (*names,)})
            )
    if (
        settings.probability is None
        and (name := likely_probability(table, settings.target)) in fitted
    ):
        text = (
            f"“{name}” looks like each row's probability of being in a group. As a predictor it "
            "explains that group's gap away. Name it as the probability to measure the gap."
        )
        cautions.append(Caution(text, "Use it as the probability", {"probability": name}))
    return cautions, notes


def _about_a_proxy(design: Design, settings: Settings, hidden: HiddenGroups) -> Iterator[Caution]:
    proxies = hidden.proxies if hidden.evidence.verdict == "two_groups" else ()
    for name, text in _coinciding(proxies, [*settings.attributes, settings.probability]).items():
        kind = next(column.kind for column in design.columns if column.name == name)
        exclude = tuple(each for each in settings.exclude if each != name)
        yield Caution(
            text,
            "Make it a predictor",
            {"roles": {**settings.roles, name: kind}, "exclude": exclude},
        )


def fit_warnings(
    design: Design,
    predictors: Predictors,
    fit: Fit,
    split: Split,
    evidence: Evidence,
    removal: Remedy,
    *,
    blind: bool = True,
) -> Iterator[str]:
    """`removal` is what subtracting γz does. A `blind` audit has no gap to refit without a leak."""
    rows = split.design_rows
    scales = np.ones(len(rows)) if fit.mixture is None else fit.mixture.scale(design.X)[rows]
    error = float(np.mean((split.residual - fit.gamma * scales * fit.labels[rows]) ** 2))
    plain_error = float(
        np.mean((design.y - plain_lasso(predictors, design.y, fit.lam)[1])[rows] ** 2)
    )
    too_large = fit.gamma > _OVERSIZED * float(
        np.abs(design.y[rows] - np.median(design.y[rows])).mean()
    )
    if error > _WORSE * plain_error > 1e-9 * design.y.var():
        yield (
            f"This fit is worse than a plain lasso with no groups (mean squared error "
            f"{amount(error)} against {amount(plain_error)}). γ is larger than the differences in "
            "the data, so every row is pushed too far and the weights bend to make up for it. "
            "Let the likelihood method estimate γ."
        )
    oversized = fit.mixture is None or error > plain_error
    before = split.difference(split.actual)
    after = removal.gap
    if before is None or after is None:
        yield "Every row fell into one group, so there is no split to describe. Try a smaller γ."
    elif (oversized or evidence.verdict == "two_groups") and _worsens(before, after):
        change = "flips" if before * after < 0 else "widens"
        if before * after < 0 and abs(after) > abs(before):
            change = "flips and widens"
        cause = (
            "γ is far larger than the gap that the data hold."
            if too_large and oversized
            else "The groups also differ in their predictors, which favour the lower one."
        )
        yield (
            f"Debiasing {change} the gap between the groups' means, from {amount(before)} to "
            f"{amount(after)}. {cause}"
        )
    if evidence.contradicts(fit):
        yield (
            "The groups shown are not the ones that the test found, so do not rely on them. The "
            "likelihood method, with γ and λ unset, usually finds those; if not, the table may "
            "hold more than two groups."
        )
    narrow, wide = np.quantile(scales, [0.1, 0.9])
    if evidence.verdict == "two_groups" and wide > _UNEVEN_GAP * narrow:
        yield _uneven_gap(design, fit.gamma, scales, split)
    if not fit.converged and (evidence.verdict == "two_groups" or fit.mixture is None):
        yield "The solver stopped at its limit of steps before it had settled."
    if blind and np.var(split.residual) < _UNEXPLAINED_FLOOR * design.y[rows].var():
        leading = dict.fromkeys(each.column for each in list_predictors(design, fit))
        yield (
            f"The predictors ({quoted(leading, 3)}) explain over 99% of the target. If one of them "
            "is computed from it, that hides any bias: exclude it."
        )


def _worsens(before: float, after: float) -> bool:
    return abs(after) > abs(before) * (_REAL_FLIP if before * after < 0 else 1.0)


def _uneven_gap(design: Design, gamma: float, scales: Vector, split: Split) -> str:
    low, high = (
        gap_size(design.scale.gap_to_units(gap), design.scale.gap_to_percent(gap))
        for fifth in np.array_split(np.argsort(split.expected), 5)[::4]
        for gap in [2 * gamma * float(scales[fifth].mean())]
    )
    return (
        f"The gap is not constant: it is about {low} in the fifth of the rows that are expected "
        f"to be lowest, and {high} in the highest fifth. The gap shown is a typical row's, and "
        "debiasing moves every row by that much."
    )


def column_warnings(
    design: Design, fit: Fit, proxies: tuple[Proxy, ...], compare: str | None
) -> Iterator[str]:
    """A column that is in the fit and should not be, or the reverse. Kept for release feabc1a."""
    chosen = dict.fromkeys(each.column for each in list_predictors(design, fit))
    protected = [name for name in chosen if names_a_protected_attribute(words_of(name))]
    if protected:
        yield _counts_as_explained(protected)
    yield from _coinciding(proxies, [compare]).values()


def _counts_as_explained(attributes: list[str]) -> str:
    one = len(attributes) == 1
    return (
        f"A gap by {quoted(attributes)} counts as explained here, because "
        f"{'it is a predictor' if one else 'they are predictors'}. To measure that gap, "
        f"compare {'it as a known attribute' if one else 'them as known attributes'}."
    )


def _coinciding(proxies: tuple[Proxy, ...], asked: list[str | None]) -> dict[str, str]:
    """A warning by column, if one that is not in the fit nearly gives the groups away."""
    return {
        proxy.column: f"The groups nearly coincide with “{proxy.column}”, which is not in the fit. "
        "If it may fairly explain the target, make it a predictor and run again."
        for proxy in proxies[:1]
        if proxy.effect > COINCIDES and proxy.p_adjusted < LEVEL
        if not proxy.in_fit and proxy.column not in asked
    }
