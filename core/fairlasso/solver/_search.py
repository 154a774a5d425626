"""From a start to a mixture: its predictors, the predictors of the group, and the noise."""

from dataclasses import dataclass, replace

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Vector
from fairlasso.solver._bends import choose_bends
from fairlasso.solver._em import EMRun, model_from_groups, run_em
from fairlasso.solver._lasso import Selection, penalties, select, solve_lasso
from fairlasso.solver._mixture import Line, Mixture
from fairlasso.solver._predictors import Predictors

_TAILS = (12.0, 6.0, 4.0, 3.0)
_MAX_ROUNDS = 5
_MAX_GATE = 24
_TOLERANCE = 3e-5
_STEPS = 30
_FEWEST_FOR_A_SPREAD = 10  # rows in a group; fewer can agree closely by chance
_SPREAD_PENALTY = 10.0  # high, since a few close rows at the edge of flat noise pass for a group
_LEAST_SPREAD_RATIO = 1.5  # skew alone mimics a smaller one, which then misplaces the border
_AIC_PENALTY = 2.0  # the deviance that the tail's one parameter must gain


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

    @property
    def penalty(self) -> float:
        return self.discount * penalties(self.predictors)[0]

    def refine(self, state: EMRun) -> tuple[EMRun, float]:
        """Alternate the lasso on y − γz with the soft group step until the predictors settle."""
        seen, bounds = {_columns_of(state.model)}, state.model
        for _ in range(_MAX_ROUNDS):
            y, z = self._uncensored(state), state.posterior.z
            chosen, gate = self._choose_predictors(state, y), self._choose_gate(state)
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
        model, X = state.model, self.predictors.X
        residual, prior = model.residual(X, self.y), model.prior.at(X)
        censoring = model.censoring(self.y)

        heavy, best = model, state.posterior.log_likelihood
        for tail in _TAILS:  # ever heavier, for as long as that fits better
            tailed = replace(model, tail=tail, sigma=model.sigma * (1 - 1 / tail))
            if (likelihood := tailed.posterior(residual, prior, censoring).log_likelihood) < best:
                break
            heavy, best = tailed, likelihood
        if heavy is not model:
            state = self._if_better(state, heavy, _AIC_PENALTY)
        if smaller_side(state) < _FEWEST_FOR_A_SPREAD:
            return state
        # The ratio's score test spares most tables the run that would reject it.
        posterior = state.posterior
        excess = posterior.weighted_square / state.model.sigma**2 - 1
        score = (excess - excess.mean()) * (posterior.z - posterior.z.mean())
        if score.sum() ** 2 <= _AIC_PENALTY * (score @ score):
            return state
        uneven = replace(state.model, spread_ratio=1.1 ** np.sign(score.sum()))
        other = self._if_better(state, uneven, max(self.penalty, _SPREAD_PENALTY))
        ratio = other.model.spread_ratio
        return other if max(ratio, 1 / ratio) >= _LEAST_SPREAD_RATIO else state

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
        model, posterior = state.model, state.posterior
        if (censoring := model.censoring(self.y)) is None:
            return self.y
        X = self.predictors.X
        beyond = model.mean.at(X) + model.scale(X) * (model.gamma * posterior.z + posterior.score)
        return np.where(censoring == 0, self.y, beyond)

    def em_for_known(self, z: Vector, support: Indices) -> EMRun:
        """EM from predictors chosen for these very groups, before its steps can blur them."""
        state = self.em_from(z, support, NO_INDICES, steps=1)
        known = replace(state, posterior=replace(state.posterior, z=z))
        return self.em_from(
            z, self._choose_predictors(known, self.y).support, self._choose_gate(known)
        )

    def _choose_predictors(self, state: EMRun, y: Vector) -> Selection:
        predictors, z = self.predictors, state.posterior.z
        gamma = state.model.gamma * state.model.scale(predictors.X)
        target = y - gamma * z
        covariance = predictors.covariance(target)
        variance = float(target.var() + np.mean(gamma**2 * (1 - z * z)))
        bend_penalty = penalties(predictors)[1]
        if self.lam is not None:
            weights = solve_lasso(predictors, covariance, variance, self.lam, standardize=True)
            support = _largest(weights * predictors.scale, len(z) - 3)
            bent = choose_bends(predictors, covariance, variance, support, bend_penalty)
            hinges = [j for j in bent if predictors.bends.get(j, -1) in support]
            return Selection(np.union1d(support, np.array(hinges, dtype=np.intp)), self.lam)
        return select(
            predictors,
            covariance,
            variance,
            penalty=self.penalty,
            current=state.model.mean.columns,
            limit=np.inf if self.discount == 1 else max(len(z) / 6, len(state.model.mean.columns)),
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
        size += state.model.fan is not None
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
