"""The verdict: the median test of unimodality over replicates of the table.

It is the same whichever method, γ, λ or seed was chosen.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, TypeAlias

import numpy as np
from scipy.stats import median_abs_deviation

from fairlasso._arrays import NO_INDICES, Indices, Mask, Vector, take_rows
from fairlasso._bounds import FEWEST_ROWS, LEVEL
from fairlasso.design import Design
from fairlasso.findings.hidden._heaping import Piles
from fairlasso.findings.hidden._humps import hidden_humps
from fairlasso.findings.hidden._lack_of_fit import predictors_decide
from fairlasso.findings.hidden._replicates import Replicate, are_enough, replicates
from fairlasso.findings.hidden._unimodality import (
    BEYOND_OVERFITTING,
    SIGNIFICANT,
    FittedMixture,
    p_value,
    smallest_separation,
)
from fairlasso.solver import (
    MAX_OUTLIER_SHARE,
    Fit,
    Mixture,
    PlainFit,
    Predictors,
    fit_plain,
)

Verdict: TypeAlias = Literal["two_groups", "no_evidence", "too_little_data"]
# What accounts for clusters that are plain to see, and yet no hidden group.
Explanation: TypeAlias = Literal["pile", "threshold", "outliers"]
_TIGHTER = 0.8  # two humps leave at most 0.7 of one group's noise, and chance adds a little
# A row is clear if the test gives it this chance of its group. So if the test is right, the true
# groups keep more than this share of either side's clear rows, and so does a fit of them.
_CLEAR = 0.9
_STREAM = 0  # of random numbers. It is no setting, so that nobody can shop for a verdict.
# Replicates are drawn until one verdict leads by this many. The bootstrap needs their median to be
# steadier, and costs far more than they do.
_LEAD = 3
_BOOTSTRAP_LEAD = 7
_MOST_REPLICATES = 15
# Within this factor of the significance threshold, the bootstrap cannot tell on which side p lies.
_NEAR = 2.0
_CONTESTED = 0.25  # the share of replicates against the verdict that also puts it on the line


@dataclass(frozen=True, eq=False)
class Evidence:
    verdict: Verdict
    p_value: float | None
    detectable_gap: float | None  # on the fitted scale; None where the test could not look
    rows: Indices  # the rows tested
    position: Vector  # their residuals, with the groups' centres at ±1
    piled: Mask  # rows on a value of the target that was thinned for the test
    notes: tuple[str, ...]
    explained_by: Explanation | None = None  # never with the verdict "two_groups"
    # The rows behind the explanation "outliers": too few for a group, and apart from the rest.
    strays: Indices = field(default_factory=NO_INDICES.copy)
    clustered: bool = False  # the residuals show two humps, be they chance, hidden or explained
    borderline: bool = False  # a slightly different table could well get the other verdict
    more_groups: bool = False  # the residuals show three or more clear humps, whatever the verdict
    p_higher: Vector | None = None  # of the rows tested, by the test's own fit

    def contradicts(self, fit: Fit) -> bool:
        """Whether the test found two groups, but not those of this fit."""
        if self.verdict != "two_groups":
            return False
        return self.agreement(fit.p_higher) < _CLEAR

    def cuts_through_people(self, fit: Fit) -> bool:
        """Whether the fit misses the test's groups only because it keeps each person in one."""
        if fit.p_alone is None or not self.contradicts(fit):
            return False
        return self.agreement(fit.p_alone) >= _CLEAR

    def agreement(self, p_higher: Vector) -> float:
        """The share of a tested group's clear rows that stay in it: the lesser of the two."""
        higher = p_higher[self.rows] >= 0.5
        tested = (1 + self.position) / 2 if self.p_higher is None else self.p_higher
        sides = higher[tested > _CLEAR], ~higher[tested < 1 - _CLEAR]
        return min((float(side.mean()) for side in sides if len(side)), default=1.0)

    def distance(self, residual: Vector) -> float:
        """Between the medians of the tested groups, given a residual for each row of the design."""
        tested = residual[self.rows]
        higher = self.position > 0
        return float(np.median(tested[higher]) - np.median(tested[~higher]))


def weigh_evidence(design: Design, plain: PlainFit, seed: int = 0) -> Evidence:
    """Fit two groups to the independent rows, and ask whether a valley parts them.

    `plain` is the one-group fit of `design`. `seed` is kept for a release's sake, and has no say.
    """
    as_the_paper = design.as_the_paper
    if as_the_paper:
        design = design.encoded(as_the_paper=False)
        plain = fit_plain(design.X, design.y, Predictors(design.X, bends=design.hints.bends))
    piles = Piles.of(design.y, plain.residual)
    for_replicates, for_bootstrap = np.random.default_rng(_STREAM).spawn(2)
    votes, blinded = _take_votes(design, replicates(design, plain, piles, for_replicates))
    votes.sort(key=lambda vote: (vote.z, vote.explanation is None))
    median = votes[(len(votes) - 1) // 2]
    replicate = median.replicate
    explanation = median.explanation
    rows = replicate.rows
    notes = replicate.notes
    if not as_the_paper:
        notes += tuple(piles.notes(design.y))
    pile: Explanation | None = "pile" if piles.apart.any() else None
    separation = None if median.model is None else smallest_separation(len(rows))
    if median.model is None or separation is None:
        return Evidence(
            verdict="too_little_data",
            p_value=None,
            detectable_gap=None,
            rows=rows,
            position=np.zeros(len(rows)),
            piled=replicate.piled,
            notes=notes,
            explained_by=pile,
        )

    found = FittedMixture(blinded.at(rows), replicate.y, median.model)
    one_group = fit_plain(found.predictors.X, found.y, found.predictors)
    alone = one_group.residual
    strength = float(np.median([vote.strength for vote in votes]))
    p = 1.0 if explanation else p_value(found, strength, for_bootstrap)
    dissent = np.mean([(vote.z > SIGNIFICANT) != (median.z > SIGNIFICANT) for vote in votes])
    # An indicator can stand in for z while its own weight cancels the gap. Such clusters
    # explain nothing.
    clustered = found.has_clusters and _deviation(found.noise) < _TIGHTER * _deviation(alone)
    if explanation == "threshold" and not clustered:
        explanation = None
    # Flat-topped noise hides a gap better than its standard deviation suggests.
    noise = max(float(alone.std()), _deviation(alone))
    two_groups = p < LEVEL
    if two_groups or explanation == "outliers":
        noise = found.model.sigma
    # A proxy takes up part of a gap in a one-group fit, which then shows each group as two humps.
    residual = found.residual if clustered or two_groups else alone
    fitted = np.union1d(one_group.line.columns, found.model.mean.columns)
    hidden = hidden_humps(design, replicate, residual, fitted)
    more_groups = hidden is not None and hidden > (2 if two_groups else 1)
    if hidden is not None:
        explanation = None if more_groups or two_groups else "threshold"
    could_look = explanation != "threshold" and (two_groups or not more_groups)
    gap = 2 * max(separation * noise * _cost_of_fitting(found), replicate.step)
    return Evidence(
        verdict="two_groups" if two_groups else "no_evidence",
        p_value=p,
        detectable_gap=gap if could_look else None,
        rows=rows,
        position=found.residual / found.model.gamma,
        piled=replicate.piled,
        notes=notes,
        explained_by=None if two_groups else (explanation or pile),
        strays=np.sort(rows[found.smaller]) if explanation == "outliers" else NO_INDICES,
        clustered=clustered,
        borderline=bool(LEVEL / _NEAR < p < LEVEL * _NEAR or dissent >= _CONTESTED),
        more_groups=more_groups,
        p_higher=(1 + found.model.posterior(found.residual, found.prior).z) / 2,
    )


@dataclass(frozen=True, eq=False)
class _Vote:
    """What one replicate says."""

    replicate: Replicate
    model: Mixture | None = None  # None where there are too few rows
    z: float = -np.inf
    strength: float = 0.0
    may_overfit: bool = False
    explanation: Explanation | None = None


class _Blinded:
    """X without the long categories' columns, which have seen each row's target."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._last: tuple[Indices, Predictors] | None = None  # replicates often share their rows

    def at(self, rows: Indices) -> Predictors:
        if self._last is None or not np.array_equal(self._last[0], rows):
            X = take_rows(self._design.X, rows)
            X[:, [*self._design.levels]] = 0.0
            self._last = rows, Predictors(X, bends=self._design.hints.bends)
        return self._last[1]


def _take_votes(design: Design, tables: Iterator[Replicate]) -> tuple[list[_Vote], _Blinded]:
    """Search one replicate after another, until one side leads clearly."""
    votes = list[_Vote]()
    blinded = _Blinded(design)
    for replicate in islice(tables, _MOST_REPLICATES):
        votes.append(_vote(design, replicate, blinded))
        scores = [vote.z for vote in votes]
        if len(votes) > 1 and (max(scores) < 0 or min(scores) > BEYOND_OVERFITTING):
            break
        lead = sum(1 if z > SIGNIFICANT else -1 for z in scores)
        lead_to_confirm = _BOOTSTRAP_LEAD if votes[-1].may_overfit else _LEAD
        if lead <= -_LEAD or lead >= lead_to_confirm:
            break
    return votes, blinded


def _vote(design: Design, replicate: Replicate, blinded: _Blinded) -> _Vote:
    if not are_enough(replicate.y):
        return _Vote(replicate)
    found = FittedMixture.of(blinded.at(replicate.rows), replicate.y)
    explanation = _other_explanation(design, replicate.rows, found)
    if explanation:
        return _Vote(replicate, found.model, explanation=explanation)
    return _Vote(
        replicate,
        found.model,
        z=found.z_given_predictors,
        strength=found.strength,
        may_overfit=found.may_overfit,
    )


def _other_explanation(design: Design, rows: Indices, found: FittedMixture) -> Explanation | None:
    """Where the residuals fall into two clusters: what else accounts for them, if anything."""
    if not found.has_clusters:
        return None
    if found.smaller.mean() <= MAX_OUTLIER_SHARE or found.smaller.sum() < FEWEST_ROWS:
        return "outliers"
    X = take_rows(design.X, rows) if design.levels else found.predictors.X
    return "threshold" if predictors_decide(X, found.y, found.model, design.sources) else None


def _deviation(values: Vector) -> float:
    return float(median_abs_deviation(values, scale="normal"))


def _cost_of_fitting(found: FittedMixture) -> float:
    """How much wider a gap must be, for the search's having to find the predictors and fit them.

    The two constants come from planting gaps in simulated tables of 40 to 10,000 rows.
    """
    size = len(found.model.mean.columns)
    columns = found.predictors.d
    load = (size + 3 + 2 * np.log(columns)) / len(found.y)
    return float(np.sqrt(1 + load / 2 + 10 * load**2))
