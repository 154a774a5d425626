"""What was found, strongest first: the headline, its figures, and what it does not mean."""

from fairlasso._words import amount, counted, listed, p_text, percent, quoted
from fairlasso.findings import Caution, Comparison, Finding, Findings, LevelGap, ProbableGap, Slice
from fairlasso.findings.known import LEVEL, Estimate, Shortfall, shortfall, shortfall_text
from fairlasso.output.wording import _hidden as hidden
from fairlasso.output.wording._known import probable_assumption

KeyFigure = tuple[str, str, str]  # a label, a value and small print
_LISTED = 4
_ALIKE = "for rows otherwise alike"


def finding_text(audit: Findings, finding: Finding) -> str:
    gap, log = finding.gap, audit.settings.log
    if gap is None or gap.fitted is None:
        return hidden.headline(audit)
    said = _from_below(gap, gap.fitted, log)
    if isinstance(gap, LevelGap):
        return f"{finding.column}: {said}, {_ALIKE}."
    if isinstance(gap, ProbableGap):
        return f"{finding.column}: by this probability, {said}, {_ALIKE}."
    inside, outside = (
        str(_from_below(gap, each, log)) if each and each.p_value < LEVEL else "no gap shows"
        for each in (gap.fitted, gap.elsewhere)
    )
    if inside == outside:
        inside = str(said)
    return f"{finding.column}: where {gap.column} is {gap.value}, {inside}; elsewhere {outside}."


def headline(audit: Findings) -> str:
    """The first finding. Without one, what was looked for and what could have been missed."""
    if audit.findings:
        return finding_text(audit, audit.findings[0])
    if not (reach := _reach(audit)):
        if not audit.settings.attributes and audit.settings.probability is None:
            return _searched_blind(audit)
        return f"No gap by {quoted(_asked(audit))} could be measured. {hidden.headline(audit)}"
    names, size = quoted(reach), shortfall_text(min(reach.values()), log=audit.settings.log)
    return (
        f"For rows otherwise alike, no gap in “{audit.settings.target}” by {names} stands out from "
        f"chance. One under about {size} could have been missed."
    )


def _searched_blind(audit: Findings) -> str:
    if audit.detectable_gap is None or audit.evidence.explained_by is not None:
        return hidden.headline(audit)
    reach = hidden.detectable_text(audit)
    return f"{hidden.headline(audit)} A gap under about {reach} could have been missed."


def other_findings(audit: Findings) -> list[str]:
    """Those after the headline."""
    texts = [finding_text(audit, finding) for finding in audit.findings[1:]]
    if len(texts) > _LISTED + 1:
        texts[_LISTED:] = [f"{len(texts) - _LISTED} weaker findings are in the tables of gaps."]
    return texts


def caveat(audit: Findings) -> str:
    """What the headline does not mean."""
    if is_about_hidden_groups(audit):
        return hidden.caveat(audit)
    if not audit.findings:
        return (
            "That does not mean fair: a small level needs a larger gap, and bias that works "
            "through a predictor counts as explained."
        )
    if isinstance(gap := audit.findings[0].gap, ProbableGap):
        return probable_assumption(gap)
    comparison = next(
        c for c in audit.presented.comparisons if c.column == audit.findings[0].column
    )
    level = next(each for each in comparison.gaps if gap and each.level == gap.level)
    columns = [name for names, _ in level.parts for name in names]
    share = percent(comparison.share_stated)
    sentences = [
        f"The rows compared have the same {listed(columns, 4)}." if columns else "",
        f"This rests on the {share} of rows that state it." if comparison.share_stated < 1 else "",
        "A cause that is not in the table would look the same as bias.",
    ]
    return " ".join(filter(None, sentences))


def cautions(audit: Findings) -> list[Caution]:
    """The warnings, and any better choice of scale."""
    scale = Caution(
        f"A log scale fits “{audit.settings.target}” better: its differences act like percentages.",
        "Use a log scale",
        {"log": True},
    )
    return [*audit.cautions, *[scale] * audit.log_suggested]


def advice(audit: Findings) -> list[str]:
    return [caution.text for caution in cautions(audit)]


def is_about_hidden_groups(audit: Findings) -> bool:
    """Whether the headline is."""
    return audit.findings[0].kind == "hidden_groups" if audit.findings else not _reach(audit)


def rows_used(audit: Findings) -> str:
    """By the headline's analysis. Only the search for hidden groups sets outliers aside."""
    used = len(audit.split) if is_about_hidden_groups(audit) else len(audit.design.rows)
    return f"{used:,} of {counted(len(audit.table), 'row')} used"


def first_chart_title(audit: Findings) -> str:
    if is_about_hidden_groups(audit):
        return "What the predictors leave unexplained"
    if audit.findings and audit.findings[0].kind == "slice":
        return "Where the gap differs"
    if leading_level_gap(audit) is None:
        return "The gap along the probability"
    return "From the raw gap to the adjusted"


def describes_split(audit: Findings) -> bool:
    """Whether the hidden groups' figures are given: they were found, or set by the user."""
    settings = audit.settings
    return audit.verdict == "two_groups" or settings.method != "likelihood" or bool(settings.gamma)


def key_figures(audit: Findings) -> list[KeyFigure]:
    """Those of the headline."""
    if is_about_hidden_groups(audit):
        return hidden.key_figures(audit) if audit.findings else _search_figures(audit)
    gap, log = audit.findings[0].gap if audit.findings else None, audit.settings.log
    if isinstance(gap, Slice) and gap.fitted and gap.elsewhere:
        inside = _from_below(gap, gap.fitted, log)
        return [
            _gap_figure("In the slice", inside),
            _gap_figure("Elsewhere", _from_below(gap, gap.elsewhere, log)),
            ("Rows in the slice", f"{gap.rows:,}", f"{gap.column} is {gap.value}"),
            _chance(
                gap.p_adjusted, f"allowing for {counted(audit.known.slices_searched, 'slice')}"
            ),
        ]
    if (leading := leading_level_gap(audit)) is not None:
        return _level_figures(*leading, log)
    return [] if audit.known.probable is None else probable_figures(audit.known.probable, log)


def probable_figures(gap: ProbableGap, log: bool) -> list[KeyFigure]:
    if gap.fitted is None:
        return []
    stated = f"{gap.rows_known:,} state their level" if gap.rows_known else "none states its level"
    reach = shortfall_text(gap.fitted.detectable, log=log)
    return [
        _gap_figure("Adjusted", _from_below(gap, gap.fitted, log)),
        ("Raw gap", amount(gap.raw), f"{gap.group} less the rest"),
        ("Rows", f"{gap.rows:,}", stated),
        _chance(gap.p_value, f"can reveal a gap of {reach}"),
    ]


def leading_level_gap(audit: Findings) -> tuple[Comparison, LevelGap] | None:
    """The level's gap that the headline is about; with no finding, the one nearest to being one."""
    pairs = [
        (c, g) for c in audit.presented.comparisons for g in c.gaps if g.p_adjusted is not None
    ]
    if not audit.findings:
        return min(pairs, key=lambda pair: pair[1].p_value or 0.0, default=None)
    return next((pair for pair in pairs if pair[1] is audit.findings[0].gap), None)


def _level_figures(comparison: Comparison, gap: LevelGap, log: bool) -> list[KeyFigure]:
    assert gap.fitted is not None
    said = _from_below(gap, gap.fitted, log)
    lower, higher = comparison.level(said.lower), comparison.level(said.higher)

    def plain(label: str, low: float | None, high: float | None) -> KeyFigure:
        assert low is not None
        assert high is not None
        size = percent(abs(1 - low / high)) if min(low, high) > 0 else amount(abs(high - low))
        side = "lower" if low <= high else "higher"
        return (
            label,
            f"{size} {side}",
            f"{lower.level} {amount(low)}, {higher.level} {amount(high)}",
        )

    is_found = gap.p_adjusted is not None and gap.p_adjusted < LEVEL
    return [
        _gap_figure("Adjusted", said),
        plain("Unadjusted mean", lower.mean, higher.mean),
        plain("Unadjusted median", lower.median, higher.median),
        _chance(
            gap.p_adjusted,
            f"{'' if is_found else 'could be chance; '}{counted(gap.rows or 0, 'row')} inform it",
        ),
    ]


def _search_figures(audit: Findings) -> list[KeyFigure]:
    """A split that was not confirmed has no size worth a headline."""
    p_value, chosen = audit.evidence.p_value, {each.column for each in audit.predictors}
    tested = counted(len(audit.evidence.rows), "row")
    return [
        ("Test for two groups", "no test" if p_value is None else p_text(p_value), f"on {tested}"),
        ("Smallest gap it could reveal", hidden.detectable_text(audit), "between two equal groups"),
        (
            "Columns that matter",
            f"{len(chosen):,}",
            f"of {counted(len(audit.design.terms), 'predictor')}",
        ),
    ]


def _gap_figure(label: str, said: Shortfall) -> KeyFigure:
    return f"{label}: {said.lower} against {said.higher}", f"{said.size} lower", said.interval


def _chance(p_value: float | None, note: str) -> KeyFigure:
    return "Evidence", "–" if p_value is None else p_text(p_value), note


def _from_below(gap: LevelGap | Slice | ProbableGap, estimate: Estimate, log: bool) -> Shortfall:
    sides = (
        (gap.group, "everyone else") if isinstance(gap, ProbableGap) else (gap.level, gap.reference)
    )
    return shortfall(*sides, estimate, log=log)


def _asked(audit: Findings) -> list[str]:
    return [*audit.settings.attributes, *filter(None, [audit.settings.probability])]


def _reach(audit: Findings) -> dict[str, float]:
    """For each column whose gap was measured: the smallest that it could have revealed."""
    known = audit.known
    tests = [
        (c.column, g.fitted) for c in known.comparisons for g in c.gaps if g.p_adjusted is not None
    ]
    tests += [(known.probable.column, known.probable.fitted)] if known.probable else []
    sizes = sorted(((each.detectable, name) for name, each in tests if each), reverse=True)
    smallest = {name: size for size, name in sizes}
    return {name: smallest[name] for name in _asked(audit) if name in smallest}
