"""The hidden-group step: test for two groups, fit them, and describe them."""

from dataclasses import dataclass

from fairlasso.design import Design
from fairlasso.findings._traits import describing_columns
from fairlasso.findings.hidden._choice import Choice
from fairlasso.findings.hidden._evidence import Evidence, weigh_evidence
from fairlasso.findings.hidden._interval import Gap, measure_gap
from fairlasso.findings.hidden._log_scale import log_fits_better
from fairlasso.findings.hidden._predictors import Predictor, list_predictors
from fairlasso.findings.hidden._proxies import Proxy, rank_proxies
from fairlasso.findings.hidden._rule import Rule, find_rule
from fairlasso.findings.hidden._split import Split, split_of
from fairlasso.settings import Settings
from fairlasso.solver import Fit, Predictors, fit_plain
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
    table: Table, design: Design, settings: Settings, evidence: Evidence | None = None
) -> HiddenGroups:
    """`evidence` is an earlier test of the same design, if there is one."""
    moments = Predictors(design.X)
    plain = fit_plain(design.X, design.y, moments)
    evidence = evidence or weigh_evidence(design, plain, settings.seed)
    fit = fit_groups(design, Choice.of(settings, design.scale), evidence)
    split = split_of(design, fit)
    describing = describing_columns(design.columns)
    confirmed = evidence.verdict == "two_groups"
    return HiddenGroups(
        moments=moments,
        fit=fit,
        split=split,
        evidence=evidence,
        gap=measure_gap(design, fit, estimated=settings.gamma is None, confirmed=confirmed),
        predictors=list_predictors(design, fit),
        proxies=rank_proxies(table, describing, split),
        rule=find_rule(table, describing, split),
        log_suggested=log_fits_better(design, plain),
    )


def fit_groups(design: Design, choice: Choice, evidence: Evidence) -> Fit:
    """Fit again without a pile, such as the zeros of unpaid leave, that displaced the groups."""
    fit = choice.fit(design.X, design.y)
    if fit.mixture is None or not evidence.piled.any() or not evidence.contradicts(fit):
        return fit
    other = choice.fit(design.X, design.y, aside=evidence.piled)
    return fit if evidence.contradicts(other) else other
