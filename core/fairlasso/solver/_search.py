"""The search for the mixture: starts, predictors, predictors of the group, and the noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairlasso._arrays import NO_INDICES, Indices, Vector
from fairlasso.solver._bends import choose_bends
from fairlasso.solver._em import EMRun, model_from_groups, run_em
from fairlasso.solver._lasso import Selection, penalties, select, solve_lasso
from fairlasso.solver._mixture import Line, Mixture, fan_scale
from fairlasso.solver._plain import PlainFit, fan_of, fit_plain
from fairlasso.solver._predictors import Predictors, invert

_START_QUANTILES = (0.5, 0.15, 0.85)
_TAILS = (12.0, 6.0, 4.0, 3.0)
_MAX_ROUNDS = 5
_MAX_GATE = 8
_FEW_PREDICTORS = 5
_ROWS_PER_START_WEIGHT = 8
_TOLERANCE = 3e-5
_STEPS = 30
_HEAT_STEPS, _FINALISTS = 4, 2  # of many starts, only the best after a few steps run on
_GENEROUS_ROWS = 1_000
_PENALTY_DISCOUNT = 0.4  # lets in a predictor of about two standard errors, for EM to judge
_SKEW_Z = 2.0  # the usual bar for significance; a needless start costs only time
# The predictors' say in that start, against 1 for the residual: enough to move the border with
# them, but not so much that they alone decide it. EM corrects the rest.
_PROXY_WEIGHT = 0.7
_FEWEST_FOR_A_SPREAD = 10  # rows in a group; fewer can agree closely by chance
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
    max_steps: int = 1_000
    fan: Line | None = None  # that the starts are given
    discount: float = 1.0  # the share of its penalty that a predictor has to pay

    @property
    def penalty(self) -> float:
        return self.discount * penalties(self.predictors)[0]

    @cached_property
    def _scale(self) -> Vector | float:
        return 1.0 if self.fan is None else fan_scale(self.fan.at(self.predictors.X))

    def run(self, plain: PlainFit, extra_starts: int = 0, *, may_fan: bool = False) -> Found:
        """Run EM from splits of the one-group residuals, and refine the best."""
        found = self._run(plain, extra_starts)
        if not may_fan or self.gamma is not None or (fan := fan_of(plain, self.y)) is None:
            return found
        fanned = replace(self, fan=fan)._run(plain, 0)
        best = min(found, fanned, key=lambda each: self._rank(each.state))
        return replace(best, starts=found.starts + fanned.starts)

    def run_from(self, z: Vector, plain: PlainFit) -> EMRun:
        """In place of the search, where the groups are roughly known."""
        fans = [None] if self.gamma is not None else {None, fan_of(plain, self.y)}
        runs = []
        for fan in fans:
            model = model_from_groups(
                self.predictors, self.y, z, plain.line.columns, NO_INDICES, self.gamma, fan
            )
            state = self.run_em(model, steps=1)
            known = replace(state, posterior=replace(state.posterior, z=z))
            chosen, gate = self._choose_predictors(known, self.y), self._choose_gate(known)
            runs.append(self.refine(replace(self, fan=fan).em_from(z, chosen.support, gate))[0])
        return min(runs, key=self._rank)

    def _run(self, plain: PlainFit, extra_starts: int) -> Found:
        fits, quantiles = [plain], [*_START_QUANTILES, *np.linspace(0.03, 0.97, extra_starts)]
        if self.predictors.bends.keys() & {*plain.line.columns}:
            # Groups whose shares change along a number look like a bend in it.
            fits.append(fit_plain(self.predictors.X, self.y, self.predictors, straight=True))
        starts: list[EMRun | None] = []
        for each in fits:
            cuts = np.quantile(
                residual := each.residual / self._scale, quantiles, method="midpoint"
            )
            splits = (np.where(residual > cut, 1.0, -1.0) for cut in cuts)
            runs = (self.em_from(z, each.line.columns, NO_INDICES) for z in splits)
            starts.append(min(runs, key=self._rank))
        starts.append(self._skew_start(fits[-1].residual / self._scale, fits[-1].line.columns))
        if len(self.predictors.straight) <= _FEW_PREDICTORS:
            starts.append(self._tilted_start())
        if self.lam is None and self.fan is None and self.predictors.n <= _GENEROUS_ROWS:
            starts.append(self._generous_start())
        candidates = [self.refine(start) for start in starts if start is not None]
        best, lam = min(candidates, key=lambda candidate: self._rank(candidate[0]))
        return Found(best, lam, len(fits) * (len(quantiles) - 1) + len(candidates))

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

    def run_em(self, model: Mixture, tol: float = _TOLERANCE, steps: int = _STEPS) -> EMRun:
        free, steps = self.gamma is None, min(steps, self.max_steps)
        return run_em(self.predictors, self.y, model, free_gamma=free, tol=tol, steps=steps)

    def resume(self, state: EMRun, tol: float = _TOLERANCE, steps: int = _STEPS) -> EMRun:
        """Further steps, of the `max_steps` that one run may take in all."""
        further = self.run_em(state.model, tol, min(steps, self.max_steps - len(state.path) + 1))
        return replace(further, path=state.path[:-1] + further.path)

    def shape_noise(self, state: EMRun) -> EMRun:
        """Let the noise have heavy tails, and each group its own spread, where that fits better."""
        model, X = state.model, self.predictors.X
        residual, prior = model.residual(X, self.y), model.prior.at(X)
        censoring = model.censoring(self.y)

        def likelihood(other: Mixture) -> float:
            return other.posterior(residual, prior, censoring).log_likelihood

        tailed = (replace(model, tail=tail, sigma=model.sigma * (1 - 1 / tail)) for tail in _TAILS)
        if likelihood(heavy := max(tailed, key=likelihood)) >= state.posterior.log_likelihood:
            state = self._if_better(state, heavy, _AIC_PENALTY)
        if smaller_side(state) < _FEWEST_FOR_A_SPREAD:
            return state
        # The ratio's score test spares most tables the run that would reject it.
        n, posterior = self.predictors.n, state.posterior
        excess = posterior.weighted_square / state.model.sigma**2 - 1
        score = (excess - excess.mean()) * (posterior.z - posterior.z.mean())
        if score.sum() ** 2 <= score @ score:
            return state
        uneven = replace(state.model, spread_ratio=1.1 ** np.sign(score.sum()))
        return self._if_better(state, uneven, float(np.log(n)))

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
            penalty=1.0,
            limit=predictors.n / 8,
        ).support
        z = np.where(self._residual_on(support) > 0, 1.0, -1.0)
        return generous.refine(self.em_from(z, support, NO_INDICES))[0]

    def _tilted_start(self) -> EMRun | None:
        """The best split whose border leans along one predictor, or follows every hinge.

        A gap that goes with a predictor can cancel its slope or hide its bend, so none is left out.
        """
        predictors, straight = self.predictors, self.predictors.straight
        if not 0 < _ROWS_PER_START_WEIGHT * len(straight) <= predictors.n:
            return None
        residual = self._residual_on(straight)
        leans = predictors.take(straight).T * (residual.std() / predictors.scale[straight, None])
        runs = [
            self.em_from(np.where(residual + lean > 0, 1.0, -1.0), straight, straight, _HEAT_STEPS)
            for lean in (*leans, *-leans)
        ]
        runs = [self.resume(run) for run in sorted(runs, key=self._rank)[:_FINALISTS]]
        if predictors.bends and _ROWS_PER_START_WEIGHT * predictors.d <= predictors.n:
            z = np.where(self._residual_on(predictors.varying) > 0, 1.0, -1.0)
            runs.append(self.em_from(z, predictors.varying, NO_INDICES))
        return min(runs, key=self._rank)

    def _residual_on(self, support: Indices) -> Vector:
        weights = (
            invert(self.predictors.gram(support)) @ self.predictors.covariance(self.y)[support]
        )
        residual: Vector = self.y - self.y.mean() - self.predictors.take(support) @ weights
        return residual / self._scale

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
        return self.em_from(z, support, gate)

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
        z = state.posterior.z
        covariance = self.predictors.covariance(z)
        gate = select(
            self.predictors,
            covariance,
            float(1 - z.mean() ** 2),
            penalty=self.penalty / self.discount,
            current=state.model.prior.columns,
            limit=3 * _MAX_GATE,
        )
        return gate.support

    def _rank(self, state: EMRun) -> tuple[bool, float]:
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
