"""The known-gap step: regression-adjusted gaps, their sensitivity analysis, and subgroups."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from fairlasso._arrays import Mask
from fairlasso._bounds import LARGEST, LEVEL, NOTICEABLE
from fairlasso._privacy import Basis, Confidential, withhold
from fairlasso._words import counted, percent
from fairlasso.design import Categories, Caution, Design, LevelTerm, guesses_about
from fairlasso.findings.hidden import Split, associate_levels
from fairlasso.findings.known.decisions import (
    CALIBRATION,
    MEAN_ERROR,
    Crossed,
    allowing_for_every_error,
    crossed_rates,
    level_rates,
    rates_within,
    with_crossed_errors,
    with_error_rates,
    with_errors_of_an_amount,
    with_rates,
    with_score,
)
from fairlasso.findings.known.groups import (
    Attribute,
    Comparison,
    LevelGap,
    Sexes,
    Slice,
    Study,
    gaps_within,
    levels_to_list,
    search_slices,
)
from fairlasso.findings.known.measures import Impact
from fairlasso.findings.known.probability import ProbableGap
from fairlasso.findings.known.regression import TOGETHER, Model, benchmark
from fairlasso.findings.known.sensitivity import (
    AdjustedGaps,
    Alternative,
    FlaggedGuess,
    Review,
    Specified,
    Trials,
    guesses_about_the_target,
    marked_the_other_way,
    once_each,
    raw_gaps,
    review_columns,
    try_alternatives,
)
from fairlasso.settings import Settings
from fairlasso.tables import Table


@dataclass(frozen=True)
class KnownGaps:
    attributes: tuple[Attribute, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    slices: tuple[Slice, ...] = ()
    slices_searched: int = 0
    within: tuple[Slice, ...] | None = None
    probable: ProbableGap | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    models: tuple[Model, ...] = ()  # one for each attribute
    # By attribute or probability: its clearest gap under each alternative.
    alternatives: Mapping[str, Sequence[Alternative]] = field(default_factory=dict)
    decisive: tuple[FlaggedGuess, ...] = ()  # each with its gaps as people read them
    impacts: tuple[Impact, ...] = ()
    crossed: tuple[Crossed, ...] = ()
    review: Review = field(default_factory=Review)
    specified: tuple[Specified, ...] = ()  # its own models, and those that a warning leads to
    rates_within: tuple[Crossed, ...] = ()  # for each attribute, by the levels of `within`
    gaps_metric: str | None = None  # the model's error that the gaps themselves are in, if any
    categories: Categories | None = None  # the levels of `within`, at the design's rows

    def comparison(self, name: str | None) -> Comparison | None:
        return next((each for each in self.comparisons if each.column == name), None)


def measure_known(
    table: Table,
    design: Design,
    settings: Settings,
    *,
    refit: bool = True,
    earlier: KnownGaps | None = None,
    progress: Callable[[str], object] | None = None,
) -> KnownGaps:
    """`settings` must spell the columns as the table does. Without `refit`, no guess is tried."""
    measured = AdjustedGaps(table, design, settings, specified=earlier.specified if earlier else ())
    studies = measured.studies
    probable = measured.probable
    comparisons = [*map(_with_strengths, studies, measured.comparisons)]
    models = [study.model for study in studies]
    guesses = [
        *marked_the_other_way(design.columns, settings),
        *guesses_about_the_target(table, design, settings),
        *(g for m in (*models, probable and probable.model) if m for g in m.guesses),
        *guesses_about(design.columns, settings),
    ]
    trials = Trials(measured, progress)
    is_a_bare_score = design.target.is_a_bare_score
    refit = refit and not is_a_bare_score  # it has one predictor, about which nothing is guessed
    alternatives, flagged = try_alternatives(measured.results, guesses if refit else [], trials.run)
    turned = _turned(comparisons, settings)
    flagged = [each.turned() if each.subject in turned else each for each in flagged]
    cautions = [(each.subject, each.caution()) for each in once_each(flagged)]
    cautions += [(s.attribute.name, c) for s in studies for c in _about_absurd(s, design, settings)]
    comparisons = [
        replace(each, warnings=tuple(c.text for subject, c in cautions if subject == each.column))
        for each in comparisons
    ]
    slices, searched = search_slices(
        [] if is_a_bare_score else studies, design.target.values[design.rows]
    )
    notes = [note for comparison in comparisons for note in comparison.notes]
    known = KnownGaps(
        attributes=measured.attributes,
        comparisons=tuple(comparisons),
        slices=slices,
        slices_searched=searched,
        probable=probable.gap if probable else None,
        notes=tuple(dict.fromkeys([*notes, *(probable.notes if probable else ())])),
        cautions=(*(c for _, c in cautions), *(probable.cautions if probable else ())),
        models=tuple(models),
        alternatives=alternatives,
        decisive=tuple(each for each in flagged if each.decisive),
        specified=(measured.specified, *trials.specified_for(each.guess for each in flagged)),
        review=review_columns(
            table, design, settings, [*raw_gaps(measured, trials.without_marked)]
        ),
    )
    if design.target.is_a_decision:
        known = _with_rates(known, studies, settings)
    if settings.truth is not None:
        known = _with_errors(known, studies, design, settings)
    if settings.within is not None:
        term = levels_to_list(
            table, design, settings.within, settings.cuts.get(settings.within, ())
        )
        known = _with_each_level_of(term, known, studies, design, settings)
    return known


def _pairs(studies: Sequence[Study]) -> list[tuple[Study, Study]]:
    pairs = combinations(studies, 2)
    return [(a, b) for a, b in pairs if a.attribute.name not in b.attribute.siblings]


def _with_rates(known: KnownGaps, studies: Sequence[Study], settings: Settings) -> KnownGaps:
    comparisons, impacts = with_rates(studies, known.comparisons, adverse=settings.adverse)
    crossed = (crossed_rates(*pair, adverse=settings.adverse) for pair in _pairs(studies))
    return replace(known, comparisons=tuple(comparisons), impacts=impacts, crossed=tuple(crossed))


def _with_errors(
    known: KnownGaps, studies: Sequence[Study], design: Design, settings: Settings
) -> KnownGaps:
    """What the truth adds: to a predicted amount, to a decision, or to a score."""
    target = design.target
    comparisons = []
    crossed = [*known.crossed]
    for study, comparison in zip(studies, known.comparisons, strict=True):
        if target.errors is not None:
            comparison = with_errors_of_an_amount(study, comparison, design, settings)
        elif target.is_a_decision:
            comparison = with_error_rates(study, comparison, design)
        else:
            comparison = comparison.with_rates({"rate": level_rates(study)})
        if target.score is not None:
            comparison = with_score(study, comparison, design, settings)
        comparisons.append(comparison)
    if target.is_a_decision:
        pairs = zip(_pairs(studies), crossed, strict=True)
        crossed = [with_crossed_errors(*pair, cells, design) for pair, cells in pairs]
        metric = None
    else:
        metric = CALIBRATION if target.is_a_bare_score else MEAN_ERROR
    comparisons, crossed = allowing_for_every_error(comparisons, crossed, metric)
    return replace(known, comparisons=(*comparisons,), crossed=(*crossed,), gaps_metric=metric)


def _with_each_level_of(
    term: LevelTerm, known: KnownGaps, studies: Sequence[Study], design: Design, settings: Settings
) -> KnownGaps:
    name = term.column.name
    studies = [study for study in studies if study.attribute.name != name]
    within, notes = gaps_within(studies, term, design)
    known = replace(known, within=within, categories=term.categories, notes=(*known.notes, *notes))
    if not design.target.is_a_decision:
        return known
    rates = (rates_within(s, name, term.categories, adverse=settings.adverse) for s in studies)
    return replace(known, rates_within=tuple(rates))


def _with_strengths(study: Study, found: Comparison) -> Comparison:
    """With how much each column sets of the target, and the strongest for its clearest gap."""
    fit = study.regression
    strongest = None
    gap = found.clearest
    if (gap) is not None:
        contrast = study.unit(study.attribute.categories.levels.index(gap.level))
        strongest = benchmark(fit, contrast, gap.basis)
    sizes = {
        names: float(added.std() / (fit.y.std() or 1))
        for names, added in fit.joint_contributions()
        if names != (TOGETHER,)
    }
    strengths = dict(sorted(sizes.items(), key=lambda pair: -pair[1]))
    return replace(found, benchmark=strongest, strengths=strengths)


def _about_absurd(study: Study, design: Design, settings: Settings) -> Iterator[Caution]:
    """A chief executive's pay looks like a typing error, but belongs in a reported mean."""
    values = design.target.values
    absurd = design.target.absurd
    attribute = study.attribute
    codes = attribute.categories.codes
    people = study.model.everyone.clusters.codes
    shown = [code for code in study.estimates if not Basis.of(codes == code, people).is_private]
    if not absurd.any() or not shown:
        return

    def ratio(code: int, rows: Mask) -> float:
        own, theirs = (
            values[rows & (attribute.table_codes == k)] for k in (code, attribute.reference)
        )
        return float(own.mean() / theirs.mean())

    everyone = np.abs(values) < LARGEST
    if values[everyone].min() <= 0:
        return
    ratios = {code: (ratio(code, everyone & ~absurd), ratio(code, everyone)) for code in shown}
    code = max(ratios, key=lambda k: abs(np.log(ratios[k][1] / ratios[k][0])))
    if abs(np.log(ratios[code][1] / ratios[code][0])) > NOTICEABLE:
        level, reference = (attribute.categories.levels[k] for k in (code, attribute.reference))
        what = f"“{settings.target}”" if settings.truth is None else "error"
        without, with_all = ratios[code]
        skipped = counted(int(absurd.sum()), "row")
        opening = f"The figures skip {skipped} whose {what} is far beyond the rest."
        text = (
            f"{opening} The mean of {level} is {percent(without)} of that of {reference}; with "
            f"every row it is {percent(with_all)}. If that is no error, report the latter."
        )
        # Those rows are outside the audit, so it is not known whose they are. Equal amounts may be
        # one person's.
        if Basis(len(np.unique(values[absurd]))).is_private:
            public = (
                f"{opening} If that is no error, keep it: it changes the gap between the means."
            )
            text = Confidential(text, public)
        yield Caution(
            text,
            "Keep them",
            {"set_aside": tuple(each for each in settings.set_aside if each != "absurd")},
        )


def from_below(known: KnownGaps, settings: Settings, sexes: Sexes | None) -> KnownGaps:
    """With the higher of two levels as the reference, unless the user chose one.

    People say that women earn 19% less than men, not that men earn 23% more, and pay-gap reports
    ask for it that way. But their mark of 5% is of men's pay whoever leads, so in the list
    `within` men are the reference. The summary keeps the reference that it was released with.
    """
    turned = _turned(known.comparisons, settings)

    def turn(pieces: tuple[Slice, ...]) -> tuple[Slice, ...]:
        return tuple(each.turned() if each.attribute in turned else each for each in pieces)

    def against_men(piece: Slice) -> Slice:
        if (
            sexes is None
            or piece.attribute != sexes.attribute.name
            or len(sexes.attribute.others) > 1
        ):
            return piece
        return piece.turned() if piece.reference == sexes.women else piece

    return replace(
        known,
        comparisons=tuple(_turn(c) if c.column in turned else c for c in known.comparisons),
        slices=turn(known.slices),
        within=known.within and tuple(map(against_men, turn(known.within))),
        alternatives={
            subject: [each.turned() if subject in turned else each for each in tried]
            for subject, tried in known.alternatives.items()
        },
    )


def _turned(comparisons: Sequence[Comparison], settings: Settings) -> set[str]:
    """The attributes of two levels whose reference is the worse off."""
    free = [each for each in comparisons if not settings.has_reference(each.column)]
    stated = {c.column: [gap for gap in c.gaps if c.level(gap.level).stated] for c in free}
    lone = {name: gaps[0] for name, gaps in stated.items() if len(gaps) == 1}
    return {name for name, gap in lone.items() if gap.measure.favours(_lead(gap))}


def _lead(gap: LevelGap) -> float:
    """The gap that is told first: the adjusted one, unless only the raw one stands out."""
    is_found = gap.p_adjusted is not None and gap.p_adjusted < LEVEL
    return (gap.adjusted if is_found or not gap.has_parts else gap.raw) or 0.0


def _turn(comparison: Comparison) -> Comparison:
    gap = next(gap for gap in comparison.gaps if comparison.level(gap.level).stated)
    unstated = (
        LevelGap.between(gap.column, level, comparison.level(gap.level), None, gap.measure)
        for level in comparison.levels
        if not level.stated
    )
    error_gaps = tuple(each.turned() for each in comparison.error_gaps)
    return replace(comparison, gaps=(gap.turned(), *unstated), error_gaps=error_gaps)


def beside_groups(known: KnownGaps, split: Split) -> KnownGaps:
    """With how far each attribute lines up with the hidden groups."""
    pairs = zip(known.comparisons, known.attributes, strict=True)
    return replace(known, comparisons=tuple(_aligned(*pair, split) for pair in pairs))


def compare_levels(
    table: Table, design: Design, split: Split, name: str, reference: str | None
) -> Comparison:
    """One attribute's comparison by itself. Kept for release feabc1a."""
    (target,) = set(table.values.columns) - {column.name for column in design.columns}
    settings = Settings(target, compare=name, reference=reference, log=design.scale.log)
    return withhold(beside_groups(measure_known(table, design, settings), split).comparisons[0])


def _aligned(comparison: Comparison, attribute: Attribute, split: Split) -> Comparison:
    codes = attribute.categories.codes[split.design_rows]
    size = len(comparison.levels)
    fitted = np.bincount(codes, minlength=size)
    lower = np.bincount(codes, ~split.higher, size)
    levels = tuple(
        replace(level, share_lower=float(lower[k] / fitted[k]) if fitted[k] else None)
        for k, level in enumerate(comparison.levels)
    )
    found = associate_levels(attribute.categories.at(split.design_rows), split.higher)
    effect, p_value = (None, None) if found is None else found[:2]
    return replace(comparison, levels=levels, effect=effect, p_value=p_value)
