"""Regression adjustment for one attribute: its rows, clusters, controls and fitted values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.stats import chi2_contingency

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import FEWEST_ROWS, SOME_SIGN
from fairlasso._privacy import Basis
from fairlasso.design import Design, LevelTerm, Term, misses, read_term
from fairlasso.findings.known.groups._attribute import Attribute, column_named
from fairlasso.findings.known.measures import Measure
from fairlasso.findings.known.regression import (
    FEWEST_TESTED,
    Clusters,
    Estimate,
    Model,
    Observations,
    Regression,
    filled_in,
    indicators_of,
    specify,
)
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table

# An attribute that tells this much of another, as sex does of gender, would hide its gap.
_RESTATES = 0.8
_FEWEST_REPEATED = 20
_REPEATED_SHARE = 0.7  # distinct values for each row; chance ties in pay leave far more


@dataclass(frozen=True, eq=False)
class Study:
    attribute: Attribute
    model: Model
    informing: Mask  # of the model's rows, those in the regression
    regression: Regression
    others: list[int]  # the levels that are set against the reference
    measure: Measure

    @classmethod
    def of(
        cls,
        attribute: Attribute,
        everyone: Observations,
        measure: Measure,
        settings: Settings,
        like: Model | None = None,
    ) -> Self:
        """In rows that do not state the attribute, the predictors would take up part of its gap."""
        codes = attribute.categories.codes
        stated = attribute.stated[codes]
        indicators = indicators_of(codes, attribute.others)
        model, regression = specify(everyone, stated, indicators, settings, like)
        return cls(attribute, model, stated & model.usable, regression, attribute.others, measure)

    @classmethod
    def under(cls, model: Model, attribute: Attribute, measure: Measure) -> Self:
        """With a model that has been specified for it already."""
        codes = attribute.categories.codes
        rows = attribute.stated[codes] & model.usable
        regression = Regression.of(
            model.everyone.at(rows), indicators_of(codes[rows], attribute.others)
        )
        return cls(attribute, model, rows, regression, attribute.others, measure)

    def with_unstated(self) -> Self:
        """With the levels that state nothing set against the reference too."""
        attribute = self.attribute
        usable = self.model.usable
        others = [k for k in range(len(attribute.categories.levels)) if k != attribute.reference]
        indicators = indicators_of(attribute.categories.codes[usable], others)
        regression = Regression.of(self.model.everyone.at(usable), indicators)
        return replace(self, informing=usable, regression=regression, others=others)

    @property
    def sample(self) -> Observations:
        return self.regression.sample

    @cached_property
    def codes(self) -> Indices:
        return self.attribute.categories.codes[self.informing]

    @cached_property
    def with_peers(self) -> Mask:
        """The rows with a comparable row in another group. A job held by one sex says nothing."""
        rows = np.ones(len(self.codes), dtype=bool)
        for term in self.sample.categories.values():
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
            """In a group of a handful, everybody must."""
            people = clusters.count(self.codes == code)
            informing = clusters.count(self.with_peers & (self.codes == code))
            return informing >= max(min(people, FEWEST_ROWS), FEWEST_TESTED)

        if not is_informed(self.attribute.reference):
            return {}
        estimates = {}
        for code, estimate in found:
            if estimate is not None and is_informed(code):
                estimates[code] = replace(estimate, least_p_value=self._least_p_value(code))
        return estimates

    def _least_p_value(self, code: int) -> float:
        """For a handful, the chance that they are the very lowest or highest of the two groups.

        Their standard error is too unsure to claim more than a permutation test could.
        """
        clusters = self.sample.clusters
        own = clusters.count(self.codes == code)
        theirs = clusters.count(self.codes == self.attribute.reference)
        if not Basis(min(own, theirs)).is_a_handful:
            return 0.0
        return 2 / math.comb(own + theirs, own)

    @cached_property
    def contributions(self) -> dict[str, Vector]:
        """For each column, each level's mean of what that column adds to the fit."""
        size = len(self.attribute.categories.levels)
        counts = np.maximum(np.bincount(self.codes, minlength=size), 1)
        parts = self.regression.contributions()
        return {name: np.bincount(self.codes, added, size) / counts for name, added in parts}

    def unit(self, code: int) -> Vector:
        """The contrast that picks this level's gap."""
        return np.equal(self.others, code).astype(float)

    def influence(self, code: int) -> Vector:
        """Each row's influence on this level's gap, which is the sum of influence × target."""
        return self.regression.influence(self.unit(code))

    def pair(self, code: int) -> Mask:
        """The rows of this level and of the reference."""
        return np.asarray((self.codes == code) | (self.codes == self.attribute.reference))


def observations_for(
    attribute: Attribute,
    attributes: Sequence[Attribute],
    table: Table,
    design: Design,
    settings: Settings,
) -> Observations:
    """Every row. Attributes that go with this one are adjusted for, or their gaps would show."""
    sample = Observations.of(design)
    codes = attribute.categories.codes
    others: list[Term] = []
    # Where the user names the predictors, or there are none, nothing else is adjusted for.
    named = settings.predictors
    if design.target.kind is Kind.SCORE or not (design.terms or settings.predictors):
        named = ()
    for other in attributes:
        # Beside its truth, any imperfect model seems to err for a group whose truth is higher.
        if other is attribute or other.name in (*attribute.siblings, settings.truth):
            continue
        if named is not None and other.name not in named:
            continue
        column = column_named(design, other.name)
        told, p_value = _association(other.categories.codes, codes)
        if told < _RESTATES and other.is_banded:  # the number itself says more than its bands
            others.append(read_term(table, column, design.rows, design.subjects))
        elif told < _RESTATES and (p_value < SOME_SIGN or named):
            others.append(LevelTerm(column, other.categories))
    sample = replace(sample, terms=(*sample.terms, *others))
    if sample.clusters.codes is None:
        people = _repeated_targets(sample, codes)
        if people is not None:
            return replace(sample, clusters=Clusters(len(people), people))
    return sample


def _association(other: Indices, codes: Indices) -> tuple[float, float]:
    """Goodman and Kruskal's λ, the share of wrong guesses that `other` saves; and χ²'s p-value."""
    size = int(codes.max()) + 1
    table = np.bincount(other * size + codes, minlength=(other.max() + 1) * size).reshape(-1, size)
    wrong = len(codes) - table.sum(axis=0).max()
    told = 1 - (len(codes) - table.max(axis=1).sum()) / max(wrong, 1)
    return float(told), float(chi2_contingency(table).pvalue)


def _repeated_targets(sample: Observations, codes: Indices) -> Indices | None:
    """A code for each value of the target, if those are people who recur with no identifier.

    Rounded pay and pay scales repeat values too, but in rows that differ in most other ways.
    """
    values, distinct = pd.factorize(sample.y)
    if not _FEWEST_REPEATED <= len(distinct) <= _REPEATED_SHARE * len(values):
        return None
    if not _recur_with(values, codes):
        return None
    agreeing = 0
    for term in sample.terms:
        own = (
            term.categories.codes if isinstance(term, LevelTerm) else pd.factorize(term.numbers)[0]
        )
        if _recur_with(values, own):
            agreeing += 1
    return values if 2 * agreeing > len(sample.terms) else None


def _recur_with(values: Indices, codes: Indices) -> bool:
    """Whether rows of equal value differ in their code under a tenth as often as by chance."""
    repeats = len(values) - values.max() - 1
    by_chance = repeats * (1 - np.square(np.bincount(codes) / len(codes)).sum())
    return bool(misses(values, codes) < by_chance / 10)


class Expectation:
    """What is expected of each row at the reference level, whatever its other attributes."""

    def __init__(
        self,
        model: Model,
        attribute: Attribute | None,
        unfair: Sequence[str],
        fit: Regression | None = None,
    ) -> None:
        """`unfair` are the columns that are adjusted for, but set nobody's expectation.

        `fit` is the attribute's regression under this model, if there is one already.
        """
        everyone = model.everyone
        self._unfair = unfair
        if attribute is None:
            codes = np.zeros_like(everyone.rows)
            self.others = []
            self.informing = model.usable
            unstated = []
        else:
            codes = attribute.categories.codes
            self.others = attribute.others
            self.informing = model.usable & attribute.stated[codes]
            unstated = np.flatnonzero(~attribute.stated).tolist()
        indicators = indicators_of(codes, self.others)
        self._gaps = fit or Regression.of(everyone.at(self.informing), indicators[self.informing])
        self._whole = self._gaps
        if not self.informing.all():
            # The other rows get the same gaps, and what can be said of their unknown values.
            incomplete = [
                name for name, term in everyone.numbers.items() if term.unknown is not None
            ]
            rest = replace(everyone, y=everyone.y - indicators @ self._gaps.coefficients)
            self._whole = Regression.of(
                filled_in(rest, indicators, incomplete), indicators_of(codes, unstated)
            )
        fit = self._whole
        fitted = fit.y - fit.residual - fit.indicators @ fit.coefficients
        self.values: Vector = fitted
        if unfair:
            self.values -= sum(v for n, v in fit.contributions() if n in unfair)
        # A row that makes up over a fifth of its own expectation has under five comparable rows.
        self.is_unsure: Mask = ~model.usable | (
            fit.adjustment.projection.leverage > 1 / FEWEST_ROWS
        )
        # Blanks too few to move a gap can still put their own rows' expectation far off.
        for term in everyone.terms:
            if term.column.name in model.complete.valued:
                continue
            if term.unknown is not None and fit.spreads.get(term.column.name, 0) > fit.variance:
                self.is_unsure |= term.unknown

    def gaps_of(self, changes: Matrix) -> Matrix:
        """For each of `others`, how far each column of changes in the target would move its gap."""
        return self._gaps.coefficients_for(changes[self.informing])

    def parts(self, row: int) -> dict[tuple[str, ...], float]:
        """What each column adds to a row's expectation, against the average row's."""
        parts = self._whole.joint_contributions()
        return {names: float(v[row]) for names, v in parts if not {*names} <= {*self._unfair}}
