"""Survey weights. The audit counts every row once, and a weight explains nobody's pay."""

import numpy as np

from fairlasso.design import _headers as headers
from fairlasso.design._column import Column
from fairlasso.design._sample import Sample

_NORMALISED = 0.02  # how far from 1 the mean of scaled weights strays when rows are dropped
_BODY = (35.0, 300.0)  # adults' median weight, in kilograms or in pounds
_BODY_SPREAD = 0.35  # adults' weights vary by about a fifth of their mean
_NOT_WEIGHTED = (
    "the rows are not weighted by it, so the figures describe this table and not a population"
)


def weight_columns(sample: Sample, columns: list[Column], target: str) -> dict[str, Column]:
    return {
        column.name: Column(
            column.name, "left_out", "a survey weight", "left_out", notes=(_NOT_WEIGHTED,)
        )
        for column in columns
        if column.kind == "number" and _is_survey_weight(sample, column, target)
    }


def _is_survey_weight(sample: Sample, column: Column, target: str) -> bool:
    words = headers.words_of(column.name)
    certain = headers.names_a_survey_weight(words)
    if not certain and not headers.names_a_weight(words):
        return False
    values = sample.amounts(column)
    values = values[np.isfinite(values)]
    if not len(values) or values.min() < 0:
        return False
    if certain or abs(values.mean() - 1) < _NORMALISED:
        return True
    # Beside pay the rows are people, so a plain "weight" is their bodies' or the survey's.
    bodies = _BODY[0] < np.median(values) < _BODY[1] and values.std() < _BODY_SPREAD * values.mean()
    return headers.names_an_outcome(headers.words_of(target)) and not bodies
