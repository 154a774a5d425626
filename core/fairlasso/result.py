"""A finished audit, and what can be asked of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd

from fairlasso import findings
from fairlasso._parallel import Progress
from fairlasso.errors import InputError
from fairlasso.output import wording
from fairlasso.output.summary import summarise
from fairlasso.settings import Debias
from fairlasso.tables import writing


@dataclass(frozen=True, eq=False, repr=False)
class Audit(findings.Findings):
    """What `fairlasso.audit` returns. `summary()` holds its findings as plain data."""

    def __repr__(self) -> str:
        return f"<Audit of {self.settings.target!r}: {wording.headline(self)}>"

    def _repr_html_(self) -> str:
        """For a notebook."""
        from fairlasso.output.notebook import render_notebook  # Plotly is slow to import

        return render_notebook(self)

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
        """Write the table (.csv, .xlsx, .parquet) or the report (.html); never over the input."""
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

    def with_debias_by(self, attribute: str | None) -> Self:
        """The same audit, repairing a compared attribute's gap, or with None the hidden groups'."""
        settings = replace(self.settings, debias_by=attribute).for_table(self.table)
        if settings.attributes != self.settings.attributes:
            raise InputError(f"“{attribute}” was not compared. Audit again with it as debias_by.")
        other = replace(self, settings=settings)
        return replace(other, remedies=other.repair.remedies())

    def with_stability(self, resamples: int = 50, progress: Progress | None = None) -> Self:
        """The same audit, with how often each predictor is chosen on random halves of the rows."""
        choice = findings.Choice.of(self.settings, self.design.scale)
        stability = findings.resample(self.design, choice, resamples, progress, self.fit)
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
