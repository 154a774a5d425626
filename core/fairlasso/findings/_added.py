"""The columns that an audit adds to the table: each row's group, expectation and repair."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fairlasso._arrays import Vector
from fairlasso.design import added_with_verdict
from fairlasso.findings.known import Expectation, Observations, specify

if TYPE_CHECKING:
    from fairlasso.findings._findings import Findings


def added_columns(audit: "Findings") -> pd.DataFrame:
    """The columns that the audit adds, for every input row, in the file's own terms."""
    target = audit.design.target
    split = audit.groups.split if audit.has_groups else None
    count = len(audit.people)
    # `group` and `why` hold positions in `groups` and `reasons`, and −1 for a blank.
    groups = pd.array(["lower", "higher"], dtype="str")
    reasons = pd.array([*target.left_out, "far from the fit"], dtype="str")
    group = np.full(count, -1)
    why = np.full(count, -1)
    p_higher = np.full(count, np.nan)
    if split is not None and audit.clue_group is None:
        why[audit.design.rows] = len(reasons) - 1
        why[split.rows] = -1
    if split is not None:
        group[split.rows] = np.where(split.higher, 1, 0)
        p_higher[split.rows] = split.p_higher
    for code, rows in enumerate(target.left_out.values()):
        why[rows] = code
    expected, debiased = _expected_and_debiased(audit)
    audited_column = audit.settings.target if target.outcome is None else target.outcome.column
    names = added_with_verdict(audited_column, audit.table.cells.columns)
    found_name, group_name, p_higher_name, expected_name, debiased_name, reason_name = names
    frame = pd.DataFrame(
        {
            found_name: audit.groups_found,
            group_name: groups.take(group, allow_fill=True),
            p_higher_name: p_higher,
            expected_name: expected,
            debiased_name: debiased,
            reason_name: reasons.take(why, allow_fill=True),
        }
    )
    if audit.expanded is not None:  # the copies of a row are all expected alike
        frame = frame.take(audit.expanded.first_copies).reset_index(drop=True)
        if audit.settings.out_of is not None:
            frame[expected_name] *= np.asarray(audit.expanded.repeats)
    if audit.kind.is_amount:
        return frame
    labels = [] if audit.clues is None else [found_name, group_name]
    return frame[[*labels, expected_name, reason_name]]


def _expected_and_debiased(audit: "Findings") -> tuple[Vector, Vector]:
    """For each row of `people`. One with no target to audit keeps the file's own value."""
    target = audit.design.target
    expected = np.full(len(audit.people), np.nan)
    if not audit.can_repair:
        rows = audit.design.rows
        expected[rows] = target.in_file_terms(rows, _expected_without_repair(audit))
        return expected, target.own.astype(float)
    rows = audit.repair.rows
    expected[rows] = target.in_file_terms(rows, audit.repair.expected(audit.settings.debias))
    if not audit.exports_the_repair:
        return expected, target.own.astype(float)
    debiased = np.where(np.isnan(target.values), target.own, np.nan)
    debiased[rows] = target.in_file_terms(rows, audit.debiased)
    return expected, debiased


def _expected_without_repair(audit: "Findings") -> Vector:
    """For each of the design's rows, whatever its group. The average stays as it is."""
    known = audit.known
    everyone = Observations.of(audit.design)
    if known.attributes:
        model = known.models[0]
        expectation = Expectation(model, known.attributes[0], audit.settings.attributes)
    else:
        rows = np.ones(len(everyone.y), dtype=bool)
        no_indicators = np.empty((len(everyone.y), 0))
        model = specify(everyone, rows, no_indicators, audit.settings)[0]
        expectation = Expectation(model, None, ())
    fitted = expectation.values - expectation.values.mean() + everyone.y.mean()
    if not audit.kind.is_amount:
        return np.asarray(np.clip(fitted, 0, 1))
    return np.asarray(np.exp(fitted) if audit.settings.log else fitted)
