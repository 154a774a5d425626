"""What counts as a finding, and which comes first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from fairlasso.findings.hidden import Verdict
from fairlasso.findings.known import LEVEL, Estimate, KnownGaps, LevelGap, ProbableGap, Slice

Kind: TypeAlias = Literal["hidden_groups", "known_gap", "slice", "probable_gap"]
COINCIDES = 0.8  # an effect size at which about 9 rows in 10 are on the same side


@dataclass(frozen=True)
class Finding:
    kind: Kind
    column: str | None = None  # the attribute, or the probability
    gap: LevelGap | Slice | ProbableGap | None = None


def rank_findings(known: KnownGaps, verdict: Verdict) -> tuple[Finding, ...]:
    """By the strength of their evidence.

    Hidden groups need a far wider gap than the others, so they lead, unless they are only a known
    attribute's levels found again.
    """
    ranked = [finding for _, finding in sorted(_standing_out(known), key=lambda pair: pair[0])]
    if verdict == "two_groups":
        found = {finding.column for finding in ranked}
        named = any((c.effect or 0) > COINCIDES for c in known.comparisons if c.column in found)
        ranked.insert(len(ranked) if named else 0, Finding("hidden_groups"))
    return tuple(ranked)


def _standing_out(known: KnownGaps) -> Iterator[tuple[tuple[float, float], Finding]]:
    tests: list[tuple[float | None, Estimate | None, Finding]] = [
        (gap.p_adjusted, gap.fitted, Finding("known_gap", comparison.column, gap))
        for comparison in known.comparisons
        for gap in comparison.gaps
    ]
    tests += [(s.p_adjusted, s.fitted, Finding("slice", s.attribute, s)) for s in known.slices]
    if (gap := known.probable) is not None:
        tests.append((gap.p_value, gap.fitted, Finding("probable_gap", gap.column, gap)))
    for p_value, estimate, finding in tests:
        if p_value is not None and estimate is not None and p_value < LEVEL:
            # In a long table, several p-values underflow to zero.
            yield (p_value, estimate.error / (abs(estimate.value) or 1.0)), finding
