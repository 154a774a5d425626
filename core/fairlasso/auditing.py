"""The audit: file → Table → Design → Fit → findings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike

import numpy as np
import pandas as pd

from fairlasso import findings
from fairlasso.datasets import origin_notes
from fairlasso.design import build_design
from fairlasso.errors import enough_memory
from fairlasso.result import Audit
from fairlasso.settings import Debias, Missing, Role, Settings
from fairlasso.solver import Method
from fairlasso.tables import ReadOptions, Table, read_table


def audit(
    table: str | PathLike[str] | pd.DataFrame,
    target: str,
    *,
    exclude: Iterable[str] | None = None,
    compare: str | Iterable[str] | None = None,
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
    person: str | None = None,
    within: str | None = None,
    probability: str | None = None,
    probability_of: str | None = None,
    debias_by: str | None = None,
) -> Audit:
    """Look for rows that differ in `target` by more than the other columns explain.

    It searches for two hidden groups, and measures the gaps by whatever is known of an attribute.

    Parameters
    ----------
    table : path or DataFrame
        A CSV, Excel, Parquet, Stata, SPSS or SAS file, or a table in memory.
    target : str
        The amount to audit, such as pay.
    exclude : list of str
        Columns to keep out of the fit. They are still used to describe the groups.
    compare : str or list of str, optional
        Known attributes, such as gender. They are kept out of the predictors.
    reference : str, optional
        The level of the first attribute with which its others are compared.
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
    debias : {"remove", "equalize", "raise", "balance"}
        Subtract γz, make the means equal, only raise, or close the gap and keep the total.
    starts : int
        Starts after the first are tried as well, and the best is kept.
    seed : int
        The same seed gives the same result.
    read : ReadOptions, optional
        The sheet, header row, separator, decimal mark or encoding, in place of the guesses.
    person : str, optional
        The column that says whom a row is about, in place of the guess.
    within : str, optional
        List the gaps for every level of this column.
    probability, probability_of : str, optional
        A column of each row's chance of being in a group, and that group's level in the first
        attribute, if some rows state it.
    debias_by : str, optional
        The attribute whose gap is repaired. None repairs the hidden groups'.

    Raises
    ------
    InputError
        If the table or a choice cannot be used. The message names the cause and the remedy.
    """
    settings = Settings(
        target=target,
        exclude=(exclude,) if isinstance(exclude, str) else () if exclude is None else (*exclude,),
        compare=compare if isinstance(compare, str | None) else (*compare,),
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
        person=person,
        within=within,
        probability=probability,
        probability_of=probability_of,
        debias_by=debias_by,
    )
    return run(table, settings)


@enough_memory()
def run(
    source: str | PathLike[str] | pd.DataFrame | Table,
    settings: Settings,
    *,
    earlier: Audit | None = None,
    progress: Callable[[str], object] | None = None,
) -> Audit:
    """`audit`, with its choices in one value, such as `Settings.from_json` gives.

    The test for two groups takes the most time and does not depend on γ or λ. It is taken over
    from an `earlier` audit of the same `Table` where it would come out the same. `progress` is
    told the name of each step as it starts.
    """
    tell = progress or (lambda step: None)
    tell("Reading the table")
    table = source if isinstance(source, Table) else read_table(source, settings.read)
    origin = (*origin_notes(table), *settings.surprises_in(table))
    settings = settings.for_table(table)
    tell("Giving each column its role")
    design = build_design(table, settings)
    if settings.attributes or settings.probability:
        tell("Measuring the known gaps")
    known = findings.measure_known(table, design, settings)
    evidence = _reusable(earlier, table, settings)
    hidden = findings.search_hidden(table, design, settings, evidence, progress=tell)
    cautions, notes = findings.gather_cautions(table, design, settings, hidden, known)
    known = replace(findings.beside_groups(known, hidden.split), notes=(*known.notes, *notes))
    repair = findings.plan_repair(settings.debias_by, design, hidden.fit, hidden.split, known)
    return Audit(
        table=table,
        settings=settings,
        design=design,
        fit=hidden.fit,
        split=hidden.split,
        evidence=hidden.evidence,
        gap=hidden.gap,
        predictors=hidden.predictors,
        remedies=repair.remedies(),
        proxies=hidden.proxies,
        rule=hidden.rule,
        comparison=next(iter(known.comparisons), None),
        assumptions=findings.check_assumptions(hidden.moments, np.flatnonzero(hidden.fit.weights)),
        log_suggested=hidden.log_suggested,
        warnings=tuple(caution.text for caution in cautions),
        origin=origin,
        known=known,
        cautions=cautions,
    )


def _reusable(earlier: Audit | None, table: Table, settings: Settings) -> findings.Evidence | None:
    """The earlier test for two groups, if only settings that it never sees have changed."""
    if earlier is None or earlier.table is not table:
        return None
    unseen = (
        "gamma",
        "lam",
        "starts",
        "debias",
        "debias_by",
        "reference",
        "within",
        "probability_of",
    )
    now = {name: getattr(settings, name) for name in unseen}
    return earlier.evidence if replace(earlier.settings, **now) == settings else None
