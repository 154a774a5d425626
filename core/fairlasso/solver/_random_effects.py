"""Random effects by backfitting, for every level of some long categories.

A level of few rows is shrunk towards the average, by as much as the other levels say that it
should be. The cost is that of the categories' codes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Indices, Mask, Vector
from fairlasso.solver._mixture import Line, Mixture

_TAIL = 4.0  # the effects are Student's t, so that one exceptional level keeps its size
_LEVEL_SWEEPS = 6


class LevelEffects:
    """Each `sweep` moves the effects nearer to their best values, in place."""

    def __init__(self, codes: Sequence[Indices], sizes: Sequence[int], variance: float) -> None:
        """`variance` is a first guess at that of the effects; too large a one does no harm."""
        self.codes = codes
        self.counts = [np.bincount(c, minlength=k) for c, k in zip(codes, sizes, strict=True)]
        self.effects = [np.zeros(size) for size in sizes]
        self.dfs = [0.0] * len(sizes)  # how many free weights the effects amount to
        # Coarse categories go first, wherever their columns stand in the table.
        self._turns = np.argsort([-float(counts @ counts) for counts in self.counts]).tolist()
        self._scales = [variance] * len(sizes)
        self._variances = [np.full(size, variance) for size in sizes]

    def at(self, codes: Sequence[Indices]) -> Vector:
        return np.asarray(sum(each[c] for each, c in zip(self.effects, codes, strict=True)))

    def sweep(self, residual: Vector, noise_variance: float) -> Vector:
        """Fit each category in turn to what is still unexplained, and return each row's change."""
        left = residual.copy()
        for k in self._turns:
            codes = self.codes[k]
            counts = self.counts[k]
            sums = np.bincount(codes, left, len(counts)) + counts * self.effects[k]
            pull = self._variances[k] / (noise_variance + counts * self._variances[k])
            # Their mean is fitted along with them, or they would trade it with b ever so slowly.
            centre = (pull / self._variances[k]) @ sums / ((pull / self._variances[k]) @ counts)
            own = (sums - counts * centre) * pull
            df = float(counts @ pull)
            left -= (centre + own - self.effects[k])[codes]
            # MacKay's fixed point for the scale, which settles far sooner than EM's.
            squares = own**2 @ (self._scales[k] / self._variances[k])
            scale = max(squares / df, 1e-9 * noise_variance)
            self._variances[k] = (_TAIL * scale + own**2 + noise_variance * pull) / (_TAIL + 1)
            self.effects[k] = centre + own
            self._scales[k] = scale
            self.dfs[k] = df
        return residual - left

    def settle(self, residual: Vector, sweeps: int) -> Vector:
        """Sweep for one group, and return what is left of `residual`."""
        for _ in range(sweeps):
            residual = residual - residual.mean()
            variance = self.inflation * float(residual @ residual) / len(residual)
            residual -= self.sweep(residual, max(variance, 1e-12 * max(self._scales)))
        return residual

    @property
    def df(self) -> float:
        return sum(self.dfs)

    @property
    def inflation(self) -> float:
        """How much larger the noise's variance is than that of the fitted rows."""
        rows = len(self.codes[0])
        return rows / max(rows - self.df, 0.1 * rows)


def free_levels(
    value_of: Callable[[Line], Vector],
    y: Vector,
    model: Mixture,
    codes: Mapping[int, Indices],
    rows: Mask,
) -> tuple[Mixture, LevelEffects]:
    """Trade the columns that stood for long categories for their levels' one-group effects.

    `y` and the `value_of` a line are at the `rows` of `codes`.
    """
    own = ~np.isin(model.mean.columns, [*codes])
    line = Line(model.mean.intercept, model.mean.columns[own], model.mean.weights[own])
    sizes = [int(each.max()) + 1 for each in codes.values()]
    levels = LevelEffects([each[rows] for each in codes.values()], sizes, float(y.var()))
    levels.settle(y - value_of(line), _LEVEL_SWEEPS)
    dropped = value_of(Line(0.0, model.mean.columns[~own], model.mean.weights[~own]))
    moved = float(dropped.mean() - levels.at(levels.codes).mean())
    return replace(model, mean=replace(line, intercept=line.intercept + moved)), levels
