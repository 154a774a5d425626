"""The valley's p-value, by a parametric bootstrap of the whole search.

The groups are fitted to the very rows that are tested, and the search carves a slight valley out
of any flat-topped noise. So it is repeated on the same predictors, with the valley levelled.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import bdtr, bdtrc, logit, ndtr, ndtri

from fairlasso._arrays import Mask, Vector
from fairlasso.findings.hidden._valley import LEVEL, Valley
from fairlasso.solver import Mixture, Predictors, sketch_mixture, spread_sample

SIGNIFICANT = float(-ndtri(LEVEL))
_MAX_ROWS = 1_000  # the search flatters less with more rows, so a sample errs on the safe side
_MOST_DRAWS = 199
_RISK = 0.02  # of stopping early on the other side of the level from where endless draws would
_FEWEST_DRAWS, _SETTLED = 5, 1e-3  # enough to extrapolate from, to a p-value that small
# With this many rows for each fitted weight, the normal p-value is the larger of the two.
_ROWS_PER_WEIGHT, _OTHER_PARAMETERS = 100, 4
BEYOND_FLATTERY = 6.0  # about twice the bootstrap's 95th percentile in a table of 60 rows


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

    @cached_property
    def _overall(self) -> Valley:
        """Of all the residuals together, which a threshold in a predictor also parts."""
        odds = np.full(len(self.y), logit(self.higher.mean()))
        return Valley.of(self.model, odds)

    @property
    def has_clusters(self) -> bool:
        overall = self._overall.z_score(self.residual)
        return max(self.z_given_predictors, overall) > SIGNIFICANT

    @property
    def strength(self) -> float:
        """The bootstrap's statistic: the mean of two scores, if the valley is significant at all.

        One is for the valley among rows that are alike, and the other for that among all rows.
        """
        if self.z_given_predictors <= SIGNIFICANT:
            return 0.0
        return (self.z_given_predictors + self._overall.z_against_levelled(self.residual)) / 2

    @property
    def may_flatter(self) -> bool:
        """Whether the search itself could account for a significant valley."""
        weights = len(self.model.mean.columns) + len(self.model.prior.columns) + _OTHER_PARAMETERS
        short = len(self.y) < _ROWS_PER_WEIGHT * weights
        return short and SIGNIFICANT < self.z_given_predictors < BEYOND_FLATTERY


def p_value(found: Searched, strength: float, rng: np.random.Generator) -> float:
    """The larger of the normal p-value and the bootstrap's, which is that of `strength`."""
    normal = float(ndtr(-found.z_given_predictors))
    if not found.may_flatter:
        return normal
    sample = found.predictors.at(rows := spread_sample(found.predictors.X, found.y, _MAX_ROWS))
    mean, scale = found.model.mean.at(sample.X), found.model.scale(sample.X)
    valley, drawn = Valley.of(found.model, found.prior[rows]), list[float]()
    while True:
        drawn.append(Searched.of(sample, mean + scale * valley.draw_levelled(rng)).strength)
        if (bootstrap := _if_decided(strength, drawn)) is not None:
            return max(normal, bootstrap)


def _if_decided(strength: float, drawn: list[float]) -> float | None:
    """A sequential Monte Carlo p-value (Besag and Clifford, 1991), once its side is clear."""
    count, exceeded = len(drawn), sum(other >= strength for other in drawn)
    by_chance = min(bdtr(exceeded, count, LEVEL), bdtrc(exceeded - 1, count, LEVEL))
    if count == _MOST_DRAWS or exceeded + 1 >= LEVEL * (_MOST_DRAWS + 1) or by_chance < _RISK:
        return (exceeded + 1) / (count + 1)
    if exceeded or count < _FEWEST_DRAWS:
        return None
    # A few draws can all be low by chance, so their mean and deviation count as 1 at least.
    deviation = max(float(np.std(drawn, ddof=1)), 1.0) * np.sqrt(1 + 1 / count)
    beyond = float(ndtr((max(float(np.mean(drawn)), 1.0) - strength) / deviation))
    return beyond if beyond < _SETTLED else None
