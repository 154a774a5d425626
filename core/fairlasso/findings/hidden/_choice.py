"""The user's choice of fit, to be repeated on other rows or with one part changed."""

from dataclasses import dataclass, replace
from typing import Self

from fairlasso._arrays import Mask, Matrix, Vector
from fairlasso.design import Scale
from fairlasso.settings import Settings
from fairlasso.solver import Fit, Hints, Method, solve


@dataclass(frozen=True)
class Choice:
    method: Method = "likelihood"
    gamma: float | None = None  # on the fitted scale
    lam: float | None = None
    starts: int = 1
    seed: int = 0

    @classmethod
    def of(cls, settings: Settings, scale: Scale) -> Self:
        gamma = None if settings.gamma is None else scale.gap_to_fitted(2 * settings.gamma) / 2
        return cls(settings.method, gamma, settings.lam, settings.starts, settings.seed)

    def fit(
        self, X: Matrix, y: Vector, aside: Mask | None = None, hints: Hints | None = None
    ) -> Fit:
        return solve(
            X,
            y,
            self.method,
            self.gamma,
            self.lam,
            n_starts=self.starts,
            random_state=self.seed,
            aside=aside,
            hints=hints,
        )

    def refit(
        self, X: Matrix, y: Vector, aside: Mask | None = None, hints: Hints | None = None
    ) -> Fit:
        """`paper` stands in for `sdp`: it gives the same result, and there are many fits to do."""
        choice = replace(self, method="paper") if self.method == "sdp" else self
        return choice.fit(X, y, aside, hints)
