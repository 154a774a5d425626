"""Notes on the known gaps: comparisons, subgroups, curves, blanks and the pay report."""

from collections.abc import Sequence

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import counted, listed, percent, quoted


def compared(noun: str, size: str, group: str, reference: str) -> str:
    """`size` has its direction, as in "19% lower"."""
    return f"{noun} is {size} for {group} than for {reference}"


# An attribute's groups


def one_attribute(columns: Sequence[str], largest: str) -> str:
    return (
        f"{quoted(columns)} exclude each other, so they are one attribute. Each group is compared "
        f"with “{largest}”, the largest, and that one with everyone else."
    )


def compared_in_bands(attribute: str) -> str:
    return f"“{attribute}” has many values, so it is compared in up to four bands."


def rare_groups_pooled(attribute: str, count: int) -> str:
    return f"For the comparison, {count:,} rare groups of “{attribute}” are pooled."


# Comparisons


def partly_stated(attribute: str, share: float) -> str:
    return (
        f"The gaps by “{attribute}” rest on the {percent(share)} of rows that state it. The others "
        "may be treated differently."
    )


def groups_withheld(attribute: str, groups: Sequence[str], *, all_are_tiny: bool) -> str:
    if all_are_tiny:
        reason = f"they would be about fewer than {FEWEST_PEOPLE} people"
    else:
        reason = "they would reveal something about each of a few people"
    return (
        f"The figures for {quoted(groups)} in “{attribute}” are withheld, because {reason}. A "
        "group is tested all the same, unless it is one person."
    )


def no_adjusted_gap(attribute: str, groups: Sequence[str]) -> str:
    return (
        f"“{attribute}” has no adjusted gap for {quoted(groups)}: too few people have a comparable "
        "row in another group, or the predictors reveal who is in the group. Exclude any column "
        "that restates it."
    )


def predictors_selected(attribute: str, count: int) -> str:
    return (
        "There are too many predictors to adjust for them all. The gaps are adjusted for the "
        f"{count:,} that best predict the target or “{attribute}” (double selection). Many weak "
        "ones together could still move the gaps."
    )


def people_counted_once(attribute: str, people: int, *, has_identifier: bool) -> str:
    note = (
        f"The intervals by “{attribute}” count each of the {people:,} people once, however many "
        "rows they have."
    )
    if has_identifier:
        return note
    return f"{note} Similar rows with the same value of the target were taken for one person."


# Subgroups


def withheld_within(column: str, gaps: int) -> str:
    return f"Withheld within “{column}”: {counted(gaps, 'gap')} that would tell about a few people."


def not_adjusted_within(column: str, gaps: int) -> str:
    return (
        f"Not adjusted within “{column}”: {counted(gaps, 'gap')}. Either too few rows have a "
        "comparable row in the other group, or there was only enough memory to adjust the gaps "
        "with the most rows."
    )


# The form of the regression

FLATTENING_RATES = "The adjusted gaps take into account that rates flatten towards 0% and 100%."


def far_rows_skipped(target: str, rows: int) -> str:
    return f"The adjusted gaps skip {counted(rows, 'row')} whose “{target}” is far from the fit."


def curves(columns: Sequence[str]) -> str:
    return f"The gaps are adjusted for a curve in {quoted(columns)}."


def own_curves(pairs: Sequence[tuple[str, str]]) -> str:
    """Each pair is a column of numbers, and the column within whose values it has curves."""
    names = listed(f"“{number}” within “{column}”" for number, column in pairs)
    return f"Some large parts of the table have a curve of their own: {names}."


def interactions(pairs: Sequence[Sequence[str]]) -> str:
    names = {f"“{first}” with “{second}”" for first, second in pairs}
    return f"The gaps are adjusted for columns that act together: {listed(sorted(names))}."


# Blanks


def catch_all_is_unknown(column: str, value: str) -> str:
    return f"“{value}” in “{column}” counts as unknown: it seems to be a mix of the other values."


def incomplete_rows_skipped(columns: Sequence[str], rows: int) -> str:
    return (
        f"The adjusted gaps skip {counted(rows, 'row')} with an unknown value in "
        f"{quoted(columns)}. They are still counted in the unadjusted figures, repaired and "
        "exported."
    )


def blanks_filled_in(columns: Sequence[str]) -> str:
    return (
        f"Too few rows are complete to skip those with an unknown {quoted(columns)}. A missing "
        "number is filled in from the other columns, and a blank in a category counts as a value "
        "of its own, so the intervals may be a little too narrow."
    )


# Why the review asks about a column


def doubts_about_column(signs: Sequence[str], rows_lost: int) -> str:
    """Each sign goes on from "It". `rows_lost` is 0 unless the column's blanks are a reason."""
    reasons = list(signs)
    if rows_lost:
        reasons.append(f"is unknown in {counted(rows_lost, 'row')}, which the gap must then skip")
    return f"It {listed(reasons)}."


def column_left_out(reason: str) -> str:
    return f"It was left out: {reason}."


# The pay report


def pay_report_of_another_kind(target: str, kind: str) -> str:
    return f"A pay report needs a target that is pay, and “{target}” is audited as {kind}."


def pay_report_without_pay(target: str) -> str:
    return (
        f"A pay report needs a target that is an amount of pay, and “{target}” does not look like "
        "one. If it is one, add the word “pay” to its heading."
    )


def pay_report_without_sex(attributes: Sequence[str]) -> str:
    instead = f"{quoted(attributes)} is not" if attributes else "nothing is compared"
    return (
        f"A pay report needs an attribute that is sex, and {instead}. Name the column for sex in "
        "`compare`. If its words do not show what it is, give the women's value as `women`."
    )


def which_is_which(attribute: str, values: Sequence[str]) -> str:
    return (
        f"Which value of “{attribute}” stands for women, and which for men? It holds "
        f"{quoted(values)}, and the words do not tell."
    )
