"""A freer adjustment, to tell a gap in a slice from a bend in what the predictors do."""

from dataclasses import replace

import numpy as np

from fairlasso._arrays import Mask
from fairlasso.design import NumberTerm
from fairlasso.findings.known._adjustment import Adjustment
from fairlasso.findings.known._study import Study

_BENT = 4  # the numbers that matter most; each costs a column for every knot
_KNOTS = (0.1, 0.35, 0.65, 0.9)


def bent_adjustment(study: Study, column: str, inside: Mask) -> Adjustment:
    """The weightiest numbers, and the slice's own, may curve and have another slope inside it.

    Where women are younger and pay flattens with age, a straight line shows a gap that differs
    by age, though there is none.
    """
    numbers = {t.column.name: t for t in study.sample.terms if isinstance(t, NumberTerm)}
    weight = {name: 0.0 for name in numbers if name in study.regression.adjustment.columns}
    for name, added in study.regression.contributions():
        if name in weight:
            weight[name] = np.inf if name == column else max(weight[name], float(added.var()))
    bends = [
        NumberTerm(term.column, values)
        for term in (numbers[name] for name in sorted(weight, key=lambda n: -weight[n])[:_BENT])
        for values in (
            term.numbers * inside,
            *(
                np.maximum(term.numbers, knot)
                for knot in np.unique(np.quantile(term.numbers, _KNOTS))
            ),
        )
    ]
    return Adjustment(replace(study.sample, terms=(*study.sample.terms, *bends)), study.flags)
