"""An audit as plain data. Keys may be added here, but never renamed or removed."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from fairlasso.findings import Findings
from fairlasso.output import wording

FORMAT_VERSION = 1


def summarise(audit: Findings) -> dict[str, Any]:
    fit, settings, values = audit.fit, audit.settings, audit.design.target.values
    values = values[np.isfinite(values)]
    summary = {
        "format_version": FORMAT_VERSION,
        "rows": {"read": len(audit.table), "used": len(audit.split)},
        "target": {"name": settings.target, "count": len(values), "mean": values.mean()},
        "method": settings.method,
        "gamma": audit.gap.estimate / 2 if settings.gamma is None else float(settings.gamma),
        "lambda": float(fit.lam),
        "verdict": audit.verdict,
        "headline": wording.headline(audit),
        "p_value": audit.evidence.p_value,
        "detectable_gap": audit.detectable_gap,
        "detectable_percent": audit.detectable_percent,
        "gap": asdict(audit.gap),
        "groups": _groups(audit),
        "predictors": [asdict(predictor) for predictor in audit.predictors],
        "stability": audit.stability and asdict(audit.stability),
        "proxies": [asdict(proxy) for proxy in audit.proxies],
        "rule": audit.rule and asdict(audit.rule),
        "comparison": audit.comparison and asdict(audit.comparison),
        "debiasing": {
            "way": settings.debias,
            "ways": [asdict(remedy) for remedy in audit.remedies.values()],
        },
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
            wording.caveat(audit),
            *wording.advice(audit),
            *audit.data_notes,
        ],
    }
    return {key: _strict(value) for key, value in summary.items()}


def _groups(audit: Findings) -> dict[str, dict[str, float | None]]:
    split, remedy = audit.split, audit.remedies[audit.settings.debias]
    high, low = split.means(split.actual)
    count = int(split.higher.sum())
    return {
        "higher": {"count": count, "mean_before": high, "mean_after": remedy.higher_mean},
        "lower": {"count": len(split) - count, "mean_before": low, "mean_after": remedy.lower_mean},
    }


def _strict(value: object) -> object:
    """Only what JSON has: lists, Python's own numbers, and null for NaN."""
    if isinstance(value, dict):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
