"""The gap of a group whose members are only probable, and the checks of its two assumptions."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso._bounds import FEWEST_A_SIDE, FEWEST_ROWS, LEVEL
from fairlasso._privacy import Basis, strictest
from fairlasso._words import direction
from fairlasso.design import Caution, Design
from fairlasso.findings.known.groups import Attribute, find_level
from fairlasso.findings.known.measures import THE_REST, Contrast, Measure
from fairlasso.findings.known.probability._calibration import (
    Bin,
    Moments,
    binned,
    calibrate,
    estimate_by_moments,
    read_probabilities,
    shared_values,
)
from fairlasso.findings.known.regression import (
    Clusters,
    Estimate,
    Model,
    Observations,
    Regression,
    specify,
)
from fairlasso.messages import probability as messages
from fairlasso.messages.gaps import compared
from fairlasso.settings import Settings
from fairlasso.tables import Table

_CHECK_LEVEL = LEVEL / 2  # so that a sound probability passes both checks 19 times in 20
# Adjusting for a direct effect that was only chance throws the gap far off. So it is done only
# below this p-value. Above it the data cannot decide, and a warning gives both figures.
_FAILS = 0.002
_BORNE_OUT = 0.75  # the share of a finding that the stated rows must show, if not significantly
_TOO_WEAK = 3.0  # in deviations of the noise: a gap that shows with no probability at all
_LARGE_CORRECTION = 1.5  # real wage tables need about 1.1 times the slope on the probability


@dataclass(frozen=True)
class ProbableGap(Contrast):
    """The gap of a group whose members are only probable, and the checks of that probability."""

    ALWAYS_SHOWN: ClassVar = ("level", "reference", "column", "rows", "rows_known", "measure")

    rows_known: int = 0  # those that state their group
    calibration_p_value: float | None = None  # None without enough of them
    direct_effect_p_value: float | None = None
    trend: tuple[Bin, ...] = ()  # the target less what the predictors explain
    calibration: tuple[Bin, ...] = ()  # the share of members among the stated rows

    @property
    def sides(self) -> tuple[str, str]:
        """The group and everyone else. The group is no value of the probability's column."""
        return self.level, self.reference


class ProbableStudy:
    """Finds `gap`, and collects `notes` and `cautions` on the way."""

    def __init__(
        self,
        table: Table,
        design: Design,
        settings: Settings,
        attribute: Attribute | None,
        like: Model | None = None,
    ) -> None:
        self._like = like
        self.notes: list[str] = []
        self.cautions: list[Caution] = []
        self.model: Model | None = None
        self.regression: Regression | None = None
        self._column = str(settings.probability)
        self._settings = settings
        self._target = settings.target
        self._units = Measure.of(design, settings)
        self._group = settings.probability_of or messages.unnamed_group(self._column)
        probabilities = read_probabilities(table, self._column, design.rows)
        member = np.full(len(probabilities), np.nan)
        if attribute is not None and settings.probability_of is not None:
            code = find_level(attribute.categories, attribute.name, settings.probability_of)
            codes = attribute.categories.codes
            self._group = attribute.categories.levels[code]
            member = np.where(attribute.answers[codes], codes == code, np.nan)
        usable = ~(np.isnan(probabilities) & np.isnan(member))
        count = int((~usable).sum())
        if count:
            self.notes.append(messages.rows_skipped(self._column, count))
        self._people = Observations.of(design).at(usable)
        self._probabilities = probabilities[usable]
        self._member = member[usable]
        self._stated: Mask = ~np.isnan(self._member)
        self._values = design.target.values[self._people.rows]
        self.gap = self._measure(self._clustered(self._people))

    def _measure(self, sample: Observations) -> ProbableGap:
        probabilities = self._probabilities
        checked = self._stated & ~np.isnan(self._probabilities)
        member = self._member[checked]
        people = self._people.clusters.at(checked)
        can_check = min(people.count(member == k) for k in (0, 1)) >= FEWEST_A_SIDE
        calibration = calibrate(probabilities[checked], member, people) if can_check else None
        slack = 0.0
        if calibration is not None and calibration.p_value < _CHECK_LEVEL:
            probabilities = calibration.correct(probabilities)
            slack = calibration.relative_std_error
            self._warn(messages.not_calibrated(self._column, self._group, calibration.p_value))
        p = np.where(self._stated, self._member, probabilities)
        gap = ProbableGap(self._group, THE_REST, column=self._column, measure=self._units)
        gap = replace(gap, rows=len(p), rows_known=int(self._stated.sum()))
        if _informing_people(p, self._people.clusters) < FEWEST_ROWS:
            self._warn(messages.too_few_people(self._column, FEWEST_ROWS))
            return gap
        outcomes = self._values if self._units.is_rate else None
        subjects = self._people.clusters.codes
        self._basis = strictest(
            Basis.of(p > 0, subjects, outcomes), Basis.of(p < 1, subjects, outcomes)
        )
        everyone = np.ones(len(p), dtype=bool)
        self.model, self.regression = specify(
            sample, everyone, p[:, None], self._settings, self._like
        )
        usable = self.model.usable
        self.notes += self.model.notes
        moments = estimate_by_moments(self.regression, self._stated[usable])
        estimate = self._usable(moments, slack)
        direct = None
        if can_check:
            indicators = np.column_stack([self._member, self._probabilities])[checked & usable]
            stated = self.model.everyone.at(checked & usable)
            adjusted, direct = Regression.of(stated, indicators).estimates()
            estimate = self._beside_direct_effect(estimate, adjusted, direct)
        elif self._stated.any():
            self.notes.append(messages.too_few_to_check(self._column))

        centred = p - p.mean()
        raw = float(centred @ self._values / max(centred @ centred, 1e-100))
        others = float(self._values.mean() - p.mean() * raw)
        base = others if others > 0 else float(self._values.mean())
        if estimate is not None:
            gap = gap.estimated(estimate, base, reach=1)
        return replace(
            gap,
            raw=raw,
            raw_percent=self._units.percent_of(raw, others),
            p_adjusted=gap.p_value,  # there is only one such gap
            calibration_p_value=calibration.p_value if calibration else None,
            direct_effect_p_value=direct.p_value if direct else None,
            trend=binned(p[usable], self.regression.unexplained, self._people.clusters.at(usable)),
            calibration=binned(self._probabilities[checked], member, people) if can_check else (),
            basis=self._basis,
        )

    def _clustered(self, sample: Observations) -> Observations:
        """By the probability's value, where that is shared by more than one person's rows."""
        known = ~np.isnan(self._probabilities)
        values = shared_values(np.where(known, self._probabilities, 0.0))
        if values is None:
            return sample
        areas = Clusters.of(len(values), values)
        if sample.clusters.codes is not None and 2 * len(areas.sizes) > len(sample.clusters.sizes):
            return sample
        count = len(np.unique(self._probabilities[known]))
        self._warn(messages.shared_values(self._column, self._target, count))
        return replace(sample, clusters=areas)

    def _usable(self, moments: Moments, slack: float) -> Estimate | None:
        """`slack` is the relative standard error that correcting the probability adds."""
        plain = moments.least_squares
        corrected = moments.corrected
        noise = float(moments.regression.residual.std())
        if plain is None or (plain.value and plain.detectable > _TOO_WEAK * noise > 0):
            self._warn(messages.too_weak(self._column))
            return None
        if corrected is None:
            self._warn(messages.explained_beyond_the_group(self._column))
        else:
            is_much_larger = abs(corrected.value) > _LARGE_CORRECTION * abs(plain.value)
            if is_much_larger and corrected.p_value < LEVEL:
                self._warn(
                    messages.largely_explained(
                        self._column, self._in_words(corrected), self._in_words(plain)
                    )
                )
        estimate = corrected or plain
        added = estimate.value * moments.unstated_share * slack
        return replace(estimate, std_error=float(np.hypot(estimate.std_error, added)))

    def _beside_direct_effect(
        self, estimate: Estimate | None, adjusted: Estimate | None, direct: Estimate | None
    ) -> Estimate | None:
        """`adjusted` is the stated rows' gap when the probability has the `direct` effect too."""
        if estimate is None or adjusted is None or direct is None:
            return estimate
        if direct.p_value < _FAILS:
            self._warn(messages.direct_effect(self._column, self._target, direct.p_value))
            return adjusted
        # The test has little power, so a finding that the stated rows do not bear out says so.
        unsupported = (
            adjusted.p_value >= LEVEL and adjusted.value / (estimate.value or 1) < _BORNE_OUT
        )
        if direct.p_value < _CHECK_LEVEL or (estimate.p_value < LEVEL and unsupported):
            comparison = self._in_words(adjusted)
            interval = None if self._basis.is_private else self._units.interval_of(adjusted)
            self._warn(
                messages.possible_direct_effect(self._column, self._target, comparison, interval)
            )
        return estimate

    def _in_words(self, estimate: Estimate) -> str:
        if self._basis.is_private:
            size = direction(estimate.value)
        else:
            size = self._units.directed(estimate.value)
        return compared(self._units.noun, size, self._group, THE_REST)

    def _warn(self, text: str) -> None:
        self.cautions.append(Caution(text))


def _informing_people(p: Vector, people: Clusters) -> float:
    """The effective number of those whose probability sets them apart from the rest (Kish's)."""
    information = people.sums(np.square(p - p.mean()))
    return float(information.sum() ** 2 / max(float(information @ information), 1e-300))
