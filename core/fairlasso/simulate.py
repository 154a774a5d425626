"""The paper's synthetic experiments, for the simulation page and the reproduction alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairlasso._arrays import Matrix, Vector
from fairlasso._parallel import Progress, run_tasks
from fairlasso.errors import InputError
from fairlasso.findings import check_assumptions
from fairlasso.solver import Predictors, solve

PAPER_RUNS = 30
GAMMA_FACTORS = (0.1, 0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0, 3.0)
_SMALLEST_BETA = 0.6


@dataclass(frozen=True)
class Experiment:
    """The paper's setting: s of d normal predictors matter, and the groups are equal in size."""

    n: int
    d: int = 100
    s: int = 10
    gamma: float = 2.0
    noise: float = 0.15  # the paper's k: the noise has deviation k / √ln n
    assumed_gamma: float | None = None  # what the solver is told, if not the truth

    def __post_init__(self) -> None:
        if not 1 <= self.s < self.d:
            raise InputError(f"s must be from 1 to d − 1, but s is {self.s} and d is {self.d}.")
        if self.n < 2 or self.gamma <= 0 or self.noise <= 0:
            raise InputError("An experiment needs 2 rows or more, and γ and the noise above 0.")

    @property
    def beta(self) -> float:
        return float(np.log10(self.n / np.log(self.d)))

    @property
    def lam(self) -> float:
        """The paper's 128 ρ k √ln d / (α n) with ρ = α = 1, halved for scikit-learn's scale."""
        return float(64 * self.noise * np.sqrt(np.log(self.d)) / self.n)

    def draw(self, rng: np.random.Generator) -> tuple[Matrix, Vector, Vector, Vector]:
        """X, y, and the true w and z."""
        X = rng.standard_normal((self.n, self.d))
        w = np.zeros(self.d)
        sizes = rng.uniform(-1, 1, self.s)
        support = rng.choice(self.d, self.s, replace=False)
        w[support] = np.copysign(np.maximum(abs(sizes), 0.75), sizes)
        z = rng.permutation(np.where(np.arange(self.n) < self.n // 2, 1.0, -1.0))
        noise = rng.normal(0, self.noise / np.sqrt(np.log(self.n)), self.n)
        return X, X @ w + self.gamma * z + noise, w, z


def rows_for(beta: float, d: int) -> int:
    """The paper's n = 10^β ln d."""
    return max(2, round(10**beta * float(np.log(d))))


def growing_tables(largest: Experiment, dimensions: Sequence[int], steps: int) -> list[Experiment]:
    """For each d, tables at evenly spaced β up to that of `largest`."""
    betas = np.linspace(min(_SMALLEST_BETA, largest.beta), largest.beta, steps)
    experiments = []
    for d in dict.fromkeys(dimensions):
        heights = dict.fromkeys(rows_for(beta, d) for beta in betas)
        experiments += [replace(largest, n=n, d=d) for n in heights]
    return experiments


def wrong_gammas(experiment: Experiment) -> list[Experiment]:
    return [replace(experiment, assumed_gamma=f * experiment.gamma) for f in GAMMA_FACTORS]


def run_experiments(
    experiments: Sequence[Experiment],
    runs: int = PAPER_RUNS,
    seed: int = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """One row for each experiment, with each measure averaged over its runs."""
    tasks = ((experiment, runs, seed) for experiment in experiments)
    return pd.DataFrame(run_tasks(_average, tasks, len(experiments), progress))


def _average(experiment: Experiment, runs: int, seed: int) -> dict[str, float]:
    n = experiment.n
    d = experiment.d
    assumed = experiment.assumed_gamma or experiment.gamma
    generators = (np.random.default_rng([seed, n, d, run]) for run in range(runs))
    measures = [_measure(experiment, assumed, rng) for rng in generators]
    means = {}
    for name in measures[0]:
        means[name] = float(np.mean([each[name] for each in measures]))
    return {"d": d, "n": n, "beta": experiment.beta, "assumed_gamma": assumed, **means}


def _measure(experiment: Experiment, gamma: float, rng: np.random.Generator) -> dict[str, float]:
    X, y, w, z = experiment.draw(rng)
    fit = solve(X, y, "paper", gamma, experiment.lam)
    true = w != 0
    found = fit.weights != 0
    assumptions = check_assumptions(Predictors(X, centre=False), np.flatnonzero(true))
    return {
        "jaccard": (true & found).sum() / (true | found).sum(),
        "exact_support": np.array_equal(true, found),
        "exact_labels": np.array_equal(fit.labels, z),
        "positive_definite": assumptions.positive_definite,
        "incoherent": assumptions.incoherent,
    }
