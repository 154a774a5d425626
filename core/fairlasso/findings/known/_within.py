"""The gap at every level of one column, such as each category of workers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import counted
from fairlasso.design import Design, LevelTerm
from fairlasso.findings._multiple import holm
from fairlasso.findings.known._adjustment import Adjustment, Regression
from fairlasso.findings.known._attribute import column_named, levels_or_bands
from fairlasso.findings.known._slices import Slice, slice_of
from fairlasso.findings.known._study import Study
from fairlasso.tables import Table

MARKED_PERCENT = 5.0  # the raw gap in a category from which EU Directive 2023/970 asks for more
_MAX_NUMBERS_AS_LEVELS = 60
_MAX_CELLS = 60_000_000  # rows × adjusted gaps, which are solved for together


def gaps_within(
    studies: Sequence[Study], table: Table, design: Design, name: str
) -> tuple[tuple[Slice, ...], tuple[str, ...]]:
    """An entry for each level of the column and of the attributes, and notes on the empty ones."""
    column = column_named(design, name)
    everywhere = levels_or_bands(table, column, design.rows, _MAX_NUMBERS_AS_LEVELS)[0]
    everywhere = everywhere.masked() if column.personal else everywhere
    entries = [
        entry
        for study in studies
        if study.attribute.name != name
        for entry in _entries(study, LevelTerm(column, everywhere.at(study.sample.rows)), design)
    ]
    tested = {k: entry.fitted.p_value for k, entry in enumerate(entries) if entry.fitted}
    for k, p_adjusted in zip(tested, holm(np.array([*tested.values()])), strict=True):
        entries[k] = replace(entries[k], p_adjusted=float(p_adjusted))
    notes = []
    if withheld := sum(entry.raw is None for entry in entries):
        notes.append(
            f"Withheld within “{name}”: {counted(withheld, 'gap')} with fewer than "
            f"{FEWEST_PEOPLE} people on one side."
        )
    if raw_only := sum(entry.raw is not None and entry.fitted is None for entry in entries):
        notes.append(
            f"Not adjusted within “{name}”: {counted(raw_only, 'gap')} whose rows have too few "
            "peers, or that are the smallest of more than memory allows."
        )
    return tuple(entries), tuple(notes)


def _entries(study: Study, term: LevelTerm, design: Design) -> Iterator[Slice]:
    """One regression, in which the predictors' effects are shared and each cell has its own gap."""
    attribute, sample, name = study.attribute, study.sample, term.column.name
    groups, width = term.categories.codes, len(attribute.categories.levels)
    cells, shape = groups * width + study.codes, (len(term.categories.levels), width)
    rows = np.bincount(cells, minlength=shape[0] * width).reshape(shape)
    people = sample.clusters.count_by(cells, shape[0] * width).reshape(shape)
    shown = np.minimum(people, people[:, [attribute.reference]]) >= FEWEST_PEOPLE
    shown[:, attribute.reference] = False
    largest = np.argsort(-(rows * shown), axis=None, kind="stable")
    own = largest[: min(np.count_nonzero(shown), _MAX_CELLS // len(cells))]
    shared = study.flags * ~np.isin(cells, own)[:, None]
    flags = np.hstack([cells[:, None] == own, shared])
    terms = (
        *(t for t in sample.terms if not (t.column.name == name and isinstance(t, LevelTerm))),
        term,
    )
    regression = Regression(Adjustment(replace(sample, terms=terms), study.flags), flags)
    estimates = dict(zip(own.tolist(), regression.estimates(), strict=False))
    values, levels = design.target.values[sample.rows], attribute.categories.levels
    for level in study.others:
        for group, value in enumerate(term.categories.levels):
            if shown[group, level]:
                gap = estimates.get(group * width + level)
                yield slice_of(study, level, name, value, groups == group, values, gap)
            else:
                count = int(rows[group, level] + rows[group, attribute.reference])
                yield Slice(
                    attribute.name, levels[level], levels[attribute.reference], name, value, count
                )
