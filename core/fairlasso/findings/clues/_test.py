"""One test of whether any clue tells about what the predictors leave unexplained.

Each clue has a score statistic, as in a test of variance components (Lin, 1997). So have all the
clues together, and the most extreme cell of two clues. The strongest of them is judged by a wild
bootstrap (Westfall and Young's max-T), which holds however uneven the spread of the noise is.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import chdtri, chndtrinc, ndtr

from fairlasso._arrays import Indices, Matrix, Vector
from fairlasso._bounds import FEWEST_A_SIDE, LEVEL, POWER
from fairlasso.findings.clues._features import Clue, Factor
from fairlasso.findings.known.regression import Clusters, Regression

_DRAWS = 1_999
# People are dealt into blocks, whose signs are drawn. A long table needs only a few hundred.
_FEWEST_BLOCKS = 250
_BLOCKS_TIMES_ROWS = 1_000_000
# The people at which a value's own mean is half noise, if values lie a tenth of a deviation apart.
_HALF_NOISE = 100
# Times √people, so that what clipping can shift stays within chance at any size.
_CLIPPED_ROWS = 3
# In standard errors: a cell, or a number read as codes, is a second look at the same clues.
_HANDICAP = 0.75
_BATCH = 2_000  # features that are scored at once


@dataclass(frozen=True)
class ClueColumn:
    column: str
    p_adjusted: float  # corrected for every test of the clues
    as_codes: bool = False  # a number that tells most when its values are read as codes


@dataclass(frozen=True)
class ClueTest:
    p_value: float
    columns: tuple[ClueColumn, ...]  # strongest first
    silent: tuple[str, ...]  # the clues that the predictors fix, so that they can show nothing
    detectable: float  # the gap between two halves that any one clue would show 4 times in 5

    @property
    def telling(self) -> list[str]:
        """The clues that stand out. It may be none, where many stand out only together."""
        return [each.column for each in self.columns if each.p_adjusted < LEVEL]


class _Bootstrap:
    """Scores of features: as observed, and with the signs of the residuals drawn at random."""

    def __init__(self, regression: Regression, places: Indices) -> None:
        """`places` gives each row its person's place in a random order."""
        rows = len(places)
        blocks = min(int(places.max()) + 1, max(_FEWEST_BLOCKS, _BLOCKS_TIMES_ROWS // rows))
        self._regression = regression
        clusters = regression.sample.clusters
        leverage = regression.adjustment.leverage
        free = 1 - (leverage if clusters.codes is None else leverage[clusters.codes])
        # The fit has shrunk the residuals once, and shrinks each draw again (HC2).
        noise = regression.residual / np.sqrt(np.maximum(free, 1e-8))
        by_block = sparse.csr_array((noise, places % blocks, np.arange(rows + 1)))
        self._products = regression.adjustment.projection.residual_products(by_block)
        signs = np.random.default_rng(0).integers(0, 2, (blocks, _DRAWS), dtype=np.int8)
        self._signs = (2 * signs - 1).astype(np.float32)
        self._unit = np.sqrt(regression.variance)

    def by_block(self, features: sparse.csr_array) -> tuple[Vector, Matrix]:
        """Each feature's observed score, and each block's part in its draws; in deviations."""
        observed = features @ self._regression.residual / self._unit
        return observed, (self._products(features) / self._unit).astype(np.float32)

    def squared_length(self, factor: Factor, weights: Vector) -> Vector:
        """The weighted sum of a factor's squared scores: as observed, and then in each draw."""
        scaled = sparse.diags_array(np.sqrt(weights), format="csr") @ factor.matrix
        scaled = scaled[weights > 0]
        lengths = np.zeros(1 + _DRAWS)
        for start in range(0, scaled.shape[0], _BATCH):
            observed, parts = self.by_block(scaled[start : start + _BATCH])
            if len(parts) > len(self._signs):
                drawn = np.einsum("gb,gb->b", parts.T @ parts @ self._signs, self._signs)
            else:
                drawn = np.square(parts @ self._signs).sum(axis=0)
            lengths += np.append(observed @ observed, drawn)
        return lengths

    def most_extreme(self, features: sparse.csr_array) -> tuple[int, Vector]:
        """The cell furthest from zero; and the largest squared z, as observed and in each draw."""
        largest = np.zeros(_DRAWS)
        squares = []
        for start in range(0, features.shape[0], _BATCH):
            cells = features[start : start + _BATCH]
            observed, parts = self.by_block(cells)
            rows = cells.sum(axis=1)
            # A cell in which nobody has the rare outcome has no spread, but is no surer for that.
            variance = np.maximum(np.square(parts).sum(axis=1), rows * (1 - rows / cells.shape[1]))
            variance *= 1 + _HALF_NOISE / np.minimum(rows, cells.shape[1] - rows)  # as for values
            squares.append(observed**2 / variance)
            drawn = parts / np.sqrt(variance, dtype=np.float32)[:, None] @ self._signs
            largest = np.maximum(largest, np.square(drawn).max(axis=0))
        every_cell = np.concatenate(squares)
        return int(every_cell.argmax()), np.append(every_cell.max(), largest)


def weigh_clues(
    clues: Sequence[Clue], crossed: Sequence[Factor], regression: Regression, places: Indices
) -> ClueTest:
    """`places` gives each row its person's place in a random order."""
    regression, kept = _winsorised(regression)
    bootstrap = _Bootstrap(regression, places)
    clusters = regression.sample.clusters
    lengths = []
    signals = []
    for clue in clues:
        weighted = _weighted(clue, clusters)
        length = np.sum([bootstrap.squared_length(*pair) for pair in weighted], axis=0)
        length[1:] *= max(1.0, _pooled_over_own(weighted, regression.residual))
        lengths.append(length)
        signals.append(_signal(weighted))
    statistics = [*lengths]
    if len({clue.name for clue in clues}) > 1:
        together = [each for clue, each in zip(clues, lengths, strict=True) if not clue.as_codes]
        statistics.append(np.sum([_standardised(each) for each in together], axis=0))
    cells, pairs = _large_cells(crossed, clusters)
    if pairs:
        cell, largest = bootstrap.most_extreme(cells)
        statistics.append(largest)
    z = np.array([_as_normal(each) for each in statistics])
    z[: len(clues)] -= _HANDICAP * np.array([[clue.as_codes] for clue in clues])
    z[-1] -= _HANDICAP * bool(pairs)
    strongest = z[:, 1:].max(axis=0)
    p_values = (1 + (strongest >= z[:, :1]).sum(axis=1)) / (1 + _DRAWS)

    ranked = sorted(range(len(clues)), key=lambda j: -z[j, 0])
    best_readings = {clues[j].name: j for j in reversed(ranked)}
    columns = [
        ClueColumn(clues[j].name, float(p_values[j]), as_codes=clues[j].as_codes)
        for j in ranked
        if j in best_readings.values()
    ]
    # A cell that stands out where no clue does by itself speaks for both its clues.
    if pairs and p_values[-1] < LEVEL <= columns[0].p_adjusted:
        both = [
            replace(c, p_adjusted=float(p_values[-1])) for c in columns if c.column in pairs[cell]
        ]
        columns = both + [each for each in columns if each.column not in pairs[cell]]
    heard = {
        clue.name for clue, each in zip(clues, lengths, strict=True) if _standardised(each).any()
    }
    silent = [each.column for each in columns if each.column not in heard]
    critical = float(np.quantile(strongest, 1 - LEVEL))
    gaps = [
        _detectable(length, signal, critical)
        for clue, length, signal in zip(clues, lengths, signals, strict=True)
        if signal and not clue.as_codes and _standardised(length).any()
    ]
    return ClueTest(
        float(p_values.min()),
        tuple(columns),
        tuple(silent),
        float(max(gaps, default=np.inf) * np.sqrt(regression.variance) / kept),
    )


def _winsorised(regression: Regression) -> tuple[Regression, float]:
    """With the furthest few residuals drawn in, which gains power where the tails are long.

    The two tails that are drawn in add up to zero, so a wider spread hardly moves a group's mean.
    Also the share of the rows that stay as they are: only that share of a gap still shows.
    """
    residual = regression.residual
    if regression.sample.is_rate:
        return regression, 1.0
    ordered = np.sort(residual)
    people = len(regression.sample.clusters.sizes)
    count = int(min(_CLIPPED_ROWS / np.sqrt(people), 0.1) * len(residual))
    lowest = np.append(0.0, np.cumsum(ordered[:count]))
    highest = np.append(0.0, np.cumsum(ordered[::-1][:count]))
    low = int(np.abs(lowest + highest[::-1]).argmin())
    ends = ordered[low], ordered[-1 - (count - low)]
    clipped = Regression(regression.adjustment, regression.indicators, np.clip(residual, *ends))
    return clipped, 1 - count / len(residual)


def _weighted(clue: Clue, clusters: Clusters) -> list[tuple[Factor, Vector]]:
    """Each of a clue's factors, with its features' weights. Trend and bands count alike."""
    levels = clue.levels
    rows = np.bincount(levels.codes)
    people = clusters.count_by(levels.codes, len(rows))
    # A value that one person has says only how far out that person lies.
    weights = np.where(people > 1, people / (people + _HALF_NOISE) / rows, 0.0)
    if clue.trend is None:
        return [(levels, weights)]
    return [(levels, weights), (clue.trend, np.array([weights @ rows / len(levels.codes)]))]


def _pooled_over_own(weighted: Sequence[tuple[Factor, Vector]], residual: Vector) -> float:
    """The variance of all the rows, over that of the rows on which a clue's statistic rests.

    A few rows in which a rare outcome never happened have no spread, but are no surer for that.
    """
    influence = np.zeros(len(residual))
    for factor, weights in weighted:
        if factor.values is None:
            shares = np.bincount(factor.codes) / len(residual)
            influence += factor.fitted(weights * (1 - 2 * shares)) + weights @ shares**2
        else:
            influence += weights[0] * factor.values**2
    own = influence @ residual**2
    return float(influence.sum() * residual.var() / own) if own > 0 else 1.0


def _signal(weighted: Sequence[tuple[Factor, Vector]]) -> float:
    """What a clue's statistic gains if half of its values lie one deviation up, and half down."""
    (levels, weights), *trend = weighted
    rows = np.bincount(levels.codes)
    shares = rows / len(levels.codes)
    # The mean takes up the gap of a value that nearly everybody has.
    apart = (1 - 2 * shares + shares @ shares) * len(rows) / max(len(rows) - 1, 1)
    # The halves of a normal number correlate with it by √(2/π).
    of_trend = sum(2 / np.pi * each[0] * len(levels.codes) ** 2 for _, each in trend)
    return float(weights @ (rows * (rows - 1) * apart) + of_trend)


def _large_cells(
    crossed: Sequence[Factor], clusters: Clusters
) -> tuple[sparse.csr_array, list[tuple[str, ...]]]:
    """The cells with people enough inside and outside, and the two clues behind each."""
    cells = []
    pairs = []
    everyone = len(clusters.sizes)
    for factor in crossed:
        people = clusters.count_by(factor.codes, int(factor.codes.max()) + 1)
        is_large = np.minimum(people, everyone - people) >= FEWEST_A_SIDE
        cells.append(factor.matrix[is_large])
        pairs += [factor.columns] * int(is_large.sum())
    return sparse.vstack(cells, format="csr") if pairs else sparse.csr_array((0, 0)), pairs


def _standardised(statistic: Vector) -> Vector:
    """In deviations of its draws from their mean; or zero, if the predictors fix the clue."""
    draws = statistic[1:]
    if draws.std() < 1e-4:
        return np.zeros(len(statistic))
    return np.asarray((statistic - draws.mean()) / draws.std())


def _skewness(statistic: Vector) -> float:
    return max(float(np.mean(_standardised(statistic)[1:] ** 3)), 0.01)


def _as_normal(statistic: Vector) -> Vector:
    """On one scale for all statistics, by Wilson and Hilferty's cube root of a χ²."""
    skewness = _skewness(statistic)
    root = np.cbrt(1 + skewness * _standardised(statistic) / 2)
    return np.asarray(6 / skewness * (root - 1) + skewness / 6)


def _detectable(statistic: Vector, signal: float, critical: float) -> float:
    """The gap, in deviations, at which a χ² like this statistic passes `critical` 4 times in 5."""
    df = min(8 / _skewness(statistic) ** 2, _BATCH)
    scale = statistic[1:].std() / np.sqrt(2 * df)
    needed = chndtrinc(chdtri(df, ndtr(-critical)), df, 1 - POWER)
    return float(2 * np.sqrt(scale * needed / signal))
