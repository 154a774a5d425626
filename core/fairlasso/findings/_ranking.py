"""What counts as a finding, and which comes first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from fairlasso._bounds import LEVEL
from fairlasso.findings.known import (
    ErrorGap,
    Impact,
    KnownGaps,
    LevelGap,
    ProbableGap,
    Slice,
    by_evidence,
)

Kind: TypeAlias = Literal[
    "hidden_groups", "known_gap", "slice", "probable_gap", "impact_ratio", "error_gap"
]
COINCIDES = 0.8  # an effect size at which about 9 rows in 10 are on the same side


@dataclass(frozen=True)
class Finding:
    kind: Kind
    column: str | None = None  # the attribute, or the probability
    gap: LevelGap | Slice | ProbableGap | Impact | ErrorGap | None = None


def rank_findings(known: KnownGaps, *, two_groups: bool, of_errors: bool) -> tuple[Finding, ...]:
    """A model's errors, then overall gaps, ratios and slices; each by the strength of its evidence.

    Hidden groups need a far wider gap than the others, so they lead, unless they are only a known
    attribute's levels found again. `of_errors` says that the gaps themselves are in an error.
    """
    impacts = sorted(known.impacts, key=lambda each: each.p_adjusted)
    ranked = [
        *_overall(known, "error_gap" if of_errors else "known_gap"),
        *(Finding("impact_ratio", each.column, each) for each in impacts),
        *_slices(known),
    ]
    if two_groups:
        found = {finding.column for finding in ranked}
        named = any((c.effect or 0) > COINCIDES for c in known.comparisons if c.column in found)
        ranked.insert(len(ranked) if named else 0, Finding("hidden_groups"))
    return tuple(ranked)


def stands_out(gap: LevelGap | Slice | ProbableGap | ErrorGap) -> bool:
    return gap.p_adjusted is not None and gap.p_adjusted < LEVEL


def _overall(known: KnownGaps, kind: Kind) -> list[Finding]:
    gaps = [(kind, gap) for each in known.comparisons for gap in each.gaps if stands_out(gap)]
    tests = [((kind != "error_gap", *by_evidence(g)), Finding(k, g.column, g)) for k, g in gaps]
    if (probable := known.probable) is not None and stands_out(probable):
        finding = Finding("probable_gap", probable.column, probable)
        tests.append(((True, probable.p_value or 0.0, 0.0), finding))
    tests += [
        ((False, gap.p_value, 0.0), Finding("error_gap", gap.column, gap))
        for each in known.comparisons
        for gap in each.error_gaps
        if stands_out(gap)
    ]
    # "White against everyone else" only blends the gaps of the attribute's other columns.
    blends = {each.siblings[0] for each in known.attributes if each.siblings}
    tests.sort(key=lambda pair: (pair[1].column in blends, pair[0]))
    return [finding for _, finding in tests]


def _slices(known: KnownGaps) -> Iterator[Finding]:
    """Women from abroad are one slice, though they show under both attributes."""
    told: set[tuple[str, str]] = set()
    for piece in known.slices:
        if (piece.column, piece.attribute) not in told:
            told.add((piece.attribute, piece.column))
            yield Finding("slice", piece.attribute, piece)
