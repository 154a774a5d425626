"""The rows, predictors and people on which one attribute is measured."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import chi2_contingency

from fairlasso._arrays import Indices
from fairlasso.design import Design, LevelTerm
from fairlasso.findings.known._adjustment import Sample
from fairlasso.findings.known._attribute import Attribute, column_named
from fairlasso.findings.known._errors import Clusters

# An attribute that tells this much of another, as sex does of gender, would hide its gap.
_RESTATES = 0.8
_RELATED = 0.2  # a generous level, since holding an unrelated attribute alike does no harm
_FEWEST_REPEATED = 20
_TERMS_CHECKED = 20
_REPEATED_SHARE = 0.7  # distinct values for each row; chance ties in pay leave far more


def sample_for(attribute: Attribute, attributes: Sequence[Attribute], design: Design) -> Sample:
    """Every row. An attribute that goes with this one is held alike, or its gap would show here."""
    sample, codes = Sample.of(design), attribute.categories.codes
    others = [
        LevelTerm(column_named(design, other.name), other.categories)
        for other in attributes
        if other is not attribute and _confounds(other.categories.codes, codes)
    ]
    sample = replace(sample, terms=(*sample.terms, *others))
    if sample.clusters.codes is None and (values := _repeated_targets(sample, codes)) is not None:
        return replace(sample, clusters=Clusters(len(values), values))
    return sample


def _confounds(other: Indices, codes: Indices) -> bool:
    size = int(codes.max()) + 1
    table = np.bincount(other * size + codes, minlength=(other.max() + 1) * size).reshape(-1, size)
    # Goodman and Kruskal's λ: the share of wrong guesses at a row's level that the other saves.
    wrong = len(codes) - table.sum(axis=0).max()
    told = 1 - (len(codes) - table.max(axis=1).sum()) / max(wrong, 1)
    return bool(told < _RESTATES and chi2_contingency(table).pvalue < _RELATED)


def _repeated_targets(sample: Sample, codes: Indices) -> Indices | None:
    """A code for each value of the target, if those are people who recur with no identifier.

    Rounded pay and pay scales repeat values too, but in rows that differ in most other ways.
    """
    values, distinct = pd.factorize(sample.y)
    if not _FEWEST_REPEATED <= len(distinct) <= _REPEATED_SHARE * len(values):
        return None
    if not _recur_with(values, codes):
        return None
    agree = [
        _recur_with(
            values, t.categories.codes if isinstance(t, LevelTerm) else pd.factorize(t.numbers)[0]
        )
        for t in sample.terms[:_TERMS_CHECKED]
    ]
    return values if 2 * sum(agree) > len(agree) else None


def _recur_with(values: Indices, codes: Indices) -> bool:
    """Whether rows of equal value differ in their code under a tenth as often as by chance."""
    one_of_its_own = np.empty(values.max() + 1, dtype=np.intp)
    one_of_its_own[values] = codes
    repeats = len(values) - len(one_of_its_own)
    by_chance = repeats * (1 - np.square(np.bincount(codes) / len(codes)).sum())
    return bool(np.count_nonzero(codes != one_of_its_own[values]) < by_chance / 10)
