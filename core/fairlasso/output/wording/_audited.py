"""What was audited, in sentences."""

from fairlasso._words import counted, exact, listed, quoted
from fairlasso.design import MISSING, OUTSIDE
from fairlasso.findings import Caution, Findings


def audited(audit: Findings) -> str:
    """One line on what was audited."""
    clauses = [_what(audit)]
    if audit.settings.count is not None:
        clauses.append(f"with “{audit.settings.count}” people in each row")
    if audit.settings.where:
        clauses.append(_where(audit))
    if audit.settings.log:
        clauses.append("on a log scale")
    if not audit.is_adjusted:
        clauses.append("unadjusted")
    return f"Audited: {', '.join(clauses)}."


def _what(audit: Findings) -> str:
    settings = audit.settings
    target = audit.design.target
    what = " + ".join(f"“{name}”" for name in (settings.target, *settings.plus))
    what += divided_by(audit)
    if target.outcome is not None and target.is_a_decision:
        if settings.out_of is None:
            what = f"how often {what} is {target.outcome.counted}"
        elif isinstance(settings.out_of, str):
            what = f"the rate of “{settings.target}” out of “{settings.out_of}”"
        else:
            what = f"the rate of “{settings.target}” out of {settings.out_of}"
        what += ", taken as a harm" if settings.adverse else ", taken as a benefit"
    if target.truth is not None:
        event = f"“{settings.truth}” is {target.truth.counted}"
        if target.is_a_bare_score:
            return f"{what}, as a score for whether {event}"
        return f"{what}, and how well it predicts that {event}"
    if settings.truth is not None:
        return f"the error of {what} as a prediction of “{settings.truth}”"
    return what


def _where(audit: Findings) -> str:
    rows = len(audit.table)
    if OUTSIDE in audit.design.target.left_out:
        rows -= int(audit.design.target.left_out[OUTSIDE].sum())
    choices = []
    for name, values in audit.settings.where.items():
        words = [value or MISSING for value in values]
        choices.append(f"“{name}” is {' or '.join(words)}")
    return f"in the {counted(rows, 'row')} where {listed(choices)}"


def divided_by(audit: Findings) -> str:
    """A clause to follow the target, such as ", at full time by “fte”"; or nothing."""
    settings = audit.settings
    time = audit.design.target.working_time
    if time is None:
        return ""
    shares = [f"“{name}”" for name in time.shares if name != settings.hours]
    if settings.hours is not None and settings.full_time is not None:
        by_hours = f"“{settings.hours}” over {exact(settings.full_time)}"
        if shares:
            shares[0] += f" or {by_hours}"
        else:
            shares = [by_hours]
    units = [name for name in time.factors if name not in time.shares]
    clause = f", at full time by {listed(shares)}" if shares else ""
    return f"{clause}, divided by {quoted(units)}" if units else clause


def outcome_switches(audit: Findings) -> list[Caution]:
    """What can be turned round about a decision: its sense, and the values that are counted."""
    settings = audit.settings
    outcome = audit.design.target.outcome
    if outcome is None or not audit.design.target.is_a_decision:
        return []
    switches = []
    other_sense: dict[str, object] = {}
    is_asked = any("adverse" in caution.change for caution in audit.cautions)
    if not is_asked:
        other_sense = {"adverse": not settings.adverse, "benefit": settings.adverse}
        label = "Take it as a benefit" if settings.adverse else "Take it as a harm"
        switches.append(Caution("", label, other_sense))
    if outcome.others and settings.out_of is None:
        # The opposite of a benefit is a harm.
        change = {"positive": outcome.others, "predicts": None, **other_sense}
        switches.append(Caution("", "Count the other outcome", change))
    return switches
