"""The search by clues: whether they tell about the target, who gets less, and by how much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Mask
from fairlasso._bounds import LEVEL, MOST_COLUMNS
from fairlasso._privacy import FEWEST_ALIKE, FEWEST_PEOPLE, Basis, strictest
from fairlasso.design import (
    Categories,
    Caution,
    Column,
    Design,
    LevelTerm,
    Term,
    clue_columns,
    read_term,
)
from fairlasso.findings.clues._features import Clue, Factor, crossings
from fairlasso.findings.clues._labels import Labels, label_rows
from fairlasso.findings.clues._sample import clue_sample
from fairlasso.findings.clues._test import ClueTest, weigh_clues
from fairlasso.findings.hidden import (
    Proxy,
    Rule,
    Split,
    describing_columns,
    find_rule,
    rank_proxies,
)
from fairlasso.findings.known.groups import (
    Attribute,
    Expectation,
    LevelGap,
    Study,
    breakdown,
    strengths,
)
from fairlasso.findings.known.measures import Contrast, Measure
from fairlasso.findings.known.regression import (
    Model,
    Observations,
    Regression,
    robustness_value,
    specify,
)
from fairlasso.messages import clues as messages
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table

LOWER = "lower"
HIGHER = "higher"


@dataclass(frozen=True)
class ClueGroup:
    """The two groups that the clues mark. Their labels are imperfect, so the gap is a floor."""

    split: Split
    gap: Contrast  # the lower group less the higher
    expected: tuple[float, float]  # each group's fitted mean, by the predictors alone
    proxies: tuple[Proxy, ...]
    rule: Rule | None


@dataclass(frozen=True)
class Clues:
    """What the clues tell. There is a `group` only if the test rejects and its own gap is clear."""

    test: ClueTest
    measure: Measure
    rows: int
    strengths: dict[tuple[str, ...], float]  # of the columns that are adjusted for
    group: ClueGroup | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()

    @property
    def stand_out(self) -> bool:
        return self.test.p_value < LEVEL


def search_clues(table: Table, design: Design, settings: Settings) -> Clues | None:
    """None where no column is a clue."""
    columns = clue_columns(table, design.target, design.rows, design.columns, settings)
    if not columns:
        return None
    everyone, measure = clue_sample(table, design, settings)
    rows = len(everyone.y)
    model, regression = specify(everyone, np.ones(rows, dtype=bool), np.empty((rows, 0)), settings)
    terms = [read_term(table, each, everyone.rows, everyone.clusters.codes) for each in columns]
    features = _Features.of(terms, regression, model.usable)
    test = weigh_clues(features.clues, features.crossed, regression, features.places)
    cautions = [*_about_signs(columns, test, settings)]
    if test.silent and settings.clues:
        cautions.append(Caution(messages.fixed_by_the_predictors(test.silent)))
    if test.p_value < LEVEL and design.target.kind is Kind.PREDICTED_DECISION:
        cautions.append(Caution(messages.A_CUT_LEANS))
    found = Clues(
        test, measure, len(regression.y), strengths(regression), None, model.notes, tuple(cautions)
    )
    if not found.stand_out:
        return found
    study, gap = _measure(_label(terms, model, regression, features), model, regression, measure)
    if gap is None:
        return found
    coded = {each.column for each in test.columns if each.as_codes} & {*test.telling}
    gap = replace(gap, p_adjusted=test.p_value, is_tested=True)
    return replace(
        found, group=_describe(table, design, settings, columns, coded, study, gap, regression)
    )


class _Features(NamedTuple):
    clues: list[Clue]
    crossed: list[Factor]
    places: Indices  # for each row, its person's place in a random order

    @classmethod
    def of(cls, terms: Sequence[Term], regression: Regression, rows: Mask) -> Self:
        """At the regression's rows, which are these of the terms'."""
        if not rows.all():
            terms = [term.at(np.flatnonzero(rows)) for term in terms]
        clues = [clue for term in terms for clue in Clue.readings(term, regression)]
        return cls(clues, [*crossings(clues)], _random_places(regression.sample, terms))


def _about_signs(
    columns: Sequence[Column], test: ClueTest, settings: Settings
) -> Iterator[Caution]:
    """A warning for each clue that stands out, but may do so only by following from the target."""
    for column in columns:
        name = column.name
        if column.signs and name in test.telling:
            source = settings.truth or settings.target
            text = messages.may_follow_from(name, source, (sign.value for sign in column.signs))
            others = tuple(each for each in settings.clues if each != name)
            change = {"clues": others, "exclude": (*settings.exclude, name)}
            yield Caution(text, messages.LEAVE_IT_OUT, change, hangs_on=name)


def _random_places(sample: Observations, clues: Sequence[Term]) -> Indices:
    """For each row, its person's place in a random order that the rows' own order has no say in."""
    terms = [*clues, *sample.categories.values(), *sample.numbers.values()][:MOST_COLUMNS]
    keys = [
        each.categories.codes if isinstance(each, LevelTerm) else each.numbers for each in terms
    ]
    order = np.lexsort([sample.y, *keys])
    people = np.arange(len(order)) if sample.clusters.codes is None else sample.clusters.codes
    ranks = pd.factorize(people[order])[0]
    places = np.empty(len(order), dtype=np.intp)
    places[order] = np.random.default_rng(0).permutation(ranks.max() + 1)[ranks]
    return places


def _label(
    terms: Sequence[Term], model: Model, regression: Regression, features: _Features
) -> Labels:
    """Every row gets a label, also one that is too far out or too incomplete to be learned from."""
    everyone = model.everyone
    usable = model.usable
    if not usable.all():
        whole = Regression.of(everyone, np.empty((len(usable), 0)))
        features = _Features.of(terms, whole, np.ones_like(usable))
    residual = np.zeros(len(usable))
    residual[usable] = regression.residual / np.sqrt(regression.variance)
    people = everyone.clusters
    # A person counts once, however many rows they have.
    shares = usable / (1.0 if people.codes is None else people.sizes[people.codes])
    return label_rows(features.clues, features.crossed, residual, shares, features.places)


def _measure(
    labels: Labels, model: Model, unlabelled: Regression, measure: Measure
) -> tuple[Study, Contrast | None]:
    """The gap between the labels, as that of a known attribute. None unless it is clear."""
    codes = (~labels.is_lower).astype(np.intp)
    categories = Categories(codes, (LOWER, HIGHER), distinct=2, respelled=0, pooled=0)
    attribute = Attribute(messages.CLUES, categories, codes, np.ones(2, dtype=bool), 1, ())
    indicator = labels.is_lower[model.usable, None].astype(float)
    regression = Regression(unlabelled.adjustment, indicator)
    study = Study(attribute, model, model.usable, regression, [0], measure)
    sides = labels.is_lower, ~labels.is_lower
    basis = strictest(*(Basis.of(rows, model.everyone.clusters.codes) for rows in sides))
    fewest = FEWEST_ALIKE if measure.is_rate else FEWEST_PEOPLE  # so that nothing is withheld
    estimate = study.estimates.get(0) if basis.people >= fewest else None
    if estimate is None:
        return study, None
    estimate = replace(estimate * np.sqrt(labels.variance_factor), value=estimate.value)
    if estimate.value + estimate.margin >= 0:
        return study, None
    values = np.exp(model.everyone.y) if measure.log else model.everyone.y
    lower, higher = (values[rows] for rows in sides)
    medians = None if measure.is_rate else (float(np.median(lower)), float(np.median(higher)))
    gap = LevelGap(LOWER, HIGHER, column=messages.CLUES, measure=measure, basis=basis)
    return study, replace(
        gap.measured((float(lower.mean()), float(higher.mean())), estimate, medians),
        rows=int(study.with_peers.sum()),
        breakdown=breakdown(study, 0),
        robustness_value=robustness_value(regression, study.unit(0)),
    )


def _describe(
    table: Table,
    design: Design,
    settings: Settings,
    clues: list[Column],
    coded: set[str],
    study: Study,
    gap: Contrast,
    unlabelled: Regression,
) -> ClueGroup:
    """The groups as the two humps have them, so that they share a rule, charts and a repair."""
    everyone = study.model.everyone
    higher = study.attribute.categories.codes == 1
    of_the_higher = Expectation(
        study.model, study.attribute, settings.attributes, study.regression
    ).values
    midway = of_the_higher + gap.bounds[0] / 2
    split = Split(
        rows=everyone.rows,
        design_rows=np.searchsorted(design.rows, everyone.rows),
        actual=design.target.values[everyone.rows],
        expected=np.exp(midway) if gap.measure.log else midway,
        residual=(everyone.y - midway) / design.scale.spread,
        p_higher=np.full(len(higher), np.nan),  # the labels do not say who is truly a member
        higher=higher,
    )
    people = everyone.clusters.codes
    rule = find_rule(table, clues, split, people, joins_values=True)
    # "Age is at most 25" reads better than a list of ages, if it tells most of the story.
    if coded and rule is not None and rule.accuracy < (1 + rule.baseline) / 2:
        clues = [replace(each, kind="category") if each.name in coded else each for each in clues]
        rule = find_rule(table, clues, split, people, joins_values=True)
    by_name = {column.name: column for column in (*describing_columns(design.columns), *clues)}
    fitted = unlabelled.y - unlabelled.residual
    in_higher = higher[study.informing]
    return ClueGroup(
        split=split,
        gap=gap,
        expected=(float(fitted[~in_higher].mean()), float(fitted[in_higher].mean())),
        proxies=rank_proxies(table, [*by_name.values()], split, people),
        rule=rule,
    )
