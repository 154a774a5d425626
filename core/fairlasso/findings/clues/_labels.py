"""Who is in the lower group, by cross-fitting: no row is labelled by its own target.

The clues' effects are shrunk as random effects are, and added up. That score is cut in two.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, softmax

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso._bounds import LEVEL
from fairlasso.findings.clues._features import Clue, Factor

_FOLDS = 10
_SWEEPS = 3
_HUBER = 1.5  # deviations at which the residuals are cut off, so that a far row sets no effect
# The variances that a factor's effects may have, as shares of the noise's. The first is none, and
# is taken to be as likely as all the others together.
_VARIANCES = np.append(0.0, 4.0 ** np.arange(-6, 2))
_LOG_PRIOR = np.log(np.append(len(_VARIANCES) - 1, np.ones(len(_VARIANCES) - 1)))
_CUTS = 200  # places that are tried


@dataclass(frozen=True, eq=False)
class Labels:
    is_lower: Mask
    # Rows label each other, so the gap varies by this factor more than that of given labels.
    variance_factor: float


def label_rows(
    clues: Sequence[Clue],
    crossed: Sequence[Factor],
    residual: Vector,
    shares: Vector,
    places: Indices,
) -> Labels:
    """Each tenth of the people is labelled from the other nine. `places` deals them into tenths.

    `residual` is in deviations, and `shares` say how much each row may teach.
    """
    residual = np.clip(residual, -_HUBER, _HUBER)
    factors = [factor for clue in clues for factor in clue.factors]
    folds = places % _FOLDS
    margins = np.empty((_FOLDS, len(places)))
    for fold, margin in enumerate(margins):
        weights = np.where(folds == fold, 0.0, shares)
        centred = residual - np.average(residual, weights=weights)
        centred /= np.sqrt(np.average(centred**2, weights=weights)) or 1.0
        score = _score(factors, centred, weights)
        pair = _interacting(crossed, centred - score, weights)
        if pair is not None:
            cell = pair.codes == _cell_squares(pair, centred, weights).argmax()
            score = _score([Factor(pair.columns, cell.astype(np.intp)), *factors], centred, weights)
        margin[:] = (score - _cut(score[weights > 0])) / (score.std() or 1.0)
    is_lower = margins[folds, np.arange(len(places))] < 0
    return Labels(is_lower, 1 + _instability(margins) / max(is_lower.var(), 1e-12))


def _interacting(crossed: Sequence[Factor], residual: Vector, weights: Vector) -> Factor | None:
    """The two clues with the cell whose mean stands out most, if chance does not explain it."""
    squares = [_cell_squares(each, residual, weights) for each in crossed]
    largest = [each.max() for each in squares]
    # Among this many cells, chance alone seldom gives one so far out.
    by_chance = chdtri(1, LEVEL / max(sum(map(len, squares)), 1))
    return crossed[int(np.argmax(largest))] if max(largest, default=0.0) > by_chance else None


def _cell_squares(factor: Factor, residual: Vector, weights: Vector) -> Vector:
    """For each cell, the square of its mean's distance from the others', in standard errors."""
    sizes = factor.sizes(weights)
    spread = np.maximum(sizes * (1 - sizes / weights.sum()), 1.0)
    return np.asarray(factor.sums(weights * residual) ** 2 / spread)


def _score(factors: Sequence[Factor], residual: Vector, weights: Vector) -> Vector:
    """The sum of the factors' shrunken effects, by backfitting from the strongest."""
    sizes = {factor: factor.sizes(weights) for factor in factors}
    weighted = weights * residual
    evidence = {each: _shrunken(each.sums(weighted), sizes[each])[1] for each in factors}
    trends = [each for each in factors if each.values is not None]
    if len(trends) > 1:
        # Many weak numbers can outweigh any one. Their effects then share a variance.
        sums = np.concatenate([each.sums(weighted) for each in trends])
        effects, of_all = _shrunken(sums, np.concatenate([sizes[each] for each in trends]))
        blend = np.sum([each.fitted(effects[k:]) for k, each in enumerate(trends)], axis=0)
        together = Factor((), trends[0].codes, blend / (blend.std() or 1.0))
        sizes[together] = together.sizes(weights)
        evidence[together] = of_all
    strongest, *others = sorted(evidence, key=lambda each: -evidence[each])
    # The test has shown that there is an effect, so the strongest counts in any case.
    likely = [strongest, *(each for each in others if evidence[each] > 0)]
    parts = {factor: np.zeros(len(residual)) for factor in likely}
    left = residual.copy()
    for _ in range(_SWEEPS if len(likely) > 1 else 1):
        for factor in likely:
            left += parts[factor]
            parts[factor] = factor.fitted(_shrunken(factor.sums(weights * left), sizes[factor])[0])
            left -= parts[factor]
    return residual - left


def _shrunken(sums: Vector, sizes: Vector) -> tuple[Vector, float]:
    """The effects' posterior means, and the log odds that there are any effects at all."""
    precision = 1 + _VARIANCES[:, None] * sizes
    effects = _VARIANCES[:, None] * sums / precision
    log_posterior = _LOG_PRIOR + (effects @ sums - np.log(precision).sum(axis=1)) / 2
    log_odds = np.logaddexp.reduce(log_posterior[1:]) - log_posterior[0]
    return softmax(log_posterior) @ effects, float(log_odds)


def _cut(score: Vector) -> float:
    """The value that parts the scores into the two most distinct groups, as 2-means does."""
    if np.ptp(score) < 1e-12:
        return float(score[0]) - 1
    counts, ends = np.histogram(score, _CUTS)
    below = np.cumsum(counts)[:-1]
    sums = np.cumsum(counts * (ends[1:] + ends[:-1]) / 2)
    between = (sums[:-1] - sums[-1] * below / len(score)) ** 2 / (below * (len(score) - below))
    best = np.flatnonzero(between == between.max())
    return float(ends[1 + best[len(best) // 2]])


def _instability(margins: Vector) -> float:
    """What the labels' dependence on other rows adds to their variance, by Stein's lemma.

    It is the mean square of the normal density at each row's distance from the cut, in units of
    that distance's jackknife error. Since the distance is itself noisy, √3 makes up for that.
    """
    error = np.sqrt(_FOLDS - 1) * margins.std(axis=0)
    distance = margins.mean(axis=0) / np.maximum(error, 1e-100)
    return float(np.sqrt(3) * np.mean(np.exp(-(distance**2))) / (2 * np.pi))
