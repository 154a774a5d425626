"""The members and arguments with which `Audit` was released. Kept for release bce7016."""

from dataclasses import fields, replace
from typing import Any

from fairlasso.design import Caution
from fairlasso.findings import Assumptions, Comparison, Findings, HiddenGroups, KnownGaps


def _of_the_search(name: str, otherwise: object = None) -> Any:
    return property(lambda self: otherwise if self.hidden is None else getattr(self.hidden, name))


class ReleasedFindings(Findings):
    """With each part of `hidden` as a member and an argument of its own."""

    fit = _of_the_search("fit")
    split = _of_the_search("split")
    evidence = _of_the_search("evidence")
    gap = _of_the_search("gap")
    predictors = _of_the_search("predictors", ())
    proxies = _of_the_search("proxies", ())
    rule = _of_the_search("rule")
    assumptions = _of_the_search("assumptions", Assumptions(None, None))
    log_suggested = _of_the_search("log_suggested", False)

    @property
    def comparison(self) -> Comparison | None:
        return next(iter(self.known.comparisons), None)

    def __init__(
        self, table: Any, settings: Any, design: Any, fit: Any = None, split: Any = None,
        evidence: Any = None, gap: Any = None, predictors: Any = None, remedies: Any = None,
        proxies: Any = None, rule: Any = None, comparison: Any = None, assumptions: Any = None,
        log_suggested: Any = None, warnings: Any = None, origin: Any = (), stability: Any = None,
        known: Any = None, cautions: Any = (), expanded: Any = None, as_measured: Any = None,
        *, hidden: HiddenGroups | None = None, repaired: Any = None, is_published: bool = False,
        clues: Any = None,
    ) -> None:  # fmt: skip
        """An argument that stands for a part of `hidden` overrides that part."""
        given = locals()
        parts = {each.name: given[each.name] for each in fields(HiddenGroups) if each.name in given}
        if hidden is None and fit is not None:
            hidden = HiddenGroups(**parts)
        elif hidden is not None:
            hidden = replace(hidden, **{name: p for name, p in parts.items() if p is not None})
        if warnings is not None and [*warnings] != [each.text for each in cautions]:
            cautions = tuple(map(Caution, warnings))
        measured = as_measured or known or KnownGaps((), (comparison,) if comparison else ())
        super().__init__(
            table,
            settings,
            design,
            measured,
            hidden,
            cautions,
            origin,
            expanded,
            stability,
            repaired,
            is_published,
            clues,
        )
        if repaired is None and remedies:
            object.__setattr__(self, "repaired", self.repair_of(settings.debias_by))
