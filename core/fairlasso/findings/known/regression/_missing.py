"""Missing data: what a blank means, which rows are complete, and filling in where too few are.

A row with an unknown value in a column that matters does not inform it (complete-case analysis).
The median and a yes/no column would leave that value's effect to whatever goes with it, the
attribute included.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from fairlasso._arrays import Mask, Matrix
from fairlasso._bounds import CLEAR, CLIPPED, LARGE_LEVEL, LEVEL, MOST_COLUMNS, SLIPS, SMALL_SHARE
from fairlasso.design import (
    MAX_STEPS,
    MISSING,
    Guess,
    LevelTerm,
    NumberTerm,
    Standing,
    Term,
    has_more_values,
)
from fairlasso.findings.known.regression._observations import Observations
from fairlasso.findings.known.regression._regression import Adjustment, Regression
from fairlasso.findings.known.regression._standard_errors import BEYOND_CHANCE, NEGLIGIBLE
from fairlasso.messages import gaps as gap_messages
from fairlasso.messages import guesses as guess_messages
from fairlasso.settings import Blank, Settings
from fairlasso.solver import FixedEffects

_FEWEST_COMPLETE = 1 / 3  # of the rows; below it, numbers are filled in
_STRONG = 3.0  # a log likelihood ratio: Kass and Raftery's "strong" evidence
_UNEVEN = 0.1  # by this share, the noise of any two sets of real rows may differ in variance
_FILLING_STEPS = 12


@dataclass(frozen=True)
class Blanks:
    column: str
    meaning: Blank
    is_clear: bool
    importance: float
    bias: float = np.inf  # of a gap if the blank rows were kept, in its standard errors


@dataclass(frozen=True, eq=False)
class CompleteCases:
    everyone: Observations  # with any numbers filled in
    rows: Mask
    valued: tuple[str, ...]  # the columns whose blank clearly means "none"
    rows_lost: dict[str, int]  # by column
    guesses: tuple[Guess, ...]
    notes: tuple[str, ...]
    blanks: tuple[Blanks, ...]


def complete_cases(
    everyone: Observations,
    eligible: Mask,
    indicators: Matrix,
    first: Regression,
    settings: Settings,
) -> CompleteCases:
    """`first` is the regression on all `eligible` rows, with each column's blanks as a level."""
    marked = _with_catch_alls(everyone, first, settings)
    if marked is not everyone:
        everyone = marked
        first = Regression.of(marked.at(eligible), first.indicators)
    blanks = sorted(_blanks(first, settings), key=lambda each: -each.importance)
    unknown = [each.column for each in blanks if each.meaning == "unknown"]
    rows, rows_lost = _complete_rows(everyone, eligible, indicators, blanks, settings)
    rest = [name for name in unknown if name not in rows_lost]
    return CompleteCases(
        everyone=filled_in(everyone, indicators, rest),
        rows=rows,
        valued=tuple(each.column for each in blanks if each.meaning == "value" and each.is_clear),
        rows_lost=rows_lost,
        blanks=tuple(blanks),
        guesses=tuple(_about_blanks(blanks, first, ~rows[eligible], settings)),
        notes=tuple(_unknown_notes(everyone, int((eligible & ~rows).sum()), unknown, rest)),
    )


def complete_as_before(
    everyone: Observations,
    eligible: Mask,
    indicators: Matrix,
    before: CompleteCases,
    settings: Settings,
) -> tuple[Observations, Mask]:
    """Each blank means what it did `before`, unless `settings` now says otherwise."""
    catch_alls = {name: term.catch_all for name, term in before.everyone.categories.items()}
    terms = tuple(
        replace(term, catch_all=catch_alls.get(term.column.name))
        if isinstance(term, LevelTerm)
        else term
        for term in everyone.terms
    )
    everyone = replace(everyone, terms=terms)
    names = {term.column.name for term in terms}
    blanks = [
        replace(each, meaning=settings.blanks.get(each.column, each.meaning))
        for each in before.blanks
        if each.column in names
    ]
    rows, rows_lost = _complete_rows(everyone, eligible, indicators, blanks, settings)
    rest = [b.column for b in blanks if b.meaning == "unknown" and b.column not in rows_lost]
    return filled_in(everyone, indicators, rest), rows


def _with_catch_alls(
    everyone: Observations, regression: Regression, settings: Settings
) -> Observations:
    """With a level such as "TBD" marked as unknown, whatever its spelling.

    Its effect lies amid the other levels', and its rows differ about as much as those do.
    """
    marked: dict[Term, Term] = {}
    squares = regression.residual**2
    squares = np.minimum(squares, CLIPPED**2 * squares.mean())
    for name, added in regression.contributions():
        term = regression.sample.categories.get(name)
        if term is None or name in settings.blanks:
            continue
        codes = term.categories.codes
        counts = term.categories.counts
        large = np.flatnonzero(counts >= LARGE_LEVEL)
        if len(large) <= 2:
            continue
        noise = np.bincount(codes, squares) / counts
        second, widest = large[np.argsort(noise[large])][-2:]
        effect = added[codes == widest][0]
        spread = added[codes != widest].var()
        excess = noise[widest] - np.median(noise[large])
        stands_out = noise[widest] > noise[second] * (
            1.5 + BEYOND_CHANCE * np.sqrt(2 / counts[widest])
        )
        if stands_out and effect**2 < spread / 2 and spread / 3 < excess < 3 * spread:
            level = term.categories.levels[widest]
            marked[everyone.categories[name]] = replace(everyone.categories[name], catch_all=level)
    terms = tuple(marked.get(term, term) for term in everyone.terms)
    return replace(everyone, terms=terms) if marked else everyone


def _blanks(regression: Regression, settings: Settings) -> Iterator[Blanks]:
    """What a blank means, in each column where it could matter.

    If it hides a value, the blank rows' noise holds that value's effect too. If it means "none",
    their noise is like the others'. Where that cannot be told, a blank in most rows is "none".
    """
    sample = regression.sample
    terms: dict[str, Term] = {**sample.numbers, **sample.categories}
    incomplete = {}
    for name in regression.spreads:
        unknown = terms[name].unknown
        if unknown is not None:
            incomplete[name] = unknown
    if not incomplete:
        return
    strongest = list(regression.spreads)[:MOST_COLUMNS]
    wanted = {*incomplete, *strongest}
    parts = {name: added for name, added in regression.contributions() if name in wanted}
    free = np.maximum(1 - regression.adjustment.projection.leverage, 0.0)
    squares = regression.residual**2
    estimates = regression.estimates()
    std_errors = np.array([each.classical_error if each else np.inf for each in estimates])
    std_error = float(std_errors.min()) if np.isfinite(std_errors).any() else 0.0
    for name, blank in incomplete.items():
        count = int((~blank).sum())
        if count < 2:
            continue
        could_move_at_most = blank.mean() * parts[name][~blank].std()
        if name not in settings.blanks and could_move_at_most <= NEGLIGIBLE * std_error:
            continue
        others = [parts[n] for n in strongest if n != name]
        beside = np.column_stack([*others, regression.indicators])[~blank]
        known = FixedEffects(beside, []).fit(parts[name][~blank, None])
        effect = float(known.residual.var())
        own = squares[blank].sum() / max(free[blank].sum(), 1e-9)
        noise = squares[~blank].sum() / max(free[~blank].sum(), 1e-9)
        noise = max(noise, regression.tolerance)
        df = regression.count_coefficients(name)
        could_move = blank.mean() * np.sqrt(effect)  # if the levels differed in it by a deviation
        if name in settings.blanks:
            yield Blanks(name, settings.blanks[name], True, effect)
        elif (
            could_move > NEGLIGIBLE * std_error
            and chdtrc(max(df - 1, 1), count * effect / noise) < LEVEL
        ):
            if _follows_from_another(sample, name, blank, strongest):
                yield Blanks(name, "value", True, effect)
                continue
            expected = np.log1p(max(effect / noise - df / count, 0.0))
            seen = np.log(max(own, regression.tolerance) / noise)
            variance_of_seen = 2 / max(free[blank].sum(), 1e-9) + 2 / count + _UNEVEN**2
            evidence = (seen**2 - (seen - expected) ** 2) / (2 * variance_of_seen)
            is_unknown = evidence > 0 if abs(evidence) > _STRONG else blank.mean() <= 0.5
            # Values that are hidden for being low or high vary less, but they do vary.
            is_clear = evidence > _STRONG or (evidence < -_STRONG and seen < expected / 4)
            differences = np.abs(known.weights[len(others) :, 0])
            biases = blank.mean() * differences / np.maximum(std_errors, 1e-300)
            bias = float(np.max(biases, initial=0))
            yield Blanks(name, "unknown" if is_unknown else "value", is_clear, effect, bias)


def _follows_from_another(sample: Observations, name: str, blank: Mask, others: list[str]) -> bool:
    """Whether most blanks lie in levels that have nothing else, and so mean "does not apply"."""
    for other in others:
        if other == name:
            continue
        term: Term = sample.categories.get(other) or sample.numbers[other]
        if isinstance(term, LevelTerm):
            codes = term.categories.codes
        elif not has_more_values(term.numbers, MAX_STEPS):
            codes = pd.factorize(term.numbers)[0]
        else:
            continue
        # Two columns that are unknown in the same rows explain nothing of each other.
        stated = slice(None) if term.unknown is None else ~term.unknown
        rows = np.bincount(codes[stated])
        blanks = np.bincount(codes[stated], blank[stated])
        is_beyond_chance = blank.mean() ** rows < CLEAR
        if 2 * blanks[is_beyond_chance & (blanks >= (1 - SLIPS) * rows)].sum() > blank.sum():
            return True
    return False


def _complete_rows(
    everyone: Observations,
    eligible: Mask,
    indicators: Matrix,
    blanks: list[Blanks],
    settings: Settings,
) -> tuple[Mask, dict[str, int]]:
    """Complete in each column that is worth the rows that it costs; and how many those are."""
    terms = {term.column.name: term for term in everyone.terms}
    complete = np.ones(len(eligible), dtype=bool)
    rows_lost = {}
    for each in blanks:
        blank = terms[each.column].unknown
        if each.meaning != "unknown" or blank is None:
            continue
        left = (complete & ~blank)[eligible]
        if each.column in settings.blanks:
            is_worth_it = left.mean() >= SMALL_SHARE
        else:
            is_worth_it = left.mean() >= _FEWEST_COMPLETE and _is_worth(
                each, left, indicators[eligible]
            )
        if is_worth_it:
            complete &= ~blank
            rows_lost[each.column] = int(blank[eligible].sum())
    return complete, rows_lost


def _is_worth(blanks: Blanks, left: Mask, indicators: Matrix) -> bool:
    """To cost a group most of its rows, a column must remove more bias than it adds noise."""
    kept, rows = _least_complete_group(left, indicators)
    return 2 * kept > rows or blanks.bias**2 * kept > rows - kept


def _least_complete_group(left: Mask, indicators: Matrix) -> tuple[int, int]:
    """Its rows that are left, and all its rows. A small group loses most of them by chance."""
    members = np.column_stack([indicators, 1 - indicators.sum(axis=1), np.ones(len(left))])
    kept = left @ members
    rows = members.sum(axis=0)
    shares = np.where(rows >= min(LARGE_LEVEL, len(left)), kept / np.maximum(rows, 1), np.inf)
    return round(kept[shares.argmin()]), round(rows[shares.argmin()])


def _have_another_gap(first: Regression, skipped: Mask) -> bool:
    """Whether a raw gap among the skipped rows differs from that among the rest."""
    indicators = first.indicators
    count = first.indicators.shape[1]
    if not count or not skipped.any():
        return False
    crossed = np.column_stack([indicators * skipped[:, None], indicators, skipped])
    differences = Regression.of(first.sample.without_predictors(), crossed).estimates()[:count]
    return any(each and count * each.cautious_p_value < LEVEL / 5 for each in differences)


def filled_in(sample: Observations, indicators: Matrix, names: list[str]) -> Observations:
    """With these numbers' blanks filled by regression on the other columns and the indicators."""
    incomplete = [sample.numbers[name] for name in names if name in sample.numbers]
    if not incomplete:
        return sample
    rest = replace(
        sample.without([term.column.name for term in incomplete]), curves=(), fitted_rate=None
    )
    regression = Regression(Adjustment(rest, indicators), indicators)
    values = np.column_stack([term.numbers for term in incomplete])
    blank = np.column_stack([term.filled for term in incomplete if term.filled is not None])
    for _ in range(_FILLING_STEPS):  # the EM algorithm
        values = np.where(blank, values - regression.beyond(values), values)
    filled: dict[Term, NumberTerm] = {
        term: replace(term, numbers=numbers)
        for term, numbers in zip(incomplete, values.T, strict=True)
    }
    return replace(sample, terms=tuple(filled.get(term, term) for term in sample.terms))


def _unknown_notes(
    sample: Observations, skipped: int, unknown: list[str], rest: list[str]
) -> Iterator[str]:
    for name, term in sample.categories.items():
        if name in unknown and term.catch_all is not None and term.catch_all != MISSING:
            yield gap_messages.catch_all_is_unknown(name, term.catch_all)
    if skipped:
        columns = [name for name in unknown if name not in rest]
        yield gap_messages.incomplete_rows_skipped(columns, skipped)
    if rest:
        yield gap_messages.blanks_filled_in(rest)


def _about_blanks(
    blanks: list[Blanks], first: Regression, skipped: Mask, settings: Settings
) -> Iterator[Guess]:
    guessed = [each for each in blanks if each.column not in settings.blanks]
    unknown = [each for each in guessed if each.meaning == "unknown"]
    if unknown:
        names = tuple(each.column for each in unknown)
        kept, rows = _least_complete_group(~skipped, first.indicators)
        skips_most = 2 * kept < rows
        gap_differs = _have_another_gap(first, skipped)
        if gap_differs:
            standing: Standing = "suspect"
        elif any(each.is_clear for each in unknown):
            standing = "settled"
        else:
            standing = "open"
        wording = guess_messages.blanks_as_unknown(
            names,
            skipped_in_group=rows - kept,
            group_rows=rows,
            skips_most=skips_most,
            gap_differs=gap_differs,
        )
        change = {"blanks": {**settings.blanks, **dict.fromkeys(names, "value")}}
        yield Guess(names, *wording, change, standing, offered=skips_most)
    valued = [each for each in guessed if each.meaning == "value"]
    if valued:
        names = tuple(each.column for each in valued)
        standing = "settled" if all(each.is_clear for each in valued) else "open"
        wording = guess_messages.blanks_as_none(names)
        change = {"blanks": {**settings.blanks, **dict.fromkeys(names, "unknown")}}
        yield Guess(names, *wording, change, standing)
