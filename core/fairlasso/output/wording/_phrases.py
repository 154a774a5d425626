"""The phrases that many sentences share."""

from fairlasso._words import counted
from fairlasso.findings import Findings, LevelGap, ProbableGap, stands_out
from fairlasso.findings.known import ErrorGap, Measure
from fairlasso.messages import gaps


def alike(audit: Findings) -> str:
    """Between which rows a gap is measured."""
    if audit.design.target.is_a_bare_score:
        return "at equal scores"
    return "comparing like with like" if audit.is_adjusted else "unadjusted"


def compared(measure: Measure, sides: tuple[str, str], gap: float) -> str:
    group, reference = sides
    return gaps.compared(measure.noun, measure.directed(gap), group, reference)


def change_in_gap(measure: Measure, change: float) -> str:
    """In points where the gap is in percent, since "by 10%" would read as a tenth of it."""
    if measure.log:
        return f"{abs(measure.shown(-abs(change))):.1f} points"
    return measure.unsigned(change)


def against_chance(gap: LevelGap | ProbableGap | ErrorGap) -> str:
    return "is unlikely to be chance" if stands_out(gap) else "could be chance"


def how_many(audit: Findings, rows: int) -> str:
    """A table of counts is audited with a row for each person, which the reader never sees."""
    if audit.expanded is None:
        return counted(rows, "row")
    return "1 person" if rows == 1 else f"{rows:,} people"


def with_verb(names: str, count: int, verb: str) -> str:
    """'“job” explains', or '“job” and “grade” explain'."""
    return f"{names} {verb}s" if count == 1 else f"{names} {verb}"
