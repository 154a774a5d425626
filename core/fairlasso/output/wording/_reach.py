"""Where nothing was found: how wide a gap could have been missed."""

import numpy as np

from fairlasso.findings import Clues, Findings
from fairlasso.findings.known import Estimate
from fairlasso.output.wording._hidden import detectable_text

CANNOT_TELL = "This table cannot tell: even a very wide gap could have been missed."


def estimate_of(audit: Findings, subject: str) -> Estimate | None:
    probable = audit.known.probable
    gap = probable if probable and probable.column == subject else audit.gap_of(subject)
    return gap.fitted if gap else None


def is_tested(audit: Findings, subject: str) -> bool:
    """Whether or not its figures are shown."""
    comparison = audit.presented.comparison(subject)
    if comparison is not None and any(gap.is_tested for gap in comparison.gaps):
        return True
    return estimate_of(audit, subject) is not None


def cannot_tell(audit: Findings, subject: str | None) -> bool:
    """Whether a gap as large as the audited figure itself could have been missed."""
    if subject is not None:
        estimate = estimate_of(audit, subject)
        return estimate is None or estimate.detectable >= _whole_figure(audit)
    if audit.detectable_percent is not None:
        return audit.detectable_percent >= 100
    if audit.detectable_gap is not None:
        return audit.detectable_gap >= _whole_figure(audit)
    return audit.verdict == "too_little_data"


def clues_cannot_tell(audit: Findings, clues: Clues) -> bool:
    """Whether the clues could have missed a gap as large as the audited figure itself."""
    return clues.test.detectable >= _whole_figure(audit)


def _whole_figure(audit: Findings) -> float:
    """The gap that would double it. Where doubling means nothing, the whole range of the values."""
    values = audit.design.target.values[audit.design.rows]
    if audit.measure.log:
        return float(np.log(2))
    if not audit.kind.is_amount:
        return float(min(values.mean(), 1 - values.mean()))
    return float(values.mean() if audit.measure.has_percentages else np.ptp(values))


def could_be_missed(audit: Findings, subject: str | None) -> list[str]:
    if subject is not None and not is_tested(audit, subject):
        return []
    if cannot_tell(audit, subject):
        return [CANNOT_TELL]
    if subject is None:
        return [f"A gap under about {detectable_text(audit)} could have been missed."]
    estimate = estimate_of(audit, subject)
    assert estimate is not None
    size = audit.measure.unsigned(-estimate.detectable).removeprefix("< ")
    gap = audit.gap_of(subject)
    groups = sum(len(each.gaps) for each in audit.known.comparisons)
    whose = f" for {gap.sides[0]}" if gap is not None and groups > 1 else ""
    return [f"A gap{whose} under about {size} could have been missed."]
