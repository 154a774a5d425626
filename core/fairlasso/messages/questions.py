"""What the analyst is asked about the target, and the labels of the buttons that answer."""

from collections.abc import Sequence

from fairlasso._words import counted, exact, listed, percent, quoted

AUDIT_THE_RATE = "Audit the rate"
IT_IS_AN_AMOUNT = "It is an amount"
COUNT_THEM = "Count them"
IT_IS_NOT_A_COUNT = "It is not a count"
COUNT_EACH_ROW_ONCE = "Count each row once"
EACH_HAS_THAT_VALUE = "Each has exactly that value"
THEY_ARE_AMOUNTS = "They are amounts"
USE_THE_PLAIN_SCALE = "Use the plain scale"
IT_IS_A_HARM = "It is a harm"
IT_IS_A_BENEFIT = "It is a benefit"
IT_PREDICTS_THE_OPPOSITE = "It predicts the opposite"


def looks_like_part_of_a_total(target: str, total: str) -> str:
    return (
        f"“{target}” looks like a number of people out of “{total}”. As it stands, it is "
        "audited as an amount, and not as a rate."
    )


def looks_like_a_count(column: str) -> str:
    return (
        f"“{column}” looks like the number of people that each row stands for. As it stands, "
        "each row counts once. If the rows do stand for several people, every rate and mean is "
        "wrong."
    )


def count_has_blanks(column: str, rows: int) -> str:
    return (
        f"“{column}” has no number in {counted(rows, 'row')}, which the figures skip. If such a "
        "cell hides a small count, as “<5” does, a small group's rate can be far off. Type 0 "
        "where it means nobody."
    )


def looks_like_a_sampling_weight(column: str) -> str:
    return (
        f"The heading “{column}” suggests a sampling weight, which Fair Lasso does not take. Used "
        "as a count, it makes the sample look larger than it is, so every interval is too narrow."
    )


def one_value_for_a_whole_row(target: str, count: str) -> str:
    return (
        f"Everyone in a row is taken to have exactly the same “{target}”. If that is the row's "
        "mean, the means are right, but the medians, intervals and tests are not. If it is the "
        f"number of people with a yes, give “{count}” as its total in `out_of` instead."
    )


def values_held(common: Sequence[float], rare: int, limit: int) -> str:
    """'1, 2, 3 and 1 rare value'."""
    words = [exact(value) for value in common]
    if rare:
        words.append(counted(rare, "rare value"))
    return listed(words, limit)


def may_be_codes(column: str, values: str, *, has_a_truth: bool) -> str:
    """`values` are as `values_held` lists them."""
    if has_a_truth:
        doubt = "If they are classes, it makes no sense to subtract the truth from the prediction"
    else:
        doubt = "If they are codes for outcomes, it makes no sense to average them"
    return (
        f"“{column}” holds only {values}, which were taken for amounts. {doubt}. In that case, "
        "name those whose rate is to be compared, with `positive`."
    )


def zeros_have_no_percent_error(target: str, truth: str, rows: int) -> str:
    return (
        f"An error in percent needs “{target}” and “{truth}” above zero, so the figures skip "
        f"{counted(rows, 'row')}."
    )


def working_time_is_missing(columns: Sequence[str], rows: int, likely_hours: str | None) -> str:
    if likely_hours is None:
        remedy = "Correct those cells. For the hourly paid, fill in"
    else:
        remedy = f"“{likely_hours}” seems to hold their hours. Fill in"
    return (
        f"The figures skip {counted(rows, 'row')} with pay but no usable {quoted(columns)}, and "
        f"the gap may be different among them. {remedy} `hours` and `full_time`."
    )


def help_or_harm(column: str, value: str, *, sounds_harmful: bool) -> str:
    doubt = "it sounds like a harm" if sounds_harmful else "the words do not say which it is"
    return (
        f"Does it help or harm a person when “{column}” is {value}? It is taken as a benefit, but "
        f"{doubt}. If it is a harm, the group with the higher rate is worse off, and the impact "
        "ratios point at the wrong group."
    )


def worse_than_chance(target: str, truth: str, value: str, *, is_score: bool) -> str:
    where = "it is high" if is_score else "it says yes"
    return (
        f"“{target}” is worse than chance as a prediction that “{truth}” is {value}: where "
        f"{where}, that happens less often. If it predicts the opposite, the figures on its errors "
        "are the wrong way round."
    )


def worse_than_a_constant(target: str, truth: str) -> str:
    return (
        f"“{target}” misses “{truth}” by more than guessing the average for everybody would. "
        "Check that it predicts that column, and in the same unit."
    )


def truth_is_unevenly_known(
    *,
    truth: str,
    decision: str,
    value: str,
    yeses: int,
    share_of_yeses: float,
    share_of_noes: float,
) -> str:
    """The shares are of the rows whose truth is known, among those with each decision."""
    if share_of_yeses == 0 or share_of_noes == 0:
        effect = "So no false positive or false negative rate can be measured."
    else:
        effect = (
            "So the false positive and false negative rates describe only the rows where it is "
            "known, and not the model."
        )
    return (
        f"“{truth}” is known for {percent(share_of_yeses)} of the {counted(yeses, 'row')} where "
        f"“{decision}” is {value}, and for {percent(share_of_noes)} of the others. {effect}"
    )
