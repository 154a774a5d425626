"""Freer adjustments, to tell a gap from a bend in what the predictors do.

Where women are younger and pay flattens with age, a straight line shows a gap, or one that differs
by age, though there is none.
"""

from dataclasses import replace

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso.design import NumberTerm
from fairlasso.findings.known._adjustment import Sample
from fairlasso.findings.known._study import Study

_BENT = 4  # the numbers that matter most; each costs a column for every knot
_KNOTS = (0.1, 0.35, 0.65, 0.9)
_GLANCE = 20_000


def bent_for_slice(study: Study, column: str, inside: Mask) -> Sample:
    """The weightiest numbers, and the slice's own, may curve and have another slope inside it."""
    terms = _weightiest(study, first=column)
    slopes = (NumberTerm(term.column, term.numbers * inside) for term in terms)
    return replace(study.sample, terms=(*bent(study.sample, terms).terms, *slopes))


def bent(sample: Sample, terms: list[NumberTerm]) -> Sample:
    hinges = (
        NumberTerm(t.column, np.maximum(t.numbers, knot)) for t in terms for knot in _knots(t)
    )
    return replace(sample, terms=(*sample.terms, *hinges))


def most_telling_bend(study: Study) -> tuple[NumberTerm, float] | None:
    """The number whose curve would move a gap the most, and roughly by how many errors."""
    regression, best = study.regression, None
    weights = [
        (study.weights(code), each.error) for code, each in study.estimates.items() if each.error
    ]
    for term in _weightiest(study):
        bands = sum((term.numbers > knot).astype(np.intp) for knot in _knots(term))
        curve = np.bincount(bands, regression.residual) / np.maximum(np.bincount(bands), 1)
        for weight, error in weights:
            shift = abs(float(np.bincount(bands, weight) @ curve)) / error
            best = (term, shift) if best is None or shift > best[1] else best
    return best


def _weightiest(study: Study, first: str | None = None) -> list[NumberTerm]:
    numbers = {t.column.name: t for t in study.sample.terms if isinstance(t, NumberTerm)}
    spreads = {name: spread for name, spread in study.spreads.items() if name in numbers}
    names = sorted(spreads, key=lambda name: (name != first, -spreads[name]))
    return [numbers[name] for name in names[:_BENT]]


def _knots(term: NumberTerm) -> Vector:
    glance = term.numbers[:: max(1, len(term.numbers) // _GLANCE)]
    return np.unique(np.quantile(glance, _KNOTS))
