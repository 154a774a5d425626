"""Which numbers need a spline, in all rows or within one level, by forward selection."""

import warnings
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, fdtrc
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from fairlasso._arrays import Indices, Mask, Matrix, Vector, at_ranks
from fairlasso._bounds import CLEAR, LARGE_LEVEL, LEVEL, LONG_CATEGORY, MOST_COLUMNS
from fairlasso.design import MAX_STEPS, has_more_values, knots_for, spline_knots
from fairlasso.findings.known.regression._forward import SCREEN, select
from fairlasso.findings.known.regression._observations import Curve, Observations
from fairlasso.findings.known.regression._regression import Adjustment, Regression
from fairlasso.findings.known.regression._standard_errors import BEYOND_CHANCE, NEGLIGIBLE

_WITHIN_THRESHOLD = 1e-4  # stricter than for a curve, as every level is tried with every number
_EVENTS_PER_WEIGHT = 5  # with fewer, a logistic regression follows single rows
_MAX_LOGISTIC = 1_000  # weights, beyond which a dense Newton step takes too long
_BINS = 6
_MAX_PAIRED = 10  # the numbers and the categories that are tried in pairs
_MAX_CELLS = 2_000_000  # rows × hinges that are tried without a screen


def with_curves(regression: Regression, straight: Collection[str]) -> Regression:
    """The regression with a curve in each number that asks for one, but for the `straight`.

    Each round can show what the last one's misfit hid, and offers finer knots.
    """
    if regression.adjustment.is_selection:
        return regression
    proposer = _Proposer(regression.sample, straight)
    for fineness in (1, 2):
        before = regression
        curves = proposer.curves(regression, fineness)
        found = select(regression, curves, lambda test: test.p_value < CLEAR or test.sways_a_gap)
        regression = regression.with_curves(found)
        own_curves, threshold = proposer.within_levels(regression, fineness)
        found = _clear_ones(regression, own_curves, threshold)
        regression = regression.with_curves(found)
        if regression is before:
            break
    return regression


def _clear_ones(
    regression: Regression, proposed: Iterator[list[Curve]], threshold: float
) -> list[Curve]:
    return select(regression, proposed, lambda test: test.p_value < threshold)


def logistic_term(
    everyone: Observations, rows: Mask, indicators: Matrix, fit: Regression
) -> Vector | None:
    """What a logistic regression adds to `fit`, which is on `rows`, if that is beyond chance.

    Rates flatten towards 0% and 100%. Where the levels differ in their predictors, a sum of curves
    misses that, and the misfit passes for a gap. This is Pregibon's (1980) test of the link.
    """
    events = min(fit.y.sum(), (1 - fit.y).sum())
    width = len(fit.y) - fit.df
    # The penalty shrinks the levels of a long category, as random effects are, so they come free.
    lengths = [len(term.categories.levels) for term in fit.sample.categories.values()]
    weights = width - sum(length for length in lengths if length > LONG_CATEGORY)
    if len(fit.adjustment.columns) < 2 or weights > min(events / _EVENTS_PER_WEIGHT, _MAX_LOGISTIC):
        return None
    adjustment = fit.adjustment if rows.all() else Adjustment(everyone, indicators)
    numbers = StandardScaler().fit_transform(np.column_stack([indicators, adjustment.numbers]))
    # Each of a level's own columns has length 1, where a standardised one has the root of its rows.
    local = adjustment.local * np.sqrt(len(numbers))
    X = sparse.hstack([sparse.csr_array(numbers), local], format="csr")
    codes = [term.categories.codes for term in everyone.categories.values()]
    if codes:
        X = sparse.hstack([X, OneHotEncoder().fit_transform(np.column_stack(codes))], format="csr")
    solver = "newton-cholesky" if X.shape[1] <= _MAX_LOGISTIC else "newton-cg"
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model = LogisticRegression(solver=solver, tol=1e-8).fit(X[rows], fit.y)
    count = indicators.shape[1]
    rates = expit(model.decision_function(X) - numbers[:, :count] @ model.coef_[0, :count])
    # Less what the columns explain one by one, so that they keep their parts of the breakdown.
    fitted_rate = adjustment.projection.fit(rates[:, None]).residual
    scores = fit.beyond(fitted_rate[rows])[:, 0] * fit.residual
    spread = np.linalg.norm(fit.sample.clusters.sums(scores))
    return np.asarray(fitted_rate[:, 0]) if scores.sum() > BEYOND_CHANCE * spread > 1e-9 else None


class _Proposer:
    """Proposes curves, by how the residual differs between a number's bins."""

    def __init__(self, sample: Observations, straight: Collection[str]) -> None:
        self._sample = sample
        self._straight = straight
        self._bins: dict[str, Indices] = {}

    def curves(self, regression: Regression, fineness: int) -> Iterator[list[Curve]]:
        names = self._numbers(regression)[:MOST_COLUMNS]
        rows = len(self._sample.y)
        if rows * len(names) * knots_for(rows) > _MAX_CELLS:
            between_bins = _Anova(np.zeros(rows, dtype=np.intp), regression.residual)
            names = [name for name in names if self._may_bend(regression, between_bins, name)]
        curves = (self._curve(regression, name, None, fineness) for name in names)
        return ([curve] for curve in curves if curve.knots)

    def within_levels(
        self, regression: Regression, fineness: int
    ) -> tuple[Iterator[list[Curve]], float]:
        """A job's own scale: a large level, and a number in which its residual has a pattern."""
        found = []
        tests = 0
        for column, levels, codes in self._factors(regression):
            between_bins = _Anova(codes, regression.residual)
            for name in self._numbers(regression)[:_MAX_PAIRED]:
                if name != column:
                    p_values = between_bins.p_values(self._binned(name))
                    tests += int(np.count_nonzero(~np.isnan(p_values)))
                    likely = np.flatnonzero(p_values < SCREEN * _WITHIN_THRESHOLD)
                    found += [(p_values[k], name, (column, levels[k])) for k in likely]
        threshold = min(_WITHIN_THRESHOLD, LEVEL / max(tests, 1))
        found.sort(key=lambda each: each[0])
        likely_curves = (
            [self._curve(regression, name, within, fineness)]
            for p_value, name, within in found
            if p_value < SCREEN * threshold
        )
        return likely_curves, threshold

    def _numbers(self, regression: Regression) -> list[str]:
        free = self._sample.numbers.keys() - self._straight
        return [name for name in regression.spreads if name in free]

    def _factors(
        self, regression: Regression
    ) -> Iterator[tuple[str, tuple[str | float, ...], Indices]]:
        for name in [*regression.spreads][:_MAX_PAIRED]:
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
            places = np.arange(1, _BINS) * len(x) // _BINS
            bins = np.zeros(len(x), dtype=np.uint8)
            for cut in np.unique(at_ranks(x, places)):
                bins += x > cut
            self._bins[name] = bins.astype(np.intp)
        return self._bins[name]

    def _may_bend(self, regression: Regression, between_bins: "_Anova", name: str) -> bool:
        bins = self._binned(name)
        p_value = between_bins.p_values(bins)[0]
        if not p_value >= SCREEN * CLEAR:  # also where nearly all rows share one bin
            return True
        misfit = np.bincount(bins, regression.residual) / np.maximum(np.bincount(bins), 1)
        moves = misfit[bins] @ regression.indicator_basis
        return bool(moves @ moves > NEGLIGIBLE**2 * regression.variance / SCREEN)

    def _curve(
        self,
        regression: Regression,
        name: str,
        within: tuple[str, str | float] | None,
        fineness: int,
    ) -> Curve:
        term = self._sample.numbers[name]
        rows = slice(None) if within is None else self._sample.rows_at(within)
        x = term.numbers[rows] if term.unknown is None else term.numbers[rows][~term.unknown[rows]]
        same = [c for c in regression.sample.curves if (c.column, c.within) == (name, within)]
        knots = spline_knots(x, knots_for(len(x)) * (fineness if same else 1)).tolist()
        taken = {knot for curve in same for knot in curve.knots}
        return Curve(name, tuple(knot for knot in knots if knot not in taken), within)


class _Anova:
    """One-way analyses of variance of the residual, within each level of a category."""

    def __init__(self, codes: Indices, residual: Vector) -> None:
        self._first_cells = codes * _BINS
        self._residual = residual
        self._squares = np.bincount(codes, residual**2)

    def p_values(self, bins: Indices) -> Vector:
        """For each level, the p-value between these bins. NaN where it is too small."""
        size = len(self._squares)
        cells = self._first_cells + bins
        rows = np.bincount(cells, minlength=size * _BINS).reshape(size, -1)
        sums = np.bincount(cells, self._residual, size * _BINS).reshape(size, -1)
        total = rows.sum(axis=1)
        df = np.count_nonzero(rows, axis=1) - 1
        by_bin = (sums**2 / np.maximum(rows, 1)).sum(axis=1)
        between = np.maximum(by_bin - sums.sum(axis=1) ** 2 / np.maximum(total, 1), 0.0)
        within = np.maximum(self._squares - by_bin, 1e-12 * between + 1e-300)
        tested = np.flatnonzero((total >= LARGE_LEVEL) & (df > 0))
        spare = total - df - 1
        p_values = np.full(size, np.nan)
        ratio = between[tested] / df[tested] / (within[tested] / spare[tested])
        p_values[tested] = fdtrc(df[tested], spare[tested], ratio)
        return p_values
