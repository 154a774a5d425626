"""One attribute's regression, on the rows that state it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso.design import Design
from fairlasso.findings.known._adjustment import Adjustment, Regression, Sample, flags_of
from fairlasso.findings.known._attribute import Attribute
from fairlasso.findings.known._errors import Estimate
from fairlasso.findings.known._samples import sample_for
from fairlasso.findings.known._sizes import Shortfall, shortfall


@dataclass(frozen=True, eq=False)
class Study:
    attribute: Attribute
    sample: Sample
    others: list[int]  # the levels that are set against the reference
    log: bool

    @classmethod
    def of(cls, attribute: Attribute, everyone: Sample, *, log: bool) -> Self:
        """In rows that do not state the attribute, the predictors would take up part of its gap."""
        stated = attribute.stated[attribute.categories.codes]
        return cls(attribute, everyone.at(stated), attribute.others, log)

    @cached_property
    def codes(self) -> Indices:
        return self.attribute.table_codes[self.sample.rows]

    @cached_property
    def flags(self) -> Matrix:
        return flags_of(self.codes, self.others)

    @cached_property
    def regression(self) -> Regression:
        return Regression(Adjustment(self.sample, self.flags), self.flags)

    @cached_property
    def informative(self) -> Mask:
        """The rows that have a peer of another level. A job held by one sex says nothing."""
        rows = np.ones(len(self.codes), dtype=bool)
        for term in self.regression.adjustment.categories:
            cells = term.categories.codes
            one_of_its_own = np.empty(len(term.categories.levels), dtype=np.intp)
            one_of_its_own[cells] = self.codes
            rows &= (np.bincount(cells, self.codes != one_of_its_own[cells]) > 0)[cells]
        return rows

    @cached_property
    def estimates(self) -> dict[int, Estimate]:
        """By level, where enough people inform it."""
        clusters = self.sample.clusters
        found = zip(self.others, self.regression.estimates(), strict=True)

        def is_informed(code: int) -> bool:
            return clusters.count(self.informative & (self.codes == code)) >= FEWEST_PEOPLE

        if not is_informed(self.attribute.reference):
            return {}
        return {code: each for code, each in found if each is not None and is_informed(code)}

    @cached_property
    def contributions(self) -> dict[str, Vector]:
        """For each column, each level's mean of what that column adds to the fit."""
        counts = np.maximum(np.bincount(self.codes), 1)
        means = {name: np.zeros(len(counts)) for name in self.regression.adjustment.columns}
        for name, added in self.regression.contributions():
            means[name] += np.bincount(self.codes, added) / counts
        return means

    @cached_property
    def spreads(self) -> dict[str, float]:
        """For each column, the variance of what it adds to the fit."""
        spreads: dict[str, float] = {}
        for name, added in self.regression.contributions():
            spreads[name] = spreads.get(name, 0.0) + float(added.var())
        return spreads

    def weights(self, code: int) -> Vector:
        """The rows' weights in the sum that is this level's gap."""
        return self.regression.weights(np.equal(self.others, code).astype(float))

    def pair(self, code: int) -> Mask:
        """The rows of this level and of the reference."""
        return np.asarray((self.codes == code) | (self.codes == self.attribute.reference))

    def shortfall(self, code: int, estimate: Estimate | None = None) -> Shortfall:
        levels = self.attribute.categories.levels
        estimate = estimate or self.estimates[code]
        return shortfall(levels[code], levels[self.attribute.reference], estimate, log=self.log)


def expected_at_reference(
    attribute: Attribute, attributes: Sequence[Attribute], design: Design
) -> Vector:
    """What is expected of each row at the reference level, whatever its other attributes."""
    others = [
        code for code in range(len(attribute.categories.levels)) if code != attribute.reference
    ]
    study = Study(attribute, sample_for(attribute, attributes, design), others, design.scale.log)
    fit, names = study.regression, {other.name for other in attributes}
    unfair = sum(added - added.mean() for name, added in fit.contributions() if name in names)
    return np.asarray(study.sample.y - fit.residual - study.flags @ fit.coefficients - unfair)
