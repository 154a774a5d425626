"""Every gap as a row of one DataFrame."""

from math import nan
from typing import NamedTuple

import pandas as pd

from fairlasso.findings import Contrast, Findings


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
    known = audit.presented
    rows = [_row(audit, gap, gap.rows) for each in known.comparisons for gap in each.tested]
    if known.probable is not None and known.probable.fitted is not None:
        rows.append(_row(audit, known.probable, known.probable.rows))
    if audit.clues is not None and audit.clues.group is not None:
        rows.append(_row(audit, audit.clues.group.gap, audit.clues.group.gap.rows))
    for each in known.comparisons:
        for gap in each.error_gaps:
            count = each.level(gap.level).count + each.level(gap.reference).count
            rows.append(_row(audit, gap, count))
    # So that a program which looks for small p-values misses none.
    for finding in audit.findings:
        if finding.gap and finding.is_withheld and finding.kind not in ("impact_ratio", "slice"):
            rows.append(_row(audit, finding.gap, None))
    return pd.DataFrame(rows, columns=list(_Row._fields))


def _row(audit: Findings, gap: Contrast, rows: int | None) -> _Row:
    if gap.measure.log:
        unit = "percent"
        figures = gap.percent, gap.percent_low, gap.percent_high
    else:
        unit = gap.metric or ("rate" if gap.measure.is_rate else audit.settings.target)
        figures = gap.adjusted, gap.low, gap.high
    estimate, low, high, count = (nan if each is None else each for each in (*figures, rows))
    return _Row(
        gap.column, gap.level, gap.reference, estimate, low, high, gap.p_adjusted, count, unit
    )
