"""The parts of a result as blocks, which the page, the report and the terminal each draw."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TypeAlias

import pandas as pd

from fairlasso._words import quoted
from fairlasso.findings import Clues, Comparison, Findings, ProbableGap
from fairlasso.findings.known import (
    AUC,
    CALIBRATION,
    ERROR_RATES,
    MEAN_ABSOLUTE_ERROR,
    MEAN_ERROR,
    Contrast,
)
from fairlasso.output import figures, gap_tables, pay_report, rate_tables, tabular, wording
from fairlasso.settings import Kind


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Aside:
    """Small print."""

    text: str


# A chart is made only by those who can show it.
Plot: TypeAlias = partial[figures.Chart]
Block: TypeAlias = str | Heading | Aside | pd.DataFrame | Plot


def first_chart(audit: Findings, subject: str | None) -> tuple[str, Plot] | None:
    """The one that shows a subject best, and its title."""
    target = audit.settings.target
    finding = audit.finding_of(subject)
    gap = audit.gap_of(subject)
    if subject is None and audit.clue_group is not None:
        return "What tells the groups apart", partial(figures.proxy_bars, audit)
    if subject is None:
        title = "What the other columns leave unexplained"
        return None if audit.hidden is None else (title, partial(figures.residuals, audit))
    comparison = audit.presented.comparison(subject)
    if comparison is None:
        probable = audit.known.probable
        log = audit.settings.log
        assert probable is not None
        chart = partial(figures.unexplained_by_probability, probable, target, log)
        return "The gap along the probability", chart
    if finding is not None and finding.is_withheld:
        return None  # any chart would lack the group that was found
    overview = _every_gap(audit)
    if subject == audit.subject and overview is not None:
        return "The gap by each attribute", overview
    if finding is not None and finding.gap is not None and finding.kind == "slice":
        return "Where the gap differs", partial(figures.slice_and_rest, finding.gap, target)
    metric = finding.error.metric if finding and finding.error else None
    if metric in (AUC, CALIBRATION) or audit.kind is Kind.SCORE:
        return "What a score means in each group", _calibration_chart(audit, comparison)
    if audit.kind in (Kind.PREDICTED_DECISION, Kind.SCORE_WITH_PASS_MARK):
        return "The model's errors", partial(figures.error_rates, comparison)
    if audit.kind is Kind.PREDICTED_AMOUNT and not (finding and finding.overall):
        return "The model's mean error", _mean_errors_chart(audit, comparison)
    if gap is not None and gap.breakdown:
        return "From the unadjusted gap to the adjusted", partial(figures.waterfall, gap, target)
    if not audit.kind.is_amount:
        return "The rates", rates_chart(audit, comparison)
    return "Each group's share of the quarters", partial(figures.quartiles, comparison, target)


def rates_chart(audit: Findings, comparison: Comparison) -> Plot:
    outcome = audit.measure.noun.removeprefix("the rate of ")
    return partial(figures.rates, comparison, outcome, adverse=audit.settings.adverse)


def attribute(audit: Findings, comparison: Comparison) -> Iterator[Block]:
    target = audit.settings.target
    name = comparison.column
    yield from wording.withheld_findings(audit, name)
    match audit.kind:
        case Kind.AMOUNT:
            pass
        case Kind.PREDICTED_AMOUNT:
            yield from _errors_of_an_amount(audit, comparison)
            if not audit.is_adjusted:
                yield from _within(audit, name)
                return
            yield Heading("The error, comparing like with like")
        case Kind.DECISION | Kind.PASS_MARK:
            yield from _rates(audit, comparison)
        case Kind.PREDICTED_DECISION | Kind.SCORE_WITH_PASS_MARK:
            yield from _errors_of_a_decision(audit, comparison)
            if audit.kind.has_score:
                yield from _score(audit, comparison)
            yield from _rates(audit, comparison)
        case Kind.SCORE:
            yield from _score(audit, comparison)
            yield from _within(audit, name)
            return
    yield wording.known_gaps(audit, comparison)
    if audit.verdict == "two_groups":
        yield wording.alignment(comparison)
    if all(gap.raw is None for gap in comparison.gaps):
        return
    if comparison.strengths:
        yield partial(figures.known_gaps, comparison, target)
    yield gap_tables.comparison(comparison)
    yield Aside(wording.P_VALUES)
    gap = comparison.clearest
    if gap is not None and gap.has_parts:
        yield Heading("What explains the unadjusted gap")
        yield wording.breakdown(gap)
        yield partial(figures.waterfall, gap, target)
    yield from _slices(audit, name)
    yield from _within(audit, name)
    if audit.kind is Kind.AMOUNT:
        yield Heading("Means, medians and quartiles")
        yield partial(figures.quartiles, comparison, target)
        yield gap_tables.unadjusted(comparison)
        yield Aside(wording.UNADJUSTED)


def _errors_of_a_decision(audit: Findings, comparison: Comparison) -> Iterator[Block]:
    yield Heading("The model's errors")
    yield partial(figures.error_rates, comparison)
    yield rate_tables.error_rates(comparison)
    yield from _error_gaps(comparison.error_gaps, ERROR_RATES)
    yield Aside(wording.ERROR_RATES)
    for crossed in audit.known.crossed:
        if comparison.column == crossed.attributes[0]:
            yield Heading(f"The errors by {quoted(crossed.attributes)} together")
            yield rate_tables.crossed_error_rates(crossed)
            yield from _error_gaps(
                [gap for gap in crossed.error_gaps if gap.stands_out], ERROR_RATES
            )
            yield Aside(wording.CROSSED_ERRORS)


def _errors_of_an_amount(audit: Findings, comparison: Comparison) -> Iterator[Block]:
    yield Heading("The model's errors")
    yield _mean_errors_chart(audit, comparison)
    yield rate_tables.mean_errors(comparison, in_percent=audit.settings.log)
    yield from _error_gaps(comparison.error_gaps, (MEAN_ERROR, MEAN_ABSOLUTE_ERROR))
    yield Aside(wording.MEAN_ERRORS)


def _mean_errors_chart(audit: Findings, comparison: Comparison) -> Plot:
    settings = audit.settings
    return partial(figures.mean_errors, comparison, settings.target, in_percent=settings.log)


def _score(audit: Findings, comparison: Comparison) -> Iterator[Block]:
    yield Heading("Does a score mean the same in each group?")
    yield wording.calibration(comparison)
    yield _calibration_chart(audit, comparison)
    yield from _error_gaps(comparison.error_gaps, [CALIBRATION])
    yield Aside(wording.CALIBRATION)
    yield Heading("How well the score ranks each group")
    yield partial(figures.aucs, comparison)
    yield rate_tables.scores(comparison)
    yield from _error_gaps(comparison.error_gaps, [AUC])
    yield Aside(wording.AUCS)


def _calibration_chart(audit: Findings, comparison: Comparison) -> Plot:
    truth = audit.design.target.truth
    assert truth is not None
    return partial(figures.score_calibration, comparison, audit.settings.target, truth.event)


def _error_gaps(gaps: Sequence[Contrast], metrics: Collection[str]) -> Iterator[Block]:
    table = rate_tables.error_gaps(gaps, metrics)
    if len(table):
        yield table


def _rates(audit: Findings, comparison: Comparison) -> Iterator[Block]:
    yield Heading("Rates and impact ratios")
    yield rates_chart(audit, comparison)
    yield rate_tables.rates(comparison)
    yield Aside(wording.IMPACT_RATIOS)
    for crossed in audit.known.crossed:
        if comparison.column in crossed.attributes:
            yield Heading(f"Rates by {quoted(crossed.attributes)} together")
            yield rate_tables.crossed(crossed)
    for within in audit.known.rates_within:
        if comparison.column == within.attributes[1]:
            yield Heading(f"Rates within each “{within.attributes[0]}”")
            yield rate_tables.crossed(within)
            yield Aside(wording.RATES_WITHIN)
    yield Heading("The gap in the rate")


def _slices(audit: Findings, name: str) -> Iterator[Block]:
    if audit.is_adjusted:
        yield Heading("Is the gap the same everywhere?")
        yield wording.slices_searched(audit, name)
    slices = [piece for piece in audit.presented.slices if piece.column == name]
    if slices:
        yield gap_tables.slices(slices)


def _within(audit: Findings, name: str) -> Iterator[Block]:
    within = [piece for piece in audit.presented.within or () if piece.column == name]
    if within:
        yield Heading(f"The gap within each “{within[0].place.column}”")
        shown = [piece for piece in within if piece.raw is not None]
        if shown:
            yield partial(figures.gaps_within, shown, audit.settings.target)
        yield gap_tables.within(within)


def footing(audit: Findings, subject: str) -> Iterator[Block]:
    """What a subject's clearest gap rests on."""
    comparison = audit.presented.comparison(subject)
    gap = comparison.clearest if comparison else audit.known.probable
    tried = audit.presented.alternatives.get(subject)
    robustness = wording.robustness(audit, subject)
    if robustness is not None:
        yield robustness
    if not tried or gap is None:
        yield wording.WITHHELD_ALTERNATIVES if tried else wording.NO_ALTERNATIVES
        return
    if {*tried[0].gap.sides} == {*gap.sides}:  # else they are about a finding that is withheld
        yield partial(figures.alternatives, gap, tried, audit.settings.target)
    yield Aside(wording.ALTERNATIVES)


def columns(audit: Findings) -> Iterator[Block]:
    """For the report: what was confirmed, and what was not."""
    if (
        audit.settings.clues
        and not audit.settings.knows_an_attribute
        and audit.settings.truth is None
    ):
        yield from wording.column_choices(audit)
    if not audit.settings.knows_an_attribute or audit.kind is Kind.SCORE:
        return
    yield from wording.column_choices(audit)
    if audit.known.review.questions:
        yield Heading("Still to be answered")
        yield f"{wording.ASK} {wording.HOW_TO_ANSWER}"
        yield gap_tables.review(audit)


def _every_gap(audit: Findings) -> Plot | None:
    """Without a finding, no one attribute matters more than the others."""
    measured = [each for each in audit.presented.comparisons if each.tested]
    if audit.findings or len(measured) < 2 or audit.kind is Kind.SCORE:
        return None
    return partial(figures.every_gap, measured, audit.settings.target)


def probability(audit: Findings, gap: ProbableGap) -> Iterator[Block]:
    target = audit.settings.target
    log = audit.settings.log
    yield wording.probable_gap(gap, wording.alike(audit))
    if gap.fitted is not None:
        yield partial(figures.unexplained_by_probability, gap, target, log)
        yield f"{wording.probable_assumption(gap.column)} {wording.probable_checks(gap)}"
    if gap.calibration:
        yield partial(figures.calibration, gap)


def known(audit: Findings) -> dict[str, Iterator[Block]]:
    """The blocks on each attribute and on the probability, by its column."""
    parts = {each.column: attribute(audit, each) for each in audit.presented.comparisons}
    gap = audit.known.probable
    if gap is not None:
        parts[gap.column] = probability(audit, gap)
    return {name: parts[name] for name in audit.subjects if name is not None}


def in_print(audit: Findings) -> Iterator[tuple[str, Iterator[Block]]]:
    """Each subject's title and all its blocks, for the report and the terminal."""

    def rests_on(name: str) -> Iterator[Block]:
        if audit.kind is Kind.SCORE:
            return
        yield Heading("What the gap rests on")
        yield from footing(audit, name)
        tried = audit.presented.alternatives.get(name)
        if tried:
            yield gap_tables.alternatives(tried)

    for name, blocks in known(audit).items():
        yield f"By “{name}”", chain(blocks, rests_on(name))
    if audit.sexes is not None:
        yield "Pay report", pay(audit)


def pay(audit: Findings) -> Iterator[Block]:
    report = audit.pay
    definitions = pay_report.definitions(audit)
    yield " ".join([*pay_report.about(audit), f"A gap is {pay_report.GAP}"])
    yield pay_report.overall(report, with_parts=bool(audit.settings.plus))
    if audit.settings.plus:
        yield Aside(f"Variable pay: {definitions['variable']}")
    for component in ("total", "basic", "variable") if audit.settings.plus else ("total",):
        if report.by_category:
            yield Heading(f"Mean {component} pay by “{audit.settings.within}”")
            yield pay_report.categories(report, component)
    yield Aside(pay_report.NO_COMPLIANCE)


def clues(audit: Findings, found: Clues, *, leads: bool) -> Iterator[Block]:
    """The search by clues. Where it `leads`, its sentences stand above already."""
    if not leads:
        yield " ".join([*wording.about_clues(audit, found), wording.caveat_of_clues(audit, found)])
    yield tabular.clues(found)
    yield Aside(wording.CLUE_P_VALUES)
    group = found.group
    if group is None:
        return
    yield Heading("Who is in the groups that the clues mark")
    yield wording.rule(group.rule)
    yield Aside(wording.ABOUT_THE_LABELS)
    yield partial(figures.proxy_bars, audit, group)
    yield tabular.proxies(group.proxies[:8])
    gap = wording.worse_off(group)
    if gap.breakdown:
        yield Heading("From the unadjusted gap to the adjusted")
        yield partial(figures.waterfall, gap, audit.settings.target)


def clues_in_print(audit: Findings) -> Iterator[Block]:
    if audit.clues is not None:
        leads = audit.subject is None and audit.leading_clues is not None
        yield from clues(audit, audit.clues, leads=leads)


def hidden_groups(audit: Findings) -> Iterator[Block]:
    """The two humps. In print, a search that found nothing takes one line."""
    leads = wording.is_about_hidden_groups(audit)
    if not wording.describes_split(audit):
        if not leads and audit.subjects:  # else the headline has said it
            yield audit.why_no_search or " ".join(wording.about_humps(audit))
        return
    search = audit.search
    if not leads:
        yield " ".join([*wording.about_humps(audit), wording.caveat_of_humps(audit)])
        yield pd.DataFrame(wording.figures_of_humps(audit), columns=["Figure", "Value", "Note"])
        yield partial(figures.residuals, audit)
    yield wording.rule(search.rule)
    if search.proxies:
        yield partial(figures.proxy_bars, audit, search)
        yield tabular.proxies(search.proxies[:8])


def debiasing(audit: Findings) -> Iterator[Block]:
    doubt = wording.repair_warning(audit)
    if doubt is not None:
        yield doubt
    if not audit.exports_the_repair:
        return  # the figures would be those of a split of noise
    way = wording.DEBIAS_NAMES[audit.settings.debias].lower()
    yield f"Chosen, for {wording.repair_subject(audit)}: {way}."
    unjudged = wording.unjudged(audit)
    if unjudged is not None:
        yield unjudged
    yield partial(figures.means_before_and_after, audit)
    yield gap_tables.remedies(audit)
    yield Aside(wording.REMEDIES)
