"""One frozen value of all that an audit found."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from fairlasso._arrays import Indices, Vector
from fairlasso._privacy import make_public, withhold
from fairlasso.design import Caution, Design, public_settings
from fairlasso.errors import InputError
from fairlasso.findings._added import added_columns
from fairlasso.findings._debias import Remedy, Repair
from fairlasso.findings._pay_report import PayReport, report_pay
from fairlasso.findings._ranking import Finding, rank_findings
from fairlasso.findings._shortfalls import list_shortfalls
from fairlasso.findings.checks import Stability
from fairlasso.findings.clues import ClueGroup, Clues, ColumnQuestion, ask_about_columns
from fairlasso.findings.hidden import HiddenGroups, Verdict
from fairlasso.findings.known import (
    Attribute,
    Contrast,
    KnownGaps,
    Measure,
    Sexes,
    from_below,
    read_sexes,
    sex_among,
    which_is_which,
    why_no_pay_report,
)
from fairlasso.messages import warnings as messages
from fairlasso.settings import Debias, Kind, Settings
from fairlasso.tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """What the page, the report, the terminal and the summary are made from.

    A *subject* is one way to divide the rows: an attribute, a probability, or None for the hidden
    groups, which the two humps and the clues both look for.

    Its figures have passed the gate in `_privacy.py`. Whatever is passed on to other people is made
    from `published`.
    """

    table: Table
    settings: Settings
    design: Design
    as_measured: KnownGaps  # with nothing withheld: for a later audit, and never for display
    hidden: HiddenGroups | None  # the search for two humps, if there is one
    cautions: tuple[Caution, ...]  # the warnings, each with the change that would answer it
    origin: tuple[str, ...]  # that the data are simulated, or that the settings do not all apply
    expanded: Table | None = None  # where the rows of `table` are counts: a row for each person
    stability: Stability | None = None
    repaired: Repair | None = None  # the groups of `debias_by`, or else the hidden groups
    is_published: bool = False
    clues: Clues | None = None  # the search by clues, if there is one

    @cached_property
    def published(self) -> Self:
        """Without what is for the analyst alone: row numbers, and names in the settings."""
        return replace(
            self,
            settings=public_settings(self.people, self.design, self.settings),
            as_measured=make_public(self.as_measured),
            cautions=make_public(self.cautions),
            clues=make_public(self.clues),
            is_published=True,
        )

    @cached_property
    def known(self) -> KnownGaps:
        """The gaps by what is known of an attribute, without the figures that are withheld."""
        return withhold(self.as_measured)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(each.text for each in self.cautions)

    @property
    def people(self) -> Table:
        """The table that was audited, to which the rows of `design` refer."""
        return self.table if self.expanded is None else self.expanded

    def count_in_file(self, rows: Indices) -> int:
        """How many of the file's rows these rows of `people` come from."""
        return len(rows if self.expanded is None else np.unique(self.expanded.in_file(rows)))

    @property
    def kind(self) -> Kind:
        return self.design.target.kind

    @property
    def why_no_search(self) -> str | None:
        if self.hidden is not None:
            return None
        if self.kind is Kind.SCORE:
            return messages.NO_SEARCH_OF_SCORES
        return messages.NO_SEARCH_UNADJUSTED if self.kind.is_amount else messages.NO_SEARCH_OF_RATES

    @property
    def search(self) -> HiddenGroups:
        """The hidden groups, for a caller that cannot do without them."""
        if self.hidden is None:
            raise InputError(self.why_no_search)
        return self.hidden

    @property
    def leading_clues(self) -> Clues | None:
        """The search by clues, if it has the first word: confirmed humps come before it."""
        return None if self.verdict == "two_groups" else self.clues

    @property
    def clue_group(self) -> ClueGroup | None:
        """The clues' group, if it is the one that is labelled."""
        return None if self.leading_clues is None else self.leading_clues.group

    @property
    def groups(self) -> HiddenGroups | ClueGroup:
        """The hidden groups that are labelled, for a caller that cannot do without them."""
        return self.clue_group or self.search

    @property
    def has_groups(self) -> bool:
        """Whether there are hidden groups to label, even if they are only descriptive."""
        return self.hidden is not None or self.clue_group is not None

    @property
    def groups_found(self) -> bool:
        """Whether the hidden groups that are labelled were confirmed by a test."""
        if self.hidden is None or self.verdict != "two_groups":
            return self.clue_group is not None
        evidence = self.hidden.evidence
        return not (evidence.more_groups or evidence.cuts_through_people(self.hidden.fit))

    @property
    def split_is_set(self) -> bool:
        """Whether the analyst asked for the two humps' split, by a γ or by the paper's method."""
        is_asked_for = self.settings.method != "likelihood" or bool(self.settings.gamma)
        return is_asked_for and self.hidden is not None

    @cached_property
    def column_questions(self) -> tuple[ColumnQuestion, ...]:
        """The review, where no attribute is known."""
        return ask_about_columns(self.people, self.design, self.settings, self.clues)

    @cached_property
    def measure(self) -> Measure:
        return Measure.of(self.design, self.settings)

    @cached_property
    def presented(self) -> KnownGaps:
        """`known` as people read it, with the better off of two groups as the reference."""
        return withhold(self._from_below)

    @cached_property
    def _from_below(self) -> KnownGaps:
        return from_below(self.as_measured, self.settings, self.sexes)

    @property
    def is_adjusted(self) -> bool:
        return bool(self.design.terms) or any(each.strengths for each in self.known.comparisons)

    @cached_property
    def why_no_pay_report(self) -> str | None:
        return why_no_pay_report(self.known.attributes, self.design, self.settings)

    @property
    def sex_attribute(self) -> Attribute | None:
        """None unless women's and men's pay is compared."""
        return None if self.why_no_pay_report else sex_among(self.known.attributes, self.settings)

    @cached_property
    def sexes(self) -> Sexes | None:
        """None too where it is not known which group is which."""
        attribute = self.sex_attribute
        return None if attribute is None else read_sexes(attribute, self.settings)

    @cached_property
    def pay(self) -> PayReport:
        if self.sexes is not None:
            report = report_pay(self.design, self.known, self.sexes, is_adjusted=self.is_adjusted)
            return withhold(report)
        if self.sex_attribute is None:
            raise InputError(self.why_no_pay_report)
        raise InputError(f"{which_is_which(self.sex_attribute)} Say so with `women` and `men`.")

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Strongest first."""
        two_groups = self.verdict == "two_groups"
        return withhold(
            rank_findings(self._from_below, self.settings, self.clues, two_groups=two_groups)
        )

    @cached_property
    def subjects(self) -> tuple[str | None, ...]:
        """That of the headline first: a finding's, or else the first that was named."""
        subjects = [each.column for each in self.findings]
        subjects += [each.column for each in self.presented.comparisons if each.tested]
        probable = self.known.probable
        if probable and probable.fitted:
            subjects.append(probable.column)
        subjects += self.settings.attributes
        if self.settings.probability:
            subjects.append(self.settings.probability)
        if self.hidden is not None or self.clues is not None:
            subjects.append(None)
        return tuple(dict.fromkeys(subjects))

    @property
    def subject(self) -> str | None:
        """The headline's."""
        return next(iter(self.subjects), None)

    def finding_of(self, subject: str | None) -> Finding | None:
        return next((each for each in self.findings if each.column == subject), None)

    def gap_of(self, subject: str | None) -> Contrast | None:
        """An attribute's leading adjusted gap, as people read it."""
        finding = self.finding_of(subject)
        comparison = self.presented.comparison(subject)
        if finding is not None and finding.overall is not None:
            return finding.overall
        return comparison.clearest if comparison else None

    @property
    def repairable(self) -> tuple[str, ...]:
        """The attributes that `debias_by` can name: those of the findings first."""
        comparisons = self.known.comparisons
        if self.settings.probability_of is not None:
            comparisons = comparisons[1:]  # the first attribute's gap rests on the probability
        measured = {each.column for each in comparisons if each.tested and self.kind.is_amount}
        return tuple(name for name in self.subjects if name is not None and name in measured)

    @property
    def can_repair(self) -> bool:
        return self.repaired is not None

    @property
    def repair_is_grounded(self) -> bool:
        """Whether the gap that is debiased is a finding."""
        comparison = self.known.comparison(self.settings.debias_by)
        if comparison is not None:
            return any(gap.stands_out for gap in comparison.gaps)
        return self.groups_found

    @property
    def exports_the_repair(self) -> bool:
        """Only a gap that was found or named is taken out of the export, unless more is asked."""
        is_asked_for = self.settings.debias_by is not None or self.settings.debias_anyway
        return self.can_repair and (is_asked_for or self.groups_found or self.split_is_set)

    @property
    def verdict(self) -> Verdict | Literal["not_applicable"]:
        return "not_applicable" if self.hidden is None else self.hidden.evidence.verdict

    @property
    def detectable_gap(self) -> float | None:
        gap = self.hidden.evidence.detectable_gap if self.hidden else None
        return None if gap is None else self.design.scale.gap_to_units(gap)

    @property
    def detectable_percent(self) -> float | None:
        gap = self.hidden.evidence.detectable_gap if self.hidden else None
        return None if gap is None else self.design.scale.gap_to_percent(gap)

    @cached_property
    def data_notes(self) -> tuple[str, ...]:
        """What was done to the data."""
        notes = [*self.table.notes, *self.design.notes]
        if self.expanded is not None:
            notes.insert(0, messages.ROWS_ARE_PEOPLE)
        if self.hidden is not None and self.hidden.fit.outliers.any():
            far_rows = self.people.in_file(self.design.rows[self.hidden.fit.outliers])
            notes.append(messages.left_out_of_the_search(self.settings.target, far_rows))
        if self.hidden is not None:
            notes += self.hidden.evidence.notes
        notes += self.known.notes
        if self.clues is not None:
            notes += [note for note in self.clues.notes if note not in notes]
        return tuple(make_public(notes) if self.is_published else notes)

    @property
    def repair(self) -> Repair:
        """The groups that are debiased, for a caller that cannot do without them."""
        if self.repaired is None:
            raise InputError(self.why_no_search)
        return self.repaired

    @property
    def remedies(self) -> dict[Debias, Remedy]:
        """What each way of debiasing would do."""
        return {} if self.repaired is None else self.repaired.remedies

    def repair_of(self, subject: str | None) -> Repair:
        design = self.design
        if not self.kind.is_amount:
            raise InputError(self.why_no_search)
        if subject is not None:
            return Repair.of_attribute(self.known, subject, design)
        split = self.groups.split
        if self.clue_group is None:
            gamma = self.search.fit.gamma
        else:
            gamma = -self.clue_group.gap.bounds[0] / 2 / design.scale.spread
        unsure = design.rows_with_few_peers()
        divisor = design.target.divisor
        return Repair.of_groups(split, gamma, design.scale, design.subjects, divisor, unsure)

    @cached_property
    def debiased(self) -> Vector:
        """The debiased target of the rows in `repair`, whether or not it is exported."""
        return self.repair.debiased(self.settings.debias)

    @property
    def exported(self) -> Vector:
        """The target of the rows in `repair`, as the export has it."""
        return self.debiased if self.exports_the_repair else self.repair.actual

    def shortfalls_under(self, repair: Repair) -> pd.DataFrame:
        """Against the highest group, or against the average where the groups are only noise."""
        is_real = repair.by is not None or self.groups_found
        effect = repair.anchor("raise" if is_real else "balance")
        return list_shortfalls(self.people, self.design, repair, effect)

    @cached_property
    def added(self) -> pd.DataFrame:
        """The columns that the audit adds, for every input row, in the file's own terms."""
        return added_columns(self)
