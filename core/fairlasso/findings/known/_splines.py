"""Which numbers need a spline, in all rows or within one level, by forward selection."""

import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, fdtrc
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import CLEAR, LARGE_LEVEL, LEVEL, MOST_COLUMNS
from fairlasso.design import MAX_STEPS, has_more_values, knots_for, spline_knots
from fairlasso.findings.known._regression import (
    Adjustment,
    Curve,
    Observations,
    Regression,
    whitening,
)
from fairlasso.findings.known._standard_errors import BEYOND_CHANCE, NEGLIGIBLE

_LADDER_LEVEL = 1e-4  # stricter than for a curve, as every level is tried with every number
_SCREEN = 10  # times as lenient: a few bins show less than the spline will
_EVENTS_PER_WEIGHT = 5  # with fewer, a logistic regression follows single rows
_MAX_LOGISTIC = 1_000  # weights, beyond which Newton's method takes too long
_BINS = 6
_MAX_LADDERS = 10  # the numbers and the categories that are tried in pairs
_MAX_CELLS = 2_000_000  # rows × hinges that are tried without a screen; ten times as many with one


def with_curves(regression: Regression, straight: Collection[str]) -> Regression:
    """The regression with a curve in each number that asks for one, but for the `straight`.

    Each round can show what the last one's misfit hid, and offers finer knots.
    """
    if regression.adjustment.is_selection:
        return regression
    proposer = _Proposer(regression.sample, straight)
    for fineness in (1, 2):
        before = regression
        for propose in (proposer.curves, proposer.ladders):
            proposed, level = propose(regression, fineness)
            if found := _forward(regression, proposed, level):
                sample = replace(regression.sample, curves=(*regression.sample.curves, *found))
                regression = Regression.of(sample, regression.flags)
        if regression is before:
            break
    return regression


def logistic_link(
    everyone: Observations, rows: Mask, flags: Matrix, fit: Regression
) -> Matrix | None:
    """What a logistic regression adds to `fit`, which is on `rows`, if that is beyond chance.

    Rates flatten towards 0% and 100%. Where the levels differ in their predictors, a sum of curves
    misses that, and the misfit passes for a gap. This is Pregibon's (1980) test of the link.
    """
    events, width = min(fit.y.sum(), (1 - fit.y).sum()), len(fit.y) - fit.df
    if len(fit.adjustment.columns) < 2 or width > min(events / _EVENTS_PER_WEIGHT, _MAX_LOGISTIC):
        return None
    adjustment = fit.adjustment if rows.all() else Adjustment(everyone, flags)
    numbers = StandardScaler().fit_transform(np.column_stack([flags, adjustment.numbers]))
    X = sparse.csr_array(numbers)
    if codes := [term.categories.codes for term in everyone.categories.values()]:
        X = sparse.hstack([X, OneHotEncoder().fit_transform(np.column_stack(codes))], format="csr")
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model = LogisticRegression(solver="newton-cholesky", tol=1e-8).fit(X[rows], fit.y)
    count = flags.shape[1]
    rates = expit(model.decision_function(X) - numbers[:, :count] @ model.coef_[0, :count])
    # Less what the columns explain one by one, so that they keep their parts of the breakdown.
    link = adjustment.projection.fit(rates[:, None]).residual
    scores = fit.beyond(link[rows])[:, 0] * fit.residual
    spread = np.linalg.norm(fit.sample.clusters.sums(scores))
    return link if scores.sum() > BEYOND_CHANCE * spread > 1e-9 else None


class _Proposer:
    """Proposes curves, by how the residual differs between a number's bins."""

    def __init__(self, sample: Observations, straight: Collection[str]) -> None:
        self._sample, self._straight = sample, straight
        self._bins: dict[str, Indices] = {}

    def curves(self, regression: Regression, fineness: int) -> tuple[list[Curve], float]:
        names, rows = self._numbers(regression)[:MOST_COLUMNS], len(self._sample.y)
        if rows * len(names) * knots_for(rows) > _MAX_CELLS:
            names = [name for name in names if self._may_bend(regression, name)]
        curves = (self._curve(regression, name, None, fineness) for name in names)
        return [curve for curve in curves if curve.knots], CLEAR

    def ladders(self, regression: Regression, fineness: int) -> tuple[list[Curve], float]:
        """A job's own scale: a large level, and a number in which its residual has a pattern."""
        found, tests = [], 0
        for column, levels, codes in self._factors(regression):
            between_bins = _Anova(codes, regression.residual)
            for name in self._numbers(regression)[:_MAX_LADDERS]:
                if name != column:
                    p_values = between_bins.p_values(self._binned(name))
                    tests += int(np.count_nonzero(~np.isnan(p_values)))
                    likely = np.flatnonzero(p_values < _SCREEN * _LADDER_LEVEL)
                    found += [(p_values[k], name, (column, levels[k])) for k in likely]
        level = min(_LADDER_LEVEL, LEVEL / max(tests, 1))
        found.sort(key=lambda each: each[0])
        return [
            self._curve(regression, name, within, fineness)
            for p_value, name, within in found
            if p_value < _SCREEN * level
        ], level

    def _numbers(self, regression: Regression) -> list[str]:
        free = self._sample.numbers.keys() - self._straight
        return [name for name in regression.spreads if name in free]

    def _factors(
        self, regression: Regression
    ) -> Iterator[tuple[str, tuple[str | float, ...], Indices]]:
        for name in [*regression.spreads][:_MAX_LADDERS]:
            if name in self._sample.categories:
                categories = self._sample.categories[name].categories
                yield name, categories.levels, categories.codes
            elif name not in self._straight:
                numbers = self._sample.numbers[name].numbers
                if not has_more_values(numbers, MAX_STEPS):
                    codes, values = pd.factorize(numbers, sort=True)
                    yield name, tuple(values.tolist()), codes

    def _binned(self, name: str) -> Indices:
        if name not in self._bins:
            x = self._sample.numbers[name].numbers
            places, bins = np.arange(1, _BINS) * len(x) // _BINS, np.zeros(len(x), dtype=np.uint8)
            for cut in np.unique(np.partition(x, places)[places]):
                bins += x > cut
            self._bins[name] = bins.astype(np.intp)
        return self._bins[name]

    def _may_bend(self, regression: Regression, name: str) -> bool:
        bins = self._binned(name)
        p_value = _Anova(np.zeros_like(bins), regression.residual).p_values(bins)[0]
        if not p_value >= _SCREEN * CLEAR:  # also where nearly all rows share one bin
            return True
        misfit = np.bincount(bins, regression.residual) / np.maximum(np.bincount(bins), 1)
        moves = misfit[bins] @ regression.flag_basis
        return bool(moves @ moves > NEGLIGIBLE**2 * regression.variance / _SCREEN)

    def _curve(
        self,
        regression: Regression,
        name: str,
        within: tuple[str, str | float] | None,
        fineness: int,
    ) -> Curve:
        term = self._sample.numbers[name]
        rows = np.ones(len(term.numbers), dtype=bool) if term.unknown is None else ~term.unknown
        x = term.numbers[rows if within is None else rows & self._sample.rows_at(*within)]
        same = [c for c in regression.sample.curves if (c.column, c.within) == (name, within)]
        knots = spline_knots(x, knots_for(len(x)) * (fineness if same else 1)).tolist()
        taken = {knot for curve in same for knot in curve.knots}
        return Curve(name, tuple(knot for knot in knots if knot not in taken), within)


class _Anova:
    """One-way analyses of variance of the residual, within each level of a category."""

    def __init__(self, codes: Indices, residual: Vector) -> None:
        self._first_cells, self._residual = codes * _BINS, residual
        self._squares = np.bincount(codes, residual**2)

    def p_values(self, bins: Indices) -> Vector:
        """For each level, the p-value between these bins. NaN where it is too small."""
        size, cells = len(self._squares), self._first_cells + bins
        rows, sums = (
            np.bincount(cells, v, size * _BINS).reshape(size, -1) for v in (None, self._residual)
        )
        total, df = rows.sum(axis=1), np.count_nonzero(rows, axis=1) - 1
        by_bin = (sums**2 / np.maximum(rows, 1)).sum(axis=1)
        between = np.maximum(by_bin - sums.sum(axis=1) ** 2 / np.maximum(total, 1), 0.0)
        within = np.maximum(self._squares - by_bin, 1e-12 * between + 1e-300)
        tested, spare = np.flatnonzero((total >= LARGE_LEVEL) & (df > 0)), total - df - 1
        p_values = np.full(size, np.nan)
        ratio = between[tested] / df[tested] / (within[tested] / spare[tested])
        p_values[tested] = fdtrc(df[tested], spare[tested], ratio)
        return p_values


def _forward(regression: Regression, proposed: list[Curve], level: float) -> list[Curve]:
    """Those that fit clearly better or move the gap, each beside the stronger ones."""
    sample, bases, room = regression.sample, [], 10 * _MAX_CELLS
    for curve in proposed:
        if room > 0:
            bases.append(basis := sample.basis(curve))
            room -= basis.size
    if not bases:
        return []
    bounds = np.cumsum([basis.shape[1] for basis in bases])[:-1]
    # With the flags' basis appended, a curve's effect on the gaps is carried through each step.
    raw = np.hstack(bases)
    raw /= np.maximum(np.linalg.norm(raw - raw.mean(axis=0), axis=0), 1e-300)
    lefts = np.split(regression.beyond(raw), bounds, axis=1)
    pulls = np.split(regression.flag_basis.T @ raw, bounds, axis=1)
    residual, df, found = regression.residual, regression.df, []
    taken, taken_pull = np.empty((len(residual), 0)), np.empty((len(pulls[0]), 0))
    gains = [np.square(residual @ (left @ whitening(left))).sum() for left in lefts]
    for k in np.argsort(gains, kind="stable")[::-1]:
        overlap = taken.T @ lefts[k]
        whitener = whitening(left := lefts[k] - taken @ overlap)
        basis, pull = left @ whitener, (pulls[k] - taken_pull @ overlap) @ whitener
        if not 0 < basis.shape[1] <= df - LARGE_LEVEL / 2:
            continue
        test = regression.test_of(basis, residual, df)
        moves = np.abs(pull @ test.weights) / np.sqrt(test.variance)
        # Hausman's test: a curve that only follows the attribute moves the gap by chance.
        sways = (moves > NEGLIGIBLE) & (moves > BEYOND_CHANCE * np.linalg.norm(pull, axis=1))
        if test.p_value < level or (sways.any() and proposed[k].within is None):
            found.append(proposed[k])
            residual, df = residual - basis @ test.weights, df - basis.shape[1]
            taken, taken_pull = np.hstack([taken, basis]), np.hstack([taken_pull, pull])
    return found
