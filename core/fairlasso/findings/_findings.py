"""One frozen value of all that an audit found."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from fairlasso._arrays import Vector
from fairlasso._words import row_list
from fairlasso.design import Design, added_names
from fairlasso.findings._caution import Caution
from fairlasso.findings._debias import Remedy, Repair
from fairlasso.findings._ranking import Finding, rank_findings
from fairlasso.findings.checks import Assumptions, Stability
from fairlasso.findings.hidden import Evidence, Gap, Predictor, Proxy, Rule, Split, Verdict
from fairlasso.findings.known import Comparison, KnownGaps, from_below
from fairlasso.settings import Debias, Settings
from fairlasso.solver import Fit
from fairlasso.tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """What the page, the report, the terminal and the summary are made from."""

    table: Table
    settings: Settings
    design: Design
    fit: Fit
    split: Split
    evidence: Evidence
    gap: Gap
    predictors: tuple[Predictor, ...]
    remedies: dict[Debias, Remedy]  # for `repair`
    proxies: tuple[Proxy, ...]
    rule: Rule | None
    comparison: Comparison | None  # the first of `known`
    assumptions: Assumptions
    log_suggested: bool
    warnings: tuple[str, ...]
    origin: tuple[str, ...]  # that the data are simulated, or differ from what the settings expect
    stability: Stability | None = None
    known: KnownGaps = field(default_factory=KnownGaps)
    cautions: tuple[Caution, ...] = ()  # the warnings, each with the change that would answer it

    @cached_property
    def presented(self) -> KnownGaps:
        """`known` as people read it, with the higher of two levels as the reference."""
        return from_below(self.known, self.settings)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Strongest first."""
        return rank_findings(self.presented, self.verdict)

    @property
    def repairable(self) -> tuple[str, ...]:
        """The attributes that `debias_by` can name: those of the findings first."""
        measured = [
            comparison.column
            for comparison in self.known.comparisons[self.settings.probability_of is not None :]
            if any(gap.p_adjusted is not None for gap in comparison.gaps)
        ]
        found = [each.column for each in self.findings if each.column in measured]
        return tuple(map(str, dict.fromkeys([*found, *measured])))

    @property
    def repair_is_grounded(self) -> bool:
        """Whether the gap that is debiased is a finding."""
        by = self.settings.debias_by
        return any(
            f.column == by and f.kind in ("hidden_groups", "known_gap") for f in self.findings
        )

    @property
    def verdict(self) -> Verdict:
        return self.evidence.verdict

    @property
    def detectable_gap(self) -> float | None:
        gap = self.evidence.detectable_gap
        return None if gap is None else self.design.scale.gap_to_units(gap)

    @property
    def detectable_percent(self) -> float | None:
        gap = self.evidence.detectable_gap
        return None if gap is None else self.design.scale.gap_to_percent(gap)

    @cached_property
    def data_notes(self) -> tuple[str, ...]:
        """What was done to the data."""
        notes = [*self.table.notes, *self.design.notes]
        if self.fit.outliers.any():
            notes.append(
                f"Left out of the search for hidden groups, for a “{self.settings.target}” far "
                "from what the predictors and either group explain: "
                f"{row_list(self.design.rows[self.fit.outliers])}."
            )
        return (*notes, *self.evidence.notes, *self.known.notes)

    @cached_property
    def repair(self) -> Repair:
        """The levels that are debiased: those of `debias_by`, or else the hidden groups."""
        return plan_repair(self.settings.debias_by, self.design, self.fit, self.split, self.known)

    @cached_property
    def debiased(self) -> Vector:
        """The debiased target of the rows in `repair`."""
        return self.repair.debiased(self.settings.debias)

    @cached_property
    def added(self) -> pd.DataFrame:
        """The columns that the audit adds, for every input row."""
        split, target, rows = self.split, self.design.target, pd.RangeIndex(len(self.table))
        group = pd.array(["lower", "higher"], dtype="str").take(split.higher.astype(np.intp))
        expected = self.repair.expected(self.settings.debias)
        why = np.where(np.isnan(target.values), 0, np.where(target.absurd, 1, 2))
        why[split.rows] = -1
        reasons = pd.array(["no target", "absurd target", "far from the fit"], dtype="str")
        columns = [
            *(pd.Series(values, index=split.rows) for values in (group, split.p_higher)),
            *(pd.Series(values, index=self.repair.rows) for values in (expected, self.debiased)),
            pd.Series(reasons.take(why, allow_fill=True)),
        ]
        names = added_names(self.settings.target, self.table.cells.columns)
        return pd.DataFrame(dict(zip(names, columns, strict=True)), index=rows)


def plan_repair(by: str | None, design: Design, fit: Fit, split: Split, known: KnownGaps) -> Repair:
    if by is None:
        return Repair.of_groups(split, fit.gamma, design.scale, design.subjects)
    return Repair.of_attribute(known, by, design)
