"""The known-gap step: regression-adjusted gaps, their sensitivity analysis, and subgroups."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from fairlasso._arrays import Mask
from fairlasso._bounds import LARGEST, NOTICEABLE
from fairlasso._privacy import Basis, withhold
from fairlasso.design import Categories, Caution, Design, LevelTerm, guesses_about
from fairlasso.findings.hidden import Split, associate_levels
from fairlasso.findings.known.decisions import (
    CALIBRATION,
    MEAN_ERROR,
    Crossed,
    corrected_for_every_test,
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
    strengths,
)
from fairlasso.findings.known.measures import Contrast
from fairlasso.findings.known.probability import ProbableGap
from fairlasso.findings.known.regression import Model, benchmark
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
from fairlasso.messages import guesses as messages
from fairlasso.settings import Kind, Settings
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
    impacts: tuple[Contrast, ...] = ()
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
    ]
    for model in models:
        guesses += model.guesses
    if probable is not None and probable.model is not None:
        guesses += probable.model.guesses
    guesses += guesses_about(design.columns, settings)
    trials = Trials(measured, progress)
    kind = design.target.kind
    refit = refit and kind is not Kind.SCORE  # it has one predictor, about which nothing is guessed
    alternatives, flagged = try_alternatives(measured.results, guesses if refit else [], trials.run)
    turned = _turned(comparisons, settings)
    flagged = [each.turned() if each.subject in turned else each for each in flagged]
    by_subject = [(each.subject, each.caution()) for each in once_each(flagged)]
    for study in studies:
        for caution in _about_extremes(study, design, settings):
            by_subject.append((study.attribute.name, caution))
    comparisons = [_with_warnings(each, by_subject) for each in comparisons]
    slices, searched = search_slices(
        [] if kind is Kind.SCORE else studies, design.target.values[design.rows]
    )
    cautions = [caution for _, caution in by_subject]
    notes = [note for comparison in comparisons for note in comparison.notes]
    if probable is not None:
        cautions += probable.cautions
        notes += probable.notes
    known = KnownGaps(
        attributes=measured.attributes,
        comparisons=tuple(comparisons),
        slices=slices,
        slices_searched=searched,
        probable=probable.gap if probable else None,
        notes=tuple(dict.fromkeys(notes)),
        cautions=tuple(cautions),
        models=tuple(models),
        alternatives=alternatives,
        decisive=tuple(each for each in flagged if each.decisive),
        specified=(measured.specified, *trials.specified_for(each.guess for each in flagged)),
        review=review_columns(
            table, design, settings, [*raw_gaps(measured, trials.without_marked)]
        ),
    )
    known = _with_rates_and_errors(known, studies, design, settings)
    if settings.within is not None:
        term = levels_to_list(
            table, design, settings.within, settings.cuts.get(settings.within, ())
        )
        known = _with_each_level_of(term, known, studies, design, settings)
    return known


def _with_warnings(
    comparison: Comparison, by_subject: Sequence[tuple[str | None, Caution]]
) -> Comparison:
    own = [caution.text for subject, caution in by_subject if subject == comparison.column]
    return replace(comparison, warnings=tuple(own))


def _pairs(studies: Sequence[Study]) -> list[tuple[Study, Study]]:
    pairs = combinations(studies, 2)
    return [(a, b) for a, b in pairs if a.attribute.name not in b.attribute.siblings]


def _with_rates_and_errors(
    known: KnownGaps, studies: Sequence[Study], design: Design, settings: Settings
) -> KnownGaps:
    """What each kind of audit adds to the adjusted gaps."""
    kind = design.target.kind
    comparisons = [*known.comparisons]
    crossed = []
    if kind.is_decision:
        comparisons, impacts = with_rates(studies, comparisons, adverse=settings.adverse)
        crossed = [crossed_rates(a, b, adverse=settings.adverse) for a, b in _pairs(studies)]
        known = replace(
            known, comparisons=tuple(comparisons), impacts=impacts, crossed=tuple(crossed)
        )
    pairs = [*zip(studies, comparisons, strict=True)]
    metric = None
    match kind:
        case Kind.AMOUNT | Kind.DECISION | Kind.PASS_MARK:
            return known
        case Kind.PREDICTED_AMOUNT:
            metric = MEAN_ERROR
            comparisons = [with_errors_of_an_amount(*pair, design, settings) for pair in pairs]
        case Kind.SCORE:
            metric = CALIBRATION
            comparisons = [each.with_rates({"rate": level_rates(study)}) for study, each in pairs]
        case Kind.PREDICTED_DECISION | Kind.SCORE_WITH_PASS_MARK:
            comparisons = [with_error_rates(*pair, design) for pair in pairs]
            cells = zip(_pairs(studies), crossed, strict=True)
            crossed = [with_crossed_errors(*pair, each, design) for pair, each in cells]
    if kind.has_score:
        pairs = [*zip(studies, comparisons, strict=True)]
        comparisons = [with_score(*pair, design, settings) for pair in pairs]
    comparisons, crossed = corrected_for_every_test(comparisons, crossed, metric)
    return replace(
        known, comparisons=tuple(comparisons), crossed=tuple(crossed), gaps_metric=metric
    )


def _with_each_level_of(
    term: LevelTerm, known: KnownGaps, studies: Sequence[Study], design: Design, settings: Settings
) -> KnownGaps:
    name = term.column.name
    studies = [study for study in studies if study.attribute.name != name]
    within, notes = gaps_within(studies, term, design)
    known = replace(known, within=within, categories=term.categories, notes=(*known.notes, *notes))
    if not design.target.kind.is_decision:
        return known
    rates = (rates_within(s, name, term.categories, adverse=settings.adverse) for s in studies)
    return replace(known, rates_within=tuple(rates))


def _with_strengths(study: Study, found: Comparison) -> Comparison:
    """With how much each column sets of the target, and the strongest for its clearest gap."""
    fit = study.regression
    strongest = None
    gap = found.clearest
    if gap is not None:
        contrast = study.unit(study.attribute.categories.levels.index(gap.level))
        strongest = benchmark(fit, contrast, gap.basis)
    return replace(found, benchmark=strongest, strengths=strengths(fit))


def _about_extremes(study: Study, design: Design, settings: Settings) -> Iterator[Caution]:
    """A chief executive's pay looks like a typing mistake, but belongs in a reported mean."""
    values = design.target.values
    extreme = design.target.absurd
    attribute = study.attribute
    codes = attribute.categories.codes
    people = study.model.everyone.clusters.codes
    shown = [code for code in study.estimates if not Basis.of(codes == code, people).is_private]
    if not extreme.any() or not shown:
        return

    def ratio(code: int, rows: Mask) -> float:
        own = values[rows & (attribute.table_codes == code)]
        theirs = values[rows & (attribute.table_codes == attribute.reference)]
        return float(own.mean() / theirs.mean())

    everyone = np.abs(values) < LARGEST
    if values[everyone].min() <= 0:
        return
    without = {code: ratio(code, everyone & ~extreme) for code in shown}
    with_all = {code: ratio(code, everyone) for code in shown}
    moves = {code: abs(np.log(with_all[code] / without[code])) for code in shown}
    most_moved = max(shown, key=lambda code: moves[code])
    if moves[most_moved] > NOTICEABLE:
        # Those rows are outside the audit, so it is not known whose they are. Equal amounts may be
        # one person's.
        basis = Basis(len(np.unique(values[extreme])))
        text = messages.extremes_change_the_means(
            target=settings.target if settings.truth is None else None,
            rows=int(extreme.sum()),
            group=attribute.categories.levels[most_moved],
            reference=attribute.categories.levels[attribute.reference],
            ratio=without[most_moved],
            ratio_with_every_row=with_all[most_moved],
            is_private=basis.is_private,
        )
        set_aside = tuple(each for each in settings.set_aside if each != "absurd")
        yield Caution(text, messages.KEEP_THEM, {"set_aside": set_aside})


def from_below(known: KnownGaps, settings: Settings, sexes: Sexes | None) -> KnownGaps:
    """With the higher of two groups as the reference, unless the user chose one.

    People say that women earn 19% less than men, not that men earn 23% more, and pay-gap reports
    ask for it that way. But their mark of 5% is of men's pay whoever leads, so in the list
    `within` men are the reference. The summary keeps the reference that it was released with.
    """
    turned = _turned(known.comparisons, settings)

    def turn(pieces: tuple[Slice, ...]) -> tuple[Slice, ...]:
        return tuple(each.turned() if each.column in turned else each for each in pieces)

    def against_men(piece: Slice) -> Slice:
        if sexes is None or piece.column != sexes.attribute.name or len(sexes.attribute.others) > 1:
            return piece
        return piece.turned() if piece.reference == sexes.women else piece

    within = known.within
    if within is not None:
        within = tuple(against_men(piece) for piece in turn(within))
    return replace(
        known,
        comparisons=tuple(_turn(c) if c.column in turned else c for c in known.comparisons),
        slices=turn(known.slices),
        within=within,
        alternatives={
            subject: [each.turned() if subject in turned else each for each in tried]
            for subject, tried in known.alternatives.items()
        },
    )


def _turned(comparisons: Sequence[Comparison], settings: Settings) -> set[str]:
    """The attributes of two groups whose reference is the worse off."""
    turned = set()
    for comparison in comparisons:
        if settings.has_reference(comparison.column):
            continue
        gaps = [gap for gap in comparison.gaps if comparison.level(gap.level).stated]
        if len(gaps) == 1 and gaps[0].measure.favours(_lead(gaps[0])):
            turned.add(comparison.column)
    return turned


def _lead(gap: LevelGap) -> float:
    """The gap that is told first: the adjusted one, unless only the raw one stands out."""
    lead = gap.adjusted if gap.stands_out or not gap.has_parts else gap.raw
    return lead or 0.0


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
    comparisons = tuple(_aligned(comparison, attribute, split) for comparison, attribute in pairs)
    return replace(known, comparisons=comparisons)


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
    if found is None:
        return replace(comparison, levels=levels, effect=None, p_value=None)
    effect, p_value = found[:2]
    return replace(comparison, levels=levels, effect=effect, p_value=p_value)
