"""Bad controls and omitted variable bias: what a gap rests on.

A bad control follows from the target or the attribute (Cinelli, Forney and Pearl, 2024). The
robustness value says how strong a missing control would have to be (Cinelli and Hazlett, 2020).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from fairlasso._arrays import Matrix, Vector
from fairlasso._bounds import LONG_CATEGORY
from fairlasso._words import quoted
from fairlasso.design import Guess, names_a_part_of_pay, names_pay, words_of
from fairlasso.findings.known._regression import TOGETHER, Regression
from fairlasso.settings import Settings

WIDENS = 1.5  # a factor on the gap's error
_MAX_COLUMNS, _MAX_TOGETHER, _MAX_SUSPECTS = 20, 6, 4
_DISPLACED = 0.25  # of a column's effect; to honest numbers in wage surveys most lose under 0.2
_ALIKE = 0.7  # a correlation
_SOME = 0.1  # of the noise: a column that explains less can hide little of a gap
_MIRRORS = 0.95  # more of the noise than an honest cause explains, even the only one
_REAL = 1e-6  # a p-value: a weaker column's loss is mostly chance


@dataclass(frozen=True)
class Benchmark:
    """The column that does most to both: its partial R² with the attribute and with the target."""

    column: str
    of_attribute: float
    of_target: float


def robustness_value(regression: Regression, contrast: Vector) -> float:
    """Cinelli and Hazlett's (2020): the partial R² with both that would bring the gap to zero."""
    weights = regression.weights(contrast)
    t = abs(contrast @ regression.coefficients) / np.sqrt(regression.variance * weights @ weights)
    return robustness_of(float(t), regression.df)


def robustness_of(t: float, df: int) -> float:
    f = t**2 / max(df, 1)
    return float(2 / (1 + np.sqrt(1 + 4 / f))) if f else 0.0


class _Contributions:
    """What each column adds to a fit, as one regressor each. Dropping some then takes no refit."""

    def __init__(self, parts: Iterator[tuple[str, Vector]], free: Matrix, residual: Vector) -> None:
        kept: list[tuple[float, str, Vector]] = []
        dust = 1e-9 * residual.var()
        for name, added in parts:
            if (spread := float(added @ added) / len(added)) > dust:  # each part is centred
                kept = sorted([*kept, (spread, name, added)], key=lambda each: -each[0])
                del kept[_MAX_COLUMNS:]
        self.names = [name for _, name, _ in kept]
        self._rows, fitted = len(residual), [added for _, _, added in kept]
        self._moments = np.atleast_2d(np.cov([*fitted, *free.T, sum(fitted) + residual]))
        self._free = [*range(len(kept), len(self._moments) - 1)]

    def fit(self, names: Sequence[str]) -> tuple[dict[str, float], float]:
        """Each part's multiplier beside these alone, and the variance that they leave."""
        given = [*map(self.names.index, names), *self._free]
        scale = np.sqrt(self._moments.diagonal()[given]) + 1e-150
        gram = self._moments[np.ix_(given, given)] / np.outer(scale, scale)
        covariance, total = self._moments[given, -1] / scale, self._moments[-1, -1]
        weights = np.linalg.lstsq(gram, covariance, rcond=1e-10)[0]
        left = float(max(total - weights @ covariance, 1e-12 * total, 1e-300))
        return dict(zip(names, (weights / scale).tolist(), strict=False)), left

    def left_without(self, *names: str, among: Sequence[str] | None = None) -> float:
        return self.fit([n for n in (self.names if among is None else among) if n not in names])[1]

    def correlation(self, one: str, other: str) -> float:
        j, k = self.names.index(one), self.names.index(other)
        return float(self._moments[j, k] / np.sqrt(self._moments[j, j] * self._moments[k, k]))

    def gain(self, name: str, among: Sequence[str]) -> float:
        """Its χ² beside the others."""
        return self._rows * (self.left_without(name, among=among) / self.fit(among)[1] - 1)


def _of_columns(regression: Regression, of_flags: Vector | None) -> Iterator[tuple[str, Vector]]:
    return (part for part in regression.contributions(of_flags) if part[0] != TOGETHER)


class Controls:
    """The columns under one gap, which `contrast` picks from the regression."""

    def __init__(self, regression: Regression, contrast: Vector, settings: Settings) -> None:
        self._regression, self._contrast, self._settings = regression, contrast, settings
        flags, other_flags = regression.flags, regression.flags[:, contrast == 0]
        self._target = _Contributions(_of_columns(regression, None), flags, regression.residual)
        own = regression.adjustment.projection.fit(flags @ contrast[:, None]).residual[:, 0]
        self._attribute = _Contributions(_of_columns(regression, contrast), other_flags, own)
        decided = {*settings.roles, *settings.attributes, *(settings.predictors or ())}
        self._open = [name for name in regression.spreads if name not in decided]
        self._refits: dict[str, Regression] = {}

    def suspects(self, subject: str) -> Iterator[Guess]:
        """The predictors that may be downstream of the target or of the attribute."""
        target, echoes, parts = self._settings.target, [*self._echoes()], []
        if names_pay(words_of(target)):
            parts = [name for name in self._open if names_a_part_of_pay(words_of(name))]
        tellers = [name for name in self._attribute.names if self._gives_away(name)]
        reasons: dict[tuple[str, ...], str] = {
            (name,): f"gives “{subject}” away, so that few rows have a peer" for name in tellers
        }
        reasons |= {
            (name,): f"looks like a part of “{target}”, and no cause of it" for name in parts
        }
        for names in echoes:
            verb = "take" if len(names) > 1 else "takes"
            reasons[names] = f"{verb} over from the other columns, as if computed from “{target}”"
        if len(reasons) > 1:  # each can stand in for another that is left out alone
            reasons[(*sorted({name for names in reasons for name in names}),)] = (
                f"may all follow from “{target}” or from “{subject}”"
            )
        for names, reason in reasons.items():
            yield Guess(
                names,
                f"{quoted(names)} {reason}.",
                f"Without {quoted(names)}",
                f"Leave {'them' if len(names) > 1 else 'it'} out",
                {"exclude": (*self._settings.exclude, *names)},
                "suspect",
            )

    def benchmark(self) -> Benchmark | None:
        names = [name for name in self._target.names if name in self._attribute.names]
        if not names:
            return None
        name = max(names, key=lambda n: np.prod([1 - 1 / ratio for ratio in self._roughly(n)]))
        of_attribute, of_target = (max(1 - 1 / ratio, 0.0) for ratio in self._exactly(name))
        return Benchmark(name, of_attribute, of_target)

    def _echoes(self) -> Iterator[tuple[str, ...]]:
        """Sets of columns that displace the others, as anything computed from the target does."""
        regression, among = self._regression, [*self._target.names]
        for _ in range(_MAX_SUSPECTS):
            able = [
                name
                for name in among
                if name in self._open
                if name in regression.sample.numbers
                or regression.weights_taken(name) < LONG_CATEGORY
            ]
            sets = (each for k in (2, 3) for each in combinations(able[:_MAX_TOGETHER], k))
            echoes: list[tuple[str, ...]] = [(n,) for n in able if self._is_echo((n,), among)]
            if not (echoes := echoes or [each for each in sets if self._is_echo(each, among)]):
                return
            # Beside an echo a cause may seem one too. The echo is what the others can best replace.
            found = min(echoes, key=lambda names: self._target.left_without(*names, among=among))
            yield tuple(sorted(found))
            among = [name for name in among if name not in found]

    def _is_echo(self, names: tuple[str, ...], among: list[str]) -> bool:
        """An echo takes from most of the other columns. A cause takes only from its neighbours."""
        parts, regression = self._target, self._regression
        if any(abs(parts.correlation(*pair)) < _ALIKE for pair in combinations(names, 2)):
            return False  # echoes of one target resemble each other
        rest = [name for name in among if name not in names]
        (beside, left), (alone, left_alone) = parts.fit(among), parts.fit(rest)
        if (of_noise := 1 - left / left_alone) < _SOME:
            return False
        gains = {name: max(parts.gain(name, rest), parts.gain(name, among)) for name in rest}
        real = [
            name for name in rest if chdtrc(regression.weights_taken(name), gains[name]) < _REAL
        ]
        if not real:
            return of_noise > _MIRRORS and {*names} <= regression.sample.numbers.keys()
        losses = np.array([1 - abs(beside[name] / alone[name]) for name in real])
        if losses[np.argmax([gains[name] for name in real])] < -_SOME:
            return False  # an echo strengthens no other column
        if len(real) == 1:  # it may be a mere neighbour, as age is to tenure
            return bool(min(losses[0], of_noise) > 2 * _DISPLACED)
        return bool(np.count_nonzero(losses > _DISPLACED) >= max(2, len(real) / 2))

    def _gives_away(self, name: str) -> bool:
        """Whether it widens the gap's error by half."""
        return name in self._open and all(
            np.divide(*ratios(name)) >= WIDENS**2 for ratios in (self._roughly, self._exactly)
        )

    def _roughly(self, name: str) -> tuple[float, float]:
        """The variance left of the attribute and of the target without it, over that with it."""
        attribute, target = self._attribute, self._target
        return (
            attribute.left_without(name) / attribute.left_without(),
            target.left_without(name) / target.left_without(),
        )

    def _exactly(self, name: str) -> tuple[float, float]:
        now = self._regression
        if name not in self._refits:
            self._refits[name] = Regression.of(now.sample.without([name]), now.flags)
        then = self._refits[name]
        # The weights' squares add up to 1 over the attribute's remaining sum of squares.
        own, other = (np.square(fit.weights(self._contrast)).sum() * fit.df for fit in (now, then))
        is_measured = now.estimate(self._contrast) is not None
        of_attribute = own / max(other, 1e-300) if is_measured else np.inf
        return max(float(of_attribute), 1e-12), then.variance / now.variance
