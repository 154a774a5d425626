"""The repair of a gap, and the rows below expectation, in sentences."""

import pandas as pd

from fairlasso._words import amount, counted
from fairlasso.findings import Findings
from fairlasso.output.wording._fixed import DESCRIPTIVE, NO_REPAYING
from fairlasso.output.wording._phrases import how_many
from fairlasso.settings import Kind


def why_no_repair(audit: Findings, subject: str | None) -> str:
    if audit.kind is Kind.SCORE:
        return "No score is changed. The table holds every row, with the truth's rate at its score."
    if not audit.kind.is_amount:
        return "Nobody's decision is changed. The table holds every row, with its expected rate."
    if subject is None:
        return "No group was found, so nothing is repaired."
    if subject == audit.settings.probability or audit.settings.probability_of is not None:
        why = NO_REPAYING
    else:
        why = f"“{subject}” has no adjusted gap that can be shown or repaired."
    return (
        f"{why} The table is debiased for the hidden groups." if audit.exports_the_repair else why
    )


def repair_subject(audit: Findings) -> str:
    by = audit.settings.debias_by
    return "the gap between the hidden groups" if by is None else f"the gap by “{by}”"


def unjudged(audit: Findings) -> str | None:
    """The rows that the way `shortfall` cannot raise by their own shortfall."""
    if audit.settings.debias != "shortfall":
        return None
    with_common_raise, with_no_raise = audit.repair.count_unjudged()
    sentences = []
    if with_common_raise:
        sentences.append(
            "Given their group's common raise, because a value is unknown or too few rows are "
            f"comparable: {how_many(audit, with_common_raise)}."
        )
    if with_no_raise:
        sentences.append(
            f"Not raised, since “{audit.settings.target}” is zero or looks mistyped: "
            f"{how_many(audit, with_no_raise)}. Correct any that is wrong and run again, as it can "
            "sway the gap, and so everyone's raise."
        )
    return " ".join(sentences) or None


def repair_warning(audit: Findings) -> str | None:
    """Where the gap that is debiased is no finding, or the result is no amount."""
    if not audit.can_repair:
        return None
    if audit.repair_is_grounded:
        return _about_a_grounded_repair(audit)
    if audit.settings.debias_by is not None:
        return (
            f"Descriptive only: {repair_subject(audit)} as a whole could be chance. Do not act on "
            "the debiased values."
        )
    return " ".join(filter(None, [DESCRIPTIVE, not_exported(audit) or _to_repair_a_finding(audit)]))


def not_exported(audit: Findings) -> str | None:
    """Where the export leaves the target as it is: why, and how to get a repair."""
    if audit.exports_the_repair or not audit.can_repair:
        return None
    known = (
        _to_repair_a_finding(audit)
        or "To repair a known attribute's gap, compare it, and choose it in `debias_by`."
    )
    return (
        f"No hidden group was confirmed, so the export leaves “{audit.settings.target}” as it is. "
        f"{known} To debias by this split all the same, use `debias_anyway`."
    )


def _to_repair_a_finding(audit: Findings) -> str | None:
    found = [each.column for each in audit.findings if each.kind == "known_gap"]
    repairable = [name for name in audit.repairable if name in found]
    if not repairable:
        return None
    return f"To repair the gap that was found, choose “{repairable[0]}” in `debias_by`."


def _about_a_grounded_repair(audit: Findings) -> str | None:
    if audit.settings.debias_by is None and audit.clue_group is not None:
        return (
            "Clues mark a group only roughly, so this may close only a part of the true gap. It "
            "suits training data, and is no ground for one person's pay."
        )
    if not audit.is_adjusted:
        return "This closes the unadjusted gap, including whatever fair causes lie behind it."
    below_zero = int((audit.debiased < 0).sum())
    if not below_zero or audit.repair.actual.min() < 0:
        return None
    return f"This way takes {how_many(audit, below_zero)} below zero. Raising lowers nobody."


def shortfalls_in_all(found: pd.DataFrame) -> str:
    total = amount(found["shortfall"].sum())
    return f"Below expectation: {counted(len(found), 'row')}, by {total} in all."


def shortfall_figures(found: pd.DataFrame, row: int) -> list[tuple[str, str, str]]:
    own = found[found["row"] == row].to_dict("records")[0]  # a row of counts is listed for each
    basis = "too few comparable rows to judge" if own["few_peers"] else "for a comparable row"
    return [
        ("Value", amount(own["value"]), "as in the table"),
        ("Expected", amount(own["expected"]), basis),
        ("Shortfall", amount(own["shortfall"]), f"group: {own['level']}"),
    ]
