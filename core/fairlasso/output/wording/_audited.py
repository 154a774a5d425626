"""What was audited, in sentences."""

from fairlasso._words import counted, exact, listed, quoted
from fairlasso.design import MISSING, OUTSIDE
from fairlasso.findings import Caution, Findings
from fairlasso.settings import Kind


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
    truth = audit.design.target.truth
    what = " + ".join(f"“{name}”" for name in (settings.target, *settings.plus)) + divided_by(audit)
    event = f"“{settings.truth}” is {truth.counted}" if truth else ""
    match audit.kind:
        case Kind.AMOUNT:
            return what
        case Kind.PREDICTED_AMOUNT:
            return f"the error of {what} as a prediction of “{settings.truth}”"
        case Kind.DECISION | Kind.PASS_MARK:
            return _rate(audit, what)
        case Kind.PREDICTED_DECISION | Kind.SCORE_WITH_PASS_MARK:
            return f"{_rate(audit, what)}, and how well it predicts that {event}"
        case Kind.SCORE:
            return f"{what}, as a score for whether {event}"


def _rate(audit: Findings, what: str) -> str:
    outcome = audit.design.target.outcome
    assert outcome is not None
    total = audit.settings.out_of
    sense = "taken as a harm" if audit.settings.adverse else "taken as a benefit"
    if total is None:
        return f"how often {what} is {outcome.counted}, {sense}"
    return (
        f"the rate of {what} out of {quoted([total]) if isinstance(total, str) else total}, {sense}"
    )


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
    if outcome is None or not audit.kind.is_decision:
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
