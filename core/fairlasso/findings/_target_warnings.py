"""What only the analyst can say about the target: what its rows and values mean."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import chi2_contingency, ttest_rel

from fairlasso._bounds import CLEAR, LEVEL, LONG_CATEGORY
from fairlasso._words import counted, exact, listed, percent
from fairlasso.design import (
    Caution,
    Design,
    Outcome,
    has_more_values,
    likely_count,
    likely_total,
    may_be_codes,
    names_a_survey_weight,
    words_of,
)
from fairlasso.findings.known import Clusters, area_under_curve
from fairlasso.settings import Settings
from fairlasso.tables import Table


def about_the_target(table: Table, design: Design, settings: Settings) -> list[Caution]:
    """`table` has a row for each person, as far as `settings` say."""
    misread = [*_about_counts(table, design, settings), *_about_codes(table, design, settings)]
    if misread:  # the other questions may not arise once this one is answered
        return misread[:1]
    return [
        *_about_the_sense(design, settings),
        *_worse_than_chance(table, design, settings),
        *_about_missing_truths(design),
    ]


def _about_counts(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    target, name = design.target, settings.target
    if settings.count is not None:
        yield from _about_the_count(design, settings, settings.count)
    if settings.people_in_a_row is not None:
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
                other_answer=_as_a_number(name, settings, "It is an amount"),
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
            other_answer=_as_a_number(count, settings, "It is no count"),
            hangs_on=count,
        )


def _as_a_number(name: str, settings: Settings, action: str) -> Caution:
    return Caution("", action, {"roles": {**settings.roles, name: "number"}})


def _about_the_count(design: Design, settings: Settings, count: str) -> Iterator[Caution]:
    name, target = settings.target, design.target
    if names_a_survey_weight(words_of(count)):
        yield Caution(
            f"“{count}” is headed like a sampling weight, which Fair Lasso does not take. As a "
            "count it makes the sample look larger than it is, so every interval is too narrow.",
            "Count each row once",
            {"count": None},
            hangs_on=count,
        )
    elif target.outcome is None and name not in settings.roles:
        values = target.values[design.rows]
        if has_more_values(values, LONG_CATEGORY) or (values != values.round()).any():
            yield Caution(
                f"Everyone in a row is taken to have exactly its “{name}”. If that is the row's "
                "mean, the means are right, but the medians, intervals and tests are not.",
                "Each has exactly that",
                _as_a_number(name, settings, "").change,
                hangs_on=name,
            )


def _about_codes(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    name, target = settings.target, design.target
    if target.outcome is not None or settings.plus or settings.per or name in settings.roles:
        return
    is_predicted = settings.truth is not None
    if not may_be_codes(table, name, design.rows, is_predicted=is_predicted):
        return
    values = listed(map(exact, np.unique(target.own[design.rows])), 12)
    if is_predicted:
        doubt = "If they are classes, the prediction less the truth means nothing"
    else:
        doubt = "If they are codes for outcomes, their mean means nothing"
    yield Caution(
        f"“{name}” holds only {values}, which were taken for amounts. {doubt}. Then name the "
        "values to count (positive), to compare their rate.",
        "They are amounts",
        _as_a_number(name, settings, "").change,
        hangs_on=name,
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
    target, name = design.target, settings.target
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
    if len(truth.others) != 1:
        return {}
    if not is_score:
        return {"predicts": truth.others[0]}
    # Whether it helps or harms was said of the other value.
    sense = {"adverse": settings.benefit, "benefit": settings.adverse}
    return {"positive": truth.others[0], "predicts": None, **sense}


def _worse_than_a_constant(table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    target, rows = design.target, design.rows
    assert target.errors is not None
    truth = table.numbers(str(settings.truth))[rows]
    misses = np.abs(target.errors[rows])
    if settings.per is not None:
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
    name, yeses = target.truth.column, f"“{target.outcome.column}” is {target.outcome.counted}"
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
