"""What was assumed for the user when the gaps were measured, and the warnings about it."""

from collections.abc import Sequence
from typing import NamedTuple

from fairlasso._privacy import Confidential
from fairlasso._words import counted, percent, quoted

KEEP_THEM = "Keep them"
_SET_THEM_ASIDE = "Set them aside"


class Wording(NamedTuple):
    """The three texts of a `Guess`."""

    assumed: str  # a sentence
    otherwise: str  # a sentence's opening, such as "Without “bonus”"
    action: str  # a button's label, with no user's text in it


# The target


def mixed_units(target: str, shown_by: str | None) -> Wording:
    source = "" if shown_by is None else f", as “{shown_by}” shows"
    return Wording(
        f"“{target}” seems to mix currencies or pay periods{source}. Its means, medians and "
        "unadjusted gaps are then meaningless on any scale. Convert it, or audit one unit at a "
        "time.",
        "In the commonest unit alone",
        "Keep the commonest unit",
    )


def divided_twice(target: str, divisor: str) -> Wording:
    return Wording(
        f"“{target}” hardly rises with “{divisor}”, so it may be adjusted for that already. "
        "Dividing again makes those who work less look better paid.",
        f"Not divided by “{divisor}”",
        "Do not divide by it",
    )


def in_proportion(target: str, column: str) -> Wording:
    return Wording(
        f"“{target}” is in proportion to “{column}”. If that is working time, the unadjusted "
        "figures compare part time with full time.",
        f"Per “{column}”",
        "Divide by it",
    )


def parts_of_pay(target: str, parts: Sequence[str]) -> Wording:
    look_like = "look like parts" if len(parts) > 1 else "looks like a part"
    return Wording(
        f"{quoted(parts)} {look_like} of pay that “{target}” may leave out.",
        f"With {quoted(parts)} added",
        f"Add {_it_or_them(parts)} to the target",
    )


def zeros_kept(target: str, rows: int, *, some_are_negative: bool) -> Wording:
    zero = "zero or less" if some_are_negative else "zero"
    return Wording(
        f"“{target}” is {zero} in {counted(rows, 'row')}, which may stand for no pay or no record.",
        "Without the zeros",
        _SET_THEM_ASIDE,
    )


def zeros_skipped(target: str, rows: int, *, are_many: bool) -> Wording:
    assumed = f"“{target}” is zero or less in {counted(rows, 'row')}, which a log scale skips."
    if are_many:
        assumed += (
            " So the gap is among those who get any. The tables show what share of each group does."
        )
    return Wording(assumed, "With them, on the plain scale", "Use the plain scale")


def scale(target: str, *, is_log: bool) -> Wording:
    used = "a log scale" if is_log else "the plain scale"
    other = "the plain scale" if is_log else "a log scale"
    return Wording(f"“{target}” was audited on {used}.", f"On {other}", f"Use {other}")


# The regression's rows and form


def extremes_set_aside(target: str) -> Wording:
    return Wording(
        f"Rows with an extreme value of “{target}” were set aside, but may be right.",
        "With every row",
        KEEP_THEM,
    )


def outliers_kept(target: str, rows: int) -> Wording:
    return Wording(
        f"“{target}” lies far from the fit in {counted(rows, 'row')}, which may be mistakes.",
        "Without the outliers",
        _SET_THEM_ASIDE,
    )


def curves_fitted(columns: Sequence[str]) -> Wording:
    """With no `columns`, the curve is that of a rate, which flattens towards 0% and 100%."""
    where = quoted(columns) if columns else "the columns together"
    return Wording(f"A curve was fitted in {where}.", "With straight lines", "Use straight lines")


def blanks_as_unknown(
    columns: Sequence[str],
    *,
    skipped_in_group: int,
    group_rows: int,
    skips_most: bool,
    gap_differs: bool,
) -> Wording:
    """The counts are of the group that loses the largest share of its rows."""
    assumed = (
        f"A blank or a placeholder in {quoted(columns)} was taken as unknown, but may mean “none”."
    )
    if skips_most:
        rows = counted(group_rows, "row")
        assumed += f" The gap skips {skipped_in_group:,} of one group's {rows}."
    if gap_differs:
        assumed += " The unadjusted gap is different among the rows that are skipped."
    return Wording(assumed, "With blanks as a value", "Read blanks as a value")


def blanks_as_none(columns: Sequence[str]) -> Wording:
    return Wording(
        f"A blank in {quoted(columns)} was taken to mean “none”, but may hide a value.",
        "With blanks as unknown",
        "Read blanks as unknown",
    )


# The columns that the review asks about


def unconfirmed_columns_kept(columns: Sequence[str]) -> Wording:
    them = _it_or_them(columns)
    return Wording(
        f"The gap is adjusted for {quoted(columns, 4)}, and nobody has confirmed {them} as fair.",
        f"Without {quoted(columns, 3)}",
        f"Leave {them} out",
    )


def unconfirmed_columns_left_out(columns: Sequence[str]) -> Wording:
    them = _it_or_them(columns)
    return Wording(
        f"The gap leaves out {quoted(columns, 4)}, until somebody confirms {them} as fair.",
        f"With {quoted(columns, 3)}",
        f"Confirm {them} as fair",
    )


def _it_or_them(columns: Sequence[str]) -> str:
    return "them" if len(columns) > 1 else "it"


# Warnings: what was assumed, the gap as it stands, and the gap under the alternative


def trying(otherwise: str) -> str:
    """Shown while the audit runs."""
    return f"Trying an alternative. {otherwise}"


def gap_now(comparison: str) -> str:
    return f"As it stands, {comparison}."


def no_gap_now(subject: str) -> str:
    return f"As it stands, no gap by “{subject}” can be measured."


def same_gap_then(otherwise: str, size: str, interval: str) -> str:
    """Follows `gap_now`, which has named the two groups."""
    return f"{otherwise}, it is {size} ({interval})."


def new_gap_then(otherwise: str, comparison: str, interval: str) -> str:
    return f"{otherwise}, {comparison} ({interval})."


def no_gap_then(otherwise: str) -> str:
    return f"{otherwise}, no gap is left."


def mean_then(then: str, now: str) -> str:
    return f"The mean is then {then}, and not {now}."


def with_gap_withheld(
    warning: str, assumed: str, otherwise: str, *, changes_the_finding: bool
) -> Confidential:
    """The analyst reads `warning`. Everyone else is told the same without its figures."""
    outcome = "the finding changes" if changes_the_finding else "the finding stays"
    return Confidential(warning, f"{assumed} {otherwise}, {outcome}. That gap is withheld.")


def extremes_change_the_means(
    target: str | None,
    rows: int,
    group: str,
    reference: str,
    *,
    ratio: float,
    ratio_with_every_row: float,
    is_private: bool,
) -> str:
    """`target` is None where a model's errors are audited. The ratios are of the two means."""
    what = "error" if target is None else f"“{target}”"
    opening = f"The figures skip {counted(rows, 'row')} whose {what} is far beyond the rest."
    warning = (
        f"{opening} The mean of {group} is {percent(ratio)} of that of {reference}; with every row "
        f"it is {percent(ratio_with_every_row)}. If that is no mistake, report the second figure."
    )
    if not is_private:
        return warning
    public = f"{opening} If that is no mistake, keep it: it changes the gap between the means."
    return Confidential(warning, public)
