"""The adjusted gaps under some settings, and the same again under an alternative."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fairlasso._parallel import side_by_side
from fairlasso.design import ZERO, Design, Guess, read_terms
from fairlasso.findings._multiplicity import holm_by_size
from fairlasso.findings.known.groups import (
    Attribute,
    Comparison,
    LevelGap,
    Study,
    by_evidence,
    compare,
    observations_for,
    read_attributes,
    with_gaps_of,
)
from fairlasso.findings.known.measures import Measure
from fairlasso.findings.known.probability import ProbableStudy
from fairlasso.findings.known.regression import Model, Regression
from fairlasso.findings.known.sensitivity._alternatives import GapFit, change_key, may_be_decisive
from fairlasso.messages import guesses as messages
from fairlasso.settings import Settings
from fairlasso.tables import Table

_SCREENED_ROWS = 5_000  # in fewer, a whole refit takes a fraction of a second
Models: TypeAlias = Mapping[str, Model]  # by attribute or probability


class Specified(NamedTuple):
    """The models of one audit or alternative, for a later audit that fits the same."""

    key: object
    models: Models


class AdjustedGaps:
    def __init__(
        self,
        table: Table,
        design: Design,
        settings: Settings,
        *,
        like: Models | None = None,
        specified: Sequence[Specified] = (),
    ) -> None:
        """A screen takes over the choices of `like`. Any of `specified` that fits is used whole."""
        self._key = design.fitted_alike(settings)
        self._specified = specified
        same = next((each.models for each in specified if each.key == self._key), None)
        self.table = table
        self.design = design
        self.settings = settings
        self.studies, self.comparisons = compare_attributes(table, design, settings, like, same)
        self.attributes = tuple(study.attribute for study in self.studies)
        self.probable = None
        if settings.probability is not None:
            first = next(iter(self.attributes), None)
            model = (like or {}).get(settings.probability)
            self.probable = ProbableStudy(table, design, settings, first, model)

    @property
    def models(self) -> dict[str, Model]:
        models = {study.attribute.name: study.model for study in self.studies}
        if self.probable is not None and self.probable.model is not None:
            models[self.probable.gap.column] = self.probable.model
        return models

    @property
    def specified(self) -> Specified:
        return Specified(self._key, self.models)

    @property
    def results(self) -> dict[str, GapFit]:
        log = self.settings.log
        probable = self.probable
        results = _results(self.studies, self.comparisons, log=log)
        if probable is not None and probable.regression is not None:
            gap = probable.gap
            results[gap.column] = GapFit([gap] if gap.fitted else [], probable.regression, log)
        return results

    def refitted(self, change: Mapping[str, Any]) -> "AdjustedGaps":
        """What an audit with this change would give."""
        settings = replace(self.settings, **change)
        design = read_terms(self.table, settings)
        return AdjustedGaps(self.table, design, settings, specified=self._specified)

    def screened(self, change: Mapping[str, Any]) -> dict[str, GapFit]:
        """Nearly the same, and far sooner: with the present roles, curves and blanks."""
        settings = replace(self.settings, **change)
        keeps_its_rows = ZERO not in self.design.target.left_out
        if [*change] == ["log"] and keeps_its_rows and self.probable is None:
            return self._on_the_other_scale(settings)
        design = read_terms(self.table, settings, like=self.design)
        return AdjustedGaps(self.table, design, settings, like=self.models).results

    def _on_the_other_scale(self, settings: Settings) -> dict[str, GapFit]:
        """Through the same projection, so with the same curves."""
        studies = []
        measure = Measure.of(self.design, settings)
        for study in self.studies:
            fit = study.regression
            y = np.log(fit.y) if settings.log else np.exp(fit.y)
            rescaled = Regression(fit.adjustment, fit.indicators, y)
            studies.append(replace(study, regression=rescaled, measure=measure))
        comparisons = _with_holm([*map(with_gaps_of, studies, self.comparisons)])
        return _results(studies, comparisons, log=settings.log)


class Trials:
    """Measures the gaps under each alternative: in a long table, in full only where it matters."""

    def __init__(self, measured: AdjustedGaps, progress: Callable[[str], object] | None) -> None:
        self._measured = measured
        self._progress = progress
        self.without_marked: Mapping[str, GapFit] = {}  # once that alternative has been tried
        # By `change_key`, for the alternatives that were refitted in full.
        self._specified: dict[Hashable, Specified] = {}

    def run(self, guess: Guess) -> Mapping[str, GapFit]:
        if self._progress is not None:
            self._progress(messages.trying(guess.otherwise))
        measured = self._measured
        results = None
        # A warning's figure is the one that its button will give.
        if len(measured.design.rows) > _SCREENED_ROWS and not guess.offered:
            results = measured.screened(guess.change)
        if results is None or may_be_decisive(guess, measured.results, results):
            refitted = measured.refitted(guess.change)
            results = refitted.results
            self._specified[change_key(guess)] = refitted.specified
        if "exclude" in guess.change:
            self.without_marked = results
        return results

    def specified_for(self, guesses: Iterable[Guess]) -> list[Specified]:
        wanted = {change_key(guess) for guess in guesses}
        return [each for key, each in self._specified.items() if key in wanted]


def _results(
    studies: list[Study], comparisons: list[Comparison], *, log: bool
) -> dict[str, GapFit]:
    return {
        found.column: GapFit([*sorted(found.tested, key=by_evidence)], study.regression, log)
        for study, found in zip(studies, comparisons, strict=True)
    }


def compare_attributes(
    table: Table,
    design: Design,
    settings: Settings,
    like: Models | None = None,
    same: Models | None = None,
) -> tuple[list[Study], list[Comparison]]:
    attributes = read_attributes(table, design, settings)
    measure = Measure.of(design, settings)

    def study(attribute: Attribute) -> Study:
        if same is not None:
            return Study.under(same[attribute.name], attribute, measure)
        everyone = observations_for(attribute, attributes, table, design, settings)
        return Study.of(attribute, everyone, measure, settings, (like or {}).get(attribute.name))

    if len(attributes) > 1 and like is None:
        with side_by_side([partial(study, each) for each in attributes], len(design.rows)) as done:
            studies = [outcome() for outcome in done]
    else:
        studies = [*map(study, attributes)]
    comparisons = [compare(study, design, stated_only=like is not None) for study in studies]
    return studies, _with_holm(comparisons)


def _with_holm(comparisons: list[Comparison]) -> list[Comparison]:
    """With p-values corrected by Holm's method over the stated groups of all attributes."""
    tested: list[LevelGap] = []
    for each in comparisons:
        tested += [gap for gap in each.gaps if gap.fitted and each.level(gap.level).stated]
    p_values = holm_by_size([gap.p_value or 0.0 for gap in tested], [gap.basis for gap in tested])
    adjusted = {
        (gap.column, gap.level): replace(gap, p_adjusted=p_value, is_tested=True)
        for gap, p_value in zip(tested, p_values, strict=True)
    }
    return [
        replace(each, gaps=tuple(adjusted.get((gap.column, gap.level), gap) for gap in each.gaps))
        for each in comparisons
    ]
