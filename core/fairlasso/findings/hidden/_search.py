"""The hidden-group step: test for two groups, fit them, and describe them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fairlasso._arrays import take_rows
from fairlasso._parallel import side_by_side
from fairlasso.design import Cause, Design, every_level
from fairlasso.findings.hidden._assumptions import Assumptions, check_assumptions
from fairlasso.findings.hidden._effects import Predictor, list_predictors
from fairlasso.findings.hidden._evidence import Evidence, weigh_evidence
from fairlasso.findings.hidden._groups import (
    Choice,
    Problem,
    Split,
    fit_groups,
    one_group,
    split_of,
)
from fairlasso.findings.hidden._interval import Gap, measure_gap
from fairlasso.findings.hidden._proxies import (
    Proxy,
    associate_levels,
    describing_columns,
    rank_proxies,
)
from fairlasso.findings.hidden._rule import Rule, find_rule
from fairlasso.messages import hidden as messages
from fairlasso.settings import Settings
from fairlasso.solver import (
    SEARCH_ROWS,
    Fit,
    PlainFit,
    Predictors,
    fit_plain,
    plain_lasso,
    systematic_sample,
)
from fairlasso.tables import Table

_THE_SAME = 0.9  # an effect size at which 19 rows in 20 are on the same side


@dataclass(frozen=True, eq=False)
class HiddenGroups:
    """All that the search found, whether or not its verdict is that the groups are real."""

    fit: Fit
    split: Split
    evidence: Evidence
    gap: Gap
    predictors: tuple[Predictor, ...]
    proxies: tuple[Proxy, ...]
    rule: Rule | None
    assumptions: Assumptions
    log_suggested: bool
    lasso_error: float = 0.0  # of a lasso with no groups, which a sound fit does not exceed


def search_hidden(
    table: Table,
    design: Design,
    settings: Settings,
    evidence: Evidence | None = None,
    *,
    progress: Callable[[str], object] | None = None,
) -> HiddenGroups:
    """`evidence` is an earlier test of the same design, if there is one.

    `progress` is told the name of each step as it starts.
    """
    announce = progress or (lambda step: None)
    announce(messages.FITTING_ONE_GROUP)
    moments, plain = one_group(design)
    if evidence is None:
        announce(messages.TESTING_FOR_TWO_GROUPS)
        evidence = _unless_banded(table, design, weigh_evidence(design, plain))
    announce(messages.FITTING_TWO_GROUPS)
    problem = Problem.of(design, shared=(moments, plain))
    fit = fit_groups(problem, Choice.of(settings, design.scale), evidence)
    announce(messages.DESCRIBING_THE_GROUPS)
    split = split_of(design, fit)
    describing = describing_columns(design.columns)
    subjects = None if design.subjects is None else design.subjects[split.design_rows]
    confirmed = evidence.verdict == "two_groups"
    learn_rule = partial(find_rule, table, describing, split, subjects)
    with side_by_side([learn_rule], len(split)) as (learned,):
        gap = measure_gap(design, fit, estimated=settings.gamma is None, confirmed=confirmed)
        proxies = rank_proxies(table, describing, split, subjects)
        log_suggested = design.target.has_percentages and log_fits_better(design, plain)
        rule = learned()
    return HiddenGroups(
        fit=fit,
        split=split,
        evidence=evidence,
        gap=gap,
        predictors=list_predictors(design, fit),
        proxies=proxies,
        rule=rule,
        assumptions=check_assumptions(moments, np.flatnonzero(fit.weights)),
        log_suggested=log_suggested,
        lasso_error=lasso_error(design, moments, fit, split),
    )


def lasso_error(design: Design, moments: Predictors, fit: Fit, split: Split) -> float:
    """The mean squared error of a lasso with the same penalty and no groups, in the fitted rows."""
    _, fitted = plain_lasso(moments, design.y, fit.lam)
    return float(np.mean((design.y - fitted)[split.design_rows] ** 2))


def _unless_banded(table: Table, design: Design, evidence: Evidence) -> Evidence:
    """A strong predictor can part a short table's target cleanly, and be left out as its bands."""
    if evidence.verdict != "two_groups":
        return evidence
    for name in (each.name for each in design.columns if each.cause is Cause.IN_BANDS):
        bands = every_level(table, name).at(design.rows[evidence.rows])
        association = associate_levels(bands, evidence.position > 0)
        if len(bands.levels) == 2 and association and association.effect > _THE_SAME:
            return replace(
                evidence,
                verdict="no_evidence",
                p_value=1.0,
                detectable_gap=None,
                notes=(*evidence.notes, messages.clusters_follow_a_column(name)),
                explained_by="threshold",
                more_groups=False,
            )
    return evidence


def log_fits_better(design: Design, plain: PlainFit) -> bool:
    """Compare the two one-group likelihoods, both as densities of the target in its own units."""
    rows = np.sort(systematic_sample(design.order, SEARCH_ROWS))
    rows = rows[~plain.outliers[rows]]
    values = design.target.values[design.rows]
    if design.scale.log or values.min() <= 0:
        return False
    sample = Predictors(take_rows(design.X, rows), bends=design.hints.bends)
    logs = np.log(values[rows])
    on_logs = fit_plain(sample.X, logs, sample).residual.std() * np.exp(logs.mean())
    as_it_is = plain.residual[rows].std() * design.scale.spread
    return bool(as_it_is > on_logs * np.exp(max(0.01, 5 / len(rows))))
