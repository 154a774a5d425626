"""The ways to take a gap out of the target, whether it lies between hidden groups or known levels.

All rows of a level move alike. Moving those with the most leverage would close the measured gap
more cheaply, but only by gaming the figure.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import logsumexp

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.design import Design, Scale, too_few_people
from fairlasso.errors import InputError
from fairlasso.findings.hidden import Split
from fairlasso.findings.known import LEVEL, KnownGaps, expected_at_reference
from fairlasso.settings import DEBIAS_WAYS, Debias

_MAX_EXPONENT = 300.0
_SMALL = 0.05  # of the rows


@dataclass(frozen=True)
class Remedy:
    """What one way of debiasing does to the highest level and the lowest, in the target's units."""

    way: Debias
    higher_mean: float | None
    lower_mean: float | None
    gap: float | None  # between those two means
    unexplained_gap: float | None  # the part of it that the predictors do not explain
    cost: float  # the change in the target's total


@dataclass(frozen=True, eq=False)
class Repair:
    """Rows in levels, each level with an effect: in the target's units, or in logarithms."""

    by: str | None  # the attribute, or None for the hidden groups
    levels: tuple[str, ...]
    effects: Vector  # NaN for a level that is not moved
    shown: Mask  # the levels with people enough for their means to be given
    rows: Indices  # positions in the table
    codes: Indices
    actual: Vector
    explained: Vector  # what the predictors expect of each row at an effect of 0
    log: bool
    ceiling: float  # the effect to which `raise` lifts

    @classmethod
    def of_groups(
        cls, split: Split, gamma: float, scale: Scale, people: Indices | None = None
    ) -> Self:
        """`people` is whom each row of the design is about."""
        codes, effects = split.higher.astype(np.intp), gamma * scale.spread * np.array([-1.0, 1.0])
        who = None if people is None else people[split.design_rows]
        shown = np.array([not too_few_people(codes == code, who) for code in (0, 1)])
        explained = np.log(np.maximum(split.expected, 1e-300)) if scale.log else split.expected
        levels = ("lower", "higher")
        return cls(
            None,
            levels,
            effects,
            shown,
            split.rows,
            codes,
            split.actual,
            explained,
            scale.log,
            float(effects[1]),
        )

    @classmethod
    def of_attribute(cls, known: KnownGaps, name: str, design: Design) -> Self:
        """Every row with a target. One whose level has no adjusted gap stays as it is."""
        place = [attribute.name for attribute in known.attributes].index(name)
        attribute, comparison = known.attributes[place], known.comparisons[place]
        gaps = {
            g.level: g.fitted.value
            for g in comparison.gaps
            if g.fitted and g.p_adjusted is not None
        }
        if not gaps:
            raise InputError(
                f"“{attribute.name}” has no adjusted gap to repair: too few people have a peer of "
                "another level, or the predictors give the levels away."
            )
        levels, values = attribute.categories.levels, design.target.values
        effects = np.array([*(gaps.get(level, np.nan) for level in levels), np.nan])
        effects[attribute.reference] = 0.0
        shown = np.array([*(level.mean is not None for level in comparison.levels), False])
        # A small level that may lie highest by chance is no standard for everyone else.
        doubtful = {gap.level for gap in comparison.gaps if (gap.p_adjusted or 0) >= LEVEL}
        small = {each.level for each in comparison.levels if each.count < _SMALL * len(design.rows)}
        ceiling = max(0.0, *(0.0 if each in doubtful & small else gaps[each] for each in gaps))
        explained = np.full(len(values), np.nan)
        explained[design.rows] = expected_at_reference(attribute, known.attributes, design)
        rows = np.flatnonzero(~np.isnan(values))
        # An absurd amount would carry off the total that `balance` keeps, so its row stays too.
        codes = np.where(design.target.absurd, len(levels), attribute.table_codes)[rows]
        return cls(
            attribute.name,
            levels,
            effects,
            shown,
            rows,
            codes,
            values[rows],
            explained[rows],
            design.scale.log,
            ceiling,
        )

    @property
    def ends(self) -> tuple[int, int]:
        """The codes of the highest level and of the lowest."""
        order = np.argsort(self.effects, kind="stable")
        order = order[: max(2, np.count_nonzero(self.effects <= self.ceiling))]
        return int(order[-1]), int(order[0])

    def means(self, values: Vector) -> list[float | None]:
        """Each level's, unless it is withheld."""
        pairs = zip(self._means(values)[: len(self.levels)].tolist(), self.shown, strict=False)
        return [mean if is_shown else None for mean, is_shown in pairs]

    def debiased(self, way: Debias) -> Vector:
        if way != "equalize":
            shifts = self._anchor(way) - self.effects
            return self._moved(np.maximum(shifts, 0.0) if way == "raise" else shifts)
        means, overall = self._means(self.actual), self.actual[self._moves].mean()
        shifts = (
            np.log(overall / np.where(means > 0, means, overall)) if self.log else overall - means
        )
        return self._moved(np.where(np.isnan(self.effects), np.nan, shifts))

    def expected(self, way: Debias) -> Vector:
        """The same for like rows of any level. For hidden groups it lies midway between them."""
        fitted = self.explained + (0.0 if self.by is None else self._anchor(way))
        return np.exp(np.minimum(fitted, _MAX_EXPONENT)) if self.log else fitted

    def weigh(self, way: Debias, values: Vector | None = None) -> Remedy:
        """What `way` does; or with `values`, how those stand."""
        values = self.debiased(way) if values is None else values
        cost = float((values - self.actual).sum())
        high, low = (self.means(values)[code] for code in self.ends)
        if high is None or low is None:
            return Remedy(way, high, low, None, None, cost)
        if self.by is None:
            effects = self._means(self._fitted(values) - self.explained)
        else:  # the adjusted gaps, which rest on the stated rows alone
            effects = self._means(self._fitted(values) - self._fitted(self.actual)) + self.effects
        above, below = effects[list(self.ends)]
        left = -high * np.expm1(min(below - above, _MAX_EXPONENT)) if self.log else above - below
        return Remedy(way, high, low, high - low, float(left), cost)

    def remedies(self) -> dict[Debias, Remedy]:
        return {way: self.weigh(way) for way in DEBIAS_WAYS}

    @property
    def _moves(self) -> Mask:
        return np.asarray(~np.isnan(self.effects[self.codes]))

    def _fitted(self, values: Vector) -> Vector:
        return np.log(np.maximum(values, 1e-300)) if self.log else values

    def _anchor(self, way: Debias) -> float:
        """The effect to which every level is brought."""
        if way == "remove":
            return float(np.nanmean(self.effects))
        if way == "raise":
            return self.ceiling
        actual, effects = self.actual[self._moves], self.effects[self.codes[self._moves]]
        if not self.log:
            return float(effects.mean())
        return float(np.log(actual.sum()) - logsumexp(np.log(actual) - effects))

    def _moved(self, shifts: Vector) -> Vector:
        by = np.nan_to_num(shifts)[self.codes]
        return self.actual * np.exp(np.minimum(by, _MAX_EXPONENT)) if self.log else self.actual + by

    def _means(self, values: Vector) -> Vector:
        size = len(self.effects)
        counts = np.maximum(np.bincount(self.codes, minlength=size), 1)
        return np.asarray(np.bincount(self.codes, values, size) / counts)


def debias(split: Split, gamma: float, scale: Scale, way: Debias) -> Vector:
    """The hidden groups' debiased target. `gamma` is on the fitted scale."""
    return Repair.of_groups(split, gamma, scale).debiased(way)


def weigh_remedies(split: Split, gamma: float, scale: Scale) -> dict[Debias, Remedy]:
    return Repair.of_groups(split, gamma, scale).remedies()
