"""What the clues are set against: the target less its fair reasons, or a model's error."""

from dataclasses import replace

import numpy as np

from fairlasso.design import Design, LevelTerm, score_term
from fairlasso.findings.known.groups import read_attributes
from fairlasso.findings.known.measures import Measure
from fairlasso.findings.known.regression import Observations
from fairlasso.settings import Kind, Settings
from fairlasso.tables import Table


def clue_sample(table: Table, design: Design, settings: Settings) -> tuple[Observations, Measure]:
    """The rows with what is audited of them and what may explain that, and what a gap is in."""
    sample = Observations.of(design)
    measure = Measure.of(design, settings)
    terms = design.terms
    if (
        settings.truth is not None
    ):  # no column excuses an error, unless the analyst says that it does
        confirmed = {*settings.fair, *(settings.predictors or ())}
        terms = tuple(term for term in terms if term.column.name in confirmed)
    # A gap by a known attribute is told as such, and is not found again by its traces.
    columns = {column.name: column for column in design.columns}
    for attribute in read_attributes(table, design, settings):
        if attribute.name != settings.truth and attribute.name not in {
            t.column.name for t in terms
        }:
            terms += (LevelTerm(columns[attribute.name], attribute.categories),)
    sample = replace(sample, terms=terms)

    target = design.target
    truth = target.truth
    if truth is None or target.outcome is None:
        return sample, measure
    happened = truth.values[design.rows]
    is_known = ~np.isnan(happened)
    if target.kind is Kind.PREDICTED_DECISION:
        errors = replace(sample, y=sample.y - happened, is_rate=False)
        return errors.at(is_known), replace(measure, noun=f"{measure.noun}, less the true rate,")
    assert target.score is not None
    sample = replace(sample, y=happened).at(is_known)
    score = score_term(settings.target, target.score[sample.rows])
    return replace(sample, terms=(score, *sample.terms)), Measure.at_equal_scores(truth, settings)
