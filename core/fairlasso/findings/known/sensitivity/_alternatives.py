"""Sensitivity analysis: refit the gap under each alternative specification.

This is a specification curve (Simonsohn, Simmons and Nelson, 2020), kept to the choices that were
made for the user. An alternative is the audit's known gaps again, with one change of settings.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, TypeAlias

import numpy as np
from scipy.special import chdtri

from fairlasso._bounds import CLEAR, LEVEL
from fairlasso._privacy import Basis, Confidential, strictest
from fairlasso._words import counted, quoted
from fairlasso.design import (
    ZERO,
    Caution,
    Design,
    Guess,
    Standing,
    divides_twice,
    mixed_units,
    parts_of_pay,
    proportional_column,
    with_label,
)
from fairlasso.errors import InputError
from fairlasso.findings.known.groups import LevelGap, are_many
from fairlasso.findings.known.probability import ProbableGap
from fairlasso.findings.known.regression import (
    BEYOND_CHANCE,
    Estimate,
    Regression,
    keeping_every_row,
)
from fairlasso.settings import Settings
from fairlasso.tables import Table

AnyGap: TypeAlias = LevelGap | ProbableGap
_MAX_TRIED = 15
_LEEWAY = 1.5  # times as far as its screen, a whole refit may move a gap
_WIDENS = 1.5  # a factor on the gap's error
_SEVERAL_ROWS = 1.5  # one far row alone moves a gap by about the error that it causes
_MATERIAL = 0.2  # the share of itself by which a gap must move, as a long table has tiny errors


@dataclass(frozen=True, eq=False)
class GapFit:
    """One attribute's or probability's tested gaps under some settings, clearest first."""

    gaps: list[AnyGap]
    regression: Regression
    log: bool

    def gap_like(self, gap: AnyGap) -> AnyGap | None:
        for own in self.gaps:
            if own.sides == gap.sides:
                return own
            if isinstance(own, LevelGap) and own.sides[::-1] == gap.sides:
                return own.turned()
        return None

    @property
    def unit(self) -> float:
        """The size on the fitted scale of a small share of the target."""
        return 1.0 if self.log else float(np.abs(self.regression.y).mean())

    @property
    def deviance(self) -> float:
        """For each row, of the target in its own units, so that scales can be compared."""
        fit = self.regression
        squares = max(float(np.mean(fit.residual**2)), fit.tolerance)
        return float(np.log(squares) + 2 * self.log * fit.y.mean())


@dataclass(frozen=True)
class Alternative:
    ALWAYS_SHOWN: ClassVar = ("guess", "gap", "decisive")

    guess: Guess
    gap: AnyGap  # as the audit would give it after the change
    comparable: Estimate | None  # the same on the present scale
    decisive: bool

    @property
    def basis(self) -> Basis:
        return self.gap.basis

    def turned(self) -> "Alternative":
        assert isinstance(self.gap, LevelGap)
        return replace(self, gap=self.gap.turned(), comparable=self.comparable and -self.comparable)


@dataclass(frozen=True)
class FlaggedGuess:
    """A guess that is worth a warning, with a gap as it is and as it would be."""

    guess: Guess
    subject: str | None = None
    now: AnyGap | None = None
    then: AnyGap | None = None
    decisive: bool = False

    @property
    def urgency(self) -> tuple[bool, float]:
        """A decisive one is told first, and of those the one with the clearest gap either way."""
        estimates = [gap.fitted for gap in (self.now, self.then) if gap and gap.fitted]
        return self.decisive, -min(each.p_value for each in estimates) if self.decisive else 0.0

    def turned(self) -> "FlaggedGuess":
        now, then = (g.turned() if isinstance(g, LevelGap) else g for g in (self.now, self.then))
        return replace(self, now=now, then=then)

    def caution(self) -> Caution:
        guess = self.guess
        text = self._with_both_figures()
        if any(gap.basis.is_private for gap in (self.now, self.then) if gap is not None):
            outcome = "the finding changes" if self.decisive else "the finding stays"
            public = f"{guess.assumed} {guess.otherwise}, {outcome}. That gap is withheld."
            text = Confidential(text, public)
        has_button = guess.change and not guess.for_review
        return Caution(text, guess.action if has_button else None, guess.change)

    def _with_both_figures(self) -> str:
        now = self.now
        then = self.then
        guess = self.guess
        sentences = [self.guess.assumed]
        if then is not None and then.fitted is not None:
            if now is not None and now.fitted is not None:
                sentences.append(f"As it stands, {_said(now, now.fitted)}.")
                said = f"it is {then.measure.directed(then.fitted.value)}"
            else:
                sentences.append(f"As it stands, no gap by “{self.subject}” can be measured.")
                said = _said(then, then.fitted)
            said += f" ({then.measure.interval_of(then.fitted)})"
            sentences.append(
                f"{guess.otherwise}, {said if then.fitted.value else 'no gap is left'}."
            )
        if "per" in guess.change and isinstance(now, LevelGap) and isinstance(then, LevelGap):
            sentences.append(f"The mean is then {then.plain}, and not {now.plain}.")
        return " ".join(sentences)


def _said(gap: AnyGap, estimate: Estimate) -> str:
    level, reference = gap.sides
    size = gap.measure.directed(estimate.value)
    return f"{gap.measure.noun} is {size} for {level} than for {reference}"


def try_alternatives(
    now: Mapping[str, GapFit],
    guesses: Iterable[Guess],
    refit: Callable[[Guess], Mapping[str, GapFit]],
) -> tuple[dict[str, list[Alternative]], list[FlaggedGuess]]:
    """By subject, its clearest gap under each alternative; and the guesses that need an answer.

    A guess is there once for each gap that it decides, the most urgent first.
    """
    alternatives: dict[str, list[Alternative]] = {subject: [] for subject in now}
    flagged: list[FlaggedGuess] = []
    distinct = {repr(guess.change): guess for guess in guesses}
    for place, guess in enumerate(distinct.values()):
        try:
            results = refit(guess) if now and guess.change and place < _MAX_TRIED else {}
        except InputError:
            continue  # the audit cannot be run that way, so it is no alternative
        found = []
        for subject in (subject for subject in now if subject in results):
            before = now[subject]
            after = results[subject]
            is_rival = _is_rival(guess, before, after)
            for gap, refitted in _pairs(before, after):
                other = _with_basis(guess, gap, refitted, before, after)
                estimate = _comparable(guess, other, before, after)
                decisive = is_rival and _is_decisive(guess, gap, other, estimate)
                found.append(FlaggedGuess(guess, subject, gap, other, decisive))
                if before.gaps[:1] and gap is before.gaps[0]:
                    alternatives[subject].append(Alternative(guess, other, estimate, decisive))
        found.sort(key=lambda each: each.urgency, reverse=True)
        if any(each.decisive for each in found):
            flagged += [each for each in found if each.decisive]
        elif guess.offered:
            flagged += found[:1] or [FlaggedGuess(guess)]
    return alternatives, flagged


def _with_basis(
    guess: Guess, gap: AnyGap | None, other: AnyGap, before: GapFit, after: GapFit
) -> AnyGap:
    """Where a few far rows move a gap by themselves, the two figures would give their amounts."""
    if "set_aside" not in guess.change or gap is None or gap.fitted is None or other.fitted is None:
        return other
    errors = gap.fitted.used_error, other.fitted.used_error
    if abs(other.fitted.value - gap.fitted.value) <= min(errors):
        return other
    fewer, more = sorted(
        (before.regression.sample, after.regression.sample), key=lambda s: len(s.y)
    )
    far_rows = ~np.isin(more.rows, fewer.rows)
    return replace(other, basis=strictest(other.basis, Basis.of(far_rows, more.clusters.codes)))


def once_each(flagged: Iterable[FlaggedGuess]) -> list[FlaggedGuess]:
    """One warning for each guess, and one in all for the columns that the review asks about."""
    first: dict[str, FlaggedGuess] = {}
    for each in flagged:
        first.setdefault("" if each.guess.for_review else each.guess.assumed, each)
    return [*first.values()]


def may_be_decisive(
    guess: Guess, now: Mapping[str, GapFit], screened: Mapping[str, GapFit]
) -> bool:
    """Whether a whole refit could be, if it moved the gap somewhat further than its screen."""
    for subject in now.keys() & screened.keys():
        before = now[subject]
        after = screened[subject]
        for gap, other in _pairs(before, after) if _is_rival(guess, before, after) else ():
            if _is_decisive(guess, gap, other, _comparable(guess, other, before, after), _LEEWAY):
                return True
    return False


def _comparable(guess: Guess, other: AnyGap, before: GapFit, after: GapFit) -> Estimate:
    """On the present scale."""
    assert other.fitted is not None
    same_units = "log" not in guess.change and "per" not in guess.change
    return other.fitted * (1.0 if same_units else before.unit / after.unit)


def _pairs(before: GapFit, after: GapFit) -> Iterator[tuple[AnyGap | None, AnyGap]]:
    """The clearest gap of each, with its like in the other."""
    if before.gaps and (other := after.gap_like(before.gaps[0])) is not None:
        yield before.gaps[0], other
    for clearest in after.gaps[:1]:
        gap = before.gap_like(clearest)
        if (gap) is None or {*gap.sides} != {*before.gaps[0].sides}:
            yield gap, clearest


def _is_rival(guess: Guess, before: GapFit, after: GapFit) -> bool:
    if guess.standing == "by_fit":
        return not _fits_clearly_worse(before, after)
    return guess.standing != "settled"


def _fits_clearly_worse(before: GapFit, after: GapFit) -> bool:
    """By the likelihood ratio, row for row, as the two may differ in a few."""
    own = before.regression
    other = after.regression
    saved = max(len(own.y) - own.df - len(other.y) + other.df, 1)
    return bool(len(own.y) * (after.deviance - before.deviance) > chdtri(saved, CLEAR))


def _is_decisive(
    guess: Guess, gap: AnyGap | None, other: AnyGap, then: Estimate, leeway: float = 1.0
) -> bool:
    if gap is None or gap.fitted is None:
        return guess.standing == "suspect"
    now = gap.fitted
    move = leeway * abs(then.value - now.value)
    errors = (now.used_error, then.used_error)
    is_found = (gap.p_adjusted or 0.0) < LEVEL
    p_value = other.p_adjusted or 0.0
    # In so far a tail, a little leeway in the gap is much in its p-value.
    flips = p_value * leeway**4 >= LEVEL if is_found else p_value / leeway**4 < LEVEL
    if errors[0] * leeway**0.25 >= _WIDENS * errors[1] > 0 and (
        flips or guess.standing == "suspect"
    ):
        return True  # the present model blurs the gap
    # Hausman's test: with less to go by, the gap moves by chance.
    std_error_of_move = np.sqrt(max(errors[1] ** 2 - errors[0] ** 2, 0.0))
    if guess.standing == "open" and move < BEYOND_CHANCE * std_error_of_move:
        return False
    is_suspect = guess.standing == "suspect" and move > _SEVERAL_ROWS * max(errors)
    error = min(errors) if is_suspect else max(errors)
    return bool((flips and move > error) or move > max(2 * error, _MATERIAL * abs(now.value)))


def guesses_about_the_target(table: Table, design: Design, settings: Settings) -> Iterator[Guess]:
    """Its units, divisor, parts, rows and scale."""
    target = design.target
    name = settings.target
    columns = design.columns
    if target.absurd.any():
        yield keeping_every_row(settings)
    if target.outcome is not None or settings.truth is not None:
        return
    values = target.values[design.rows]
    change: dict[str, object]
    mixed = mixed_units(table, columns, design.rows, target.values)
    if (mixed) is not None:
        source = "" if mixed.column is None else f", as “{mixed.column}” shows"
        assumed = (
            f"“{name}” seems to mix currencies or pay periods{source}. Its means, medians and raw "
            "gaps are then meaningless on any scale. Convert it, or audit one unit at a time."
        )
        change = {}
        if mixed.column is not None:
            where = {**settings.where, mixed.column: mixed.usual}
            change["where"] = {
                column: tuple(with_label(table, design, column, value) for value in kept)
                for column, kept in where.items()
            }
        otherwise = "In the commonest unit alone"
        action = "Keep the commonest unit"
        names = (mixed.column or name,)
        yield Guess(names, assumed, otherwise, action, change, "suspect", offered=True)
    asked = {*settings.in_target, *settings.attributes, settings.probability}
    free = [column for column in columns if column.name not in asked]
    yield from _about_dividing_twice(table, design, settings)
    if (settings.per or not settings.hours) and (
        per := proportional_column(table, free, design.rows, target.values, name)
    ):
        assumed = (
            f"“{name}” is in proportion to “{per}”. If that is working time, the raw figures "
            "compare part time with full time."
        )
        change = {"per": (*settings.divisors, per) if settings.per else per}
        yield Guess((per,), assumed, f"Per “{per}”", "Divide by it", change, "settled", True)
    decided = {
        *settings.in_target,
        *settings.exclude,
        *settings.fair,
        *settings.roles,
        *(settings.predictors or ()),
    }
    parts = tuple(sorted({*parts_of_pay(table, columns, name)} - decided))
    if parts:
        verb, it = ("look like parts", "them") if len(parts) > 1 else ("looks like a part", "it")
        assumed = f"{quoted(parts)} {verb} of pay that “{name}” may leave out."
        change = {"plus": (*settings.plus, *parts)}
        otherwise = f"With {quoted(parts)} added"
        action = f"Add {it} to the target"
        yield Guess(parts, assumed, otherwise, action, change, "settled", offered=True)
    if target.has_percentages and 0 < (zeros := int((values <= 0).sum())) <= len(values) / 2:
        assumed = (
            f"“{name}” is zero{' or less' * bool(values.min())} in {counted(zeros, 'row')}, which "
            "may stand for no pay or no record."
        )
        change = {"set_aside": (*settings.set_aside, "zeros")}
        yield Guess((name,), assumed, "Without the zeros", "Set them aside", change, "suspect")
    if settings.log and ZERO in target.left_out:
        skipped = int(target.left_out[ZERO].sum())
        assumed = f"“{name}” is zero or less in {counted(skipped, 'row')}, which a log scale skips."
        many = are_many(skipped, len(values))
        if many:
            assumed += " So the gap is among those who get any; the tables give each level's share."
        standing: Standing = "open" if many else "by_fit"
        otherwise = "With them, on the plain scale"
        action = "Use the plain scale"
        yield Guess((name,), assumed, otherwise, action, {"log": False}, standing, offered=many)
    elif settings.log or (target.has_percentages and values.min() > 0):
        own, other = ("the plain scale", "a log scale")[:: -1 if settings.log else 1]
        assumed = f"“{name}” was audited on {own}."
        yield Guess((), assumed, f"On {other}", f"Use {other}", {"log": not settings.log}, "by_fit")


def _about_dividing_twice(table: Table, design: Design, settings: Settings) -> Iterator[Guess]:
    time = design.target.working_time
    controls = [c for c in design.columns if c.role != "left_out" or c.name in settings.attributes]
    for name, divisor in time.factors.items() if time else ():
        others = [column for column in controls if column.name != name]
        is_asked = name not in settings.roles
        if is_asked and divides_twice(table, others, design.rows, design.target.values, divisor):
            assumed = (
                f"“{settings.target}” hardly rises with “{name}”, so it may allow for that "
                "already. Dividing again makes those who work less look better paid."
            )
            change: dict[str, object] = {"per": tuple(n for n in settings.divisors if n != name)}
            if time is not None and time.shares[:1] == (name,):  # the hours stood in for it
                change |= {"hours": None, "full_time": None}
            otherwise = f"Not divided by “{name}”"
            action = "Do not divide by it"
            yield Guess((name,), assumed, otherwise, action, change, "suspect", offered=True)
