"""The step for what is known of an attribute: compare, doubt, slice, and use a probability."""

from dataclasses import dataclass, replace

import numpy as np

from fairlasso.design import Design
from fairlasso.findings._caution import Caution
from fairlasso.findings._multiple import holm
from fairlasso.findings.hidden import Split, associate_levels
from fairlasso.findings.known._attribute import Attribute, read_attribute
from fairlasso.findings.known._comparison import Comparison, compare
from fairlasso.findings.known._doubts import about_absurd_rows, doubts
from fairlasso.findings.known._probable import ProbableGap, ProbableStudy
from fairlasso.findings.known._samples import sample_for
from fairlasso.findings.known._slices import Slice, search_slices
from fairlasso.findings.known._study import Study
from fairlasso.findings.known._within import gaps_within
from fairlasso.settings import Settings
from fairlasso.tables import Table


@dataclass(frozen=True, eq=False)
class KnownGaps:
    attributes: tuple[Attribute, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    slices: tuple[Slice, ...] = ()
    slices_searched: int = 0
    within: tuple[Slice, ...] | None = None
    probable: ProbableGap | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()


def measure_known(table: Table, design: Design, settings: Settings) -> KnownGaps:
    """`settings` must spell the columns as the table does."""
    studies, comparisons = compare_attributes(table, design, settings)
    notes = [note for comparison in comparisons for note in comparison.notes]
    cautions: list[Caution] = []
    for k, study in enumerate(studies):
        own = [
            *doubts(study, table, design, settings),
            *about_absurd_rows(study, design, settings.target),
        ]
        comparisons[k] = replace(comparisons[k], warnings=tuple(each.text for each in own))
        cautions += own
    within = probable = None
    if settings.within is not None:
        within, remarks = gaps_within(studies, table, design, settings.within)
        notes += remarks
    attributes = tuple(study.attribute for study in studies)
    if settings.probability is not None:
        by_chance = ProbableStudy(table, design, settings, next(iter(attributes), None))
        probable = by_chance.gap
        notes += by_chance.notes
        cautions += by_chance.cautions
    slices = search_slices(studies, design.target.values)
    return KnownGaps(
        attributes, (*comparisons,), *slices, within, probable, (*notes,), (*cautions,)
    )


def compare_attributes(
    table: Table, design: Design, settings: Settings
) -> tuple[list[Study], list[Comparison]]:
    """Each attribute's gaps, with p-values adjusted over the stated levels of them all."""
    attributes = [
        read_attribute(table, design, name, None if k else settings.reference)
        for k, name in enumerate(settings.attributes)
    ]
    samples = [sample_for(attribute, attributes, design) for attribute in attributes]
    studies = [
        Study.of(*pair, log=design.scale.log) for pair in zip(attributes, samples, strict=True)
    ]
    p_values = {
        (study.attribute.name, study.attribute.categories.levels[code]): estimate.p_value
        for study in studies
        for code, estimate in study.estimates.items()
    }
    adjusted = dict(zip(p_values, holm(np.array([*p_values.values()])).tolist(), strict=True))
    comparisons = []
    for found in (compare(*pair, design) for pair in zip(studies, samples, strict=True)):
        gaps = (replace(g, p_adjusted=adjusted.get((found.column, g.level))) for g in found.gaps)
        comparisons.append(replace(found, gaps=tuple(gaps)))
    return studies, comparisons


def beside_groups(known: KnownGaps, split: Split) -> KnownGaps:
    """With how far each attribute lines up with the hidden groups."""
    pairs = zip(known.comparisons, known.attributes, strict=True)
    return replace(known, comparisons=tuple(_aligned(*pair, split) for pair in pairs))


def compare_levels(
    table: Table, design: Design, split: Split, name: str, reference: str | None
) -> Comparison:
    """One attribute's comparison by itself."""
    (target,) = set(table.values.columns) - {column.name for column in design.columns}
    settings = Settings(target, compare=name, reference=reference, log=design.scale.log)
    return beside_groups(measure_known(table, design, settings), split).comparisons[0]


def _aligned(comparison: Comparison, attribute: Attribute, split: Split) -> Comparison:
    codes, size = attribute.categories.codes[split.design_rows], len(comparison.levels)
    fitted, lower = np.bincount(codes, minlength=size), np.bincount(codes, ~split.higher, size)
    levels = tuple(
        replace(level, share_lower=float(lower[k] / fitted[k]))
        if fitted[k] and level.mean is not None
        else level
        for k, level in enumerate(comparison.levels)
    )
    found = associate_levels(attribute.categories.at(split.design_rows), split.higher)
    effect, p_value = (None, None) if found is None else found[:2]
    return replace(comparison, levels=levels, effect=effect, p_value=p_value)
