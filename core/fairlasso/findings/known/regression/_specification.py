"""Model specification: which rows inform a gap, and in what form the predictors enter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix
from fairlasso.design import Guess
from fairlasso.findings.known.regression._interactions import find_interactions
from fairlasso.findings.known.regression._missing import (
    CompleteCases,
    complete_as_before,
    complete_cases,
)
from fairlasso.findings.known.regression._observations import Curve, Observations
from fairlasso.findings.known.regression._regression import Adjustment, Regression
from fairlasso.findings.known.regression._splines import logistic_term, with_curves
from fairlasso.messages import gaps as gap_messages
from fairlasso.messages import guesses as guess_messages
from fairlasso.settings import Aside, Settings
from fairlasso.solver import beyond_fences, outlying

_EXTREME_REACH = 4.0  # times the usual range of the residual: about 18 deviations


@dataclass(frozen=True, eq=False)
class Model:
    everyone: Observations  # with the curves
    usable: Mask  # the rows with no unknown value that matters, and no outliers that are set aside
    complete: CompleteCases
    guesses: tuple[Guess, ...] = ()
    notes: tuple[str, ...] = ()
    # The table's rows that lie so far from the fit, whether they are set aside or not.
    far_rows: Mapping[Aside, Indices] = field(default_factory=dict)


def specify(
    everyone: Observations,
    eligible: Mask,
    indicators: Matrix,
    settings: Settings,
    like: Model | None = None,
) -> tuple[Model, Regression]:
    """The model, and its regression on the `eligible` rows that it can use.

    With `like`, it takes over that model's choices wherever they still apply, in one fit.
    """
    if like is not None:
        return _respecified(like, everyone, eligible, indicators, settings)

    def fit(sample: Observations) -> Regression:
        return Regression.of(sample.at(eligible & usable), indicators[eligible & usable])

    def curved(straight_lines: Regression) -> Regression:
        return with_curves(straight_lines, straight) if settings.curves else straight_lines

    straight = [name for name in everyone.numbers if settings.is_straight(name)]
    usable = np.ones(len(eligible), dtype=bool)
    regression = fit(everyone)
    complete = complete_cases(everyone, eligible, indicators, regression, settings)
    if complete.everyone is not everyone or not complete.rows.all():
        everyone = complete.everyone
        usable = complete.rows.copy()
        regression = fit(everyone)
    regression = curved(regression)
    guesses = [*complete.guesses]
    notes = [*complete.notes]
    far_rows = _far_rows(regression)
    aside = _aside(everyone, far_rows, settings)
    if aside.any():
        usable &= ~aside
        regression = curved(fit(everyone))  # afresh, since those rows had a say in the curves
        notes.append(gap_messages.far_rows_skipped(settings.target, int(aside.sum())))
        if "outliers" not in settings.set_aside:
            guesses.append(keeping_every_row(settings))
    everyone = replace(everyone, curves=regression.sample.curves)
    if settings.curves and everyone.is_rate:
        fitted_rate = logistic_term(everyone, eligible & usable, indicators, regression)
        everyone = replace(everyone, fitted_rate=fitted_rate)
        if fitted_rate is not None:
            regression = fit(everyone)
    if settings.curves:
        regression = regression.with_curves(find_interactions(regression, straight))
        everyone = replace(everyone, curves=regression.sample.curves)
    notes += _curve_notes(everyone)
    guesses += [*_about_curves(everyone), *_about_outliers(regression, settings)]
    return Model(everyone, usable, complete, tuple(guesses), tuple(notes), far_rows), regression


def _respecified(
    like: Model, everyone: Observations, eligible: Mask, indicators: Matrix, settings: Settings
) -> tuple[Model, Regression]:
    def fit(sample: Observations) -> Regression:
        return Regression(
            Adjustment(sample.at(rows), indicators[rows], rough=True), indicators[rows]
        )

    everyone, usable = complete_as_before(everyone, eligible, indicators, like.complete, settings)
    usable &= ~_aside(everyone, like.far_rows, settings)
    rows = eligible & usable
    if settings.curves:
        straight = [name for name in everyone.numbers if settings.is_straight(name)]
        everyone = replace(everyone, curves=_still_apply(like.everyone, everyone, straight))
    regression = fit(everyone)
    if settings.curves and like.everyone.fitted_rate is not None:
        everyone = replace(
            everyone, fitted_rate=logistic_term(everyone, rows, indicators, regression)
        )
        regression = fit(everyone)
    return replace(like, everyone=everyone, usable=usable), regression


def _still_apply(before: Observations, now: Observations, straight: list[str]) -> tuple[Curve, ...]:
    """The curves whose columns are still fitted, and read as they were."""
    numbers = (before.numbers.keys() & now.numbers.keys()) - {*straight}
    same = numbers | (before.categories.keys() & now.categories.keys())
    return tuple(curve for curve in before.curves if curve.columns <= same)


def _far_rows(regression: Regression) -> dict[Aside, Indices]:
    """One mistyped digit would double the interval, however ordinary the amount looks by itself."""
    if regression.sample.is_rate:
        return {}
    rows = regression.sample.rows
    residual = regression.residual
    far: dict[Aside, Indices] = {"outliers": rows[outlying(residual)]}
    if regression.variance > regression.tolerance:
        far["absurd"] = rows[beyond_fences(residual, _EXTREME_REACH)]
    return far


def _aside(everyone: Observations, far_rows: Mapping[Aside, Indices], settings: Settings) -> Mask:
    kind: Aside = "outliers" if "outliers" in settings.set_aside else "absurd"
    if kind not in settings.set_aside or not len(far_rows.get(kind, ())):
        return np.zeros(len(everyone.rows), dtype=bool)
    return np.isin(everyone.rows, far_rows[kind])


def keeping_every_row(settings: Settings) -> Guess:
    wording = guess_messages.extremes_set_aside(settings.target)
    change = {"set_aside": tuple(each for each in settings.set_aside if each != "absurd")}
    return Guess((settings.target,), *wording, change, "suspect")


def _about_outliers(regression: Regression, settings: Settings) -> Iterator[Guess]:
    if regression.sample.is_rate or "outliers" in settings.set_aside:
        return
    count = int(outlying(regression.residual).sum())
    if count:
        name = settings.target
        change = {"set_aside": (*settings.set_aside, "outliers")}
        yield Guess((name,), *guess_messages.outliers_kept(name, count), change, "suspect")


def _curve_notes(sample: Observations) -> Iterator[str]:
    joint = [c for c in sample.curves if c.times is not None or c.column in sample.categories]
    splines = [curve for curve in sample.curves if curve not in joint]
    names = sorted({curve.column for curve in splines if curve.within is None})
    if names:
        yield gap_messages.curves(names)
    if sample.fitted_rate is not None:
        yield gap_messages.FLATTENING_RATES
    pairs = sorted({(c.column, c.within[0]) for c in splines if c.within is not None})
    if pairs:
        yield gap_messages.own_curves(pairs)
    if joint:
        yield gap_messages.interactions([sorted(curve.columns) for curve in joint])


def _about_curves(sample: Observations) -> Iterator[Guess]:
    names = tuple(sorted({curve.column for curve in sample.curves}))
    if names or sample.fitted_rate is not None:
        yield Guess(names, *guess_messages.curves_fitted(names), {"curves": False}, "by_fit")
