"""The report's first page, for a reader who will read no other: the grounds, and the next steps."""

from fairlasso._words import amount, counted, quoted
from fairlasso.findings import Finding, Findings
from fairlasso.output.wording._audited import audited
from fairlasso.output.wording._findings import advice, caveat, rows_used
from fairlasso.output.wording._known import based_on
from fairlasso.output.wording._reach import cannot_tell
from fairlasso.output.wording._review import unconfirmed
from fairlasso.settings import Kind


def scope(audit: Findings) -> str:
    """What was audited, by what, and in which table."""
    settings = audit.settings
    sentences = [audited(audit)]
    if settings.attributes:
        sentences.append(f"Groups were compared by {quoted(settings.attributes)}.")
    if settings.probability is not None:
        sentences.append(f"“{settings.probability}” gives each row's chance of being in a group.")
    if not settings.knows_an_attribute and audit.hidden is not None:
        sentences.append("No groups were named, so the audit searched for two hidden ones.")
    if settings.clues:
        sentences.append(f"It was told that {quoted(settings.clues)} should not matter.")
    elif audit.clues is not None:
        sentences.append("Every column was searched for a group for which the model errs.")
    sentences.append(f"The table is {audit.table.name}, with {rows_used(audit)}.")
    return " ".join([*sentences, *audit.origin])


def how_to_read(audit: Findings) -> str:
    """The terms in the key figures."""
    sentences = ["A 95% interval is the range in which the true figure probably lies."]
    if not audit.kind.is_amount:
        sentences.append("Points are percentage points: from 30% to 40% is 10 points.")
    if audit.kind.is_decision:
        sentences.append("An impact ratio of 1 means equal chances, and under 0.8 is a warning.")
    if audit.kind.has_score:
        sentences.append("An AUC of 0.5 ranks people no better than chance, and 1 perfectly.")
    sentences.append("A p-value under 0.05 means that a result is unlikely to be chance.")
    return " ".join(sentences)


def grounds(audit: Findings) -> list[str]:
    """What the headline rests on."""
    points = [caveat(audit)]
    subject = audit.subject
    if subject is None or audit.kind is Kind.SCORE:
        return points
    finding = audit.finding_of(subject)
    if finding is not None and finding.error and not audit.kind.is_amount:
        return points  # no column enters an error rate
    gap = audit.gap_of(subject)
    if gap is not None and audit.is_adjusted and audit.settings.truth is None:
        points.append(based_on(audit, gap))
    doubt = unconfirmed(audit)
    if doubt is not None:
        points.append(doubt)
    elif audit.is_adjusted:
        points.append(_confirmed(audit))
    tried = len(audit.presented.alternatives.get(subject, ()))
    if tried and all(each.subject != subject for each in audit.known.decisive):
        checks = counted(tried, "check")
        points.append(f"The result holds when the audit is set up differently ({checks}).")
    return points


def _confirmed(audit: Findings) -> str:
    fitted = [column.name for column in audit.design.columns if column.role != "left_out"]
    if any(map(audit.settings.is_answered, fitted)):
        return "The columns that affect the gap were confirmed as fair reasons for a difference."
    return "No other column was seen to affect the gap, so none had to be confirmed."


def next_steps(audit: Findings) -> list[str]:
    steps = []
    if audit.known.review.questions:
        steps.append(
            f"Have someone who knows how “{audit.settings.target}” is set confirm which columns "
            "may fairly explain it, and run the audit again."
        )
    if advice(audit):
        steps.append("Settle the warnings before anyone acts on these figures.")
    if audit.findings:
        return [*steps, *_after_a_finding(audit, audit.findings[0])]
    if audit.column_questions and audit.clues is None:
        steps.append(
            "Say which columns should not matter, such as district or first name. A search by "
            "those clues finds gaps of the size that real ones have."
        )
    if not audit.settings.knows_an_attribute:
        steps.append(
            "If you know an attribute such as gender or ethnicity, compare it. That finds far "
            "smaller gaps than a search for hidden groups can."
        )
    elif cannot_tell(audit, audit.subject):
        steps.append("Do not report this as “no gap”. Gather more rows, such as further years.")
    else:
        steps.append(
            "Decide whether a gap of the size that could have been missed would matter. If it "
            "would, gather more rows. Repeat the audit when the table is next renewed."
        )
    return steps


def _after_a_finding(audit: Findings, finding: Finding) -> list[str]:
    if finding.kind == "hidden_groups":
        return [
            "Find out what the two groups are. Start from the columns that tell them apart, and "
            "look for a fair cause that is not in the table, such as hours or a type of contract.",
            "Make no decision about a person from these groups until their cause is known.",
        ]
    if finding.kind == "clue_gap" and audit.settings.truth is None:
        return [
            "Find out why the clues matter. Look for a fair cause that they stand for, and add it "
            "as a column. Look for an attribute that they stand for, and compare it.",
            "Make no decision about a person from these labels: they are estimates, and many are "
            "wrong.",
        ]
    if audit.settings.truth is not None:
        return [
            f"Check that “{audit.settings.truth}” was recorded in the same way for every group.",
            "Ask the model's owner to explain or correct the difference, and audit it again. Until "
            "then, review the decisions that rely on it for the group that is worse off.",
        ]
    if finding.kind == "impact_ratio":
        return [
            "Check that each criterion behind the difference is really needed, and whether another "
            "would serve as well with less effect on this group.",
        ]
    steps = [
        "Look for a fair reason that is not in the table. If there is one, add it as a column and "
        "run the audit again."
    ]
    if not audit.kind.is_amount:
        steps.append(
            "If there is none, review how these decisions were made, starting with a sample of "
            "similar cases from each group."
        )
    else:
        steps.append(_how_to_repair(audit, finding))
    return steps


def _how_to_repair(audit: Findings, finding: Finding) -> str:
    is_repaired = audit.settings.debias_by == finding.column and finding.overall
    if not is_repaired:
        return "If there is none, review how these amounts were set, and plan to close the gap."
    return (
        "If there is none, plan to close the gap. Raising those in the lower groups would add "
        f"{amount(audit.remedies['raise'].cost)} to the total of “{audit.settings.target}”."
    )
