"""Where EM starts. The likelihood has many peaks, and each start is made for one kind of table."""

from dataclasses import dataclass, replace

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Vector
from fairlasso.solver._em import EMRun
from fairlasso.solver._lasso import select
from fairlasso.solver._mixture import fan_scale
from fairlasso.solver._plain import PlainFit, fan_of, fit_plain
from fairlasso.solver._predictors import invert
from fairlasso.solver._search import Search

_QUANTILES = (0.5, 0.15, 0.85)
_GENEROUS_ROWS = 1_000
_PENALTY_DISCOUNT = 0.4  # lets in a predictor of about two standard errors, for EM to judge
_FEW_PREDICTORS = 5
_ROWS_PER_WEIGHT = 8  # with fewer, a start on every predictor would follow the noise
_HEAT_STEPS, _FINALISTS = 4, 2  # of many starts, only the best after a few steps run on
_MAX_SKEWED = 8
_SKEW_Z = 2.0  # the usual bar for significance; a needless start costs only time
# The predictors' say in that start, against 1 for the residual: enough to move the border with
# them, but not so much that they alone decide it. EM corrects the rest.
_PROXY_WEIGHT = 0.7


@dataclass(frozen=True, eq=False)
class Found:
    state: EMRun
    lam: float
    starts: int


def best_of_starts(search: Search, plain: PlainFit, extra: int, *, may_fan: bool) -> Found:
    """Run EM from splits of the one-group residuals, and refine the best."""
    found = [_best(each, plain, extra) for each in _variants(search, plain, may_fan=may_fan)]
    best = min(found, key=lambda each: search.rank(each.state))
    return replace(best, starts=sum(each.starts for each in found))


def from_groups(search: Search, plain: PlainFit, z: Vector, *, may_fan: bool) -> Found:
    """In place of the starts, where the groups are roughly known."""
    variants = _variants(search, plain, may_fan=may_fan)
    refined = (each.refine(each.em_for_known(z, plain.line.columns)) for each in variants)
    return Found(*min(refined, key=lambda each: search.rank(each[0])), starts=1)


def _variants(search: Search, plain: PlainFit, *, may_fan: bool) -> list[Search]:
    fan = fan_of(plain, search.y) if may_fan and search.gamma is None else None
    return [search] if fan is None else [search, replace(search, fan=fan)]


def _best(search: Search, plain: PlainFit, extra: int) -> Found:
    predictors, fits = search.predictors, [plain]
    if predictors.bends.keys() & {*plain.line.columns}:
        # Groups whose shares change along a number look like a bend in it.
        fits.append(fit_plain(predictors.X, search.y, predictors, straight=True))
    quantiles = [*_QUANTILES, *np.linspace(0.03, 0.97, extra)]
    starts: list[EMRun | None] = []
    for each in fits:
        residual = each.residual / _scale(search)
        cuts = np.quantile(residual, quantiles, method="midpoint")
        runs = (
            search.em_from(_sides(residual - cut), each.line.columns, NO_INDICES) for cut in cuts
        )
        starts.append(min(runs, key=search.rank))
    if search.may_gate:
        starts += [_skewed(search, residual, fits[-1].line.columns), _tilted(search)]
    if search.lam is None and search.fan is None and predictors.n <= _GENEROUS_ROWS:
        starts.append(_generous(search))
    refined = [search.refine(start) for start in starts if start is not None]
    best, lam = min(refined, key=lambda each: search.rank(each[0]))
    return Found(best, lam, len(fits) * (len(quantiles) - 1) + len(refined))


def _generous(search: Search) -> EMRun:
    """A start with too many predictors, to be pruned.

    Short of a long table, the gap drowns the weaker predictors, and without them it stays blurred.
    """
    predictors, y = search.predictors, search.y
    covariance, limit = predictors.covariance(y), predictors.n / _ROWS_PER_WEIGHT
    support = select(predictors, covariance, float(y.var()), penalty=1.0, limit=limit).support
    start = search.em_from(_sides(_residual_on(search, support)), support, NO_INDICES)
    return replace(search, discount=_PENALTY_DISCOUNT).refine(start)[0]


def _tilted(search: Search) -> EMRun | None:
    """Among few predictors: the best split whose border leans along one, or follows every hinge.

    A gap that goes with a predictor can cancel its slope or hide its bend, so none is left out.
    """
    predictors, straight = search.predictors, search.predictors.straight
    if not 0 < len(straight) <= min(_FEW_PREDICTORS, predictors.n / _ROWS_PER_WEIGHT):
        return None
    residual = _residual_on(search, straight)
    leans = predictors.take(straight).T * (residual.std() / predictors.scale[straight, None])
    splits = (_sides(residual + lean) for lean in (*leans, *-leans))
    heats = sorted(
        (search.em_from(z, straight, straight, _HEAT_STEPS) for z in splits), key=search.rank
    )
    runs = [search.resume(run) for run in heats[:_FINALISTS]]
    if predictors.bends and predictors.d <= predictors.n / _ROWS_PER_WEIGHT:
        z = _sides(_residual_on(search, predictors.varying))
        runs.append(search.em_from(z, predictors.varying, NO_INDICES))
    return min(runs, key=search.rank)


def _skewed(search: Search, residual: Vector, support: Indices) -> EMRun | None:
    """A start for groups that a predictor nearly gives away.

    Least squares then absorbs most of the gap. What remains is a skew that changes sign along that
    predictor, because each side's minority lies in the opposite tail.
    """
    predictors, standard = search.predictors, np.clip(residual / (residual.std() or 1.0), -3, 3)
    skew = standard**3 - 3 * standard
    covariance = predictors.covariance(skew)[support] / predictors.scale[support]
    strength = covariance * np.sqrt(len(skew)) / (skew.std() or 1.0)
    strongest = np.argsort(-np.abs(strength))[:_MAX_SKEWED]
    strongest = np.sort(strongest[np.abs(strength[strongest]) > _SKEW_Z])
    if not len(strongest):
        return None
    gate = support[strongest]
    lean = predictors.take(gate) @ (-strength[strongest] / predictors.scale[gate])
    return search.em_from(_sides(standard + _PROXY_WEIGHT * lean / lean.std()), support, gate)


def _residual_on(search: Search, support: Indices) -> Vector:
    predictors, y = search.predictors, search.y
    weights = invert(predictors.gram(support)) @ predictors.covariance(y)[support]
    residual: Vector = y - y.mean() - predictors.take(support) @ weights
    return residual / _scale(search)


def _scale(search: Search) -> Vector | float:
    return 1.0 if search.fan is None else fan_scale(search.fan.at(search.predictors.X))


def _sides(values: Vector) -> Vector:
    return np.where(values > 0, 1.0, -1.0)
