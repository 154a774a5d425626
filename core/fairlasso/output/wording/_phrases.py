"""The phrases that many sentences share."""

from fairlasso._words import counted
from fairlasso.findings import Contrast, Findings
from fairlasso.findings.known import Measure
from fairlasso.settings import Kind


def alike(audit: Findings) -> str:
    """Between which rows a gap is measured."""
    if audit.kind is Kind.SCORE:
        return "at equal scores"
    return "comparing like with like" if audit.is_adjusted else "unadjusted"


def side_by_side(gap: Contrast, subject: str | None = None) -> str:
    """A clause such as "the rate is 30% for women and 40% for men"."""
    own, theirs = gap.own_figures
    return (
        f"{subject or gap.measure.noun} is {own} for {gap.sides[0]} and {theirs} for {gap.sides[1]}"
    )


def change_in_gap(measure: Measure, change: float) -> str:
    """In points where the gap is in percent, since "by 10%" would read as a tenth of it."""
    if measure.log:
        return f"{abs(measure.shown(-abs(change))):.1f} points"
    return measure.unsigned(change)


def against_chance(gap: Contrast) -> str:
    return "is unlikely to be chance" if gap.stands_out else "could be chance"


def how_many(audit: Findings, rows: int) -> str:
    """A table of counts is audited with a row for each person, which the reader never sees."""
    if audit.expanded is None:
        return counted(rows, "row")
    return "1 person" if rows == 1 else f"{rows:,} people"


def with_verb(names: str, count: int, verb: str) -> str:
    """'“job” explains', or '“job” and “grade” explain'."""
    return f"{names} {verb}s" if count == 1 else f"{names} {verb}"
