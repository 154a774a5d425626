"""Notes and warnings on the gap of a group whose members are only probable.

Throughout, `column` is the column that holds the probability.
"""

from fairlasso._words import counted, p_text


def unnamed_group(column: str) -> str:
    return f"the group of “{column}”"


def rows_skipped(column: str, rows: int) -> str:
    return f"The gap by “{column}” skips {counted(rows, 'row')} with no probability."


def too_few_to_check(column: str) -> str:
    return f"Too few rows state their group to check “{column}” against them."


def not_calibrated(column: str, group: str, p_value: float) -> str:
    return (
        f"“{column}” is not calibrated: among the rows that state their group, the share of "
        f"{group} differs from it ({p_text(p_value)}). It was corrected using those rows, which "
        "assumes that the others are like them."
    )


def too_few_people(column: str, fewest: int) -> str:
    return (
        f"The gap by “{column}” cannot be measured, because it would rest on fewer than {fewest} "
        "people."
    )


def shared_values(column: str, target: str, values: int) -> str:
    return (
        f"Rows share the {values:,} values of “{column}”, as the people of one area would. The "
        f"area's own effect on “{target}” cannot be told apart from the group's. The interval "
        "counts each value once."
    )


def too_weak(column: str) -> str:
    return (
        f"“{column}” is too weak to tell anything: among comparable rows it varies too little, or "
        "takes too few values. Its gap is not given."
    )


def explained_beyond_the_group(column: str) -> str:
    return (
        f"The predictors explain so much of “{column}” that they cannot be doing so through the "
        "group alone. The gap given is how far the target changes as the probability goes from 0 "
        "to 1. That is right if the probability was computed from the predictors, and too small "
        "otherwise."
    )


def largely_explained(column: str, corrected: str, uncorrected: str) -> str:
    """`corrected` and `uncorrected` each compare the group with everyone else."""
    return (
        f"The predictors explain much of “{column}”. If they do so through the group alone, "
        f"{corrected}. If it was computed from them, {uncorrected}."
    )


def direct_effect(column: str, target: str, p_value: float) -> str:
    return (
        f"“{column}” goes with “{target}” even among rows that state the same group "
        f"({p_text(p_value)}), so whatever it was computed from acts by itself. Its gap was "
        "corrected for that, using only the rows that state their group. The comparison of the "
        "stated groups was not corrected."
    )


def possible_direct_effect(column: str, target: str, comparison: str, interval: str | None) -> str:
    """`interval` is None where it is withheld."""
    gap = comparison if interval is None else f"{comparison} ({interval})"
    return (
        f"The rows that state their group do not bear out the gap by “{column}”, so whatever it "
        f"was computed from may act on “{target}” by itself. Adjusted for that, {gap}."
    )
