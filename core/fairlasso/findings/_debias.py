"""The ways to take a gap out of the target, whether it lies between hidden groups or known ones.

All rows of a group move alike, or in proportion to their shortfall. Moving those with the most
leverage would close the measured gap more cheaply, but only by gaming the figure (Anderson and
others, 2019).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import logsumexp

from fairlasso._arrays import Indices, Mask, Matrix, Vector
from fairlasso._bounds import LEVEL, MAX_EXPONENT, NOTICEABLE, SMALL_SHARE
from fairlasso._privacy import Basis
from fairlasso.design import Design, Scale
from fairlasso.errors import InputError
from fairlasso.findings.hidden import Split
from fairlasso.findings.known import Comparison, Expectation, KnownGaps
from fairlasso.settings import DEBIAS_WAYS, Debias
from fairlasso.solver import MAX_OUTLIER_SHARE

# An amount that is off by more than this factor is nearer to a missing or an extra digit than to
# what is expected.
_MISTYPED_FACTOR = 10**0.5


@dataclass(frozen=True)
class Remedy:
    """What one way of debiasing does to the highest group and the lowest, in the target's units."""

    way: Debias
    higher_mean: float | None
    lower_mean: float | None
    gap: float | None  # between those two means
    unexplained_gap: float | None  # the part of it that the predictors do not explain
    cost: float  # the change in the target's total


@dataclass(frozen=True, eq=False)
class Repair:
    """Rows in groups (`levels`), each with an effect: in the target's units, or in logarithms."""

    by: str | None  # the attribute, or None for the hidden groups
    levels: tuple[str, ...]
    effects: Vector  # NaN for a group that is not moved
    shown: Mask  # the groups with people enough for their means to be given
    rows: Indices  # positions in the table
    codes: Indices
    actual: Vector
    explained: Vector  # what the predictors expect of each row at an effect of 0
    log: bool
    ceiling: float  # the effect to which `raise` lifts
    divisor: Vector | float = 1.0  # what one unit of a row's target costs in the file's own terms
    expectation: Expectation | None = None  # for an attribute; it is of the design's rows
    in_design: Mask | None = None  # which of `rows` those are
    unsure: Mask | bool = False  # the rows with an unknown value or too few comparable rows

    @classmethod
    def of_groups(
        cls,
        split: Split,
        gamma: float,
        scale: Scale,
        people: Indices | None = None,
        divisor: Vector | None = None,
        unsure: Mask | None = None,
    ) -> Self:
        """`people` and `unsure` have an entry for each row of the design."""
        codes = split.higher.astype(np.intp)
        effects = gamma * scale.spread * np.array([-1.0, 1.0])
        who = None if people is None else people[split.design_rows]
        shown = np.array([not Basis.of(codes == code, who).is_private for code in (0, 1)])
        explained = np.log(np.maximum(split.expected, 1e-300)) if scale.log else split.expected
        return cls(
            by=None,
            levels=("lower", "higher"),
            effects=effects,
            shown=shown,
            rows=split.rows,
            codes=codes,
            actual=split.actual,
            explained=explained,
            log=scale.log,
            ceiling=float(effects[1]),
            divisor=1.0 if divisor is None else divisor[split.rows],
            unsure=False if unsure is None else unsure[split.design_rows],
        )

    @classmethod
    def of_attribute(cls, known: KnownGaps, name: str, design: Design) -> Self:
        """Every row with a target. One whose group has no adjusted gap stays as it is."""
        place = [attribute.name for attribute in known.attributes].index(name)
        attribute = known.attributes[place]
        comparison = known.comparisons[place]
        gaps = {}
        for gap in comparison.gaps:
            if gap.fitted and gap.p_adjusted is not None:
                gaps[gap.level] = gap.fitted.value
        if not gaps and any(gap.is_tested for gap in comparison.gaps):
            raise InputError(
                f"The gap by “{attribute.name}” cannot be repaired: it is withheld, because it "
                "would tell about a few people, and the raises would give it away."
            )
        if not gaps:
            raise InputError(
                f"“{attribute.name}” has no adjusted gap to repair: too few people have a "
                "comparable row in another group, or the predictors reveal who is in which group."
            )
        levels = attribute.categories.levels
        values = design.target.values
        effects = np.array([*(gaps.get(level, np.nan) for level in levels), np.nan])
        effects[attribute.reference] = 0.0
        shown = np.array([*(not level.basis.is_private for level in comparison.levels), False])
        explained = np.full(len(values), np.nan)
        unfair = [each.name for each in known.attributes]
        expectation = Expectation(known.models[place], attribute, unfair)
        explained[design.rows] = expectation.values
        unsure = np.ones(len(values), dtype=bool)
        unsure[design.rows] = expectation.is_unsure
        rows = np.flatnonzero(~np.isnan(values))
        # An extreme value would swamp the total that `balance` keeps, so its row is not moved.
        codes = np.where(design.target.absurd, len(levels), attribute.table_codes)[rows]
        return cls(
            by=attribute.name,
            levels=levels,
            effects=effects,
            shown=shown,
            rows=rows,
            codes=codes,
            actual=values[rows],
            explained=explained[rows],
            log=design.scale.log,
            ceiling=_ceiling(comparison, gaps, len(design.rows)),
            divisor=1.0 if design.target.divisor is None else design.target.divisor[rows],
            expectation=expectation,
            in_design=~design.target.absurd[rows],
            unsure=unsure[rows],
        )

    @property
    def ends(self) -> tuple[int, int]:
        """The codes of the highest group and of the lowest."""
        order = np.argsort(self.effects, kind="stable")
        order = order[: max(2, np.count_nonzero(self.effects <= self.ceiling))]
        return int(order[-1]), int(order[0])

    def means(self, values: Vector) -> list[float | None]:
        """Each group's, unless it is withheld."""
        pairs = zip(self._means(values)[: len(self.levels)].tolist(), self.shown, strict=False)
        return [mean if is_shown else None for mean, is_shown in pairs]

    def debiased(self, way: Debias) -> Vector:
        if way == "shortfall":
            return self._moved(self._share_of_shortfalls)
        if way == "equalize":
            return self._moved(self._to_equal_means()[self.codes])
        shifts = self.anchor(way) - self.effects
        if way == "raise":
            shifts = np.maximum(shifts, 0.0)
        return self._moved(shifts[self.codes])

    def expected(self, way: Debias) -> Vector:
        """The same for comparable rows of any group. For hidden groups it lies midway."""
        return self.expected_at(0.0 if self.by is None else self.anchor(way))

    def expected_at(self, effect: float | Vector) -> Vector:
        fitted = self.explained + effect
        return np.exp(np.minimum(fitted, MAX_EXPONENT)) if self.log else fitted

    def anchor(self, way: Debias) -> float:
        """The effect to which every group is brought."""
        if way == "remove":
            return float(np.nanmean(self.effects))
        if way in ("raise", "shortfall"):
            return self.ceiling
        weights = self._costs[self._moves]
        effects = self.effects[self.codes[self._moves]]
        if not self.log:
            return float(weights @ effects / weights.sum())
        return float(np.log(weights.sum()) - logsumexp(np.log(weights) - effects))

    def set_by_a_few(self, way: Debias) -> tuple[list[str], float] | None:
        """The small groups that move everyone else's anchor, and by what share of the target."""
        counts = np.bincount(self.codes, minlength=len(self.effects))
        is_small = (counts < SMALL_SHARE * len(self.codes)) & ~np.isnan(self.effects)
        large = self.effects[~is_small & ~np.isnan(self.effects)]
        if way in ("balance", "equalize") or not len(large):
            return None  # these weigh each group by its rows
        anchor = self.anchor(way)
        anchor_of_the_large = float(large.mean() if way == "remove" else large.max())
        moved = anchor - anchor_of_the_large
        if self.log:
            share = np.expm1(min(moved, MAX_EXPONENT))
        else:
            share = moved / np.abs(self.actual).mean()
        pulling = is_small & (np.sign(moved) * (self.effects - anchor) >= 0)
        names = [self.levels[k] for k in np.flatnonzero(pulling)]
        return (names, float(share)) if names and abs(share) > NOTICEABLE else None

    def weigh(self, way: Debias, values: Vector | None = None) -> Remedy:
        """What `way` does; or with `values`, how those stand."""
        values = self.debiased(way) if values is None else values
        cost = float(((values - self.actual) * self.divisor).sum())
        highest, lowest = self.ends
        means = self.means(values)
        high = means[highest]
        low = means[lowest]
        if high is None or low is None:
            return Remedy(way, high, low, None, None, cost)
        if self.by is None:
            effects = self._means(self._fitted(values) - self.explained)
        else:
            change = self._fitted(values) - self._fitted(self.actual)
            effects = self.effects + self._effects_of(change[:, None])[:, 0]
        above = effects[highest]
        below = effects[lowest]
        if self.log:
            unexplained = -high * np.expm1(min(below - above, MAX_EXPONENT))
        else:
            unexplained = above - below
        return Remedy(way, high, low, high - low, float(unexplained), cost)

    @cached_property
    def remedies(self) -> dict[Debias, Remedy]:
        return {way: self.weigh(way) for way in DEBIAS_WAYS}

    @cached_property
    def suspect(self) -> Mask:
        """The rows whose target is zero or looks mistyped, beside what is expected of them."""
        if np.mean(self.actual < 0) > MAX_OUTLIER_SHARE:  # a ratio then means nothing
            return np.zeros(len(self.actual), dtype=bool)
        expected = self.expected_at(np.nan_to_num(self.effects)[self.codes])
        is_far = (self.actual < expected / _MISTYPED_FACTOR) | (
            self.actual > expected * _MISTYPED_FACTOR
        )
        return np.asarray(is_far & (expected > 0))

    def count_unjudged(self) -> tuple[int, int]:
        """Of the rows that `shortfall` could raise: those with the common raise, and with none."""
        is_lower = (self.effects < self.ceiling)[self.codes]
        common = is_lower & self.unsure & ~self.suspect
        return int(common.sum()), int((is_lower & self.suspect).sum())

    @property
    def _moves(self) -> Mask:
        return np.asarray(~np.isnan(self.effects[self.codes]))

    def _fitted(self, values: Vector) -> Vector:
        return np.log(np.maximum(values, 1e-300)) if self.log else values

    @property
    def _costs(self) -> Vector:
        """Of a small rise in each row's fitted target."""
        return np.asarray(self.divisor * (self.actual if self.log else np.ones(len(self.actual))))

    def _to_equal_means(self) -> Vector:
        means = self._means(self.actual)
        costs = self._costs[self._moves]
        own = means[self.codes[self._moves]]
        if self.log:
            shifts = np.log(costs.sum() / (costs @ (1 / own)) / np.where(means > 0, means, 1.0))
        else:
            shifts = costs @ own / costs.sum() - means
        return np.where(np.isnan(self.effects), np.nan, shifts)

    @cached_property
    def _share_of_shortfalls(self) -> Vector:
        """Each lower group makes up the one share of its rows' shortfalls that closes its gap.

        A row that cannot be judged gets its group's gap instead, or nothing if it is suspect.
        """
        lower = np.flatnonzero(self.effects < self.ceiling)
        top = self.ends[0]
        gaps = np.nan_to_num(np.maximum(self.ceiling - self.effects, 0.0))
        common = np.where(self.unsure & ~self.suspect, gaps[self.codes], 0.0)
        short = np.maximum(self.explained + self.ceiling - self._fitted(self.actual), 0.0)
        short = np.where(self.unsure | self.suspect, 0.0, np.nan_to_num(short))
        raises = np.where(self.codes[:, None] == lower, short[:, None], 0.0)
        moves = self._effects_of(raises)
        closed = self._effects_of(common[:, None])[:, 0]
        remaining = gaps[lower] - (closed[lower] - closed[top])
        shares = np.linalg.lstsq(moves[lower] - moves[top], remaining)[0]
        return np.asarray(common + raises @ np.maximum(shares, 0.0))

    def _effects_of(self, changes: Matrix) -> Matrix:
        """How far each column of changes in the fitted target would move each group's effect."""
        moves = np.zeros((len(self.effects), changes.shape[1]))
        if self.expectation is None and changes.size:
            moves[:] = np.transpose([self._means(each) for each in changes.T])
        elif self.expectation is not None:
            moves[self.expectation.others] = self.expectation.gaps_of(changes[self.in_design])
        return moves

    def _moved(self, shifts: Vector) -> Vector:
        by = np.nan_to_num(shifts)
        return self.actual * np.exp(np.minimum(by, MAX_EXPONENT)) if self.log else self.actual + by

    def _means(self, values: Vector) -> Vector:
        return np.asarray(np.bincount(self.codes, values, len(self.effects)) / self._counts)

    @cached_property
    def _counts(self) -> Indices:
        return np.maximum(np.bincount(self.codes, minlength=len(self.effects)), 1)


def _ceiling(comparison: Comparison, gaps: dict[str, float], rows: int) -> float:
    """The highest effect, which is at least the reference's 0.

    A small group that may lie highest by chance is no standard for everyone else.
    """
    doubtful = {gap.level for gap in comparison.gaps if (gap.p_adjusted or 0) >= LEVEL}
    small = {each.level for each in comparison.levels if each.count < SMALL_SHARE * rows}
    standards = [gap for level, gap in gaps.items() if level not in doubtful & small]
    return max([0.0, *standards])


def debias(split: Split, gamma: float, scale: Scale, way: Debias) -> Vector:
    """The hidden groups' debiased target, for a `gamma` as fitted. Kept for release feabc1a."""
    return Repair.of_groups(split, gamma, scale).debiased(way)


def weigh_remedies(split: Split, gamma: float, scale: Scale) -> dict[Debias, Remedy]:
    """Kept for release feabc1a."""
    return Repair.of_groups(split, gamma, scale).remedies
