"""About the hidden groups: the steps of the search, notes on its test, the rule and the proxies."""

from collections.abc import Iterable

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import amount, counted, figure, percent

FITTING_ONE_GROUP = "Fitting one group"
TESTING_FOR_TWO_GROUPS = "Testing for two groups"
FITTING_TWO_GROUPS = "Fitting two groups"
DESCRIBING_THE_GROUPS = "Describing the groups"

DETAIL_WITHHELD = f"withheld: it would rest on fewer than {FEWEST_PEOPLE} people"


def skipped_piled_rows(rows: int) -> str:
    return (
        f"The test for two groups skipped {counted(rows, 'row')} piled on a single value of the "
        "target, such as a floor or a ceiling. A pile is not counted as a group."
    )


def skipped_rare_values(rows: int) -> str:
    return (
        f"The test for two groups skipped {counted(rows, 'row')} with a value of a category that "
        "almost no other row has. For such a row, the effect of a group cannot be told from the "
        "effect of that value."
    )


def skipped_uncertain_rows(rows: int) -> str:
    return (
        f"The test for two groups skipped {counted(rows, 'row')} with a filled-in or pooled "
        "value in a predictor that matters, because such rows can form a group by themselves."
    )


def tested_one_row_each(identifiers: int) -> str:
    return (
        "The same identifier appears in several rows, so the test for two groups used one row "
        f"for each of the {identifiers:,} identifiers. The interval of the gap between hidden "
        "groups counts every row, and is too narrow."
    )


def tested_copies_once(rows: int) -> str:
    return (
        f"{rows:,} rows repeat another row's target and predictors. They are all in the fit, "
        "but the test for two groups counts each once."
    )


def censored_rows(rows: int) -> str:
    return (
        f"The fit reads the {rows:,} rows on the target's floor or ceiling as censored. That "
        "means that their values could have gone further without that limit."
    )


def clusters_follow_a_column(column: str) -> str:
    return (
        f"The two clusters are those of “{column}”, which seemed to restate the target. If it "
        "does not, make it a predictor."
    )


def value_condition(column: str, value: str, *, holds: bool) -> str:
    return f"{column} is {value}" if holds else f"{column} is not {value}"


def threshold_condition(column: str, threshold: float, *, above: bool) -> str:
    side = "above" if above else "at most"
    return f"{column} is {side} {figure(threshold)}"


def rule(paths: Iterable[Iterable[str]]) -> str:
    """A row is in the lower group if it meets all the conditions of any one path."""
    cases = [" and ".join(conditions) for conditions in paths]
    return f"Lower group if {', or if '.join(cases)}; otherwise higher."


def shares_by_group(value: str, in_lower: float, in_higher: float) -> str:
    return f"{value}: {percent(in_lower)} of the lower group, {percent(in_higher)} of the higher"


def means_by_group(in_lower: float, in_higher: float, digits: int) -> str:
    low = amount(in_lower, digits)
    high = amount(in_higher, digits)
    return f"mean {low} in the lower group, {high} in the higher"
