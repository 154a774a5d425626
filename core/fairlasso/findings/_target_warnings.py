"""What only the analyst can say about the target: what its rows and values mean."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import chi2_contingency, ttest_rel

from fairlasso._arrays import Vector
from fairlasso._bounds import CLEAR, FEWEST_ROWS, LEVEL, NOTICEABLE
from fairlasso._privacy import Basis
from fairlasso._words import counted, exact, listed, percent, quoted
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
from fairlasso.settings import Settings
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
        *_about_the_sense(design, settings),
        *_worse_than_chance(table, design, settings),
        *_about_missing_truths(design),
    ]


def _about_counts(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    target = design.target
    name = settings.target
    if settings.people_in_a_row is not None:
        yield from _about_the_count(table, design, settings)
        return
    # To give a column a role is to say that it is no count.
    unasked = {column.name for column in design.columns} - settings.other_uses - {*settings.roles}
    is_plain_amount = target.outcome is None and settings.in_target.keys() <= settings.where.keys()
    total = likely_total(table, design.columns, design.rows, name) if is_plain_amount else None
    if total is not None:
        if total in unasked and name not in settings.roles:
            yield Caution(
                f"“{name}” looks like a number of people out of “{total}”. As it stands, it is "
                "audited as an amount, and not as a rate.",
                "Audit the rate",
                {"out_of": total, "log": False, "gamma": None, "debias_by": None},
                other_answer=Caution("", "It is an amount", _as_a_number(name, settings)),
                hangs_on=total,
            )
        return
    count = likely_count(table, design.columns, design.rows, name)
    if count is not None and count in unasked:
        yield Caution(
            f"“{count}” looks like the number of people that each row stands for. As it stands, "
            "each row counts once, and then no rate or mean is right.",
            "Count them",
            {"count": count},
            other_answer=Caution("", "It is no count", _as_a_number(count, settings)),
            hangs_on=count,
        )


def _as_a_number(name: str, settings: Settings) -> dict[str, object]:
    """The change of settings that ends a question about this column."""
    return {"roles": {**settings.roles, name: "number"}}


def _about_the_count(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    """Once the analyst has named it."""
    name = settings.target
    target = design.target
    count = settings.people_in_a_row
    chosen = ~target.left_out.get(OUTSIDE, np.zeros(len(table), dtype=bool))
    columns = [count] if isinstance(count, str) else []
    columns += [] if settings.out_of is None else [name]
    for column in columns:
        blank = int(np.isnan(table.numbers(column)[chosen]).sum())
        if blank:
            yield Caution(
                f"“{column}” has no number in {counted(blank, 'row')}, which the figures skip. If "
                "that hides a small count, as “<5” does, a small group's rate can be far off. "
                "Type 0 where it means nobody.",
                hangs_on=column,
            )
    if settings.count is None:
        return
    if names_a_survey_weight(words_of(settings.count)):
        yield Caution(
            f"“{count}” is headed like a sampling weight, which Fair Lasso does not take. As a "
            "count it makes the sample look larger than it is, so every interval is too narrow.",
            "Count each row once",
            {"count": None},
            hangs_on=settings.count,
        )
    if target.outcome is not None or name in settings.roles:
        return
    values = target.values[design.rows]
    is_a_short_scale = names_a_scale(words_of(name)) and (values == values.round()).all()
    is_a_short_scale &= not has_more_values(values, MAX_STEPS)
    if not is_a_short_scale:
        yield Caution(
            f"Everyone in a row is taken to have exactly its “{name}”. If that is the row's mean, "
            "the means are right, but the medians, intervals and tests are not. If it is a number "
            f"of yeses, give “{count}” as its total (out_of) instead.",
            "Each has exactly that",
            _as_a_number(name, settings),
            hangs_on=name,
        )


def _about_codes(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    """In the target, or in the truth beside what is then a score."""
    if design.target.outcome is not None or settings.plus or settings.is_divided:
        return
    name = settings.target
    truth = settings.truth
    rows = design.rows
    if truth is None:
        doubt = "If they are codes for outcomes, their mean means nothing"
        is_doubtful = may_be_codes(table, name, rows, is_likely=False)
    else:
        doubt = "If they are classes, the prediction less the truth means nothing"
        is_doubtful = may_be_codes(table, name, rows, is_likely=True)
    if truth is not None and not is_doubtful:
        # Yes, no and one more, such as pending.
        name = truth
        is_likely = not has_more_values(table.numbers(truth)[rows], 3)
        is_doubtful = may_be_codes(table, truth, rows, is_likely=is_likely)
    if is_doubtful and name not in settings.roles and settings.target not in settings.roles:
        values = _common_numbers(table.numbers(name)[rows], design)
        yield Caution(
            f"“{name}” holds only {values}, which were taken for amounts. {doubt}. Then name the "
            "values to count (positive), to compare their rate.",
            "They are amounts",
            _as_a_number(name, settings),
            hangs_on=name,
        )


def _common_numbers(numbers: Vector, design: Design) -> str:
    """'1, 2, 3 and 1 rare value'."""
    distinct = np.unique(numbers)
    common = [x for x in distinct if not Basis.of(numbers == x, design.subjects).is_private]
    words = [*map(exact, common)]
    if len(common) < len(distinct):
        words.append(counted(len(distinct) - len(common), "rare value"))
    return listed(words, MAX_STEPS)


def _about_zeros(design: Design, settings: Settings) -> Iterator[Caution]:
    zeros = design.target.left_out.get(ZERO)
    if design.target.errors is None or zeros is None or not settings.log:
        return
    if are_many(int(zeros.sum()), len(design.rows)):
        yield Caution(
            f"An error in percent needs “{settings.target}” and “{settings.truth}” above zero, so "
            f"the figures skip {counted(int(zeros.sum()), 'row')}.",
            "Use the plain scale",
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
    remedy = "Correct it. For the hourly paid, name their hours (hours) and those of full time"
    if hours is not None:
        remedy = f"“{hours}” seems to hold their hours. Name it (hours), and the hours of full time"
    blank = target.working_time.lacking
    yield Caution(
        f"The figures skip {counted(count, 'row')} with pay but no usable {quoted(blank)}, and the "
        f"gap may be another among them. {remedy} (full_time).",
        hangs_on=blank[0] if are_many(count, len(design.rows)) else None,
    )


def _about_the_sense(design: Design, settings: Settings) -> Iterator[Caution]:
    outcome = design.target.outcome
    if outcome is None or design.target.is_a_bare_score or not settings.attributes:
        return
    if settings.adverse or settings.benefit or outcome.sounds_harmful is False:
        return
    doubt = "it sounds like a harm" if outcome.sounds_harmful else "the words do not tell"
    yield Caution(
        f"Does it help or harm a person when “{outcome.column}” is {outcome.counted}? It is taken "
        f"as a benefit, but {doubt}. If it is a harm, the group with the higher rate is the worse "
        "off, and the impact ratios point at the wrong group.",
        "It is a harm",
        {"adverse": True},
        other_answer=Caution("", "It is a benefit", {"benefit": True}),
    )


def _worse_than_chance(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    target = design.target
    name = settings.target
    if target.errors is not None:
        yield from _worse_than_a_constant(table, design, settings)
    if target.truth is None:
        return
    truth = target.truth.values[design.rows]
    known = ~np.isnan(truth)
    predicted = (target.values if target.score is None else target.score)[design.rows]
    clusters = Clusters.of(len(truth), design.subjects).at(known)
    auc = area_under_curve(predicted[known], truth[known] == 1, clusters)
    if auc is None or auc.high >= 0.5:
        return
    where = "it is high" if target.score is not None else "it says yes"
    opposite = _the_opposite(target.truth, settings, is_score=target.score is not None)
    yield Caution(
        f"“{name}” is worse than chance as a prediction that “{target.truth.column}” is "
        f"{target.truth.counted}: where {where}, that happens less often. If it predicts the "
        "opposite, the figures on its errors are the wrong way round.",
        "It predicts the opposite" if opposite else None,
        opposite,
        hangs_on=target.truth.column,
    )


def _the_opposite(truth: Outcome, settings: Settings, *, is_score: bool) -> dict[str, object]:
    if not truth.others:
        return {}
    if not is_score:
        return {"predicts": truth.others}
    # Whether it helps or harms was said of the other value.
    sense = {"adverse": settings.benefit, "benefit": settings.adverse}
    return {"positive": truth.others, "predicts": None, **sense}


def _worse_than_a_constant(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    target = design.target
    rows = design.rows
    assert target.errors is not None
    truth = table.numbers(str(settings.truth))[rows]
    misses = np.abs(target.errors[rows])
    if settings.is_divided:
        return  # the errors are then in other units than the truth's column
    blind_misses = np.abs(truth - truth.mean())
    if np.ptp(misses - blind_misses) == 0:
        return
    if ttest_rel(misses, blind_misses, alternative="greater").pvalue < LEVEL / 2:
        yield Caution(
            f"“{settings.target}” misses “{settings.truth}” by more than one guess for everybody "
            "would. Check that it predicts that column, and in the same unit.",
            hangs_on=settings.truth,
        )


def _about_missing_truths(design: Design) -> Iterator[Caution]:
    """Selective labels: only a loan that was granted can be repaid."""
    target = design.target
    if target.truth is None or target.outcome is None or target.is_a_bare_score:
        return
    is_yes = target.values[design.rows] == 1
    known = ~np.isnan(target.truth.values[design.rows])
    counts = np.array([[np.sum(side & k) for k in (known, ~known)] for side in (is_yes, ~is_yes)])
    if known.all() or not known.any() or chi2_contingency(counts).pvalue >= CLEAR:
        return
    name = target.truth.column
    yeses = f"“{target.outcome.column}” is {target.outcome.counted}"
    of_yeses, of_noes = counts[:, 0] / counts.sum(axis=1)
    effect = (
        "So the false positive and false negative rates describe those rows, and not the model."
    )
    if counts[:, 0].min() == 0:
        effect = "So no false positive or false negative rate can be measured."
    yield Caution(
        f"“{name}” is known for {percent(of_yeses)} of the {counted(int(is_yes.sum()), 'row')} "
        f"where {yeses}, and for {percent(of_noes)} of the others. {effect}"
    )
