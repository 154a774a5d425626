"""Every gap as a row of one DataFrame."""

from collections.abc import Iterator
from math import nan
from typing import NamedTuple

import pandas as pd

from fairlasso.findings import Findings, LevelGap, ProbableGap, WithheldGap


class _Row(NamedTuple):
    attribute: str
    level: str
    reference: str
    estimate: float | None
    low: float | None
    high: float | None
    p_value: float | None
    rows: float | None
    unit: str


def tidy(audit: Findings) -> pd.DataFrame:
    rows = [*_gaps(audit), *_error_gaps(audit), *_withheld_findings(audit)]
    return pd.DataFrame(rows, columns=list(_Row._fields))


def _unit(audit: Findings) -> str:
    if audit.measure.log:
        return "percent"
    return "rate" if audit.measure.is_rate else audit.settings.target


def _gaps(audit: Findings) -> Iterator[_Row]:
    for comparison in audit.presented.comparisons:
        for gap in comparison.tested:
            yield _row_of(audit, gap, gap.level, gap.reference)
    probable = audit.presented.probable
    if probable is not None and probable.fitted is not None:
        yield _row_of(audit, probable, *probable.sides)


def _row_of(audit: Findings, gap: LevelGap | ProbableGap, level: str, reference: str) -> _Row:
    if audit.measure.log:
        estimate, low, high = gap.percent, gap.percent_low, gap.percent_high
    else:
        estimate, low, high = gap.adjusted, gap.low, gap.high
    unit = _unit(audit)
    return _Row(gap.column, level, reference, estimate, low, high, gap.p_adjusted, gap.rows, unit)


def _error_gaps(audit: Findings) -> Iterator[_Row]:
    for comparison in audit.presented.comparisons:
        for gap in comparison.error_gaps:
            yield _Row(
                attribute=gap.column,
                level=gap.level,
                reference=gap.reference,
                estimate=gap.difference,
                low=gap.low,
                high=gap.high,
                p_value=gap.p_adjusted,
                rows=comparison.level(gap.level).count + comparison.level(gap.reference).count,
                unit=gap.metric,
            )


def _withheld_findings(audit: Findings) -> Iterator[_Row]:
    """So that a program which looks for small p-values misses none."""
    for finding in audit.findings:
        gap = finding.gap
        if isinstance(gap, WithheldGap) and finding.kind not in ("impact_ratio", "slice"):
            level, reference = gap.levels
            unit = gap.metric or _unit(audit)
            yield _Row(gap.column, level, reference, nan, nan, nan, gap.p_adjusted, nan, unit)
