"""The figures on women's and men's pay that employers in the EU and the UK publish.

Every gap is men's pay less women's, as a share of men's, whoever leads.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso._privacy import WHOLE_TABLE, Basis, strictest
from fairlasso.design import Design
from fairlasso.findings.known import (
    MARKED_PERCENT,
    Contrast,
    KnownGaps,
    Sexes,
    quartile_shares,
)

Component: TypeAlias = Literal["total", "basic", "variable"]
EVERYONE = "All"
MEAN = "mean"
MEDIAN = "median"
SHARE_RECEIVING = "share receiving"
QUARTILES = ("quartile 1", "quartile 2", "quartile 3", "quartile 4")


@dataclass(frozen=True)
class Counts:
    """The rows behind a figure. For variable pay they tell who gets any, so they have a basis."""

    women: int
    men: int
    basis: Basis = WHOLE_TABLE


@dataclass(frozen=True)
class PayFigure:
    """Women's and men's figure. Both are None where either would be about too few people."""

    ALWAYS_SHOWN: ClassVar = ("category", "component", "measure", "counts")

    category: str
    component: Component
    measure: str
    counts: Counts | None
    basis: Basis
    women: float | None = None
    men: float | None = None
    adjusted: tuple[float, float, float] | None = None  # the gap in percent, and its 95% interval

    @property
    def is_an_amount(self) -> bool:
        return self.measure in (MEAN, MEDIAN)

    @property
    def gap_percent(self) -> float | None:
        if not self.is_an_amount or self.women is None or not self.men:
            return None
        return 100 * (self.men - self.women) / self.men

    @property
    def is_marked(self) -> bool:
        """A mean gap of 5% or more, in either direction."""
        return self.measure == MEAN and round(abs(self.gap_percent or 0.0), 9) >= MARKED_PERCENT


@dataclass(frozen=True)
class PayReport:
    sexes: Sexes
    figures: tuple[PayFigure, ...]
    others: int  # audited rows that are of neither sex, or state none

    @property
    def overall(self) -> list[PayFigure]:
        return [figure for figure in self.figures if figure.category == EVERYONE]

    @property
    def gives_away_the_withheld(self) -> bool:
        """Whether the whole, less the categories that are shown, is a few women's or men's mean."""
        totals = [figure for figure in self.by_category if figure.component == "total"]
        hidden = [figure.counts for figure in totals if figure.counts and figure.women is None]
        women = sum(each.women for each in hidden)
        men = sum(each.men for each in hidden)
        return any(count > 0 and Basis(count).is_private for count in (women, men))

    @property
    def by_category(self) -> list[PayFigure]:
        return [figure for figure in self.figures if figure.category != EVERYONE]


def report_pay(design: Design, known: KnownGaps, sexes: Sexes, *, is_adjusted: bool) -> PayReport:
    """On the rows of the audit, so that its figures agree with the audit's."""
    staff = _Staff(design, sexes)
    comparison = known.comparison(sexes.attribute.name)
    gaps = comparison.gaps if comparison and is_adjusted else ()
    figures = [*staff.overall()]
    figures[0] = _with_adjusted(figures[0], gaps, sexes)
    if known.categories is not None:
        within = [each for each in known.within or () if each.column == sexes.attribute.name]
        for code, name in enumerate(known.categories.levels):
            # The whole staff has the name "All".
            label = f"{name} (category)" if name == EVERYONE else name
            total, *parts = staff.means(label, known.categories.codes == code)
            pieces = tuple(each for each in within if each.place.value == name and is_adjusted)
            figures += [_with_adjusted(total, pieces, sexes), *parts]
    others = int((~staff.is_woman & ~staff.is_man).sum())
    return PayReport(sexes, tuple(figures), others)


class _Staff:
    """The audited rows: their sex, and each component of their pay."""

    def __init__(self, design: Design, sexes: Sexes) -> None:
        target = design.target
        rows = design.rows
        self.is_woman = sexes.attribute.categories.rows_in(sexes.women)
        self.is_man = sexes.attribute.categories.rows_in(sexes.men)
        self._subjects = design.subjects
        divisor = 1.0 if target.divisor is None else target.divisor[rows]
        self._pay: dict[Component, Vector] = {
            "total": target.values[rows],
            "basic": target.own[rows] / divisor,
        }
        if target.parts is not None:
            self._pay["variable"] = target.parts[rows] / divisor

    def overall(self) -> Iterator[PayFigure]:
        """The mean of total pay comes first."""
        everyone = np.ones(len(self.is_woman), dtype=bool)
        for component in self._pay:
            yield self._amount(EVERYONE, component, MEAN, everyone)
            yield self._amount(EVERYONE, component, MEDIAN, everyone)
        if "variable" in self._pay:
            receives = self._receives.astype(float)
            basis = self._basis(everyone, receives)
            figure = PayFigure(EVERYONE, "variable", SHARE_RECEIVING, self._counts(everyone), basis)
            yield self._measured(figure, receives, everyone)
        yield from self._quartiles()

    def means(self, category: str, rows: Mask) -> Iterator[PayFigure]:
        """That of total pay comes first."""
        for component in self._pay:
            yield self._amount(category, component, MEAN, rows)

    @property
    def _receives(self) -> Mask:
        return self._pay["variable"] > 0

    def _amount(self, category: str, component: Component, measure: str, rows: Mask) -> PayFigure:
        """Variable pay is compared among those who get any."""
        counts = self._counts(rows)
        if component == "variable":
            of_shares = self._basis(rows, self._receives.astype(float))
            rows = rows & self._receives
            counts = replace(self._counts(rows), basis=of_shares)
        figure = PayFigure(category, component, measure, counts, self._basis(rows))
        return self._measured(figure, self._pay[component], rows)

    def _measured(self, figure: PayFigure, values: Vector, rows: Mask) -> PayFigure:
        women = values[rows & self.is_woman]
        men = values[rows & self.is_man]
        if not len(women) or not len(men):
            return figure
        summarise = np.median if figure.measure == MEDIAN else np.mean
        return replace(figure, women=float(summarise(women)), men=float(summarise(men)))

    def _counts(self, rows: Mask) -> Counts:
        return Counts(int((rows & self.is_woman).sum()), int((rows & self.is_man).sum()))

    def _basis(self, rows: Mask, outcomes: Vector | None = None) -> Basis:
        women = Basis.of(rows & self.is_woman, self._subjects, outcomes)
        men = Basis.of(rows & self.is_man, self._subjects, outcomes)
        return strictest(women, men)

    def _quartiles(self) -> Iterator[PayFigure]:
        rows = self.is_woman | self.is_man
        in_a_quarter = Basis(Basis.of(rows, self._subjects).people // len(QUARTILES))
        basis = strictest(self._basis(rows), in_a_quarter)
        women, men = quartile_shares(self.is_man[rows].astype(np.intp), self._pay["total"][rows], 2)
        counts = self._counts(rows)
        for k, name in enumerate(QUARTILES):
            yield PayFigure(
                EVERYONE, "total", name, counts, basis, women=float(women[k]), men=float(men[k])
            )


def _with_adjusted(figure: PayFigure, gaps: tuple[Contrast, ...], sexes: Sexes) -> PayFigure:
    """With the gap between comparable rows, if one of `gaps` is between women and men."""
    for gap in gaps:
        if gap.fitted is None or not figure.men or not sexes.are(gap.level, gap.reference):
            continue
        women_less_men = gap.fitted if gap.level == sexes.women else -gap.fitted
        bounds = women_less_men.value + women_less_men.margin * np.array([0, 1, -1])
        shares = np.expm1(bounds) if gap.measure.log else bounds / figure.men
        value, low, high = (-100 * shares).tolist()
        return replace(figure, adjusted=(value, low, high))
    return figure
