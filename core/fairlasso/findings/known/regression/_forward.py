"""Forward selection among curves, by updating a fit's normal equations and never refitting it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from fairlasso._arrays import Matrix, Vector
from fairlasso._bounds import LARGE_LEVEL
from fairlasso.findings.known.regression._observations import (
    Block,
    Curve,
    as_dense,
    as_sparse,
    is_dense,
    whitening,
)
from fairlasso.findings.known.regression._regression import Regression
from fairlasso.findings.known.regression._standard_errors import BEYOND_CHANCE, NEGLIGIBLE

# A quick look at the residual shows less than a fit will, so it is this many times as lenient.
SCREEN = 10
# Of all that are tried at once. The rest wait for the next round.
_MAX_COLUMNS = 1_000
_MAX_CELLS = 20_000_000
_ROUNDING = 1e-6  # the share of a column that is left beside others that span it


@dataclass(frozen=True)
class Test:
    """What some curves add to the fit, beside those that were taken before."""

    p_value: float
    moves: Vector  # of the gaps, in standard errors
    chance: Vector  # the standard deviation of each move if the curves added nothing

    @property
    def moves_a_gap(self) -> bool:
        return bool((self.moves > NEGLIGIBLE).any())

    @property
    def sways_a_gap(self) -> bool:
        """Hausman's test: a curve that only follows the attribute moves the gap by chance."""
        return bool(((self.moves > NEGLIGIBLE) & (self.moves > BEYOND_CHANCE * self.chance)).any())


def select(
    regression: Regression, proposed: Iterable[Sequence[Curve]], is_wanted: Callable[[Test], bool]
) -> list[Curve]:
    """Of the `proposed` sets of curves, those that are wanted beside the stronger ones."""
    candidates = _with_blocks(regression, proposed)
    if not candidates:
        return []
    gram, scores, pulls = _products(regression, [b for _, blocks in candidates for b in blocks])
    ends = np.cumsum([sum(block.values.shape[1] for block in blocks) for _, blocks in candidates])
    spans = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
    gains = [np.square(scores[s] @ whitening(gram[s, s], _ROUNDING)).sum() for s in spans]

    # Each candidate column's products with the orthonormal columns that were taken.
    overlaps = np.empty_like(gram)
    taken = 0
    residual = regression.residual.copy()
    df = regression.df
    found = []
    squares = float(residual @ residual)
    for k in np.argsort(gains, kind="stable")[::-1]:
        span = spans[k]
        curves, blocks = candidates[k]
        before = overlaps[:taken]
        whitener = whitening(gram[span, span] - before[:, span].T @ before[:, span], _ROUNDING)
        weights = scores[span] @ whitener
        pull = whitener.T @ pulls[span]
        if not 0 < len(weights) <= df - LARGE_LEVEL / 2:
            continue
        gain = float(weights @ weights)
        spare = df - len(weights)
        variance = _variance(regression, blocks, residual, squares - gain, spare)
        p_value = float(fdtrc(len(weights), spare, gain / len(weights) / variance))
        moves = np.abs(weights @ pull) / np.sqrt(variance)
        if is_wanted(Test(p_value, moves, np.linalg.norm(pull, axis=0))):
            found += curves
            overlap = whitener.T @ (gram[span] - before[:, span].T @ before)
            overlaps[taken : taken + len(weights)] = overlap
            scores = scores - weights @ overlap
            pulls = pulls - overlap.T @ pull
            taken += len(weights)
            df = spare
            squares -= gain
            for block in blocks:
                residual[block.rows] = _beyond(block, residual)
    return found


def _with_blocks(
    regression: Regression, proposed: Iterable[Sequence[Curve]]
) -> list[tuple[Sequence[Curve], list[Block]]]:
    candidates = []
    columns = 0
    cells = 0
    for curves in proposed:
        if columns >= _MAX_COLUMNS or cells >= _MAX_CELLS:
            break
        blocks = [block for block in map(regression.sample.block, curves) if block.values.size]
        columns += sum(block.values.shape[1] for block in blocks)
        cells += sum(block.values.size for block in blocks)
        if blocks:
            candidates.append((curves, blocks))
    return candidates


def _products(regression: Regression, blocks: list[Block]) -> tuple[Matrix, Vector, Matrix]:
    """Of what the fit leaves of the columns: with each other, the residual and the indicators."""
    rows = len(regression.y)
    dense = as_dense([block for block in blocks if is_dense(block, rows)], rows)
    local = as_sparse((block for block in blocks if not is_dense(block, rows)), rows)
    others = np.column_stack([regression.residual, regression.indicator_basis])
    products = np.vstack([dense.T @ others, local.T @ others])
    gram = regression.adjustment.projection.gram_beyond(dense, local)
    is_local = [not is_dense(block, rows) for block in blocks for _ in block.values.T]
    order = np.argsort(np.argsort(is_local, kind="stable"))  # back to that of the blocks
    scores = products[order, 0]
    pulls = products[order, 1:]
    return gram[np.ix_(order, order)] - pulls @ pulls.T, scores, pulls


def _beyond(block: Block, residual: Vector) -> Vector:
    own = residual[block.rows]
    return np.asarray(own - block.values @ (own @ block.values))


def _variance(
    regression: Regression, blocks: list[Block], residual: Vector, squares: float, spare: int
) -> float:
    """Of a weight. The noise may be wider where the curves have their leverage than elsewhere."""
    width = sum(block.values.shape[1] for block in blocks)
    local = 0.0
    for block in blocks:
        leverage = np.einsum("ij,ij->i", block.values, block.values)
        local += float(leverage @ _beyond(block, residual) ** 2) / width
    variance = max(squares / spare, local * len(residual) / spare, regression.tolerance)
    if regression.sample.clusters.codes is None:
        return variance
    return variance * regression.sandwich.design_effect(as_sparse(blocks, len(residual)))
