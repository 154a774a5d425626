"""Where a gap differs from the rest, with the error controlled over the whole search.

Every slice is counted, a cheap score picks those worth a regression, and the regression's p-value
is multiplied by the count. The score can only lose a slice, never make one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtri

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.findings.known._adjustment import Adjustment, Regression
from fairlasso.findings.known._bends import bent_for_slice
from fairlasso.findings.known._cuts import Cut, cuts
from fairlasso.findings.known._errors import LEVEL, Estimate
from fairlasso.findings.known._sizes import Size, percent_of, size_of
from fairlasso.findings.known._study import Study

_FEWEST = 10  # people of each level, inside the slice and outside: fewer give no usable error
_SCORE_SLACK = 1.0  # how far, in standard errors, the score may fall short of the regression
_MAX_TRIED = 10
_MAX_REPORTED = 5


@dataclass(frozen=True)
class Slice(Size):
    """A level's gap among the rows where `column` has `value`. None where withheld or unknown."""

    attribute: str
    level: str
    reference: str
    column: str
    value: str
    rows: int  # of the level and the reference
    p_adjusted: float | None = None
    raw: float | None = None
    raw_percent: float | None = None
    reference_mean: float | None = None
    fitted: Estimate | None = None  # in the target's units, or in logarithms on a log scale
    elsewhere: Estimate | None = None  # the gap in the other rows, for a slice that stands out

    def measured(self, mean: float, base: float, gap: Estimate | None, *, log: bool) -> Self:
        """With its figures, given the means of the level and of the reference."""
        return replace(
            self,
            **asdict(size_of(gap, log=log, base=base)),
            raw=mean - base,
            raw_percent=percent_of(mean - base, base),
            reference_mean=base,
            fitted=gap,
        )


@dataclass(frozen=True, eq=False)
class _Candidate:
    score: float
    study: Study
    level: int
    cut: Cut
    code: int


def search_slices(studies: Sequence[Study], values: Vector) -> tuple[tuple[Slice, ...], int]:
    """Those that stand out, strongest first, and how many were searched. `values` is the target."""
    searched, candidates = 0, []
    for study in studies:
        weights = {level: study.weights(level) for level in study.estimates}
        attributes = [other.attribute for other in studies if other is not study]
        for cut in cuts(study, attributes) if weights else ():
            for level, eligible, scores in _score(study, cut, weights):
                searched += len(eligible)
                for k in np.argsort(-scores)[:_MAX_TRIED]:
                    candidates.append(_Candidate(scores[k], study, level, cut, eligible[k]))
    bar = -ndtri(LEVEL / 2 / max(searched, 1)) - _SCORE_SLACK
    candidates = sorted((c for c in candidates if c.score > bar), key=lambda c: -c.score)
    found: list[tuple[_Candidate, Slice]] = []
    for candidate in candidates[:_MAX_TRIED]:
        # Beside a department with a gap of its own, every other one differs from "the rest".
        rivals = [c for c, _ in found if _is_rival(c, candidate)]
        if (piece := _test(candidate, rivals, searched, values)) is not None:
            found.append((candidate, piece))
    pieces = sorted((piece for _, piece in found), key=lambda piece: piece.p_adjusted or 0.0)
    return tuple(pieces[:_MAX_REPORTED]), searched


def slice_of(
    study: Study,
    level: int,
    column: str,
    value: str,
    inside: Mask,
    values: Vector,
    gap: Estimate | None,
) -> Slice:
    """`values` is the target at the study's rows."""
    attribute = study.attribute
    own, theirs = (values[inside & (study.codes == k)] for k in (level, attribute.reference))
    names = attribute.categories.levels
    piece = Slice(
        attribute.name,
        names[level],
        names[attribute.reference],
        column,
        value,
        len(own) + len(theirs),
    )
    return piece.measured(float(own.mean()), float(theirs.mean()), gap, log=study.log)


def _score(
    study: Study, cut: Cut, weights: dict[int, Vector]
) -> Iterator[tuple[int, Indices, Vector]]:
    """For each level: the slices with rows enough, and roughly how far each stands out."""
    size, width = len(cut.values), len(study.attribute.categories.levels)
    counts = np.bincount(cut.codes * width + study.codes, minlength=size * width).reshape(size, -1)
    enough = np.minimum(counts, counts.sum(axis=0) - counts) >= _FEWEST
    rows, residual = np.maximum(counts.sum(axis=1), 1), study.regression.residual
    residual = residual - (np.bincount(cut.codes, residual, size) / rows)[cut.codes]
    for level, weight in weights.items():
        eligible = np.flatnonzero(enough[:, level] & enough[:, study.attribute.reference])
        if not len(eligible):
            continue
        weight = weight - (np.bincount(cut.codes, weight, size) / rows)[cut.codes]
        products = weight * residual
        total, variance, information = (
            np.bincount(cut.codes, each, size) for each in (products, products**2, weight**2)
        )
        share = information / max(information.sum(), 1e-300)
        spread = (1 - share) ** 2 * variance + share**2 * (variance.sum() - variance)
        scores = np.abs(total - share * total.sum()) / np.sqrt(np.maximum(spread, 1e-300))
        if np.count_nonzero(counts.sum(axis=1)) == 2:  # both sides are one test: take the wider gap
            gaps = study.estimates[level].value + total / np.maximum(share, 1e-300)
            eligible = eligible[[np.abs(gaps[eligible]).argmax()]]
        yield level, eligible, scores[eligible]


def _is_rival(one: _Candidate, other: _Candidate) -> bool:
    return (
        one.study is other.study and one.level == other.level and one.cut.column == other.cut.column
    )


def _test(
    candidate: _Candidate, rivals: list[_Candidate], searched: int, values: Vector
) -> Slice | None:
    """Attribute × slice, beside the predictors, the attribute and the slice itself.

    It must stand out again when the numbers may bend, and beside its `rivals`.
    """
    study, cut, level = candidate.study, candidate.cut, candidate.level
    inside, clusters = cut.codes == candidate.code, study.sample.clusters
    cells = (
        side & (study.codes == k)
        for side in (inside, ~inside)
        for k in (level, study.attribute.reference)
    )
    if min(clusters.count(cell) for cell in cells) < _FEWEST:
        return None
    at, width = study.others.index(level), len(study.others)

    def fit(adjustment: Adjustment, slices: list[Mask]) -> tuple[Regression, Vector, Vector]:
        crossed = [np.column_stack([study.flags * each[:, None], each]) for each in slices]
        flags = np.hstack([study.flags, *crossed])
        units = np.eye(flags.shape[1])
        return Regression(adjustment, flags), units[at], units[width + at]

    def chance(regression: Regression, difference: Vector) -> float:
        estimate = regression.estimate(difference)
        if estimate is None:
            return 1.0
        # The classical error may let the spread differ between the slice and the rest.
        squares, weights = regression.residual**2, regression.weights(difference) ** 2
        local = np.where(inside, squares[inside].mean(), squares[~inside].mean())
        factor = np.sqrt(weights @ local / max(weights.sum() * squares.mean(), 1e-300))
        estimate = replace(estimate, classical_error=float(estimate.classical_error * factor))
        return min(estimate.cautious_p_value * searched, 1.0)

    regression, outside, difference = fit(study.regression.adjustment, [inside])
    if (p_adjusted := chance(regression, difference)) >= LEVEL:
        return None
    slices = [inside, *(c.cut.codes == c.code for c in rivals)]
    bent, _, its_own = fit(
        Adjustment(bent_for_slice(study, cut.column, inside), study.flags), slices
    )
    if (p_adjusted := max(p_adjusted, chance(bent, its_own))) >= LEVEL:
        return None
    gap, elsewhere = regression.estimate(outside + difference), regression.estimate(outside)
    if gap is None or elsewhere is None:
        return None
    value = cut.values[candidate.code]
    piece = slice_of(study, level, cut.column, value, inside, values[study.sample.rows], gap)
    return replace(piece, p_adjusted=p_adjusted, elsewhere=elsewhere)
