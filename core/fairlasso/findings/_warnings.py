"""An audit's warnings beyond those of the known gaps: about columns, the fit and the repair."""

from collections.abc import Iterator

import numpy as np

from fairlasso._arrays import Indices, Vector
from fairlasso._bounds import LEVEL
from fairlasso._words import gap_size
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
from fairlasso.findings.hidden import (
    Evidence,
    HiddenGroups,
    Proxy,
    Split,
    lasso_error,
    list_predictors,
)
from fairlasso.messages import warnings as messages
from fairlasso.settings import Debias, Settings
from fairlasso.solver import Fit, Predictors
from fairlasso.tables import Table

_WORSE = 1.01  # a ratio of errors that rounding and early stopping cannot explain
_OVERSIZED = 1.5  # two tight clusters have a γ equal to their mean absolute deviation
_UNDERSIZED = 0.5  # of the tested gap: a repair by less leaves most of it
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
    about_fit = [
        messages.in_the_target(settings.target, text)
        for text in _about_the_groups(
            design, hidden.lasso_error, fit, split, hidden.evidence, removal
        )
    ]
    if not (settings.attributes or settings.probability):
        about_fit += _about_a_leak(design, fit, split)
    about_a_proxy = _about_a_proxy(design, settings, hidden)
    return [*map(Caution, about_fit), *about_a_proxy, *cautions], notes


def about_the_repair(audit: Findings, way: Debias) -> Iterator[Caution]:
    by = audit.settings.debias_by
    if by is None and audit.verdict != "two_groups":
        return
    few = audit.repair.set_by_a_few(way)
    if few is not None:
        groups, share = few
        yield Caution(
            messages.repair_is_set_by_a_few(audit.settings.target, by, groups, share),
            messages.KEEP_THE_TOTAL,
            {"debias": "balance"},
            of_repair=True,
        )


def _about_columns(
    table: Table, design: Design, settings: Settings
) -> tuple[list[Caution], list[str]]:
    fitted = {column.name for column in design.columns if column.role != "left_out"}
    cautions = []
    notes = []
    names = tuple(name for name in likely_attributes(table, settings.target) if name in fitted)
    if names:
        text = messages.counts_as_explained(names)
        if settings.attributes or settings.probability:
            notes.append(text)
        else:
            cautions.append(Caution(text, messages.compare_button(names), {"compare": names}))
    if settings.probability is None:
        name = likely_probability(table, settings.target)
        if name is not None and name in fitted:
            text = messages.looks_like_a_probability(name)
            cautions.append(Caution(text, messages.USE_AS_PROBABILITY, {"probability": name}))
    return cautions, notes


def _about_a_proxy(design: Design, settings: Settings, hidden: HiddenGroups) -> Iterator[Caution]:
    if hidden.evidence.verdict != "two_groups":
        return
    name = _coinciding_column(hidden.proxies, [*settings.attributes, settings.probability])
    if name is None:
        return
    kind = next(column.kind for column in design.columns if column.name == name)
    exclude = tuple(each for each in settings.exclude if each != name)
    yield Caution(
        messages.groups_coincide_with(name),
        messages.MAKE_IT_A_PREDICTOR,
        {"roles": {**settings.roles, name: kind}, "exclude": exclude},
    )


def _coinciding_column(proxies: tuple[Proxy, ...], compared: list[str | None]) -> str | None:
    """The strongest proxy, if it nearly gives the groups away and the audit does not use it."""
    if not proxies:
        return None
    strongest = proxies[0]
    if strongest.in_fit or strongest.column in compared:
        return None
    coincides = strongest.effect > COINCIDES and strongest.p_adjusted < LEVEL
    return strongest.column if coincides else None


def _about_the_groups(
    design: Design,
    plain_error: float,
    fit: Fit,
    split: Split,
    evidence: Evidence,
    removal: Remedy,
) -> Iterator[str]:
    """Warnings on the fit. `plain_error` is a plain lasso's, and `removal` subtracts γz."""
    # Either one accounts for whatever else is wrong with the fit, and no other γ would mend it.
    if evidence.more_groups:
        yield messages.MORE_THAN_TWO_GROUPS
        return
    if evidence.cuts_through_people(fit):
        yield messages.PEOPLE_IN_BOTH_HUMPS
        return
    rows = split.design_rows
    y = design.y[rows]
    two_groups = evidence.verdict == "two_groups"
    scales = np.ones(len(rows)) if fit.mixture is None else fit.mixture.scale(design.X)[rows]
    error = float(np.mean((split.residual - fit.gamma * scales * fit.labels[rows]) ** 2))
    if error > _WORSE * plain_error > 1e-9 * design.y.var():
        yield messages.worse_than_a_plain_lasso(error, plain_error)

    gamma_is_doubtful = fit.mixture is None or error > plain_error
    before = split.difference(split.actual)
    after = removal.gap
    if before is None or after is None:
        yield messages.ONLY_ONE_GROUP
    elif (gamma_is_doubtful or two_groups) and _worsens(before, after):
        mean_deviation = float(np.abs(y - np.median(y)).mean())
        too_large = gamma_is_doubtful and fit.gamma > _OVERSIZED * mean_deviation
        yield messages.debiasing_worsens_the_gap(before, after, gamma_is_too_large=too_large)

    if evidence.contradicts(fit):
        yield messages.NOT_THE_TESTED_GROUPS
    elif two_groups:
        apart = evidence.distance(design.y - fit.expected)
        if 2 * fit.gamma < _UNDERSIZED * apart:
            yield messages.gamma_is_too_small(_size(design, 2 * fit.gamma), _size(design, apart))
    narrow, wide = np.quantile(scales, [0.1, 0.9])
    if two_groups and wide > _UNEVEN_GAP * narrow:
        yield _uneven_gap(design, fit.gamma, scales, split)
    if not fit.converged and (two_groups or fit.mixture is None):
        yield messages.NOT_CONVERGED


def _about_a_leak(design: Design, fit: Fit, split: Split) -> Iterator[str]:
    """A predictor that is computed from the target.

    Where an attribute is known, its gap is measured again without such a column instead.
    """
    if np.var(split.residual) < _UNEXPLAINED_FLOOR * design.y[split.design_rows].var():
        yield messages.predictors_explain_too_much(_chosen_columns(design, fit))


def _chosen_columns(design: Design, fit: Fit) -> list[str]:
    """Each once, with the largest weight first."""
    return list(dict.fromkeys(each.column for each in list_predictors(design, fit)))


def _worsens(before: float, after: float) -> bool:
    if before * after < 0:
        return abs(after) > _REAL_FLIP * abs(before)
    return abs(after) > abs(before)


def _size(design: Design, gap: float) -> str:
    return gap_size(design.scale.gap_to_units(gap), design.scale.gap_to_percent(gap))


def _uneven_gap(design: Design, gamma: float, scales: Vector, split: Split) -> str:
    def gap_among(rows: Indices) -> str:
        return _size(design, 2 * gamma * float(scales[rows].mean()))

    fifths = np.array_split(np.argsort(split.expected), 5)
    return messages.gap_is_not_constant(gap_among(fifths[0]), gap_among(fifths[-1]))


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
    """An audit is `blind` if it knows no attribute. Kept for release feabc1a."""
    plain_error = lasso_error(design, predictors, fit, split)
    yield from _about_the_groups(design, plain_error, fit, split, evidence, removal)
    if blind:
        yield from _about_a_leak(design, fit, split)


def column_warnings(
    design: Design, fit: Fit, proxies: tuple[Proxy, ...], compare: str | None
) -> Iterator[str]:
    """A column that is in the fit and should not be, or the reverse. Kept for release feabc1a."""
    chosen = _chosen_columns(design, fit)
    protected = [name for name in chosen if names_a_protected_attribute(words_of(name))]
    if protected:
        yield messages.counts_as_explained(protected)
    coinciding = _coinciding_column(proxies, [compare])
    if coinciding is not None:
        yield messages.groups_coincide_with(coinciding)
