"""The search for the mixture: starts, predictors, predictors of the group, and tails."""

from dataclasses import dataclass, replace

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Vector
from fairlasso.solver._em import EMRun, model_from_groups, run_em
from fairlasso.solver._lasso import Selection, ebic_penalty, select, solve_lasso
from fairlasso.solver._mixture import Mixture, soft_group_step
from fairlasso.solver._plain import PlainFit
from fairlasso.solver._predictors import Predictors, invert

_START_QUANTILES = (0.5, 0.15, 0.85)
_TAILS = (12.0, 6.0, 4.0, 3.0)
_MAX_ROUNDS = 5
_MAX_GATE = 8
_TOLERANCE = 3e-5
_STEPS = 30
_GENEROUS_ROWS = 1_000
_PENALTY_DISCOUNT = 0.4  # lets in a predictor of about two standard errors, for EM to judge
_SKEW_Z = 2.0  # the usual bar for significance; a needless start costs only time
# The predictors' say in that start, against 1 for the residual: enough to move the border with
# them, but not so much that they alone decide it. EM corrects the rest.
_PROXY_WEIGHT = 0.7
_AIC_PENALTY = 2.0  # the deviance that the tail's one parameter must gain


@dataclass(frozen=True, eq=False)
class Found:
    state: EMRun
    lam: float
    starts: int


@dataclass(frozen=True, eq=False)
class Search:
    predictors: Predictors
    y: Vector
    gamma: float | None = None
    lam: float | None = None
    standardize: bool = False
    discount: float = 1.0  # the share of its penalty that a predictor has to pay

    @property
    def penalty(self) -> float:
        return self.discount * ebic_penalty(self.predictors.n, self.predictors.d)

    def run(self, plain: PlainFit, extra_starts: int = 0) -> Found:
        """Run EM from splits of the one-group residuals, and refine the best."""
        residual, support = plain.residual, plain.line.columns
        cuts = np.quantile(
            residual, [*_START_QUANTILES, *np.linspace(0.03, 0.97, extra_starts)], method="midpoint"
        )
        splits = [np.where(residual > cut, 1.0, -1.0) for cut in cuts]
        best = min((self._em_from(z, support, NO_INDICES) for z in splits), key=self._rank)
        candidates = [self.refine(best)]
        if (skewed := self._skew_start(residual, support)) is not None:
            candidates.append(self.refine(skewed))
        if self.lam is None and self.predictors.n <= _GENEROUS_ROWS:
            candidates.append(self.refine(self._generous_start()))
        best, lam = min(candidates, key=lambda candidate: self._rank(candidate[0]))
        return Found(best, lam, len(splits) + len(candidates) - 1)

    def refine(self, state: EMRun) -> tuple[EMRun, float]:
        """Alternate the lasso on y − γz with the soft group step until the predictors settle."""
        seen = {_columns_of(state.model)}
        for _ in range(_MAX_ROUNDS):
            chosen, gate = self._choose_predictors(state), self._choose_gate(state)
            if (tuple(chosen.support), tuple(gate)) == _columns_of(state.model):
                break
            state = self._em_from(state.posterior.z, chosen.support, gate)
            if _columns_of(state.model) in seen:
                break
            seen.add(_columns_of(state.model))
        return state, chosen.lam

    def run_em(self, model: Mixture, tol: float = _TOLERANCE, steps: int = _STEPS) -> EMRun:
        free = self.gamma is None
        return run_em(self.predictors, self.y, model, free_gamma=free, tol=tol, steps=steps)

    def resume(self, state: EMRun, tol: float = _TOLERANCE, steps: int = _STEPS) -> EMRun:
        further = self.run_em(state.model, tol, steps)
        return replace(further, path=state.path[:-1] + further.path)

    def with_tails(self, state: EMRun) -> EMRun:
        """Switch to Student's t where it fits better and still tells two groups apart."""
        model, X = state.model, self.predictors.X
        residual, prior = self.y - model.mean.at(X), model.prior.at(X)

        def with_tail(tail: float) -> Mixture:
            return replace(model, tail=tail, sigma=model.sigma * (1 - 1 / tail))

        def likelihood(other: Mixture) -> float:
            step = soft_group_step(residual, prior, other.gamma, other.sigma, other.tail)
            return step.log_likelihood

        heavy = max(map(with_tail, _TAILS), key=likelihood)
        if likelihood(heavy) < state.posterior.log_likelihood:
            return state
        other = self.run_em(heavy)
        gain = 2 * self.predictors.n * (state.path[-1] - other.path[-1])
        if gain > _AIC_PENALTY and splits_rows(other):
            return replace(other, path=state.path + other.path)
        return state

    def _em_from(self, z: Vector, support: Indices, gate: Indices) -> EMRun:
        return self.run_em(model_from_groups(self.predictors, self.y, z, support, gate, self.gamma))

    def _generous_start(self) -> EMRun:
        """A start with too many predictors, to be pruned.

        Short of a long table, the gap drowns the weaker predictors, and without them it stays
        blurred.
        """
        generous, predictors, y = replace(self, discount=_PENALTY_DISCOUNT), self.predictors, self.y
        covariance = predictors.covariance(y)
        support = select(
            predictors,
            covariance,
            float(y.var()),
            standardize=True,
            penalty=1.0,
            limit=predictors.n / 8,
        ).support
        weights = invert(predictors.gram(support)) @ covariance[support]
        residual = y - predictors.take(support) @ weights
        z = np.where(residual > residual.mean(), 1.0, -1.0)
        return generous.refine(self._em_from(z, support, NO_INDICES))[0]

    def _skew_start(self, residual: Vector, support: Indices) -> EMRun | None:
        """A start for groups that a predictor nearly gives away.

        Least squares then absorbs most of the gap. What remains is a skew that changes sign
        along that predictor, because each side's minority lies in the opposite tail.
        """
        standard = np.clip(residual / (residual.std() or 1.0), -3, 3)
        skew = standard**3 - 3 * standard
        covariance = self.predictors.covariance(skew)[support] / self.predictors.scale[support]
        strength = covariance * np.sqrt(len(skew)) / (skew.std() or 1.0)
        strongest = np.argsort(-np.abs(strength))[:_MAX_GATE]
        strongest = np.sort(strongest[np.abs(strength[strongest]) > _SKEW_Z])
        if not len(strongest):
            return None
        gate = support[strongest]
        lean = self.predictors.take(gate) @ (-strength[strongest] / self.predictors.scale[gate])
        z = np.where(standard + _PROXY_WEIGHT * lean / lean.std() > 0, 1.0, -1.0)
        return self._em_from(z, support, gate)

    def _choose_predictors(self, state: EMRun) -> Selection:
        gamma, z = state.model.gamma, state.posterior.z
        target = self.y - gamma * z
        covariance = self.predictors.covariance(target)
        variance = float(target.var() + gamma**2 * np.mean(1 - z * z))
        if self.lam is not None:
            weights = solve_lasso(self.predictors, covariance, variance, self.lam)
            return Selection(_largest(weights * self.predictors.scale, len(z) - 3), self.lam)
        return select(
            self.predictors,
            covariance,
            variance,
            standardize=self.standardize,
            penalty=self.penalty,
            current=state.model.mean.columns,
            limit=np.inf if self.discount == 1 else max(len(z) / 6, len(state.model.mean.columns)),
        )

    def _choose_gate(self, state: EMRun) -> Indices:
        z = state.posterior.z
        covariance = self.predictors.covariance(z)
        gate = select(
            self.predictors,
            covariance,
            float(1 - z.mean() ** 2),
            standardize=True,
            penalty=self.penalty / self.discount,
            current=state.model.prior.columns,
            limit=3 * _MAX_GATE,
        )
        return gate.support

    def _rank(self, state: EMRun) -> tuple[bool, float]:
        size = len(state.model.mean.columns) + len(state.model.prior.columns)
        n = self.predictors.n
        return not splits_rows(state), 2 * n * state.path[-1] + self.penalty * size


def splits_rows(state: EMRun) -> bool:
    return bool(state.posterior.z.min() < 0 <= state.posterior.z.max())


def _columns_of(model: Mixture) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return tuple(model.mean.columns), tuple(model.prior.columns)


def _largest(effects: Vector, limit: int) -> Indices:
    """The non-zero positions, cut to the `limit` that an unpenalised refit can determine."""
    order = np.argsort(-np.abs(effects))[: max(limit, 0)]
    return np.sort(order[effects[order] != 0])
