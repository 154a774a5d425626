"""What counts as a finding, and which comes first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self, TypeAlias

from fairlasso._bounds import LEVEL
from fairlasso.findings.known import (
    CALIBRATION,
    FALSE_NEGATIVES,
    FALSE_POSITIVES,
    MEAN_ERROR,
    SMALLEST_BASE,
    ErrorGap,
    Impact,
    KnownGaps,
    LevelGap,
    ProbableGap,
    Slice,
    by_evidence,
)
from fairlasso.settings import Settings

Kind: TypeAlias = Literal[
    "hidden_groups",
    "known_gap",
    "slice",
    "probable_gap",
    "impact_ratio",
    "error_gap",
    "calibration_gap",
]
AnyGap: TypeAlias = LevelGap | Slice | ProbableGap | Impact | ErrorGap
COINCIDES = 0.8  # an effect size at which about 9 rows in 10 are on the same side


@dataclass(frozen=True)
class WithheldGap:
    """What is told of a finding whose figures are withheld: who, which way, and how clearly."""

    column: str
    levels: tuple[str, str]  # the group and its reference
    sides: tuple[str, str]  # the same, as a sentence names them
    is_higher: bool  # for a slice: higher than elsewhere
    p_adjusted: float
    noun: str | None = None  # of a model's error; None for the audit's own measure
    metric: str | None = None
    place: tuple[str, str] | None = None  # a slice's column and value

    @classmethod
    def of(cls, gap: AnyGap) -> Self:
        levels = gap.sides if isinstance(gap, ProbableGap) else (gap.level, gap.reference)
        told = cls(gap.column, levels, gap.sides, is_higher=False, p_adjusted=gap.p_adjusted or 0.0)
        if isinstance(gap, Impact):
            return replace(told, is_higher=gap.rate > gap.reference_rate)
        if isinstance(gap, ErrorGap):
            is_higher = gap.difference > 0
            return replace(told, is_higher=is_higher, noun=gap.measure.noun, metric=gap.metric)
        assert gap.fitted is not None
        if not isinstance(gap, Slice):
            return replace(told, is_higher=gap.fitted.value > 0)
        assert gap.elsewhere is not None
        is_higher = gap.fitted.value > gap.elsewhere.value
        return replace(
            told, column=gap.attribute, is_higher=is_higher, place=(gap.column, gap.value)
        )


@dataclass(frozen=True)
class Finding:
    kind: Kind
    column: str | None = None  # the attribute, or the probability
    gap: AnyGap | WithheldGap | None = None


class _Place(NamedTuple):
    """Where an overall finding stands. Each False comes before each True."""

    is_no_error: bool = False
    is_crossed: bool = False
    is_a_lesser_error: bool = False
    is_better_off: bool = False
    is_a_few_better_off: bool = False  # too few to be the base of an impact ratio
    evidence: tuple[float, float] = (0.0, 0.0)


def rank_findings(known: KnownGaps, settings: Settings, *, two_groups: bool) -> tuple[Finding, ...]:
    """A model's errors, then overall gaps, ratios and slices; each by the strength of its evidence.

    Hidden groups need a far wider gap than the others, so they lead, unless they are only a known
    attribute's groups found again.
    """
    impacts = sorted(known.impacts, key=lambda each: each.p_adjusted)
    ranked = [
        *_overall(known, settings),
        *(Finding("impact_ratio", each.column, each) for each in impacts),
        *_slices(known),
    ]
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
    gap = finding.gap
    if gap is None or isinstance(gap, WithheldGap) or not gap.basis.is_private:
        return finding
    return replace(finding, gap=WithheldGap.of(gap))


def stands_out(gap: LevelGap | Slice | ProbableGap | ErrorGap) -> bool:
    return gap.p_adjusted is not None and gap.p_adjusted < LEVEL


def _overall(known: KnownGaps, settings: Settings) -> list[Finding]:
    # "White against everyone else" only blends the gaps of the attribute's other columns.
    blends = {each.siblings[0] for each in known.attributes if each.siblings}
    ranked = [*_level_gaps(known, settings), *_error_gaps(known, settings), *_crossed(known)]
    probable = known.probable
    if probable is not None and stands_out(probable):
        place = _Place(is_no_error=True, evidence=(probable.p_value or 0.0, 0.0))
        ranked.append((place, Finding("probable_gap", probable.column, probable)))
    ranked.sort(key=lambda pair: (pair[1].column in blends, pair[0]))
    return [finding for _, finding in ranked]


def _level_gaps(known: KnownGaps, settings: Settings) -> Iterator[tuple[_Place, Finding]]:
    is_an_error = known.gaps_metric is not None
    for comparison in known.comparisons:
        errors = [gap for gap in comparison.error_gaps if gap.metric == known.gaps_metric]
        rows = sum(level.count for level in comparison.levels)
        told = {gap.level for gap in errors if stands_out(gap)}
        for gap in comparison.gaps:
            if not stands_out(gap) or gap.level in told:
                continue
            is_better_off = gap.measure.is_rate and gap.measure.favours(gap.adjusted or 0.0)
            is_few = comparison.level(gap.level).count < SMALLEST_BASE * rows
            place = _Place(
                is_no_error=not is_an_error,
                is_a_lesser_error=is_an_error,
                is_better_off=is_better_off,
                is_a_few_better_off=is_better_off and is_few,
                evidence=by_evidence(gap),
            )
            kind: Kind = "error_gap" if is_an_error else "known_gap"
            should_turn = is_better_off and not settings.has_reference(gap.column)
            yield place, Finding(kind, gap.column, gap.turned() if should_turn else gap)


def _error_gaps(known: KnownGaps, settings: Settings) -> Iterator[tuple[_Place, Finding]]:
    """The error that wrongs a person comes first: to be flagged, or to be refused, by mistake."""
    gravest = known.gaps_metric or (FALSE_POSITIVES if settings.adverse else FALSE_NEGATIVES)
    for comparison in known.comparisons:
        for gap in filter(stands_out, comparison.error_gaps):
            # Whether too high an estimate helps or harms, the table does not say.
            is_better_off = gap.metric != MEAN_ERROR and gap.measure.favours(gap.difference)
            place = _Place(
                is_a_lesser_error=gap.metric != gravest,
                is_better_off=is_better_off,
                evidence=(gap.p_value, 0.0),
            )
            kind: Kind = "calibration_gap" if gap.metric == CALIBRATION else "error_gap"
            should_turn = is_better_off and not settings.has_reference(gap.column)
            yield place, Finding(kind, gap.column, gap.turned() if should_turn else gap)


def _crossed(known: KnownGaps) -> Iterator[tuple[_Place, Finding]]:
    """For each error, the clearest cell of those that are worse off, or else of the others."""
    for crossed in known.crossed:
        clearest: dict[str, tuple[_Place, ErrorGap]] = {}
        for gap in filter(stands_out, crossed.error_gaps):
            is_better_off = gap.measure.favours(gap.difference)
            place = _Place(
                is_crossed=True, is_better_off=is_better_off, evidence=(gap.p_value, 0.0)
            )
            if gap.metric not in clearest or place < clearest[gap.metric][0]:
                clearest[gap.metric] = place, gap
        for place, gap in clearest.values():
            yield place, Finding("error_gap", crossed.attributes[0], gap)


def _slices(known: KnownGaps) -> Iterator[Finding]:
    """Women from abroad are one slice, though they show under both attributes."""
    told: set[tuple[str, str]] = set()
    for piece in known.slices:
        if (piece.column, piece.attribute) not in told:
            told.add((piece.attribute, piece.column))
            yield Finding("slice", piece.attribute, piece)
