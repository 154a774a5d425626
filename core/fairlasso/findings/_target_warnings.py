"""What only the analyst can say about the target: what its rows and values mean."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import chi2_contingency, ttest_rel

from fairlasso._arrays import Vector
from fairlasso._bounds import CLEAR, FEWEST_ROWS, LEVEL, NOTICEABLE
from fairlasso._privacy import Basis
from fairlasso.design import (
    MAX_STEPS,
    NO_DIVISOR,
    OUTSIDE,
    ZERO,
    Caution,
    Design,
    Outcome,
    has_more_values,
    hours_of_the_rest,
    likely_count,
    likely_total,
    may_be_codes,
    names_a_scale,
    names_a_survey_weight,
    words_of,
)
from fairlasso.findings.known import Clusters, are_many, area_under_curve
from fairlasso.messages import questions
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table


def about_the_target(table: Table, design: Design, settings: Settings) -> list[Caution]:
    """`table` has a row for each person, as far as `settings` say."""
    about_counts = [*_about_counts(table, design, settings)]
    if about_counts and settings.people_in_a_row is None:
        return about_counts  # the other questions may not arise once this one is answered
    return [
        *about_counts,
        *_about_codes(table, design, settings),
        *_about_zeros(design, settings),
        *_about_missing_time(table, design, settings),
        *_about_help_or_harm(design, settings),
        *_worse_than_chance(table, design, settings),
        *_about_missing_truths(design),
    ]


def _about_counts(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    name = settings.target
    if settings.people_in_a_row is not None:
        yield from _about_the_named_count(table, design, settings)
        return
    # A column that the analyst has given a role is not a count, so it is not asked about.
    unasked = {column.name for column in design.columns} - settings.other_uses - {*settings.roles}
    is_plain_amount = (
        design.target.kind.is_amount and settings.in_target.keys() <= settings.where.keys()
    )
    total = likely_total(table, design.columns, design.rows, name) if is_plain_amount else None
    if total is not None:
        if total in unasked and name not in settings.roles:
            yield Caution(
                questions.looks_like_part_of_a_total(name, total),
                questions.AUDIT_THE_RATE,
                {"out_of": total, "log": False, "gamma": None, "debias_by": None},
                other_answer=Caution("", questions.IT_IS_AN_AMOUNT, _as_a_number(name, settings)),
                hangs_on=total,
            )
        return
    count = likely_count(table, design.columns, design.rows, name)
    if count is not None and count in unasked:
        yield Caution(
            questions.looks_like_a_count(count),
            questions.COUNT_THEM,
            {"count": count},
            other_answer=Caution("", questions.IT_IS_NOT_A_COUNT, _as_a_number(count, settings)),
            hangs_on=count,
        )


def _as_a_number(name: str, settings: Settings) -> dict[str, object]:
    """The change of settings that ends a question about this column."""
    return {"roles": {**settings.roles, name: "number"}}


def _about_the_named_count(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    name = settings.target
    target = design.target
    chosen = ~target.left_out.get(OUTSIDE, np.zeros(len(table), dtype=bool))
    columns = []
    if isinstance(settings.people_in_a_row, str):
        columns.append(settings.people_in_a_row)
    if settings.out_of is not None:
        columns.append(name)
    for column in columns:
        blanks = int(np.isnan(table.numbers(column)[chosen]).sum())
        if blanks:
            yield Caution(questions.count_has_blanks(column, blanks), hangs_on=column)
    count = settings.count
    if count is None:
        return
    if names_a_survey_weight(words_of(count)):
        yield Caution(
            questions.looks_like_a_sampling_weight(count),
            questions.COUNT_EACH_ROW_ONCE,
            {"count": None},
            hangs_on=count,
        )
    if not target.kind.is_amount or name in settings.roles:
        return
    if not _is_a_short_scale(name, target.values[design.rows]):
        yield Caution(
            questions.one_value_for_a_whole_row(name, count),
            questions.EACH_HAS_THAT_VALUE,
            _as_a_number(name, settings),
            hangs_on=name,
        )


def _is_a_short_scale(name: str, values: Vector) -> bool:
    """Such as a rating from 1 to 5, which many people can share exactly."""
    are_whole = bool((values == values.round()).all())
    return names_a_scale(words_of(name)) and are_whole and not has_more_values(values, MAX_STEPS)


def _about_codes(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    """Numbers that may be codes: in the target, or else in its truth."""
    if not design.target.kind.is_amount or settings.plus or settings.is_divided:
        return
    name = settings.target
    truth = settings.truth
    rows = design.rows
    has_a_truth = truth is not None
    is_doubtful = may_be_codes(table, name, rows, is_likely=has_a_truth)
    if truth is not None and not is_doubtful:
        name = truth
        # Three values may be yes, no and one more, such as pending.
        is_likely = not has_more_values(table.numbers(truth)[rows], 3)
        is_doubtful = may_be_codes(table, truth, rows, is_likely=is_likely)
    if is_doubtful and name not in settings.roles and settings.target not in settings.roles:
        values = _values_held(table.numbers(name)[rows], design)
        yield Caution(
            questions.may_be_codes(name, values, has_a_truth=has_a_truth),
            questions.THEY_ARE_AMOUNTS,
            _as_a_number(name, settings),
            hangs_on=name,
        )


def _values_held(numbers: Vector, design: Design) -> str:
    """A value that only a few people have is counted, but not named."""
    distinct = np.unique(numbers)
    common = [x for x in distinct if not Basis.of(numbers == x, design.subjects).is_private]
    return questions.values_held(common, rare=len(distinct) - len(common), limit=MAX_STEPS)


def _about_zeros(design: Design, settings: Settings) -> Iterator[Caution]:
    zeros = design.target.left_out.get(ZERO)
    if design.target.kind is not Kind.PREDICTED_AMOUNT or zeros is None or not settings.log:
        return
    count = int(zeros.sum())
    if are_many(count, len(design.rows)):
        yield Caution(
            questions.zeros_have_no_percent_error(settings.target, str(settings.truth), count),
            questions.USE_THE_PLAIN_SCALE,
            {"log": False},
        )


def _about_missing_time(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    """The hourly paid often have no share of full time, and are seldom like the rest."""
    target = design.target
    if target.working_time is None or NO_DIVISOR not in target.left_out:
        return
    is_paid = target.left_out[NO_DIVISOR] & (target.own > 0)
    count = int(is_paid.sum())
    hours = None if settings.hours else hours_of_the_rest(table, is_paid, design.rows)
    if hours is None and count < max(FEWEST_ROWS, NOTICEABLE * len(design.rows)):
        return
    lacking = target.working_time.lacking
    yield Caution(
        questions.working_time_is_missing(lacking, count, likely_hours=hours),
        hangs_on=lacking[0] if are_many(count, len(design.rows)) else None,
    )


def _about_help_or_harm(design: Design, settings: Settings) -> Iterator[Caution]:
    outcome = design.target.outcome
    is_compared = settings.attributes or settings.clues
    if outcome is None or not design.target.kind.is_decision or not is_compared:
        return
    if settings.adverse or settings.benefit or outcome.sounds_harmful is False:
        return
    sounds_harmful = bool(outcome.sounds_harmful)
    yield Caution(
        questions.help_or_harm(outcome.column, outcome.counted, sounds_harmful=sounds_harmful),
        questions.IT_IS_A_HARM,
        {"adverse": True},
        other_answer=Caution("", questions.IT_IS_A_BENEFIT, {"benefit": True}),
    )


def _worse_than_chance(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    target = design.target
    if target.kind is Kind.PREDICTED_AMOUNT:
        yield from _worse_than_a_constant(table, design, settings)
    truth = target.truth
    if truth is None:
        return
    actual = truth.values[design.rows]
    known = ~np.isnan(actual)
    predicted = (target.values if target.score is None else target.score)[design.rows]
    clusters = Clusters.of(len(actual), design.subjects).at(known)
    auc = area_under_curve(predicted[known], actual[known] == 1, clusters)
    if auc is None or auc.high >= 0.5:
        return
    is_score = target.kind.has_score
    opposite = _the_opposite(truth, settings, is_score=is_score)
    yield Caution(
        questions.worse_than_chance(
            settings.target, truth.column, truth.counted, is_score=is_score
        ),
        questions.IT_PREDICTS_THE_OPPOSITE if opposite else None,
        opposite,
        hangs_on=truth.column,
    )


def _the_opposite(truth: Outcome, settings: Settings, *, is_score: bool) -> dict[str, object]:
    """The change of settings under which the target predicts the truth's other values."""
    if not truth.others:
        return {}
    if not is_score:
        return {"predicts": truth.others}
    # If the value that was counted is a harm, its opposite is a benefit, and the reverse.
    return {
        "positive": truth.others,
        "predicts": None,
        "adverse": settings.benefit,
        "benefit": settings.adverse,
    }


def _worse_than_a_constant(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    if settings.is_divided:
        return  # the errors are then in other units than the truth's column
    errors = design.target.errors
    assert errors is not None
    name = str(settings.truth)
    truth = table.numbers(name)[design.rows]
    misses = np.abs(errors[design.rows])
    misses_of_the_mean = np.abs(truth - truth.mean())
    if np.ptp(misses - misses_of_the_mean) == 0:
        return
    if ttest_rel(misses, misses_of_the_mean, alternative="greater").pvalue < LEVEL / 2:
        yield Caution(questions.worse_than_a_constant(settings.target, name), hangs_on=name)


def _about_missing_truths(design: Design) -> Iterator[Caution]:
    """Selective labels: only a loan that was granted can be repaid."""
    target = design.target
    if target.truth is None or target.outcome is None or not target.kind.is_decision:
        return
    is_yes = target.values[design.rows] == 1
    known = ~np.isnan(target.truth.values[design.rows])
    if known.all() or not known.any():
        return
    counts = np.array(
        [
            [np.sum(is_yes & known), np.sum(is_yes & ~known)],
            [np.sum(~is_yes & known), np.sum(~is_yes & ~known)],
        ]
    )
    if chi2_contingency(counts).pvalue >= CLEAR:
        return
    yield Caution(
        questions.truth_is_unevenly_known(
            truth=target.truth.column,
            decision=target.outcome.column,
            value=target.outcome.counted,
            yeses=int(is_yes.sum()),
            share_of_yeses=float(known[is_yes].mean()),
            share_of_noes=float(known[~is_yes].mean()),
        )
    )
