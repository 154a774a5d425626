"""Model search by multi-start EM: the predictors, those of the group, and the kind of noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Vector
from fairlasso._bounds import AIC_PENALTY
from fairlasso.solver._em import EMRun, model_from_groups, run_em
from fairlasso.solver._mixture import Line, Mixture, fan_scale
from fairlasso.solver._one_group import WORTH_A_START, PlainFit, fan_of, fit_plain
from fairlasso.solver._predictors import Predictors
from fairlasso.solver._rows import SEARCH_ROWS, canonical_order, systematic_sample
from fairlasso.solver._selection import Selection, choose_bends, penalties, select, solve_lasso

_TAILS = (12.0, 6.0, 4.0, 3.0)
_MAX_ROUNDS = 5
_MAX_GATE = 24
_TOLERANCE = 3e-5
_STEPS = 30
_FEWEST_FOR_A_SPREAD = 10  # rows in a group; fewer can agree closely by chance
_SAMPLES_IN_A_LONG_TABLE = 5
_LEAST_SPREAD_RATIO = 1.5  # skew alone mimics a smaller one, which then misplaces the border

_QUANTILES = (0.5, 0.15, 0.85)
_GENEROUS_ROWS = 1_000
_PENALTY_DISCOUNT = 0.4  # lets in a predictor of about two standard errors, for EM to judge
_FEW_PREDICTORS = 5
_ROWS_PER_WEIGHT = 8  # with fewer, a start on every predictor would follow the noise
_TRIAL_STEPS = 4  # of many starts, only the best after this many runs on
# The predictors' say in the skewed start, against 1 for the residual: enough to move the border
# with them, but not so much that they alone decide it. EM corrects the rest.
_PROXY_WEIGHT = 0.7


@dataclass(frozen=True, eq=False)
class Search:
    predictors: Predictors
    y: Vector
    gamma: float | None = None
    lam: float | None = None
    max_steps: int = 1_000
    may_gate: bool = True
    fan: Line | None = None  # that the starts are given
    discount: float = 1.0  # the share of its penalty that a predictor has to pay

    def sample(self, size: int) -> Indices:
        """At most `size` rows, evenly spaced through the target's distribution."""
        return np.sort(systematic_sample(self._order, size))

    @cached_property
    def _order(self) -> Indices:
        return canonical_order(self.predictors.X, self.y)

    @property
    def penalty(self) -> float:
        return self.discount * penalties(self.predictors)[0]

    def refine(self, state: EMRun) -> tuple[EMRun, float]:
        """Alternate the lasso on y − γz with the soft group step until the predictors settle."""
        seen = {_columns_of(state.model)}
        bounds = state.model
        for _ in range(_MAX_ROUNDS):
            y = self._uncensored(state)
            z = state.posterior.z
            chosen = self._choose_predictors(state, y)
            gate = self._choose_gate(state)
            if (tuple(chosen.support), tuple(gate)) == _columns_of(state.model):
                break
            model = model_from_groups(
                self.predictors, y, z, chosen.support, gate, self.gamma, state.model.fan
            )
            state = self.run_em(replace(model, floor=bounds.floor, ceiling=bounds.ceiling))
            if _columns_of(state.model) in seen:
                break
            seen.add(_columns_of(state.model))
        return state, chosen.lam

    def run_em(self, model: Mixture, steps: int = _STEPS, *, two: bool = True) -> EMRun:
        """Unless there are `two` groups, their γ and shares stay as they are."""
        return run_em(
            self.predictors,
            self.y,
            model,
            free_gamma=two and self.gamma is None,
            tol=_TOLERANCE,
            steps=min(steps, self.max_steps),
            free_share=two,
        )

    def resume(self, state: EMRun) -> EMRun:
        """Further steps, of the `max_steps` that one run may take in all."""
        further = self.run_em(state.model, min(_STEPS, self.max_steps - len(state.path) + 1))
        return replace(further, path=state.path[:-1] + further.path)

    def shape_noise(self, state: EMRun) -> EMRun:
        """Let the noise have heavy tails, and each group its own spread, where that fits better."""
        model = state.model
        X = self.predictors.X
        residual = model.residual(X, self.y)
        prior = model.prior.at(X)
        censoring = model.censoring(self.y)

        heavy = model
        best = state.posterior.log_likelihood
        for tail in _TAILS:  # ever heavier, for as long as that fits better
            tailed = replace(model, tail=tail, sigma=model.sigma * (1 - 1 / tail))
            likelihood = tailed.posterior(residual, prior, censoring).log_likelihood
            if likelihood < best:
                break
            heavy = tailed
            best = likelihood
        if heavy is not model:
            state = self._if_better(state, heavy, AIC_PENALTY)
        if smaller_side(state) < _FEWEST_FOR_A_SPREAD:
            return state
        # The ratio's score test spares most tables the run that would reject it.
        posterior = state.posterior
        excess = posterior.weighted_square / state.model.sigma**2 - 1
        score = (excess - excess.mean()) * (posterior.z - posterior.z.mean())
        if score.sum() ** 2 <= AIC_PENALTY * (score @ score):
            return state
        uneven = replace(state.model, spread_ratio=1.1 ** np.sign(score.sum()))
        if not self._may_be_uneven(uneven):
            return state
        other = self._if_better(state, uneven, self.penalty)
        ratio = other.model.spread_ratio
        return other if max(ratio, 1 / ratio) >= _LEAST_SPREAD_RATIO else state

    def _may_be_uneven(self, model: Mixture) -> bool:
        """In a very long table even a tiny ratio passes the score test, so try it on a sample."""
        if self.predictors.n < _SAMPLES_IN_A_LONG_TABLE * SEARCH_ROWS:
            return True
        rows = self.sample(SEARCH_ROWS)
        sample = replace(self, predictors=self.predictors.at(rows), y=self.y[rows])
        ratio = sample.run_em(model, _STEPS).model.spread_ratio
        return bool(max(ratio, 1 / ratio) ** 2 >= _LEAST_SPREAD_RATIO)

    def em_from(self, z: Vector, support: Indices, gate: Indices, steps: int = _STEPS) -> EMRun:
        model = model_from_groups(self.predictors, self.y, z, support, gate, self.gamma, self.fan)
        return self.run_em(model, steps=steps)

    def _if_better(self, state: EMRun, model: Mixture, penalty: float) -> EMRun:
        """The run from `model`, if it pays its penalty and still tells two groups apart."""
        other = self.resume(replace(state, model=model, path=[*state.path, np.nan]))
        gain = 2 * self.predictors.n * (state.path[-1] - other.path[-1])
        allowed = len(other.path) <= self.max_steps and smaller_side(other)
        return other if gain > penalty and allowed else state

    def _uncensored(self, state: EMRun) -> Vector:
        """y, with each censored value replaced by what the model expects beyond the bound."""
        model = state.model
        posterior = state.posterior
        censoring = model.censoring(self.y)
        if censoring is None:
            return self.y
        X = self.predictors.X
        beyond = model.mean.at(X) + model.scale(X) * (model.gamma * posterior.z + posterior.score)
        return np.where(censoring == 0, self.y, beyond)

    def em_for_known(self, z: Vector, support: Indices) -> EMRun:
        """EM from predictors chosen for these very groups, before its steps can blur them."""
        state = self.em_from(z, support, NO_INDICES, steps=1)
        known = replace(state, posterior=replace(state.posterior, z=z))
        chosen = self._choose_predictors(known, self.y)
        return self.em_from(z, chosen.support, self._choose_gate(known))

    def _choose_predictors(self, state: EMRun, y: Vector) -> Selection:
        predictors = self.predictors
        z = state.posterior.z
        gamma = state.model.gamma * state.model.scale(predictors.X)
        target = y - gamma * z
        covariance = predictors.covariance(target)
        variance = float(target.var() + np.mean(gamma**2 * (1 - z * z)))
        _, bend_penalty = penalties(predictors)
        if self.lam is not None:
            weights = solve_lasso(predictors, covariance, variance, self.lam, standardize=True)
            support = _largest(weights * predictors.scale, len(z) - 3)
            bent = choose_bends(predictors, covariance, variance, support, bend_penalty)
            hinges = [j for j in bent if predictors.bends.get(j, -1) in support]
            return Selection(np.union1d(support, np.array(hinges, dtype=np.intp)), self.lam)
        current = state.model.mean.columns
        return select(
            predictors,
            covariance,
            variance,
            penalty=self.penalty,
            current=current,
            limit=np.inf if self.discount == 1 else max(len(z) / 6, len(current)),
            bend_penalty=bend_penalty,
        )

    def _choose_gate(self, state: EMRun) -> Indices:
        if not self.may_gate:
            return NO_INDICES
        z = state.posterior.z
        covariance = self.predictors.covariance(z)
        gate = select(
            self.predictors,
            covariance,
            float(1 - z.mean() ** 2),
            penalty=self.penalty / self.discount,
            current=state.model.prior.columns,
            limit=_MAX_GATE,
        )
        return gate.support

    def rank(self, state: EMRun) -> tuple[bool, float]:
        """Lower is better: a split before none, and then by the extended BIC."""
        size = len(state.model.mean.columns) + len(state.model.prior.columns)
        if state.model.fan is not None:
            size += 1
        n = self.predictors.n
        return not smaller_side(state), 2 * n * state.path[-1] + self.penalty * size


def smaller_side(state: EMRun) -> int:
    """How many rows the smaller group has."""
    lower = int(np.count_nonzero(state.posterior.z < 0))
    return min(lower, len(state.posterior.z) - lower)


def _columns_of(model: Mixture) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return tuple(model.mean.columns), tuple(model.prior.columns)


def _largest(effects: Vector, limit: int) -> Indices:
    """The non-zero positions, cut to the `limit` that an unpenalised refit can determine."""
    order = np.argsort(-np.abs(effects))[: max(limit, 0)]
    return np.sort(order[effects[order] != 0])


@dataclass(frozen=True, eq=False)
class Optimum:
    state: EMRun
    lam: float
    starts: int


def best_of_starts(search: Search, plain: PlainFit, extra: int, *, may_fan: bool) -> Optimum:
    """Run EM from splits of the one-group residuals, and refine the best.

    The likelihood has many peaks, and each start is made for one kind of table.
    """
    found = [_best(each, plain, extra) for each in _variants(search, plain, may_fan=may_fan)]
    best = min(found, key=lambda each: search.rank(each.state))
    return replace(best, starts=sum(each.starts for each in found))


def from_groups(search: Search, plain: PlainFit, z: Vector, *, may_fan: bool) -> Optimum:
    """In place of the starts, where the groups are roughly known."""
    variants = _variants(search, plain, may_fan=may_fan)
    refined = (each.refine(each.em_for_known(z, plain.line.columns)) for each in variants)
    best, lam = min(refined, key=lambda each: search.rank(each[0]))
    return Optimum(best, lam, starts=1)


def _variants(search: Search, plain: PlainFit, *, may_fan: bool) -> list[Search]:
    fan = fan_of(plain, search.y) if may_fan and search.gamma is None else None
    return [search] if fan is None else [search, replace(search, fan=fan)]


def _best(search: Search, plain: PlainFit, extra: int) -> Optimum:
    predictors = search.predictors
    fits = [plain]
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
    return Optimum(best, lam, len(fits) * (len(quantiles) - 1) + len(refined))


def _generous(search: Search) -> EMRun:
    """A start with too many predictors, to be pruned.

    Short of a long table, the gap drowns the weaker predictors, and without them it stays blurred.
    """
    predictors = search.predictors
    y = search.y
    covariance = predictors.covariance(y)
    limit = predictors.n / _ROWS_PER_WEIGHT
    support = select(predictors, covariance, float(y.var()), penalty=1.0, limit=limit).support
    start = search.em_from(_sides(_residual_on(search, support)), support, NO_INDICES)
    return replace(search, discount=_PENALTY_DISCOUNT).refine(start)[0]


def _tilted(search: Search) -> EMRun | None:
    """Among few predictors: the best split whose border leans along one, or follows every hinge.

    A gap that goes with a predictor can cancel its slope or hide its bend, so none is left out.
    """
    predictors = search.predictors
    straight = search.predictors.straight
    if not 0 < len(straight) <= min(_FEW_PREDICTORS, predictors.n / _ROWS_PER_WEIGHT):
        return None
    residual = _residual_on(search, straight)
    leans = predictors.take(straight).T * (residual.std() / predictors.scale[straight, None])
    splits = (_sides(residual + lean) for lean in (*leans, *-leans))
    trials = (search.em_from(z, straight, straight, _TRIAL_STEPS) for z in splits)
    runs = [search.resume(min(trials, key=search.rank))]
    if predictors.bends and predictors.d <= predictors.n / _ROWS_PER_WEIGHT:
        z = _sides(_residual_on(search, predictors.varying))
        runs.append(search.em_from(z, predictors.varying, NO_INDICES))
    return min(runs, key=search.rank)


def _skewed(search: Search, residual: Vector, support: Indices) -> EMRun | None:
    """A start for groups that a predictor nearly gives away.

    Least squares then absorbs most of the gap. What remains is a skew that changes sign along that
    predictor, because each side's minority lies in the opposite tail.
    """
    predictors = search.predictors
    standard = np.clip(residual / (residual.std() or 1.0), -3, 3)
    skew = standard**3 - 3 * standard
    covariance = predictors.covariance(skew)[support] / predictors.scale[support]
    strength = covariance * np.sqrt(len(skew)) / (skew.std() or 1.0)
    strongest = np.flatnonzero(np.abs(strength) > WORTH_A_START)
    if not len(strongest):
        return None
    gate = support[strongest]
    lean = predictors.take(gate) @ (-strength[strongest] / predictors.scale[gate])
    return search.em_from(_sides(standard + _PROXY_WEIGHT * lean / lean.std()), support, gate)


def _residual_on(search: Search, support: Indices) -> Vector:
    predictors = search.predictors
    y = search.y
    weights = predictors.least_squares(support, predictors.covariance(y))
    residual: Vector = y - y.mean() - predictors.take(support) @ weights
    return residual / _scale(search)


def _scale(search: Search) -> Vector | float:
    return 1.0 if search.fan is None else fan_scale(search.fan.at(search.predictors.X))


def _sides(values: Vector) -> Vector:
    return np.where(values > 0, 1.0, -1.0)
