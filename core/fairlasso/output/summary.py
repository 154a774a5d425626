"""An audit as plain data. Keys may be added here, but never renamed or removed."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from fairlasso._arrays import Vector
from fairlasso.findings import Findings, Repair, plan_repair
from fairlasso.output import wording

FORMAT_VERSION = 1
_ON_THE_FITTED_SCALE = ("fitted", "elsewhere")  # the other fields give these in units


def summarise(audit: Findings) -> dict[str, Any]:
    fit, settings, values = audit.fit, audit.settings, audit.design.target.values
    values, known = values[np.isfinite(values)], audit.known
    summary = {
        "format_version": FORMAT_VERSION,
        "rows": {"read": len(audit.table), "used": len(audit.split)},
        "target": {"name": settings.target, "count": len(values), "mean": values.mean()},
        "method": settings.method,
        "gamma": audit.gap.estimate / 2 if settings.gamma is None else float(settings.gamma),
        "lambda": float(fit.lam),
        "verdict": audit.verdict,
        "headline": wording.headline(audit),
        "findings": [
            {"kind": each.kind, "text": wording.finding_text(audit, each)}
            for each in audit.findings
        ],
        "warnings": audit.warnings,
        "p_value": audit.evidence.p_value,
        "borderline": audit.evidence.borderline,
        "detectable_gap": audit.detectable_gap,
        "detectable_percent": audit.detectable_percent,
        "gap": asdict(audit.gap),
        "groups": _groups(audit),
        "predictors": [asdict(predictor) for predictor in audit.predictors],
        "stability": audit.stability and asdict(audit.stability),
        "proxies": [asdict(proxy) for proxy in audit.proxies],
        "rule": audit.rule and asdict(audit.rule),
        "comparison": audit.comparison and _public(audit.comparison),
        "comparisons": [_public(each) for each in known.comparisons],
        "slices": [_public(each) for each in known.slices],
        "slices_searched": known.slices_searched,
        "within": None if known.within is None else [_public(each) for each in known.within],
        "probable_gap": known.probable and _public(known.probable),
        "debiasing": _debiasing(audit),
        "scale": {
            "log": settings.log,
            "log_suggested": audit.log_suggested,
            "standardize": settings.standardize,
        },
        "assumptions": {
            **asdict(audit.assumptions),
            "positive_definite": audit.assumptions.positive_definite,
            "incoherent": audit.assumptions.incoherent,
            "explanations": wording.assumptions(audit.assumptions),
        },
        "solver": {
            "converged": fit.converged,
            "one_group": fit.one_group,
            "starts": fit.starts,
            "objective_path": fit.objective_path.tolist(),
            "kkt": {**asdict(fit.kkt), "passed": fit.kkt.passed},
        },
        "columns": [
            {"name": column.name, "role": column.role, "reason": column.reason}
            for column in audit.design.columns
        ],
        "notes": [
            *audit.origin,
            *dict.fromkeys([wording.caveat(audit), wording.hidden_caveat(audit)]),
            *wording.advice(audit),
            *audit.data_notes,
        ],
    }
    return {key: _strict(value) for key, value in summary.items()}


def _public(value: Any) -> dict[str, Any]:
    return asdict(
        value, dict_factory=lambda pairs: {k: v for k, v in pairs if k not in _ON_THE_FITTED_SCALE}
    )


def _groups(audit: Findings) -> dict[str, dict[str, Any]]:
    groups = plan_repair(None, audit.design, audit.fit, audit.split, audit.known)
    debiased = audit.debiased[np.searchsorted(audit.repair.rows, groups.rows)]
    lower, higher = _before_and_after(groups, debiased)
    return {"higher": higher, "lower": lower}


def _debiasing(audit: Findings) -> dict[str, Any]:
    repair = audit.repair
    means = _before_and_after(repair, audit.debiased)
    return {
        "way": audit.settings.debias,
        "by": repair.by,
        "levels": [
            {"level": name, **each} for name, each in zip(repair.levels, means, strict=True)
        ],
        "cost": audit.remedies[audit.settings.debias].cost,
        "ways": [asdict(remedy) for remedy in audit.remedies.values()],
    }


def _before_and_after(repair: Repair, debiased: Vector) -> list[dict[str, Any]]:
    counts = np.bincount(repair.codes, minlength=len(repair.levels))
    figures = zip(counts, repair.means(repair.actual), repair.means(debiased), strict=False)
    return [
        dict(zip(("count", "mean_before", "mean_after"), each, strict=True)) for each in figures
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
