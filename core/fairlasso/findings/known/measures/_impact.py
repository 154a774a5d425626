"""Impact ratios: a group's rate of the favourable outcome over the highest group's.

US agencies take a ratio under four fifths as a sign of adverse impact (29 CFR 1607.4). New York
City's rules for Local Law 144 let a group under 2% of the data be set aside. Here such a group is
listed, but is no base for the others' ratios.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, comb, sqrt

from fairlasso._bounds import LEVEL
from fairlasso._privacy import Basis, strictest
from fairlasso.findings.known.measures._contrast import Contrast
from fairlasso.findings.known.measures._effect_sizes import Measure
from fairlasso.findings.known.measures._rates import Rate, fisher_test

FOUR_FIFTHS = 0.8
IMPACT = "impact_ratio"
SMALLEST_BASE = 0.02  # of the rows
_DIGITS = 10  # in floating point, 0.6 / 0.75 falls just short of 0.8


@dataclass(frozen=True)
class AgainstBase:
    """Figures from which the highest group's rate would follow."""

    ratio: Rate
    shortfall: int  # how many more favourable outcomes would reach the highest rate

    @property
    def basis(self) -> Basis:
        return self.ratio.basis


@dataclass(frozen=True)
class Selection:
    """One group beside the highest."""

    rate: Rate  # of the counted value
    against: AgainstBase | None = None  # None where there is no base, or the base is withheld
    has_a_base: bool = False
    is_base: bool = False
    is_low: bool = False  # under four fifths

    @property
    def basis(self) -> Basis:
        return self.rate.basis

    @property
    def ratio(self) -> Rate | None:
        return None if self.against is None else self.against.ratio

    @property
    def shortfall(self) -> int | None:
        return None if self.against is None else self.against.shortfall


def is_under_four_fifths(ratio: float) -> bool:
    return round(ratio, _DIGITS) < FOUR_FIFTHS


def selections(rates: Sequence[Rate | None], rows: int, *, adverse: bool) -> list[Selection | None]:
    """For each of `rates`. `rows` is the size of all the groups together."""
    bases = _bases(rates, rows, adverse=adverse)
    found: list[Selection | None] = []
    for k, rate in enumerate(rates):
        if rate is None:
            found.append(None)
        elif not bases:
            found.append(Selection(rate))
        elif k == bases[0][0]:
            itself = AgainstBase(Rate(1.0, 1.0, 1.0, rate.rows, rate.basis), 0)
            found.append(Selection(rate, itself, has_a_base=True, is_base=True))
        else:
            own = _favourable(rate, adverse=adverse)
            highest = bases[0][1]
            shortfall = ceil(round((highest.value - own.value) * own.rows, 6))
            against = AgainstBase(_ratio(own, highest), max(shortfall, 0))
            is_low = is_under_four_fifths(against.ratio.value)
            found.append(Selection(rate, against, has_a_base=True, is_low=is_low))
    return found


def adverse_impacts(
    column: str,
    levels: Sequence[str],
    rates: Sequence[Rate | None],
    rows: int,
    everyones: Sequence[Sequence[Rate | None]],
    measure: Measure,
) -> Iterator[Contrast]:
    """For each level, the highest other beside which chance does not explain its low ratio.

    `everyones` are the rates of all the attributes. As the highest level is picked from the data,
    p-values are corrected for all their pairs, by Bonferroni's method.
    """
    adverse = not measure.higher_is_better
    bases = _bases(rates, rows, adverse=adverse)
    for name, rate in zip(levels, rates, strict=True):
        if rate is None:
            continue
        own = _favourable(rate, adverse=adverse)
        for k, theirs in bases:
            ratio = _ratio(own, theirs)
            if not is_under_four_fifths(ratio.value):
                break
            p_adjusted = _pairs(everyones, own) * fisher_test(own, theirs)
            if p_adjusted < LEVEL:
                their_rate = _favourable(theirs, adverse=adverse).value
                gap = Contrast(name, levels[k], column=column, measure=measure, basis=ratio.basis)
                gap = gap.measured((rate.value, their_rate), None)
                yield replace(gap, ratio=ratio, p_adjusted=p_adjusted)
                break


def _pairs(everyones: Sequence[Sequence[Rate | None]], tested: Rate) -> int:
    """As in `holm_by_size`, the pairs with a handful count only in a handful's own test."""
    pairs = 0
    for rates in everyones:
        groups = [rate for rate in rates if rate is not None]
        if not tested.basis.is_a_handful:
            groups = [rate for rate in groups if not rate.basis.is_a_handful]
        pairs += comb(len(groups), 2)
    return pairs


def _favourable(rate: Rate, *, adverse: bool) -> Rate:
    return rate.complement if adverse else rate


def _bases(rates: Sequence[Rate | None], rows: int, *, adverse: bool) -> list[tuple[int, Rate]]:
    """The groups that others can be set against, with their favourable rates; highest first."""
    bases = []
    for k, rate in enumerate(rates):
        if rate is None or rate.rows < SMALLEST_BASE * rows or rate.basis.is_a_handful:
            continue
        favourable = _favourable(rate, adverse=adverse)
        if favourable.value > 0:
            bases.append((k, favourable))
    return sorted(bases, key=lambda pair: -pair[1].value)


def _ratio(own: Rate, base: Rate) -> Rate:
    """With Donner and Zou's (2012) interval, which combines those of the two rates."""

    def lower_bound(one: Rate, other: Rate) -> float:
        product = one.value * other.value
        near = one.low * (2 * one.value - one.low)
        far = other.high * (2 * other.value - other.high)
        return near / (product + sqrt(max(product**2 - near * far, 0.0))) if near > 0 else 0.0

    ratio = round(own.value / base.value, _DIGITS + 2)
    low = lower_bound(own, base)
    high = 1 / (lower_bound(base, own) or 1e-300)
    return Rate(ratio, low, high, own.rows, strictest(own.basis, base.basis))
