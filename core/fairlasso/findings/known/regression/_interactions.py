"""Interactions: two columns that act together, as an allowance for senior jobs in one city does."""

from collections.abc import Collection, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from fairlasso._arrays import Vector
from fairlasso._bounds import CLEAR, FEWEST_A_SIDE
from fairlasso.design import MAX_STEPS
from fairlasso.findings.known.regression._forward import SCREEN, select
from fairlasso.findings.known.regression._observations import Curve
from fairlasso.findings.known.regression._regression import Regression
from fairlasso.findings.known.regression._standard_errors import NEGLIGIBLE

_STRONGEST = 6  # the columns of each kind that are tried in pairs
_MAX_CELLS = 500  # of one pair of categories, in the longer one's largest levels


class _Screened(NamedTuple):
    """Roughly, what a pattern in the residual would do as a part of the fit."""

    p_value: float
    move: float  # of a gap, in standard errors
    curves: list[Curve]


def find_interactions(regression: Regression, straight: Collection[str]) -> list[Curve]:
    """Those that fit clearly better and move a gap, each beside the clearer ones."""
    if regression.adjustment.is_selection or not regression.indicator_basis.size:
        return []
    screened = [*_products(regression, straight), *_crossings(regression)]
    threshold = CLEAR / max(len(screened), 1)
    likely = [
        each.curves
        for each in sorted(screened, key=lambda each: each.p_value)
        if each.p_value < SCREEN * threshold and each.move**2 > NEGLIGIBLE**2 / SCREEN
    ]
    return select(regression, likely, lambda test: test.p_value < threshold and test.moves_a_gap)


def _products(regression: Regression, straight: Collection[str]) -> Iterator[_Screened]:
    sample = regression.sample
    names = [name for name in regression.spreads if name in sample.numbers and name not in straight]
    centred = {name: sample.numbers[name].numbers for name in sorted(names[:_STRONGEST])}
    centred = {name: values - values.mean() for name, values in centred.items()}
    for first, second in combinations(centred, 2):
        product = centred[first] * centred[second]
        product -= product.mean()
        slope = float(product @ regression.residual) / max(float(product @ product), 1e-300)
        yield _screen(regression, slope * product, 1, [Curve(first, times=second)])


def _crossings(regression: Regression) -> Iterator[_Screened]:
    """Each level of the longer category gets its own effects of the shorter."""
    levels = {name: term.categories for name, term in regression.sample.categories.items()}
    names = [name for name in regression.spreads if name in levels][:_STRONGEST]
    names.sort(key=lambda name: (len(levels[name].levels), name))
    for shorter, longer in combinations(names, 2):
        length = len(levels[longer].levels)
        width = len(levels[shorter].levels)
        if width > MAX_STEPS:
            continue
        cells = levels[longer].codes * width + levels[shorter].codes
        rows = np.bincount(cells, minlength=length * width).reshape(length, width)
        sums = np.bincount(cells, regression.residual, length * width).reshape(length, width)
        spare_cells = np.count_nonzero(rows, axis=1) - 1
        sizes = np.where(spare_cells > 0, rows.sum(axis=1), 0)
        largest = np.argsort(-sizes, kind="stable")
        largest = largest[sizes[largest] >= FEWEST_A_SIDE]
        largest = largest[np.cumsum(spare_cells[largest]) <= _MAX_CELLS]
        # The largest level has the effects that all others depart from.
        own = largest[1:]
        if not len(own):
            continue
        means = np.zeros((length, width))
        means[largest] = sums[largest] / np.maximum(rows[largest], 1)
        curves = [Curve(shorter, within=(longer, levels[longer].levels[k])) for k in own]
        yield _screen(regression, means.ravel()[cells], int(spare_cells[own].sum()), curves)


def _screen(regression: Regression, misfit: Vector, df: int, curves: list[Curve]) -> _Screened:
    p_value = fdtrc(df, max(regression.df, 1), misfit @ misfit / df / regression.variance)
    moves = misfit @ regression.indicator_basis / np.sqrt(regression.variance)
    return _Screened(float(p_value), float(np.abs(moves).max()), curves)
