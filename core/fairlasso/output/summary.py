"""An audit as plain data. Keys may be added here, but never renamed or removed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields, is_dataclass
from typing import Any

import numpy as np

from fairlasso._arrays import Vector
from fairlasso.findings import Clues, ColumnQuestion, Comparison, Contrast, Findings, Repair
from fairlasso.findings.known import AUC, ERROR_RATES, IMPACT, Crossed, Level, Rate, Selection
from fairlasso.output import wording
from fairlasso.settings import Kind

FORMAT_VERSION = 1
# The fields that each list of gaps gives under their own names.
_SIZES = "adjusted low high percent percent_low percent_high"
_GAP = (
    f"level reference raw {_SIZES} p_value p_adjusted raw_percent median median_percent rows "
    "breakdown detectable_gap detectable_percent robustness_value column"
)
_SLICE = f"{_SIZES} level reference rows p_adjusted raw raw_percent"
_ERROR_GAP = "metric column level reference low high p_value p_adjusted"
_PROBABLE_GAP = (
    f"{_SIZES} column raw raw_percent rows rows_known p_value detectable_gap detectable_percent "
    "calibration_p_value direct_effect_p_value trend calibration"
)
_QUESTION = "column alone part kept sign attribute level"
_LEVEL = (
    "level count mean share_lower median quartiles stated share_positive mean_error "
    "mean_absolute_error mean_score"
)


def summarise(audit: Findings) -> dict[str, Any]:
    settings = audit.settings
    target = audit.design.target
    known = audit.known
    hidden = audit.hidden
    probable = known.probable
    values = (
        target.score if audit.kind is Kind.SCORE and target.score is not None else target.values
    )
    values = values[np.isfinite(values)]
    used = hidden.split.rows if hidden and not audit.clue_group else audit.design.rows
    subject = next((name for name in audit.subjects if name is not None), None)
    texts = [wording.finding_text(audit, each) for each in audit.findings]
    if texts:
        texts[0] = wording.headline(audit)
    robustness = None if subject is None else wording.robustness(audit, subject)
    review = [_entries(each, _QUESTION) for each in known.review.questions]
    review += map(_column_question, audit.column_questions)
    summary = {
        "format_version": FORMAT_VERSION,
        "rows": {"read": len(audit.table), "used": audit.count_in_file(used)},
        "people": None if audit.expanded is None else len(used),
        "target": {"name": settings.target, "count": len(values), "mean": values.mean()},
        "audited": wording.audited(audit),
        "outcome": _outcome(audit),
        "method": settings.method,
        "verdict": audit.verdict,
        "headline": wording.headline(audit),
        "findings": [
            {"kind": each.kind, "text": text}
            for each, text in zip(audit.findings, texts, strict=True)
        ],
        "warnings": audit.warnings,
        "review": review,
        "reviewed": not review,
        "detectable_gap": audit.detectable_gap,
        "detectable_percent": audit.detectable_percent,
        **_search(audit),
        "groups": _groups(audit) if audit.has_groups and audit.kind.is_amount else None,
        "predictors": _as_data(hidden.predictors if hidden else ()),
        "stability": _as_data(audit.stability),
        "proxies": _as_data(audit.groups.proxies if audit.has_groups else ()),
        "rule": _as_data(audit.groups.rule) if audit.has_groups else None,
        "comparison": next(map(_comparison, known.comparisons), None),
        "comparisons": [_comparison(each) for each in known.comparisons],
        "alternatives": [*_alternatives(audit, subject)],
        "robustness": robustness,
        "crossed": [_crossed(each) for each in known.crossed],
        "slices": [_slice(each) for each in known.slices],
        "slices_searched": known.slices_searched,
        "within": _within(audit),
        "probable_gap": probable and _entries(probable, _PROBABLE_GAP) | {"group": probable.level},
        "clues": audit.clues and _clues(audit.clues),
        "groups_found": audit.groups_found,
        "debiasing": _debiasing(audit) if audit.can_repair else None,
        "scale": {
            "log": settings.log,
            "log_suggested": hidden is not None and hidden.log_suggested,
            "standardize": settings.standardize,
        },
        "columns": [
            {"name": column.name, "role": column.role, "reason": column.reason}
            for column in audit.design.columns
        ],
        "notes": [
            *audit.origin,
            *filter(None, [wording.unconfirmed(audit)]),
            *dict.fromkeys([wording.caveat(audit), wording.caveat_of(audit, None)]),
            *wording.advice(audit),
            *filter(None, [wording.not_exported(audit)]),
            *audit.data_notes,
        ],
    }
    return {key: _strict(value) for key, value in summary.items()}


def _search(audit: Findings) -> dict[str, Any]:
    """The keys about the hidden groups, which are null where there is no search."""
    if audit.hidden is None:
        return dict.fromkeys(
            (
                "gamma",
                "lambda",
                "p_value",
                "borderline",
                "more_groups",
                "gap",
                "assumptions",
                "solver",
            )
        )
    fit = audit.search.fit
    gap = audit.search.gap
    gamma = audit.settings.gamma
    return {
        "gamma": gap.estimate / 2 if gamma is None else float(gamma),
        "lambda": float(fit.lam),
        "p_value": audit.search.evidence.p_value,
        "borderline": audit.search.evidence.borderline,
        "more_groups": audit.search.evidence.more_groups,
        "gap": asdict(gap),
        "assumptions": {
            **asdict(audit.search.assumptions),
            "positive_definite": audit.search.assumptions.positive_definite,
            "incoherent": audit.search.assumptions.incoherent,
            "explanations": wording.assumptions(audit.search.assumptions),
        },
        "solver": {
            "converged": fit.converged,
            "one_group": fit.one_group,
            "starts": fit.starts,
            "objective_path": fit.objective_path.tolist(),
            "kkt": {**asdict(fit.kkt), "passed": fit.kkt.passed},
        },
    }


def _as_data(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_as_data(each) for each in value]
    if not is_dataclass(value):
        return value
    return {f.name: _as_data(getattr(value, f.name)) for f in fields(value) if f.name != "basis"}


def _entries(result: object, names: str) -> dict[str, Any]:
    return {name: _as_data(getattr(result, name)) for name in names.split()}


def _comparison(found: Comparison) -> dict[str, Any]:
    return {
        "column": found.column,
        "gaps": [_entries(gap, _GAP) for gap in found.gaps],
        "levels": [_level(level) for level in found.levels],
        **_entries(found, "effect p_value notes warnings share_stated benchmark"),
        "error_gaps": [_error_gap(gap) for gap in found.error_gaps],
    }


def _level(level: Level) -> dict[str, Any]:
    rates = {name: level.rates.get(name) for name in ("rate", IMPACT, *ERROR_RATES, AUC)}
    return {
        **_entries(level, _LEVEL),
        **_with_intervals(rates),
        "shortfall": _selection(level.selection)["shortfall"],
        "calibration": [
            {"score": band.score, "count": band.rate.rows, **_with_intervals({"rate": band.rate})}
            for band in level.score_bands
        ],
    }


def _error_gap(gap: Contrast) -> dict[str, Any]:
    own, theirs = gap.means or (None, None)
    return _entries(gap, _ERROR_GAP) | {
        "value": own,
        "reference_value": theirs,
        "difference": gap.adjusted,
    }


def _slice(piece: Contrast) -> dict[str, Any]:
    where = {"attribute": piece.column, **piece.place._asdict()}
    return where | _entries(piece, _SLICE) | {"reference_mean": piece.means and piece.means[1]}


def _clues(clues: Clues) -> dict[str, Any]:
    return {
        "p_value": clues.test.p_value,
        "columns": [_entries(each, "column p_adjusted") for each in clues.test.columns],
        "gap": clues.group and _entries(clues.group.gap, _GAP),
        "rule": _as_data(clues.group and clues.group.rule),
        "detectable_gap": None if clues.measure.log else clues.test.detectable,
        "detectable_percent": -clues.measure.shown(-clues.test.detectable)
        if clues.measure.log
        else None,
    }


def _column_question(question: ColumnQuestion) -> dict[str, Any]:
    """With the keys of a question about an attribute's gap too."""
    of_a_gap = {"part": 0.0, "kept": question.now == "fair", "attribute": None, "level": None}
    return _entries(question, "column sign now") | {"alone": question.explains} | of_a_gap


def _outcome(audit: Findings) -> dict[str, Any] | None:
    outcome = audit.design.target.outcome
    settings = audit.settings
    if outcome is None:
        return None
    positive = outcome.positives if len(outcome.positives) > 1 else outcome.counted
    return {"positive": positive, "adverse": settings.adverse}


def _within(audit: Findings) -> list[dict[str, Any]] | None:
    """For a decision, with the rate, ratio and shortfall of both sides."""
    if audit.known.within is None:
        return None
    selections = {
        (each.attributes[1], *cell.levels): cell.selection
        for each in audit.known.rates_within
        for cell in each.cells
    }
    entries = []
    for piece in audit.known.within:
        own = _selection(selections.get((piece.column, piece.place.value, piece.level)))
        theirs = _selection(selections.get((piece.column, piece.place.value, piece.reference)))
        entries.append(_slice(piece) | own | {f"reference_{k}": v for k, v in theirs.items()})
    return entries


def _selection(found: Selection | None) -> dict[str, float | None]:
    if found is None:
        return {**_with_intervals({"rate": None, IMPACT: None}), "shortfall": None}
    rates = _with_intervals({"rate": found.rate, IMPACT: found.ratio})
    return {**rates, "shortfall": found.shortfall}


def _with_intervals(rates: Mapping[str, Rate | None]) -> dict[str, float | None]:
    figures = {}
    for name, rate in rates.items():
        figures[name] = rate.value if rate else None
        figures[f"{name}_low"] = rate.low if rate else None
        figures[f"{name}_high"] = rate.high if rate else None
    return figures


def _alternatives(audit: Findings, subject: str | None) -> Iterator[dict[str, Any]]:
    """With the same level and reference as in `comparisons`."""
    for each in audit.known.alternatives.get(subject or "", ()):
        guess = each.guess
        # Straight lines and the other scale concern the whole model.
        yield {
            "column": None if "curves" in guess.change else next(iter(guess.columns), None),
            "text": wording.alternative(each),
            "change": guess.change,
            "attribute": subject,
            **_entries(each.gap, f"level {_SIZES}"),
            "decisive": each.decisive,
        }


def _crossed(found: Crossed) -> dict[str, Any]:
    cells = [
        {
            "levels": cell.levels,
            "count": cell.count,
            **_selection(cell.selection),
            **_with_intervals({name: cell.error_rates.get(name) for name in ERROR_RATES}),
        }
        for cell in found.cells
    ]
    return {
        "attributes": found.attributes,
        "cells": cells,
        "error_gaps": [_error_gap(gap) for gap in found.error_gaps],
    }


def _groups(audit: Findings) -> dict[str, dict[str, Any]]:
    groups = audit.repair_of(None)
    debiased = audit.exported[np.searchsorted(audit.repair.rows, groups.rows)]
    lower, higher = _before_and_after(groups, debiased)
    return {"higher": higher, "lower": lower}


def _debiasing(audit: Findings) -> dict[str, Any]:
    repair = audit.repair
    means = _before_and_after(repair, audit.exported)
    return {
        "way": audit.settings.debias,
        "by": repair.by,
        "levels": [
            {"level": name, **each} for name, each in zip(repair.levels, means, strict=True)
        ],
        "applied": audit.exports_the_repair,
        "cost": audit.remedies[audit.settings.debias].cost if audit.exports_the_repair else 0.0,
        "unjudged": dict(zip(("common_raise", "no_raise"), repair.count_unjudged(), strict=True)),
        "ways": [asdict(remedy) for remedy in audit.remedies.values()],
    }


def _before_and_after(repair: Repair, debiased: Vector) -> list[dict[str, Any]]:
    counts = np.bincount(repair.codes, minlength=len(repair.levels))
    before = repair.means(repair.actual)
    after = repair.means(debiased)
    return [
        {"count": counts[code], "mean_before": before[code], "mean_after": after[code]}
        for code in range(len(repair.levels))
    ]


def _strict(value: object) -> object:
    """Only what JSON has: lists, Python's own numbers, and null for NaN."""
    if isinstance(value, dict):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
