"""Model specification: which rows inform a gap, and in what form the predictors enter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fairlasso._arrays import Mask, Matrix
from fairlasso._words import counted, listed, quoted
from fairlasso.design import Guess
from fairlasso.findings.known._interactions import find_interactions
from fairlasso.findings.known._missing import complete_cases
from fairlasso.findings.known._regression import Adjustment, Observations, Regression
from fairlasso.findings.known._splines import logistic_link, with_curves
from fairlasso.settings import Settings
from fairlasso.solver import beyond_fences, outlying

_ABSURD_REACH = 4.0  # times the usual range of the residual: about 18 deviations


@dataclass(frozen=True, eq=False)
class Model:
    everyone: Observations  # with the curves
    usable: Mask  # the rows with no unknown value that matters, and no outliers that are set aside
    guesses: tuple[Guess, ...] = ()
    notes: tuple[str, ...] = ()
    valued: tuple[str, ...] = ()  # the columns whose blank was found to mean "none"
    rows_lost: Mapping[str, int] = field(default_factory=dict)  # by column, for being unknown


def specify(
    everyone: Observations, eligible: Mask, flags: Matrix, settings: Settings
) -> tuple[Model, Regression]:
    """The model, and its regression on the `eligible` rows that it can use."""

    def fit(sample: Observations) -> Regression:
        return Regression.of(sample.at(eligible & usable), flags[eligible & usable])

    def curved(straight_lines: Regression) -> Regression:
        return with_curves(straight_lines, straight) if settings.curves else straight_lines

    straight = [name for name in everyone.numbers if settings.is_straight(name)]
    usable = np.ones(len(eligible), dtype=bool)
    regression = fit(everyone)
    complete = complete_cases(everyone, eligible, flags, regression, settings)
    if complete.everyone is not everyone or not complete.rows.all():
        everyone, usable = complete.everyone, complete.rows.copy()
        regression = fit(everyone)
    regression, guesses, notes = curved(regression), [*complete.guesses], [*complete.notes]
    if not everyone.is_rate and (aside := _aside(regression, settings)).any():
        usable[np.flatnonzero(eligible & usable)[aside]] = False
        regression = curved(fit(everyone))  # afresh, since those rows had a say in the curves
        far = counted(int(aside.sum()), "row")
        notes += [f"The adjusted gaps skip {far} whose “{settings.target}” is far from the fit."]
        guesses += [keeping_every_row(settings)] * ("outliers" not in settings.set_aside)
    everyone = replace(everyone, curves=regression.sample.curves)
    notes += _curve_notes(everyone)
    rows = eligible & usable
    if settings.curves and everyone.is_rate:
        link = logistic_link(everyone, rows, flags, regression)
        if link is not None:
            everyone = everyone.with_joint(link)
            regression = fit(everyone)
            notes += ["The adjusted gaps allow for rates that flatten towards 0% and 100%."]
    if settings.curves and (interactions := find_interactions(regression, straight)):
        basis = np.hstack([each.basis(everyone) for each in interactions])
        adjustment = regression.adjustment if rows.all() else Adjustment(everyone, flags)
        everyone = everyone.with_joint(adjustment.beyond(basis))
        regression = fit(everyone)
        pairs = listed(" with ".join(f"“{n}”" for n in each.columns) for each in interactions)
        notes += [f"The adjusted gaps allow for columns that act together: {pairs}."]
    guesses += [*_about_curves(everyone), *_about_outliers(regression, settings)]
    model = Model(everyone, usable, (*guesses,), (*notes,), complete.valued, complete.rows_lost)
    return model, regression


def _aside(regression: Regression, settings: Settings) -> Mask:
    """One slipped digit would double the interval, however ordinary the amount looks by itself."""
    if "outliers" in settings.set_aside:
        return outlying(regression.residual)
    is_wanted = "absurd" in settings.set_aside and regression.variance > regression.dust
    return beyond_fences(regression.residual, _ABSURD_REACH) & is_wanted


def keeping_every_row(settings: Settings) -> Guess:
    assumed = f"Rows with an absurd “{settings.target}” were set aside, but may be right."
    change = {"set_aside": tuple(each for each in settings.set_aside if each != "absurd")}
    return Guess((settings.target,), assumed, "With every row", "Keep them", change, "suspect")


def _about_outliers(regression: Regression, settings: Settings) -> Iterator[Guess]:
    if regression.sample.is_rate or "outliers" in settings.set_aside:
        return
    if count := int(outlying(regression.residual).sum()):
        name, change = settings.target, {"set_aside": (*settings.set_aside, "outliers")}
        assumed = f"“{name}” lies far from the fit in {counted(count, 'row')}, which may be errors."
        yield Guess((name,), assumed, "Without the outliers", "Set them aside", change, "suspect")


def _curve_notes(sample: Observations) -> Iterator[str]:
    if names := sorted({curve.column for curve in sample.curves if curve.within is None}):
        yield f"The adjusted gaps allow for a curve in {quoted(names)}."
    if pairs := sorted({(c.column, c.within[0]) for c in sample.curves if c.within is not None}):
        ladders = listed(f"“{number}” within “{column}”" for number, column in pairs)
        yield f"Some large levels have a curve of their own: {ladders}."


def _about_curves(sample: Observations) -> Iterator[Guess]:
    names = tuple(sorted({curve.column for curve in sample.curves}))
    if names or sample.joint is not None:
        assumed = f"A curve was fitted in {quoted(names) or 'the columns together'}."
        action = "Use straight lines"
        yield Guess(names, assumed, "With straight lines", action, {"curves": False}, "by_fit")
