"""What every method returns."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from fairlasso._arrays import Mask, Vector
from fairlasso.solver._mixture import Mixture

Method: TypeAlias = Literal["likelihood", "paper", "sdp"]
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True)
class KKT:
    """How far each condition is from holding, in units of the residual's spread.

    Passing means that the fit is stationary. It does not mean that no better fit exists.
    """

    stationarity: float
    dual_feasibility: float
    complementary_slackness: float
    tolerance: float = 1e-4

    @property
    def passed(self) -> bool:
        worst = max(self.stationarity, self.dual_feasibility, self.complementary_slackness)
        return worst <= self.tolerance


@dataclass(frozen=True, eq=False)
class Fit:
    """A stationary point of y = b + Xw + γz + noise, on the scale of the X and y given."""

    weights: Vector
    intercept: float
    gamma: float
    lam: float
    sigma: float
    expected: Vector  # b + Xw
    p_higher: Vector  # 0 or 1 under the paper's hard group step
    wild: Mask  # the released name of `outliers`
    objective_path: Vector
    converged: bool
    starts: int
    kkt: KKT
    mixture: Mixture | None = None  # the likelihood method's full model
    # By column of X: the effect of each level of the category that it stands for. They are part of
    # `expected` and not of `mixture`, and that column's weight is their standard deviation.
    levels: dict[int, Vector] = field(default_factory=dict)
    level_df: float = 0.0  # how many free weights those effects amount to
    # The best fit has no second group. γ and the labels then only describe the rows on either side
    # of its median residual, while the path, `converged` and `kkt` are those of the one group.
    one_group: bool = False
    # Where `p_higher` is each person's, under the likelihood method: each row's by itself.
    p_alone: Vector | None = None

    @property
    def outliers(self) -> Mask:
        """The rows set aside before fitting. They are still scored."""
        return self.wild

    @property
    def labels(self) -> NDArray[np.int64]:
        return np.where(self.p_higher >= 0.5, 1, -1)
