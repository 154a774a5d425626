"""What counts as a finding, and which comes first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from fairlasso.findings.clues import Clues
from fairlasso.findings.known import (
    CALIBRATION,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    MEAN_ERROR,
    SMALLEST_BASE,
    Contrast,
    KnownGaps,
    by_evidence,
)
from fairlasso.settings import Settings

FindingKind: TypeAlias = Literal[
    "hidden_groups",
    "known_gap",
    "slice",
    "probable_gap",
    "impact_ratio",
    "error_gap",
    "calibration_gap",
    "clue_gap",
]
COINCIDES = 0.8  # an effect size at which about 9 rows in 10 are on the same side


@dataclass(frozen=True)
class Finding:
    kind: FindingKind
    column: str | None = None  # the attribute, or the probability; None for the hidden groups
    gap: Contrast | None = None
    is_withheld: bool = False  # then the gap says only who, which way and how clearly

    @property
    def error(self) -> Contrast | None:
        """The gap, if it is in one of a model's errors and has its figures."""
        return self.gap if self.gap and self.gap.metric and not self.is_withheld else None

    @property
    def overall(self) -> Contrast | None:
        """The gap, if it is an attribute's adjusted one in the whole table and has its figures."""
        is_overall = self.kind in ("known_gap", "error_gap") and not (
            self.error or self.is_withheld
        )
        return self.gap if is_overall else None


class _Rank(NamedTuple):
    """Where an overall finding stands. Each False comes before each True."""

    is_no_error: bool = False
    is_crossed: bool = False
    is_a_lesser_error: bool = False
    is_better_off: bool = False
    is_a_few_better_off: bool = False  # too few to be the base of an impact ratio
    evidence: tuple[float, float] = (0.0, 0.0)


def rank_findings(
    known: KnownGaps, settings: Settings, clues: Clues | None, *, two_groups: bool
) -> tuple[Finding, ...]:
    """A model's errors, then overall gaps, ratios, slices and the clues; each by its evidence.

    The two humps need a far wider gap than the others, so they lead, unless they are only a known
    attribute's groups found again.
    """
    impacts = sorted(known.impacts, key=lambda each: each.p_adjusted or 0.0)
    ranked = [
        *_overall(known, settings),
        *(Finding("impact_ratio", each.column, each) for each in impacts),
        *_slices(known),
    ]
    if clues is not None and clues.stand_out:
        ranked.append(Finding("clue_gap", gap=clues.group.gap if clues.group else None))
    if two_groups:
        found = {finding.column for finding in ranked}
        overlaps = [each.effect or 0 for each in known.comparisons if each.column in found]
        if any(overlap > COINCIDES for overlap in overlaps):
            ranked.append(Finding("hidden_groups"))
        else:
            ranked.insert(0, Finding("hidden_groups"))
    return tuple(map(_as_told, ranked))


def _as_told(finding: Finding) -> Finding:
    """A finding stays one where its figures are withheld."""
    if finding.gap is None or not finding.gap.basis.is_private:
        return finding
    return replace(finding, gap=finding.gap.without_figures(), is_withheld=True)


def _overall(known: KnownGaps, settings: Settings) -> list[Finding]:
    # "White against everyone else" only blends the gaps of the attribute's other columns.
    blends = {each.siblings[0] for each in known.attributes if each.siblings}
    ranked = [*_level_gaps(known, settings), *_error_gaps(known, settings), *_crossed(known)]
    probable = known.probable
    if probable is not None and probable.stands_out:
        rank = _Rank(is_no_error=True, evidence=(probable.p_value or 0.0, 0.0))
        ranked.append((rank, Finding("probable_gap", probable.column, probable)))
    ranked.sort(key=lambda pair: (pair[1].column in blends, pair[0]))
    return [finding for _, finding in ranked]


def _level_gaps(known: KnownGaps, settings: Settings) -> Iterator[tuple[_Rank, Finding]]:
    is_an_error = known.gaps_metric is not None
    for comparison in known.comparisons:
        errors = [gap for gap in comparison.error_gaps if gap.metric == known.gaps_metric]
        rows = sum(level.count for level in comparison.levels)
        told = {gap.level for gap in errors if gap.stands_out}
        for gap in comparison.gaps:
            if not gap.stands_out or gap.level in told:
                continue
            is_better_off = gap.measure.is_rate and gap.measure.favours(gap.adjusted or 0.0)
            is_few = comparison.level(gap.level).count < SMALLEST_BASE * rows
            rank = _Rank(
                is_no_error=not is_an_error,
                is_a_lesser_error=is_an_error,
                is_better_off=is_better_off,
                is_a_few_better_off=is_better_off and is_few,
                evidence=by_evidence(gap),
            )
            kind: FindingKind = "error_gap" if is_an_error else "known_gap"
            should_turn = is_better_off and not settings.has_reference(gap.column)
            yield rank, Finding(kind, gap.column, gap.turned() if should_turn else gap)


def _error_gaps(known: KnownGaps, settings: Settings) -> Iterator[tuple[_Rank, Finding]]:
    """The error that wrongs a person comes first: to be flagged, or to be refused, by mistake."""
    gravest = known.gaps_metric or (FALSE_POSITIVES if settings.adverse else FALSE_NEGATIVES)
    for comparison in known.comparisons:
        for gap in (each for each in comparison.error_gaps if each.stands_out):
            # Whether too high an estimate helps or harms, the table does not say.
            is_better_off = gap.metric != MEAN_ERROR and gap.measure.favours(gap.bounds[0])
            rank = _Rank(
                is_a_lesser_error=gap.metric != gravest,
                is_better_off=is_better_off,
                evidence=(gap.p_value or 0.0, 0.0),
            )
            kind: FindingKind = "calibration_gap" if gap.metric == CALIBRATION else "error_gap"
            should_turn = is_better_off and not settings.has_reference(gap.column)
            yield rank, Finding(kind, gap.column, gap.turned() if should_turn else gap)


def _crossed(known: KnownGaps) -> Iterator[tuple[_Rank, Finding]]:
    """For each error, the clearest cell of those that are worse off, or else of the others."""
    for crossed in known.crossed:
        clearest: dict[str | None, tuple[_Rank, Contrast]] = {}
        for gap in (each for each in crossed.error_gaps if each.stands_out):
            is_better_off = gap.measure.favours(gap.bounds[0])
            rank = _Rank(
                is_crossed=True, is_better_off=is_better_off, evidence=(gap.p_value or 0.0, 0.0)
            )
            if gap.metric not in clearest or rank < clearest[gap.metric][0]:
                clearest[gap.metric] = rank, gap
        for rank, gap in clearest.values():
            yield rank, Finding("error_gap", crossed.attributes[0], gap)


def _slices(known: KnownGaps) -> Iterator[Finding]:
    """Women from abroad are one slice, though they show under both attributes."""
    told: set[tuple[str, str]] = set()
    for piece in known.slices:
        if (piece.place.column, piece.column) not in told:
            told.add((piece.column, piece.place.column))
            yield Finding("slice", piece.column, piece)
