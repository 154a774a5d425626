"""One frozen value of all that an audit found."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fairlasso._arrays import Vector
from fairlasso._words import row_list
from fairlasso.design import Design, added_names
from fairlasso.findings._debias import Remedy, debias
from fairlasso.findings.checks import Assumptions, Stability
from fairlasso.findings.hidden import Evidence, Gap, Predictor, Proxy, Rule, Split, Verdict
from fairlasso.findings.known import Comparison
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
    remedies: dict[Debias, Remedy]
    proxies: tuple[Proxy, ...]
    rule: Rule | None
    comparison: Comparison | None
    assumptions: Assumptions
    log_suggested: bool
    warnings: tuple[str, ...]
    origin: tuple[str, ...]  # that the data are simulated, or differ from what the settings expect
    stability: Stability | None = None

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
                f"Left out of the fit, for a “{self.settings.target}” far from what the predictors "
                f"and either group explain: {row_list(self.design.rows[self.fit.outliers])}."
            )
        return (*notes, *self.evidence.notes, *(self.comparison.notes if self.comparison else ()))

    @cached_property
    def debiased(self) -> Vector:
        """The debiased target of the rows in `split`."""
        return debias(self.split, self.fit.gamma, self.design.scale, self.settings.debias)

    @cached_property
    def added(self) -> pd.DataFrame:
        """The columns that the audit adds, for every input row."""
        split, target, rows = self.split, self.design.target, pd.RangeIndex(len(self.table))
        group = pd.array(["lower", "higher"], dtype="str").take(split.higher.astype(np.intp))
        fitted = [group, split.p_higher, split.expected, self.debiased]
        why = np.where(np.isnan(target.values), 0, np.where(target.absurd, 1, 2))
        why[split.rows] = -1
        reasons = pd.array(["no target", "absurd target", "far from the fit"], dtype="str")
        columns = [pd.Series(values, index=split.rows).reindex(rows) for values in fitted]
        columns.append(pd.Series(reasons.take(why, allow_fill=True)))
        names = added_names(self.settings.target, self.table.cells.columns)
        return pd.DataFrame(dict(zip(names, columns, strict=True)))
