"""A finished audit, and what can be asked of it."""

from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd

from fairlasso import findings
from fairlasso._parallel import Progress
from fairlasso._released import ReleasedFindings
from fairlasso.errors import InputError
from fairlasso.output import pay_report, wording
from fairlasso.output.summary import summarise
from fairlasso.output.tidy import tidy
from fairlasso.settings import Debias
from fairlasso.tables import writing


class Audit(ReleasedFindings):
    """What `fairlasso.audit` returns. `summary()` holds its findings as plain data.

    Attributes
    ----------
    gap : Gap or None
        The gap between the *hidden* groups. For the gaps by an attribute, see `tidy()`. It is
        None where there is no search, as with a yes/no target.
    verdict : str
        Whether the hidden groups are real.
    warnings : tuple of str
        What could change a finding.
    labelled : DataFrame
        Every input row, with the added columns.

    Examples
    --------
    >>> import fairlasso as fl
    >>> result = fl.audit(fl.load_dataset("salaries"), "salary")
    >>> result.verdict, round(result.gap.estimate, -3)
    ('two_groups', 9000.0)
    """

    def __repr__(self) -> str:
        return f"<Audit of {self.settings.target!r}: {wording.headline(self)}>"

    def _repr_html_(self) -> str:
        """For a notebook."""
        from fairlasso.output.notebook import render_notebook  # Plotly is slow to import

        return render_notebook(self.published)

    @cached_property
    def labelled(self) -> pd.DataFrame:
        """Every input row, in order, with its group and its debiased target."""
        return writing.labelled_frame(self.table, self.added)

    def summary(self) -> dict[str, Any]:
        """The findings as a dict that `json.dumps` can write."""
        return summarise(self.published)

    def report(self) -> str:
        """One self-contained HTML page."""
        from fairlasso.output.report import render_report  # Plotly is slow to import

        return render_report(self.published)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the table (.csv, .xlsx, .parquet) or the report (.html); never over the input."""
        path = Path(path)
        suffix = path.suffix.lower()
        if suffix in (".html", ".htm"):
            content = self.report().encode()
        else:
            content = writing.export_bytes(self.table, self.added, suffix)
        self._write(path, content)

    def _write(self, path: Path, content: bytes) -> None:
        writing.write_atomic(path, content, protect=[self.table.path] if self.table.path else [])

    def pay_report(self) -> pd.DataFrame:
        """The figures on women's and men's pay that employers publish.

        Returns
        -------
        DataFrame
            A row for each `category` ("All", or a level of `within`), `component` and `measure`,
            with `women`, `men` and `gap_percent`: men's less women's, over men's. Further columns
            say whether it is `marked` or `withheld`, and give the adjusted gap and the counts.

        Raises
        ------
        InputError
            If the target is not pay, no attribute is sex, or it is unclear which value is which.

        Examples
        --------
        >>> import fairlasso as fl
        >>> report = fl.audit(fl.load_dataset("wages"), "wage", compare="gender").pay_report()
        >>> report.loc[:1, ["measure", "women", "men", "gap_percent"]].round(1)
          measure  women   men  gap_percent
        0    mean    7.9  10.0         21.2
        1  median    6.8   8.9         23.9
        """
        return pay_report.frame(self.pay)

    def save_pay_report(self, path: str | PathLike[str]) -> None:
        """Write `pay_report()` as .csv, or as .xlsx with a line on how each figure is defined."""
        self._write(Path(path), self.pay_report_file(Path(path).suffix))

    def pay_report_file(self, suffix: str) -> bytes:
        """The content that `save_pay_report` writes."""
        return pay_report.file_bytes(self.published, suffix)

    def tidy(self) -> pd.DataFrame:
        """The gaps by an attribute or a probability, in the direction that the page tells them.

        Returns
        -------
        DataFrame
            A row for each gap: `attribute`, `level`, `reference`, the adjusted `estimate` with its
            95% interval from `low` to `high`, the adjusted `p_value` (corrected for the number
            of tests), `rows`,
            and the `unit`: the target's, "percent" on a log scale, or "rate". With a
            `truth`, further rows have an error's name there, such as "false_positive_rate".

        Examples
        --------
        >>> import fairlasso as fl
        >>> result = fl.audit(fl.load_dataset("mortgages"), "deny", compare="afam", adverse=True)
        >>> result.tidy()[["attribute", "level", "reference", "unit"]]
          attribute level reference  unit
        0      afam   yes        no  rate
        """
        return tidy(self)

    def shortfalls(self) -> pd.DataFrame:
        """The rows below what a comparable row of the highest level gets, furthest first.

        The levels are those of `debias_by`, or else of the headline.

        Returns
        -------
        DataFrame
            `row`, counted from 0, and in the file's own terms its `value`, `expected`, `shortfall`
            and the `running_cost` of raising it and those before it. Also its `level`, whether it
            has too `few_peers` to judge, and the file's `identifier` if there is one.

        Examples
        --------
        >>> import fairlasso as fl
        >>> rows = fl.audit(fl.load_dataset("wages"), "wage", compare="gender").shortfalls()
        >>> rows["shortfall"].is_monotonic_decreasing
        True
        """
        by = self.settings.debias_by
        if by is None and not (self.findings and self.subject is None):
            by = next(iter(self.repairable), None)
        return self.shortfalls_under(
            self.repair if by == self.settings.debias_by else self.repair_of(by)
        )

    def with_debias(self, way: Debias) -> Self:
        """The same audit, debiased another way. Nothing is fitted again."""
        cautions = [caution for caution in self.cautions if not caution.of_repair]
        if self.can_repair:
            cautions += findings.about_the_repair(self, way)
        return replace(self, settings=replace(self.settings, debias=way), cautions=tuple(cautions))

    def with_debias_by(self, attribute: str | None) -> Self:
        """The same audit, repairing a compared attribute's gap, or with None the hidden groups'."""
        settings = replace(self.settings, debias_by=attribute).for_table(self.table)
        if settings.attributes != self.settings.attributes:
            raise InputError(f"“{attribute}” was not compared. Audit again with it as `debias_by`.")
        has_groups = attribute is not None or (self.has_groups and self.kind.is_amount)
        repaired = self.repair_of(settings.debias_by) if has_groups else None
        return replace(self, settings=settings, repaired=repaired).with_debias(settings.debias)

    def with_stability(self, resamples: int = 50, progress: Progress | None = None) -> Self:
        """The same audit, with how often each predictor is chosen on random halves of the rows."""
        choice = findings.Choice.of(self.settings, self.design.scale)
        stability = findings.resample(self.design, choice, resamples, progress, self.search.fit)
        return replace(self, stability=stability)

    def sensitivity(self, progress: Progress | None = None) -> findings.Sensitivity:
        """Fit the hidden groups again across γ and λ, and by the other methods."""
        return findings.sweep(self.people, self.settings, self.design, self.search.fit, progress)

    def cross_check(self) -> findings.CrossCheck:
        """Solve the paper's SDP with SCS for a sample of rows, and count the agreements."""
        return findings.cross_check(self.design, self.search.fit, self.settings.seed)

    def explain(self, row: int) -> findings.RowAccount:
        """The search's predictors behind the row at this position, counted from 0."""
        if 0 <= row < len(self.table):
            row = int(self.people.first_copies[row])
        elif self.expanded is not None:
            raise InputError(f"The table has only {len(self.table):,} rows.")
        return findings.explain_row(self.design, self.search.fit, self.search.split, row)
