"""The valley's p-value, by a parametric bootstrap of the whole search.

The groups are fitted to the very rows that are tested, and the search carves a slight valley out
of any flat-topped noise. So it is repeated on the same predictors, with the valley levelled.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import logit, ndtr, ndtri

from fairlasso._arrays import Mask, Vector
from fairlasso.findings.hidden._valley import LEVEL, Valley
from fairlasso.solver import Mixture, Predictors, sketch_mixture

_SIGNIFICANT = float(-ndtri(LEVEL))
_MAX_ROWS = 1_000  # the search flatters less with more rows, so a sample errs on the safe side
_MOST_DRAWS, _EXCEEDED = 100, 5  # with that many as large, p is 0.05 or more whatever follows
_ENOUGH_UNMATCHED = 50  # the other 50 draws would change the verdict about once in a thousand
_FEWEST_DRAWS, _SETTLED = 5, 1e-3  # enough to extrapolate from, to a p-value that small
# With this many rows for each fitted weight, the normal p-value is the larger of the two.
_ROWS_PER_WEIGHT, _OTHER_PARAMETERS = 100, 4
_BEYOND_FLATTERY = 6.0  # about twice the bootstrap's 95th percentile in a table of 60 rows


@dataclass(frozen=True, eq=False)
class Searched:
    """A mixture, and the rows that it was fitted to."""

    predictors: Predictors
    y: Vector
    model: Mixture

    @classmethod
    def of(cls, predictors: Predictors, y: Vector) -> Self:
        return cls(predictors, y, sketch_mixture(predictors.X, y, predictors))

    @cached_property
    def residual(self) -> Vector:
        return self.model.residual(self.predictors.X, self.y)

    @cached_property
    def prior(self) -> Vector:
        return self.model.prior.at(self.predictors.X)

    @cached_property
    def higher(self) -> Mask:
        return self.model.posterior(self.residual, self.prior).z >= 0

    @property
    def noise(self) -> Vector:
        centre = np.where(self.higher, self.model.gamma, -self.model.gamma)
        return np.asarray((self.residual - centre) * self.model.scale(self.predictors.X))

    @property
    def smaller(self) -> Mask:
        return self.higher if self.higher.mean() < 0.5 else ~self.higher

    @cached_property
    def z_given_predictors(self) -> float:
        """For a valley among rows that are alike, which is what makes a group hidden."""
        return Valley.of(self.model, self.prior).z_score(self.residual)

    def _overall(self, sigma: float) -> Valley:
        """Of all the residuals together, which a threshold in a predictor also parts."""
        odds = np.full(len(self.y), logit(self.higher.mean()))
        return Valley.of(replace(self.model, sigma=sigma), odds)

    @property
    def has_clusters(self) -> bool:
        overall = self._overall(self.model.sigma).z_score(self.residual)
        return max(self.z_given_predictors, overall) > _SIGNIFICANT

    @property
    def strength(self) -> float:
        """The bootstrap's statistic: the mean of two scores, if the valley is significant at all.

        One is of the fitted residuals, which are sharp, but flattered by weights that were tuned to
        the groups. The other is of least-squares residuals, which are blurred but not flattered.
        """
        if self.z_given_predictors <= _SIGNIFICANT:
            return 0.0
        model, X = self.model, self.predictors.X
        unforeseen = self.residual - model.gamma * np.tanh(self.prior / 2)
        basis = (
            np.column_stack([np.ones(len(X)), X[:, model.mean.columns]]) / model.scale(X)[:, None]
        )
        blurred = self.residual - basis @ np.linalg.lstsq(basis, unforeseen)[0]
        blur = np.sqrt(model.sigma**2 + unforeseen.var() * basis.shape[1] / len(X))
        sharp = self._overall(model.sigma).z_against_levelled(self.residual)
        return (sharp + max(self._overall(blur).z_score(blurred), 0.0)) / 2


def p_value(found: Searched, rng: np.random.Generator) -> float:
    """The larger of the normal and the bootstrap p-value. The rows come in random order."""
    normal = float(ndtr(-found.z_given_predictors))
    if not _SIGNIFICANT < found.z_given_predictors < _BEYOND_FLATTERY:
        return normal
    weights = len(found.model.mean.columns) + len(found.model.prior.columns) + _OTHER_PARAMETERS
    if len(found.y) >= _ROWS_PER_WEIGHT * weights:
        return normal
    sample = found.predictors.at(rows := np.arange(min(len(found.y), _MAX_ROWS)))
    mean, scale = found.model.mean.at(sample.X), found.model.scale(sample.X)
    valley = Valley.of(found.model, found.prior[rows])
    strength, drawn = found.strength, list[float]()
    while True:
        drawn.append(Searched.of(sample, mean + scale * valley.draw_levelled(rng)).strength)
        if (bootstrap := _if_decided(strength, drawn)) is not None:
            return max(normal, bootstrap)


def _if_decided(strength: float, drawn: list[float]) -> float | None:
    """Besag and Clifford's sequential p-value, cut short where no draw comes near."""
    count, exceeded = len(drawn), sum(other >= strength for other in drawn)
    if exceeded == _EXCEEDED:
        return exceeded / count
    if count == _MOST_DRAWS or (count == _ENOUGH_UNMATCHED and not exceeded):
        return (exceeded + 1) / (count + 1)
    if exceeded or count < _FEWEST_DRAWS:
        return None
    # A few draws can all be low by chance, so their mean and deviation count as 1 at least.
    deviation = max(float(np.std(drawn, ddof=1)), 1.0) * np.sqrt(1 + 1 / count)
    beyond = float(ndtr((max(float(np.mean(drawn)), 1.0) - strength) / deviation))
    return beyond if beyond < _SETTLED else None
