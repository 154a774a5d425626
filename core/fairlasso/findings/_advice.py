"""All of an audit's warnings, with those about columns that may have the wrong role."""

from collections.abc import Iterator

from fairlasso.design import Design, likely_attributes, likely_probability
from fairlasso.findings._caution import Caution
from fairlasso.findings._debias import Repair
from fairlasso.findings._warnings import coinciding, counts_as_explained, fit_warnings
from fairlasso.findings.hidden import HiddenGroups
from fairlasso.findings.known import KnownGaps
from fairlasso.settings import Settings
from fairlasso.tables import Table


def gather_cautions(
    table: Table, design: Design, settings: Settings, hidden: HiddenGroups, known: KnownGaps
) -> tuple[tuple[Caution, ...], list[str]]:
    """The warnings, and the advice that is worth only a note."""
    fit, split = hidden.fit, hidden.split
    removal = Repair.of_groups(split, fit.gamma, design.scale).weigh("remove")
    about_fit = fit_warnings(design, hidden.moments, fit, split, hidden.evidence, removal)
    about_columns, notes = _about_columns(table, design, settings, hidden)
    named = (text if "“" in text else f"In “{settings.target}”: {text}" for text in about_fit)
    return (*known.cautions, *map(Caution, named), *about_columns), notes


def _about_columns(
    table: Table, design: Design, settings: Settings, hidden: HiddenGroups
) -> tuple[list[Caution], list[str]]:
    fitted = {column.name for column in design.columns if column.role != "left_out"}
    cautions, notes = [*_about_a_proxy(design, settings, hidden)], []
    if names := [name for name in likely_attributes(table, settings.target) if name in fitted]:
        text, one = counts_as_explained(names), len(names) == 1
        if settings.attributes or settings.probability:
            notes.append(text)
        else:
            cautions.append(
                Caution(text, f"Compare {'it' if one else 'them'}", {"compare": (*names,)})
            )
    if (
        settings.probability is None
        and (name := likely_probability(table, settings.target)) in fitted
    ):
        text = (
            f"“{name}” looks like each row's probability of being in a group. As a predictor it "
            "explains that group's gap away. Name it as the probability to measure the gap."
        )
        cautions.append(Caution(text, "Use it as the probability", {"probability": name}))
    return cautions, notes


def _about_a_proxy(design: Design, settings: Settings, hidden: HiddenGroups) -> Iterator[Caution]:
    proxies = hidden.proxies if hidden.evidence.verdict == "two_groups" else ()
    for name, text in coinciding(proxies, [*settings.attributes, settings.probability]).items():
        kind = next(column.kind for column in design.columns if column.name == name)
        exclude = tuple(each for each in settings.exclude if each != name)
        yield Caution(
            text,
            "Make it a predictor",
            {"roles": {**settings.roles, name: kind}, "exclude": exclude},
        )
