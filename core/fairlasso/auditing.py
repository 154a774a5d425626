"""The audit: file → Table → Design → Fit → findings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import TypeAlias

import pandas as pd

from fairlasso import findings
from fairlasso._parallel import sharing_cores, side_by_side
from fairlasso._privacy import withhold
from fairlasso.datasets import origin_notes
from fairlasso.design import Cause, Design, encode_design, read_terms, row_for_each_person
from fairlasso.errors import enough_memory
from fairlasso.messages import steps
from fairlasso.result import Audit
from fairlasso.settings import (
    Aside,
    Blank,
    Debias,
    Missing,
    Role,
    Settings,
    Stage,
    check_kind,
    notes_on_idle_settings,
)
from fairlasso.solver import Method
from fairlasso.tables import ReadOptions, Table, read_table

Teller: TypeAlias = Callable[[str], object]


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
    curves: bool = True,
    predictors: str | Iterable[str] | None = None,
    plus: str | Iterable[str] | None = None,
    per: str | Iterable[str] | None = None,
    where: Mapping[str, object] | None = None,
    positive: object = None,
    adverse: bool | None = None,
    truth: str | None = None,
    blanks: Mapping[str, Blank] | None = None,
    set_aside: Iterable[Aside] = ("absurd",),
    fair: str | Iterable[str] | None = None,
    count: str | None = None,
    out_of: str | int | None = None,
    threshold: float | str | None = None,
    cuts: Mapping[str, float | Iterable[float]] | None = None,
    predicts: object = None,
    hours: str | None = None,
    full_time: float | str | None = None,
    women: object = None,
    men: object = None,
    clues: str | Iterable[str] | None = None,
    debias_anyway: bool = False,
) -> Audit:
    """Look for rows that differ in `target` by more than the other columns explain.

    It searches for two hidden groups, by the humps that they form and by any clues. It measures
    the gaps by whatever is known of an attribute.

    Parameters
    ----------
    table : path or DataFrame
        A CSV, Excel, Parquet, Stata, SPSS or SAS file, or a table in memory.
    target : str
        The amount to audit, such as pay; or a yes/no column, such as hired.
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
    debias : {"remove", "equalize", "raise", "balance", "shortfall"}
        Subtract γz, make the means equal, only raise, close the gap and keep the total, or close
        it by raising only those below expectation.
    starts : int
        Starts after the first are tried as well, and the best is kept.
    seed : int
        For the resamples and the cross-check. It has no say in a verdict or a gap.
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
    curves : bool
        Let a number be a curve where the data ask for one. False gives the textbook regression.
    predictors : list of str, optional
        Adjust for these columns only. An empty list gives the unadjusted figures.
    plus : list of str, optional
        Add these columns to the target. A blank counts as zero.
    per : str or list of str, optional
        Divide by these columns: hours, months, or a share of full time as a fraction or in percent.
    where : dict, optional
        Audit only the rows in which each of these columns has this value, or one of these.
    positive : str or list, optional
        The values of the target that count as a yes. Yes, true and 1 need not be named. Beside a
        score, it is the truth's value that the score predicts.
    adverse : bool, optional
        True if a yes harms the person, as a refusal does, and False if it helps. Unless the words
        show that it helps, None takes it as a benefit and asks.
    truth : str, optional
        The target is a model's prediction of this column, or a score for it.
    blanks : dict, optional
        "unknown", or "value" if a column's blank means "none", in place of the guess.
    set_aside : list of {"absurd", "zeros", "outliers"}
        The rows to leave out for their target. Outliers leave only the adjusted gaps.
    fair : list of str, optional
        These columns may fairly explain the target. They are fitted, and not asked about again.
    count : str, optional
        Each row stands for this many people.
    out_of : str or int, optional
        The target counts the yeses among this many people: a column, or one number.
    threshold : float or "median", optional
        A number is a yes from this value up, or above the median.
    cuts : dict, optional
        Compare each of these numbers in bands, each from its cut up: {"age": [40]}.
    predicts : str or list, optional
        The truth's value that a counted prediction foretells, in place of the guess.
    hours, full_time : str and float, optional
        Where `per` is blank or zero, the share of full time is this column over this number.
    women, men : str, optional
        For the pay report: the attribute's values for each, if its words do not tell.
    clues : list of str, optional
        Columns that should not matter. They are kept out of the fit, and searched for a group that
        gets less. With a `truth` and no attribute, every column is one.
    debias_anyway : bool
        Export a repair of hidden groups that were not confirmed.

    Returns
    -------
    Audit
        The findings, with the labelled table and the report.

    Raises
    ------
    InputError
        If the table or a choice cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> import fairlasso as fl
    >>> result = fl.audit(fl.load_dataset("wages"), "wage", compare="gender", log=True)
    >>> result.tidy()[["level", "reference", "estimate"]].round()
        level reference  estimate
    0  female      male     -20.0
    """
    choices = dict(locals())  # each argument but the table is a field of `Settings`
    return run(choices.pop("table"), Settings(**choices))


@enough_memory()
def run(
    source: str | PathLike[str] | pd.DataFrame | Table,
    settings: Settings,
    *,
    earlier: Audit | None = None,
    progress: Callable[[str], object] | None = None,
) -> Audit:
    """`audit`, with its choices in one value, such as `Settings.from_json` gives.

    Whatever would come out the same is taken over from an `earlier` audit of the same `Table`: as
    after a new γ or λ, an answer to the review, or the change that a warning offers. `progress` is
    told the name of each step and alternative as it starts.

    Returns
    -------
    Audit

    Examples
    --------
    >>> import fairlasso as fl
    >>> fl.run(fl.load_dataset("salaries"), fl.Settings("salary")).verdict
    'two_groups'
    """
    tell = progress or (lambda step: None)
    tell(steps.READING)
    table = source if isinstance(source, Table) else read_table(source, settings.read)
    origin = (*origin_notes(table), *settings.surprises_in(table))
    settings = settings.for_table(table)
    if earlier is not None and not _has_the_same_people(earlier, table, settings):
        earlier = None
    people = row_for_each_person(table, settings) if earlier is None else earlier.people
    with sharing_cores(len(people) if settings.knows_of_a_group else 0):
        design, known, hidden, clues = _measure(people, settings, earlier, tell)
    if hidden is not None:
        known = findings.beside_groups(known, hidden.split)
    cautions, notes = findings.gather_cautions(people, design, settings, hidden)
    doubts = findings.about_the_target(people, design, settings)
    if hidden is not None:
        hidden = replace(
            hidden, predictors=withhold(hidden.predictors), proxies=withhold(hidden.proxies)
        )
    result = Audit(
        table,
        settings,
        design,
        as_measured=replace(known, notes=tuple(dict.fromkeys([*known.notes, *notes]))),
        hidden=hidden,
        clues=withhold(clues),
        cautions=(*doubts, *known.cautions, *(clues.cautions if clues else ()), *cautions),
        origin=(*origin, *notes_on_idle_settings(settings, design.target.kind)),
        expanded=None if people is table else people,
    )
    if settings.women is not None or settings.men is not None:
        _ = result.sexes  # a value that the attribute lacks is refused now, and not on first use
    return result.with_debias_by(settings.debias_by)


def _has_the_same_people(earlier: Audit, table: Table, settings: Settings) -> bool:
    if earlier.table is not table:
        return False
    if earlier.expanded is None and settings.people_in_a_row is None:
        return True
    return earlier.settings.choices(Stage.ROWS) == settings.choices(Stage.ROWS)


def _measure(
    table: Table, settings: Settings, earlier: Audit | None, tell: Teller
) -> tuple[Design, findings.KnownGaps, findings.HiddenGroups | None, findings.Clues | None]:
    """The known gaps and the clues; and the two humps, which neither waits for."""
    later = Stage.SEARCH, Stage.OUTPUT
    if earlier and earlier.settings.apart_from(*later) == settings.apart_from(*later):
        check_kind(settings, earlier.kind)
        hidden = _search(table, earlier.design, settings, earlier, tell)
        return earlier.design, earlier.as_measured, hidden, earlier.clues
    tell(steps.GIVING_ROLES)
    terms = read_terms(table, settings)

    def search(progress: Teller | None = None) -> tuple[Design, findings.HiddenGroups | None]:
        design = encode_design(terms, settings)
        return design, _search(table, design, settings, earlier, progress)

    if not settings.knows_of_a_group and settings.truth is None:
        design, hidden = search(tell)
        return design, findings.measure_known(table, terms, settings), hidden, None
    with side_by_side([search], len(terms.rows)) as (searched,):
        tell(steps.MEASURING if settings.knows_an_attribute else steps.FOLLOWING_CLUES)
        known = findings.measure_known(
            table, terms, settings, earlier=earlier.known if earlier else None, progress=tell
        )
        clues = findings.search_clues(table, terms, settings)
        if terms.terms and terms.target.kind.is_amount:
            tell(steps.SEARCHING)
        design, hidden = searched()
    return design, known, hidden, clues


def _search(
    table: Table, design: Design, settings: Settings, earlier: Audit | None, tell: Teller | None
) -> findings.HiddenGroups | None:
    if not design.features:
        return None
    evidence = None
    if earlier and _as_tested(earlier.design, earlier.settings) == _as_tested(design, settings):
        evidence = earlier.evidence
    return findings.search_hidden(table, design, settings, evidence, progress=tell)


def _as_tested(design: Design, settings: Settings) -> object:
    """All that the test for two groups depends on."""
    bands = [column.name for column in design.columns if column.cause is Cause.IN_BANDS]
    return bands, design.fitted_alike(settings, Stage.REFERENCE)
