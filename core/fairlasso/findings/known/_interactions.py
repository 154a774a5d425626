"""Interactions: two columns that act together, as an allowance for senior jobs in one city does."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import fdtrc

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso._bounds import CLEAR, FEWEST_PEOPLE, LARGE_LEVEL
from fairlasso.design import MAX_STEPS
from fairlasso.findings.known._regression import Observations, Regression, flags_of, whitening
from fairlasso.findings.known._standard_errors import NEGLIGIBLE

_STRONGEST = 6  # the columns of each kind that are tried in pairs
_MAX_CELLS = 100  # of one pair of categories; the largest
_MAX_VALUES = 30_000_000  # rows × cells
_SCREEN = 10  # times as lenient: a glance at the residual shows less than a fit will


@dataclass(frozen=True, eq=False)
class Interaction:
    """The product of two numbers, or a yes/no column for some cells of two categories."""

    columns: tuple[str, str]
    cells: tuple[tuple[str, str], ...] = ()

    def basis(self, sample: Observations) -> Matrix:
        if not self.cells:
            first, second = (sample.numbers[name].numbers for name in self.columns)
            return np.asarray(((first - first.mean()) * (second - second.mean()))[:, None])
        one, other = (sample.categories[name].categories for name in self.columns)
        width = len(other.levels)
        wanted = [one.levels.index(a) * width + other.levels.index(b) for a, b in self.cells]
        return flags_of(one.codes * width + other.codes, wanted)


def find_interactions(regression: Regression, straight: list[str]) -> list[Interaction]:
    """Those that fit clearly better and move a gap, each beside the clearer ones."""
    if regression.adjustment.is_selection or not regression.flag_basis.size:
        return []
    sample, residual, df = regression.sample, regression.residual, regression.df
    glances = [*_products(regression, straight), *_crossings(regression)]
    level = CLEAR / max(len(glances), 1)
    taken, found = np.empty((len(residual), 0)), []
    for p_value, move, interaction in sorted(glances, key=lambda each: each[0]):
        if p_value > _SCREEN * level or move < NEGLIGIBLE / np.sqrt(_SCREEN):
            continue
        raw = interaction.basis(sample)
        raw /= np.maximum(np.linalg.norm(raw, axis=0), 1e-300)
        left = regression.beyond(raw)
        left -= taken @ (taken.T @ left)
        whitener = whitening(left)
        basis = left @ whitener
        if not 0 < basis.shape[1] <= df - LARGE_LEVEL:
            continue
        test = regression.test_of(basis, residual, df)
        moves = regression.flag_basis.T @ raw @ whitener @ test.weights / np.sqrt(test.variance)
        if test.p_value < level and np.abs(moves).max() > NEGLIGIBLE:
            found.append(interaction)
            residual, df = residual - basis @ test.weights, df - basis.shape[1]
            taken = np.hstack([taken, basis])
    return found


def _products(
    regression: Regression, straight: list[str]
) -> Iterator[tuple[float, float, Interaction]]:
    sample = regression.sample
    names = [name for name in regression.spreads if name in sample.numbers and name not in straight]
    for first, second in combinations(sorted(names[:_STRONGEST]), 2):
        interaction = Interaction((first, second))
        product = interaction.basis(sample)[:, 0]
        product -= product.mean()
        slope = float(product @ regression.residual) / max(float(product @ product), 1e-300)
        yield *_glance(regression, slope * product, 1), interaction


def _crossings(regression: Regression) -> Iterator[tuple[float, float, Interaction]]:
    sample = regression.sample
    names = [name for name in regression.spreads if name in sample.categories]
    for first, second in combinations(sorted(names[:_STRONGEST]), 2):
        one, other = sample.categories[first].categories, sample.categories[second].categories
        width = len(other.levels)
        if min(len(one.levels), width) > MAX_STEPS:
            continue
        codes = one.codes * width + other.codes
        counts = np.bincount(codes, minlength=len(one.levels) * width)
        cells = _largest_cells(counts.reshape(-1, width))
        if not len(cells):
            continue
        means = np.zeros(len(counts))
        means[cells] = np.bincount(codes, regression.residual, len(counts))[cells] / counts[cells]
        spent = len(np.unique(cells // width)) + len(np.unique(cells % width)) - 1
        levels = tuple((one.levels[k // width], other.levels[k % width]) for k in cells)
        glance = _glance(regression, means[codes], max(len(cells) - spent, 1))
        yield *glance, Interaction((first, second), levels)


def _largest_cells(counts: Indices) -> Indices:
    """Of a cross table. A cell that is alone in its row or column is a level already."""
    filled = counts > 0
    is_crossed = (filled.sum(axis=0) > 1) & (filled.sum(axis=1, keepdims=True) > 1)
    sizes = np.where(is_crossed, counts, 0).ravel()
    most = min(_MAX_CELLS, _MAX_VALUES // int(counts.sum()))
    largest = np.argsort(-sizes, kind="stable")[:most]
    return largest[sizes[largest] >= FEWEST_PEOPLE]


def _glance(regression: Regression, misfit: Vector, df: int) -> tuple[float, float]:
    """Roughly, a pattern in the residual's p-value, and the errors by which it moves a gap."""
    p_value = fdtrc(df, max(regression.df, 1), misfit @ misfit / df / regression.variance)
    moves = misfit @ regression.flag_basis / np.sqrt(regression.variance)
    return float(p_value), float(np.abs(moves).max())
