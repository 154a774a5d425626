"""Sensitivity analysis: refit the gap under each alternative specification.

This is a specification curve (Simonsohn, Simmons and Nelson, 2020), kept to the choices that were
made for the user. An alternative is the audit's known gaps again, with one change of settings.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy.special import chdtri

from fairlasso._bounds import CLEAR, LEVEL
from fairlasso._privacy import Basis, strictest
from fairlasso.design import (
    Caution,
    Guess,
)
from fairlasso.errors import InputError
from fairlasso.findings.known.measures import Contrast
from fairlasso.findings.known.regression import (
    BEYOND_CHANCE,
    Estimate,
    Regression,
)
from fairlasso.messages import guesses as messages

_MAX_TRIED = 15
_LEEWAY = 1.5  # a full refit may move a gap this many times as far as the quick one did
_WIDENS = 1.5  # a factor on the gap's standard error
_SEVERAL_ROWS = 1.5  # one far row alone moves a gap by about the standard error that it adds
_MATERIAL = 0.2  # the share of itself by which a gap must move, however precise it is


@dataclass(frozen=True, eq=False)
class GapFit:
    """One attribute's or probability's tested gaps under some settings, clearest first."""

    gaps: list[Contrast]
    regression: Regression
    log: bool

    def gap_like(self, gap: Contrast) -> Contrast | None:
        for own in self.gaps:
            if own.sides == gap.sides:
                return own
            if own.sides[::-1] == gap.sides:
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
        if self.log:
            return float(np.log(squares) + 2 * fit.y.mean())  # with the logarithm's Jacobian
        return float(np.log(squares))


@dataclass(frozen=True)
class Alternative:
    ALWAYS_SHOWN: ClassVar = ("guess", "gap", "decisive")

    guess: Guess
    gap: Contrast  # as the audit would give it after the change
    comparable: Estimate | None  # the same on the present scale
    decisive: bool

    @property
    def basis(self) -> Basis:
        return self.gap.basis

    def turned(self) -> "Alternative":
        comparable = None if self.comparable is None else -self.comparable
        return replace(self, gap=self.gap.turned(), comparable=comparable)


@dataclass(frozen=True)
class FlaggedGuess:
    """A guess that is worth a warning, with a gap as it is and as it would be."""

    guess: Guess
    subject: str | None = None
    now: Contrast | None = None
    then: Contrast | None = None
    decisive: bool = False

    @property
    def urgency(self) -> tuple[bool, float]:
        """A decisive one is told first, and of those the one with the clearest gap either way."""
        if not self.decisive:
            return False, 0.0
        estimates = [gap.fitted for gap in (self.now, self.then) if gap and gap.fitted]
        return True, -min(each.p_value for each in estimates)

    def turned(self) -> "FlaggedGuess":
        return replace(
            self, now=self.now and self.now.turned(), then=self.then and self.then.turned()
        )

    def caution(self) -> Caution:
        guess = self.guess
        text = " ".join([guess.assumed, *self._both_figures()])
        if any(gap.basis.is_private for gap in (self.now, self.then) if gap is not None):
            text = messages.with_gap_withheld(
                text, guess.assumed, guess.otherwise, changes_the_finding=self.decisive
            )
        has_button = bool(guess.change) and not guess.for_review
        return Caution(text, guess.action if has_button else None, guess.change)

    def _both_figures(self) -> Iterator[str]:
        """The sentences that give the gap as it is, and as it would be."""
        now = self.now
        then = self.then
        otherwise = self.guess.otherwise
        if then is not None and then.fitted is not None:
            if now is not None and now.fitted is not None:
                yield messages.gap_now(now.in_words)
                alternative = messages.same_gap_then(otherwise, then.size, then.interval)
            else:
                yield messages.no_gap_now(str(self.subject))
                alternative = messages.new_gap_then(otherwise, then.in_words, then.interval)
            yield alternative if then.fitted.value else messages.no_gap_then(otherwise)
        if self.guess.changes_the_divisor and now and now.means and then and then.means:
            yield messages.mean_then(then.plain, now.plain)


def change_key(guess: Guess) -> Hashable:
    """Its change of settings, as a key. Guesses that share it are one alternative."""
    return tuple(
        (name, tuple(value.items()) if isinstance(value, Mapping) else value)
        for name, value in guess.change.items()
    )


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
    distinct = {change_key(guess): guess for guess in guesses}
    for place, guess in enumerate(distinct.values()):
        can_be_tried = now and guess.change and place < _MAX_TRIED
        try:
            results = refit(guess) if can_be_tried else {}
        except InputError:
            continue  # the audit cannot be run that way, so it is no alternative
        found = []
        for subject in now:
            if subject not in results:
                continue
            before = now[subject]
            after = results[subject]
            is_rival = _is_rival(guess, before, after)
            for gap, refitted in _pairs(before, after):
                estimate = _comparable(guess, refitted, before, after)
                decisive = is_rival and _is_decisive(guess, gap, refitted, estimate)
                other = refitted
                if "set_aside" in guess.change and (decisive or _has_moved(gap, refitted)):
                    other = _with_basis_of_far_rows(refitted, before, after)
                found.append(FlaggedGuess(guess, subject, gap, other, decisive))
                if before.gaps and gap is before.gaps[0]:
                    alternatives[subject].append(Alternative(guess, other, estimate, decisive))
        found.sort(key=lambda each: each.urgency, reverse=True)
        if any(each.decisive for each in found):
            flagged += [each for each in found if each.decisive]
        elif guess.offered:
            flagged.append(found[0] if found else FlaggedGuess(guess))
    return alternatives, flagged


def _has_moved(gap: Contrast | None, other: Contrast) -> bool:
    """Whether the other gap lies more than a standard error from this one."""
    if gap is None or gap.fitted is None or other.fitted is None:
        return False
    std_error = min(gap.fitted.used_error, other.fitted.used_error)
    return abs(other.fitted.value - gap.fitted.value) > std_error


def _with_basis_of_far_rows(other: Contrast, before: GapFit, after: GapFit) -> Contrast:
    """Where a few far rows move a gap by themselves, the two figures would give their amounts."""
    fewer, more = sorted(
        (before.regression.sample, after.regression.sample), key=lambda s: len(s.y)
    )
    far_rows = ~np.isin(more.rows, fewer.rows)
    return replace(other, basis=strictest(other.basis, Basis.of(far_rows, more.clusters.codes)))


def once_each(flagged: Iterable[FlaggedGuess]) -> list[FlaggedGuess]:
    """One warning for each guess, and one in all for the columns that the review asks about."""
    first: dict[Hashable, FlaggedGuess] = {}
    for each in flagged:
        key = None if each.guess.for_review else change_key(each.guess)
        first.setdefault(key, each)
    return list(first.values())


def may_be_decisive(
    guess: Guess, now: Mapping[str, GapFit], screened: Mapping[str, GapFit]
) -> bool:
    """Whether a full refit could change the finding, by going a little beyond the quick one."""
    for subject in now.keys() & screened.keys():
        before = now[subject]
        after = screened[subject]
        if not _is_rival(guess, before, after):
            continue
        for gap, other in _pairs(before, after):
            if _is_decisive(guess, gap, other, _comparable(guess, other, before, after), _LEEWAY):
                return True
    return False


def _comparable(guess: Guess, other: Contrast, before: GapFit, after: GapFit) -> Estimate:
    """An alternative's gap on the scale of the present one."""
    assert other.fitted is not None
    same_units = "log" not in guess.change and not guess.changes_the_divisor
    return other.fitted * (1.0 if same_units else before.unit / after.unit)


def _pairs(before: GapFit, after: GapFit) -> Iterator[tuple[Contrast | None, Contrast]]:
    """The clearest gap of each, with the gap between the same groups in the other."""
    if before.gaps:
        other = after.gap_like(before.gaps[0])
        if other is not None:
            yield before.gaps[0], other
    if after.gaps:
        gap = before.gap_like(after.gaps[0])
        if gap is None or set(gap.sides) != set(before.gaps[0].sides):
            yield gap, after.gaps[0]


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
    guess: Guess, gap: Contrast | None, other: Contrast, then: Estimate, leeway: float = 1.0
) -> bool:
    if gap is None or gap.fitted is None:
        return guess.standing == "suspect"
    now = gap.fitted
    move = leeway * abs(then.value - now.value)
    is_suspect = guess.standing == "suspect"
    is_found = (gap.p_adjusted or 0.0) < LEVEL
    p_value = other.p_adjusted or 0.0
    # This far out in the tail, a small change in the gap is a large change in its p-value.
    flips = p_value * leeway**4 >= LEVEL if is_found else p_value / leeway**4 < LEVEL
    is_blurred = now.used_error * leeway**0.25 >= _WIDENS * then.used_error > 0
    if is_blurred and (flips or is_suspect):
        return True  # the present model makes the interval much wider than it need be
    # Hausman's test: an estimate from less information differs from the other by chance.
    std_error_of_move = np.sqrt(max(then.used_error**2 - now.used_error**2, 0.0))
    if guess.standing == "open" and move < BEYOND_CHANCE * std_error_of_move:
        return False
    std_error = max(now.used_error, then.used_error)
    if is_suspect and move > _SEVERAL_ROWS * std_error:
        std_error = min(now.used_error, then.used_error)
    is_large = move > max(2 * std_error, _MATERIAL * abs(now.value))
    return bool((flips and move > std_error) or is_large)
