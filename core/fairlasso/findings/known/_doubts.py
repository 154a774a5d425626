"""Where the data cannot decide: name the cause, and give the gap with and without it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fairlasso._arrays import Mask
from fairlasso._words import counted, percent, quoted
from fairlasso.design import Design
from fairlasso.findings._caution import Caution
from fairlasso.findings.known._bends import bent, most_telling_bend
from fairlasso.findings.known._copies import likely_copies
from fairlasso.findings.known._errors import LEVEL
from fairlasso.findings.known._study import Study
from fairlasso.findings.known._units import mixed_units
from fairlasso.settings import Settings
from fairlasso.solver import outlying
from fairlasso.tables import Table

# Changes in a gap, in standard errors. A cause that is suspect in itself needs only a small one;
# curves and outliers are part of any real table, and need one that the interval does not cover.
_NOTICEABLE, _DECISIVE = 0.5, 2.0
_DROWNS = 1.5  # the factor by which zeros must widen the interval, if they leave the gap in place
_MATERIAL = 0.2  # the share of the gap that those must move, as a long table has tiny errors
_FEW_NEGATIVE = 0.02
_MEAN_MOVED = 0.01  # reports give a mean gap to a point or better
_MAX_STEPS = 50  # values of a number that can each be given a level


def doubts(study: Study, table: Table, design: Design, settings: Settings) -> Iterator[Caution]:
    if units := _about_units(study, table, design, settings.target):
        yield units  # it swamps every other doubt
    elif study.estimates:
        rows = _about_zeros(study, design, settings.target) or _about_outliers(
            study, settings.target
        )
        yield from filter(
            None, (_about_copies(study, settings) or _about_bends(study, settings), rows)
        )


def about_absurd_rows(study: Study, design: Design, target: str) -> Iterator[Caution]:
    """A chief executive's pay looks like a typing error, but belongs in a reported mean."""
    values, absurd, attribute = design.target.values, design.target.absurd, study.attribute
    if not absurd.any() or not study.estimates:
        return

    def ratio(code: int, rows: Mask) -> float:
        own, theirs = (
            values[rows & (attribute.table_codes == k)] for k in (code, attribute.reference)
        )
        return float(own.mean() / theirs.mean())

    everyone = np.abs(values) < 1e100
    if values[everyone].min() <= 0:
        return
    ratios = {
        code: (ratio(code, everyone & ~absurd), ratio(code, everyone)) for code in study.estimates
    }
    code = max(ratios, key=lambda k: abs(np.log(ratios[k][1] / ratios[k][0])))
    if abs(np.log(ratios[code][1] / ratios[code][0])) > _MEAN_MOVED:
        level, reference = (attribute.categories.levels[k] for k in (code, attribute.reference))
        yield Caution(
            f"The figures skip {counted(int(absurd.sum()), 'row')} whose “{target}” is far beyond "
            f"the rest. The mean of {level} is {percent(ratios[code][0])} of that of {reference}; "
            f"with every row it is {percent(ratios[code][1])}. "
            "If that is no error, report the latter."
        )


def _about_units(study: Study, table: Table, design: Design, target: str) -> Caution | None:
    if (mixture := mixed_units(table, design, study.sample.rows, target)) is None:
        return None
    name, usual = mixture
    # On a log scale, a level for each unit converts the amounts.
    convertible = name in study.regression.adjustment.columns
    if convertible and study.log:
        return None
    source = "" if name == target else f", as “{name}” shows"
    both = _both(
        study, replace(study, sample=study.sample.at(usual)), "In the commonest unit alone"
    )
    text = f"“{target}” seems to mix currencies or pay periods{source}. {both} Convert it to one."
    if convertible and design.target.values[design.rows].min() > 0:
        return Caution(text, "Use a log scale", {"log": True})
    return Caution(text)


def _about_copies(study: Study, settings: Settings) -> Caution | None:
    if (copies := likely_copies(study)) is None or _change(study, copies[1])[0] < _NOTICEABLE:
        return None
    names, without = copies
    verb, it = ("follows", "it") if len(names) == 1 else ("follow", "them")
    return Caution(
        f"{quoted(names)} {verb} “{settings.target}” closely, and may hide the gap. "
        f"{_both(study, without, f'Without {it}')} Leave out any column that is computed from "
        "the target.",
        f"Leave {it} out",
        {"exclude": (*settings.exclude, *names)},
    )


def _about_bends(study: Study, settings: Settings) -> Caution | None:
    if (bend := most_telling_bend(study)) is None or bend[1] < _NOTICEABLE:
        return None
    term, name = bend[0], bend[0].column.name
    curved = replace(study, sample=bent(study.sample, [term]))
    if _decisive(study, curved) is None:
        return None
    text = (
        f"“{settings.target}” does not follow a straight line in “{name}”, and the levels differ "
        f"in it. {_both(study, curved, 'Allowing for the curve')}"
    )
    if len(np.unique(term.numbers)) > _MAX_STEPS:
        return Caution(f"{text} Add its square, or its bands, as a column.")
    return Caution(text, "Give each value a level", {"roles": {**settings.roles, name: "category"}})


def _about_zeros(study: Study, design: Design, target: str) -> Caution | None:
    values = design.target.values[study.sample.rows]
    zeros = values <= 0
    # A few corrections may be negative. With many, zero is a value like any other.
    if not 0 < zeros.mean() <= 0.5 or np.mean(values < 0) > _FEW_NEGATIVE:
        return None
    without = replace(study, sample=study.sample.at(~zeros))
    change, code = _change(study, without)
    if code is None:
        return None
    if (
        change < _NOTICEABLE
        and study.estimates[code].error < _DROWNS * without.estimates[code].error
    ):
        return None
    return Caution(
        f"“{target}” is zero{' or less' * bool(values.min())} in "
        f"{counted(int(zeros.sum()), 'row')}, which sways the gap. "
        f"{_both(study, without, 'Without them')} If a zero stands for no pay or no record, leave "
        "its cell empty."
    )


def _about_outliers(study: Study, target: str) -> Caution | None:
    if not (far := outlying(study.regression.residual)).any():
        return None
    without = replace(study, sample=study.sample.at(~far))
    if (code := _decisive(study, without)) is None:
        return None
    return Caution(
        f"A few rows whose “{target}” is far from the fit sway the adjusted gap of "
        f"{study.attribute.categories.levels[code]}. {_both(study, without, 'Without them')} "
        "Check those rows."
    )


def _decisive(study: Study, other: Study) -> int | None:
    """The level whose gap is another one in the other study, if there is such a level."""
    change, code = _change(study, other)
    if code is None:
        return None
    now, then = study.estimates[code], other.estimates[code]
    moved = abs(now.value - then.value) / (abs(now.value) or 1.0)
    undone = now.p_value < LEVEL <= then.p_value and moved > 0.5
    return code if undone or (change >= _DECISIVE and moved > _MATERIAL) else None


def _change(study: Study, other: Study) -> tuple[float, int | None]:
    """The largest change in a level's gap, in the other study's errors, and that level."""
    changes = (
        (abs(study.estimates[code].value - then.value) / (then.error or 1e-100), code)
        for code, then in other.estimates.items()
        if code in study.estimates
    )
    return max(changes, default=(0.0, None))


def _both(study: Study, other: Study, otherwise: str) -> str:
    if (code := _change(study, other)[1]) is None:
        return f"The gaps by “{study.attribute.name}” may be wrong."
    now, then = study.shortfall(code), other.shortfall(code)
    return f"By “{study.attribute.name}”, {now}. {otherwise}, {then} ({then.interval})."
