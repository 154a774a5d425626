"""The hidden-group step: test for two groups, fit them, and describe them."""

from collections.abc import Callable
from dataclasses import dataclass

from fairlasso.design import Design
from fairlasso.findings._traits import describing_columns
from fairlasso.findings.hidden._choice import Choice
from fairlasso.findings.hidden._evidence import Evidence, weigh_evidence
from fairlasso.findings.hidden._groups import Problem, fit_groups, one_group
from fairlasso.findings.hidden._interval import Gap, measure_gap
from fairlasso.findings.hidden._log_scale import log_fits_better
from fairlasso.findings.hidden._predictors import Predictor, list_predictors
from fairlasso.findings.hidden._proxies import Proxy, rank_proxies
from fairlasso.findings.hidden._rule import Rule, find_rule
from fairlasso.findings.hidden._split import Split, split_of
from fairlasso.settings import Settings
from fairlasso.solver import Fit, Predictors
from fairlasso.tables import Table


@dataclass(frozen=True, eq=False)
class HiddenGroups:
    moments: Predictors  # of the design's X, for the steps that follow
    fit: Fit
    split: Split
    evidence: Evidence
    gap: Gap
    predictors: tuple[Predictor, ...]
    proxies: tuple[Proxy, ...]
    rule: Rule | None
    log_suggested: bool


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
    announce("Fitting one group")
    moments, plain = shared = one_group(design)
    if evidence is None:
        announce("Testing for two groups")
        evidence = weigh_evidence(design, plain, settings.seed)
    announce("Fitting two groups")
    fit = fit_groups(Problem.of(design, shared), Choice.of(settings, design.scale), evidence)
    announce("Describing the groups")
    split = split_of(design, fit)
    describing = describing_columns(design.columns)
    subjects = None if design.subjects is None else design.subjects[split.design_rows]
    confirmed = evidence.verdict == "two_groups"
    return HiddenGroups(
        moments=moments,
        fit=fit,
        split=split,
        evidence=evidence,
        gap=measure_gap(design, fit, estimated=settings.gamma is None, confirmed=confirmed),
        predictors=list_predictors(design, fit),
        proxies=rank_proxies(table, describing, split, subjects),
        rule=find_rule(table, describing, split, subjects),
        log_suggested=log_fits_better(design, plain),
    )
