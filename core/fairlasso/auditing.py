"""The audit: file → Table → Design → Fit → findings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd

from fairlasso import findings
from fairlasso.datasets import origin_notes
from fairlasso.design import build_design
from fairlasso.result import Audit
from fairlasso.settings import Debias, Missing, Role, Settings
from fairlasso.solver import Method
from fairlasso.tables import ReadOptions, Table, read_table


def audit(
    table: str | PathLike[str] | pd.DataFrame,
    target: str,
    *,
    exclude: Iterable[str] | None = None,
    compare: str | None = None,
    reference: str | None = None,
    roles: Mapping[str, Role] | None = None,
    method: Method = "likelihood",
    gamma: float | None = None,
    lam: float | None = None,
    standardize: bool = True,
    log: bool = False,
    missing: Missing = "impute",
    debias: Debias = "remove",
    starts: int = 1,
    seed: int = 0,
    read: ReadOptions | None = None,
) -> Audit:
    """Look for two hidden groups that differ in `target` by more than the other columns explain.

    Parameters
    ----------
    table : path or DataFrame
        A CSV, TSV, TXT, xlsx, xls or Parquet file, or a table in memory.
    target : str
        The amount to audit, such as pay.
    exclude : list of str
        Columns to keep out of the fit. They are still used to describe the groups.
    compare, reference : str, optional
        A known attribute, kept out of the fit, and the level to compare its others with.
    roles : dict, optional
        "number", "category", "date" or "left_out" for a column, in place of the guess.
    method : {"likelihood", "paper", "sdp"}
        See `FairLasso`.
    gamma : float, optional
        Half the gap between the groups, in the target's units. None is the method's own choice.
    lam : float, optional
        The lasso's penalty, on the fitted scale. None is the method's own choice.
    standardize : bool
        Scale the predictors and the target to unit variance. They are centred either way.
    log : bool
        Fit the target's logarithm, so that the gap is a percentage.
    missing : {"impute", "drop"}
        Fill the gaps in a predictor, or leave the whole column out.
    debias : {"remove", "equalize", "raise"}
        Subtract γz, make the groups' means equal, or only raise the lower group.
    starts : int
        Starts after the first are tried as well, and the best is kept.
    seed : int
        The same seed gives the same result.
    read : ReadOptions, optional
        The sheet, header row, separator, decimal mark or encoding, in place of the guesses.

    Raises
    ------
    InputError
        If the table or a choice cannot be used. The message names the cause and the remedy.
    """
    settings = Settings(
        target=target,
        exclude=(exclude,) if isinstance(exclude, str) else () if exclude is None else (*exclude,),
        compare=compare,
        reference=reference,
        roles=roles or {},
        method=method,
        gamma=gamma,
        lam=lam,
        standardize=standardize,
        log=log,
        missing=missing,
        debias=debias,
        starts=starts,
        seed=seed,
        read=read or ReadOptions(),
    )
    return run(table, settings)


def run(
    source: str | PathLike[str] | pd.DataFrame | Table,
    settings: Settings,
    *,
    earlier: Audit | None = None,
) -> Audit:
    """`audit`, with its choices in one value, such as `Settings.from_json` gives.

    The test for two groups takes the most time and does not depend on γ or λ. It is taken over
    from an `earlier` audit of the same `Table` where it would come out the same.
    """
    table = source if isinstance(source, Table) else read_table(source, settings.read)
    origin = (*origin_notes(table), *settings.surprises_in(table))
    settings = settings.for_table(table)
    design = build_design(table, settings)
    reusable = earlier and earlier.table is table and _tested(earlier.settings) == _tested(settings)
    evidence = earlier.evidence if earlier and reusable else None
    hidden = findings.search_hidden(table, design, settings, evidence)
    fit, split, evidence = hidden.fit, hidden.split, hidden.evidence
    remedies = findings.weigh_remedies(split, fit.gamma, design.scale)
    comparison = None
    if settings.attributes:
        comparison = findings.compare_levels(
            table, design, split, settings.attributes[0], settings.reference
        )
    proxies = hidden.proxies if evidence.verdict == "two_groups" else ()
    return Audit(
        table=table,
        settings=settings,
        design=design,
        fit=fit,
        split=split,
        evidence=evidence,
        gap=hidden.gap,
        predictors=hidden.predictors,
        remedies=remedies,
        proxies=hidden.proxies,
        rule=hidden.rule,
        comparison=comparison,
        assumptions=findings.check_assumptions(hidden.moments, np.flatnonzero(fit.weights)),
        log_suggested=hidden.log_suggested,
        warnings=(
            *findings.fit_warnings(
                design, hidden.moments, fit, split, evidence, remedies["remove"]
            ),
            *findings.column_warnings(design, fit, proxies, next(iter(settings.attributes), None)),
            *(comparison.warnings if comparison else ()),
        ),
        origin=origin,
    )


def _tested(settings: Settings) -> Settings:
    """The settings without those that the test for two groups never sees."""
    return replace(settings, gamma=None, lam=None, starts=1, debias="remove", reference=None)
