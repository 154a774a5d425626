"""A finished audit, and what can be asked of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from fairlasso import findings
from fairlasso._arrays import Vector
from fairlasso._parallel import Progress
from fairlasso._words import row_list
from fairlasso.design import Design, added_names
from fairlasso.output import wording
from fairlasso.output.summary import summarise
from fairlasso.settings import Debias, Settings
from fairlasso.solver import Fit
from fairlasso.tables import Table, writing


@dataclass(frozen=True, eq=False, repr=False)
class Audit:
    """What `fairlasso.audit` returns. `summary()` holds its findings as plain data."""

    table: Table
    settings: Settings
    design: Design
    fit: Fit
    split: findings.Split
    evidence: findings.Evidence
    gap: findings.Gap
    predictors: tuple[findings.Predictor, ...]
    remedies: dict[Debias, findings.Remedy]
    proxies: tuple[findings.Proxy, ...]
    rule: findings.Rule | None
    comparison: findings.Comparison | None
    assumptions: findings.Assumptions
    log_suggested: bool
    warnings: tuple[str, ...]
    origin: tuple[str, ...]  # that the data are simulated, or differ from what the settings expect
    stability: findings.Stability | None = None

    def __repr__(self) -> str:
        return f"<Audit of {self.settings.target!r}: {wording.headline(self)}>"

    @property
    def verdict(self) -> findings.Verdict:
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
        return findings.debias(self.split, self.fit.gamma, self.design.scale, self.settings.debias)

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

    @cached_property
    def labelled(self) -> pd.DataFrame:
        """Every input row, in order, with its group and its debiased target."""
        return writing.labelled_frame(self.table, self.added)

    def summary(self) -> dict[str, Any]:
        """The findings as a dict that `json.dumps` can write."""
        return summarise(self)

    def report(self) -> str:
        """One self-contained HTML page."""
        from fairlasso.output.report import render_report  # Plotly is slow to import

        return render_report(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the labelled table (.csv, .xlsx) or the report (.html); never over the input."""
        path = Path(path)
        suffix = path.suffix.lower()
        if suffix in (".html", ".htm"):
            content = self.report().encode()
        else:
            content = writing.export_bytes(self.table, self.added, suffix)
        writing.write_atomic(path, content, protect=[self.table.path] if self.table.path else [])

    def with_debias(self, way: Debias) -> Self:
        """The same audit, debiased another way. Nothing is fitted again."""
        return replace(self, settings=replace(self.settings, debias=way))

    def with_stability(self, resamples: int = 50, progress: Progress | None = None) -> Self:
        """The same audit, with how often each predictor is chosen on random halves of the rows."""
        choice = findings.Choice.of(self.settings, self.design.scale)
        stability = findings.resample(self.design, choice, resamples, progress)
        return replace(self, stability=stability)

    def sensitivity(self, progress: Progress | None = None) -> findings.Sensitivity:
        """Fit again across γ and λ, and by the other methods."""
        return findings.sweep(self.table, self.settings, self.design, self.fit, progress)

    def cross_check(self) -> findings.CrossCheck:
        """Solve the paper's SDP with SCS for a sample of rows, and count the agreements."""
        return findings.cross_check(self.design, self.fit, self.settings.seed)

    def explain(self, row: int) -> findings.RowAccount:
        """The predictors behind the expected value of the row at this position, counted from 0."""
        return findings.explain_row(self.design, self.fit, self.split, row)
