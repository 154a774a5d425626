"""Missing data: what a blank means, which rows are complete, and filling in where too few are.

A row with an unknown value in a column that matters does not inform it (complete-case analysis).
The median and a yes/no column would leave that value's effect to whatever goes with it, the
attribute included.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from fairlasso._arrays import Mask, Matrix, Vector
from fairlasso._bounds import CLIPPED, LARGE_LEVEL, LEVEL, MOST_COLUMNS, SMALL_SHARE
from fairlasso._words import counted, quoted
from fairlasso.design import MISSING, Guess, NumberTerm, Term
from fairlasso.findings.known._regression import Adjustment, Observations, Regression
from fairlasso.findings.known._standard_errors import BEYOND_CHANCE, NEGLIGIBLE
from fairlasso.settings import Blank, Settings
from fairlasso.solver import FixedEffects

_FEWEST_COMPLETE = 1 / 3  # of the rows; below it, numbers are filled in
_STRONG = 3.0  # a log likelihood ratio: Kass and Raftery's "strong" evidence
_UNEVEN = 0.1  # by this share, the noise of any two sets of real rows may differ in variance
_FILLING_STEPS = 12


@dataclass(frozen=True)
class _Blanks:
    column: str
    meaning: Blank
    is_clear: bool
    importance: float


@dataclass(frozen=True, eq=False)
class CompleteCases:
    everyone: Observations  # with any numbers filled in
    rows: Mask
    valued: tuple[str, ...]  # the columns whose blank was found to mean "none"
    guesses: tuple[Guess, ...]
    notes: tuple[str, ...]


def complete_cases(
    everyone: Observations, eligible: Mask, flags: Matrix, first: Regression, settings: Settings
) -> CompleteCases:
    """`first` is the regression on all `eligible` rows, with each column's blanks as a level."""
    if (marked := _with_catch_alls(everyone, first, settings)) is not everyone:
        everyone, first = marked, Regression.of(marked.at(eligible), first.flags)
    blanks = sorted(_blanks(first, settings), key=lambda each: -each.importance)
    unknown = [each.column for each in blanks if each.meaning == "unknown"]
    rows, rest = _complete_rows(everyone, eligible, unknown, settings)
    return CompleteCases(
        everyone=filled_in(everyone, flags, rest),
        rows=rows,
        valued=tuple(each.column for each in blanks if each.meaning == "value"),
        guesses=tuple(_about_blanks(blanks, settings)),
        notes=tuple(_unknown_notes(everyone, int((eligible & ~rows).sum()), unknown, rest)),
    )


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
        if (term := regression.sample.categories.get(name)) is None or name in settings.blanks:
            continue
        codes, counts = term.categories.codes, term.categories.counts
        if len(large := np.flatnonzero(counts >= LARGE_LEVEL)) <= 2:
            continue
        noise = np.bincount(codes, squares) / counts
        *_, second, widest = large[np.argsort(noise[large])]
        effect, spread = added[codes == widest][0], added[codes != widest].var()
        excess = noise[widest] - np.median(noise[large])
        stands_out = noise[widest] > noise[second] * (
            1.5 + BEYOND_CHANCE * np.sqrt(2 / counts[widest])
        )
        if stands_out and effect**2 < spread / 2 and spread / 3 < excess < 3 * spread:
            level = term.categories.levels[widest]
            marked[everyone.categories[name]] = replace(everyone.categories[name], catch_all=level)
    terms = tuple(marked.get(term, term) for term in everyone.terms)
    return replace(everyone, terms=terms) if marked else everyone


def _blanks(regression: Regression, settings: Settings) -> Iterator[_Blanks]:
    """What a blank means, in each column where it could matter.

    If it hides a value, the blank rows' noise holds that value's effect too. If it means "none",
    their noise is like the others'. Where that cannot be told, a blank in most rows is "none".
    """
    sample = regression.sample
    terms: dict[str, Term] = {**sample.numbers, **sample.categories}
    holed = {n: rows for n in regression.spreads if (rows := terms[n].unknown) is not None}
    if not holed:
        return
    wanted = {*holed, *[*regression.spreads][:MOST_COLUMNS]}
    parts = {name: added for name, added in regression.contributions() if name in wanted}
    free = np.maximum(1 - regression.adjustment.projection.leverage, 0.0)
    squares = regression.residual**2
    error = min((each.classical_error for each in regression.estimates() if each), default=0.0)
    for name, blank in holed.items():
        if (count := int((~blank).sum())) < 2:
            continue
        others = [parts[n] for n in [*regression.spreads][:MOST_COLUMNS] if n != name]
        beside = np.column_stack([*others, regression.flags])[~blank]
        effect = float(FixedEffects(beside, []).fit(parts[name][~blank, None]).residual.var())
        noise, own = (squares[m].sum() / max(free[m].sum(), 1e-9) for m in (~blank, blank))
        noise, df = max(noise, regression.dust), regression.weights_taken(name)
        could_move = blank.mean() * np.sqrt(effect)  # if the levels differed in it by a deviation
        if name in settings.blanks:
            yield _Blanks(name, settings.blanks[name], True, effect)
        elif (
            could_move > NEGLIGIBLE * error
            and chdtrc(max(df - 1, 1), count * effect / noise) < LEVEL
        ):
            expected = np.log1p(max(effect / noise - df / count, 0.0))
            seen = np.log(max(own, regression.dust) / noise)
            variance_of_seen = 2 / max(free[blank].sum(), 1e-9) + 2 / count + _UNEVEN**2
            evidence = (seen**2 - (seen - expected) ** 2) / (2 * variance_of_seen)
            is_unknown = evidence > 0 if abs(evidence) > _STRONG else blank.mean() <= 0.5
            # Values that are hidden for being low or high vary less, but they do vary.
            is_clear = evidence > _STRONG or (evidence < -_STRONG and seen < expected / 4)
            yield _Blanks(name, "unknown" if is_unknown else "value", is_clear, effect)


def _complete_rows(
    everyone: Observations, eligible: Mask, unknown: list[str], settings: Settings
) -> tuple[Mask, list[str]]:
    """Complete in as many columns as leaves enough of them, and the columns that remain."""
    terms = {term.column.name: term for term in everyone.terms}
    complete, rest = np.ones(len(eligible), dtype=bool), []
    for name in unknown:
        blank = terms[name].unknown
        fewest = SMALL_SHARE if name in settings.blanks else _FEWEST_COMPLETE
        if blank is not None and (complete & ~blank)[eligible].mean() >= fewest:
            complete &= ~blank
        else:
            rest.append(name)
    return complete, rest


def filled_in(sample: Observations, flags: Matrix, names: list[str]) -> Observations:
    """With these numbers' blanks filled by regression on the other columns and the flags."""
    if not (holed := [sample.numbers[name] for name in names if name in sample.numbers]):
        return sample
    rest = replace(sample.without([term.column.name for term in holed]), curves=(), link=None)
    regression = Regression(Adjustment(rest, flags), flags)
    values = np.column_stack([term.numbers for term in holed])
    blank = np.column_stack([term.filled for term in holed if term.filled is not None])
    for _ in range(_FILLING_STEPS):  # the EM algorithm
        values = np.where(blank, values - regression.beyond(values), values)
    columns: Iterator[Vector] = iter(values.T)
    filled: dict[Term, NumberTerm] = {t: replace(t, numbers=next(columns)) for t in holed}
    return replace(sample, terms=tuple(filled.get(term, term) for term in sample.terms))


def _unknown_notes(
    sample: Observations, skipped: int, unknown: list[str], rest: list[str]
) -> Iterator[str]:
    for name, term in sample.categories.items():
        if name in unknown and term.catch_all not in (None, MISSING):
            yield f"“{term.catch_all}” in “{name}” counts as unknown: it seems a mix of levels."
    if skipped:
        yield (
            f"The adjusted gaps skip {counted(skipped, 'row')} with an unknown value in "
            f"{quoted(name for name in unknown if name not in rest)}. They are still counted in "
            "the raw figures, repaired and exported."
        )
    if rest:
        yield (
            f"Too few rows are complete to skip those with an unknown {quoted(rest)}. A number is "
            "filled in from the other columns, and a category's blank is a level, so the "
            "intervals may be a little too narrow."
        )


def _about_blanks(blanks: list[_Blanks], settings: Settings) -> Iterator[Guess]:
    guessed = [each for each in blanks if each.column not in settings.blanks]
    if unknown := [each for each in guessed if each.meaning == "unknown"]:
        names = tuple(each.column for each in unknown)
        yield Guess(
            names,
            f"A blank or a stand-in in {quoted(names)} was taken as unknown, but may mean “none”.",
            "With blanks as a value",
            "Read blanks as a value",
            {"blanks": {**settings.blanks, **dict.fromkeys(names, "value")}},
            "settled" if any(each.is_clear for each in unknown) else "open",
        )
    if valued := [each for each in guessed if each.meaning == "value"]:
        names = tuple(each.column for each in valued)
        yield Guess(
            names,
            f"A blank in {quoted(names)} was taken to mean “none”, but may hide a value.",
            "With blanks as unknown",
            "Read blanks as unknown",
            {"blanks": {**settings.blanks, **dict.fromkeys(names, "unknown")}},
            "settled" if all(each.is_clear for each in valued) else "open",
        )
