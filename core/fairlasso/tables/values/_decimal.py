"""Settles the cells, such as 1.234, whose value depends on the decimal mark."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fairlasso._arrays import Mask, Vector
from fairlasso.tables.values._numbers import CONVINCING, Remark, Scan

MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Convention:
    """The decimal mark of the file as a whole."""

    mark: str
    chosen: bool = False
    # Whether some numbers show it.
    evident: bool = False
    semicolons: bool = False


def file_convention(scans: Iterable[Scan], chosen: str | None, separator: str | None) -> Convention:
    if chosen is not None:
        return Convention(chosen, chosen=True)
    if balance := sum(found.leaning for found in scans):
        return Convention("." if balance > 0 else ",", evident=True, semicolons=separator == ";")
    # Spreadsheets separate with semicolons where the comma is taken for decimals.
    return Convention("," if separator == ";" else ".")


def resolve(found: Scan, convention: Convention) -> tuple[Vector, str | None, list[Remark]]:
    """The values, the decimal mark if one had to be guessed, and what to tell the user."""
    remarks = list(found.remarks)
    points, commas = found.votes.get(".", 0), found.votes.get(",", 0)
    own = "," if commas > points else "." if points > commas else convention.mark
    if convention.chosen and own != convention.mark:
        remarks.append(
            Remark(f"only a decimal {MARK_NAMES[own]} fits some cells, so they keep it.")
        )
    if found.if_point is found.if_comma:
        return found.if_point, None, remarks

    either = np.where(np.isnan(found.if_point), found.if_comma, found.if_point)
    twofold = found.twofold
    if points and commas:
        rarer = np.isnan(found.if_point if own == "." else found.if_comma) & ~np.isnan(either)
        message = "decimal points and commas are mixed; the rarer was read as written in {cells}."
        remarks.append(Remark(message, rarer))
    if not twofold.any():
        return either, None, remarks

    guessed = None
    if found.leaning and not (points and commas):
        mark = own
    elif convention.chosen:
        mark = convention.mark
    elif points and commas and min(points, commas) >= CONVINCING * (points + commas):
        message = (
            "the mark in {cells} could be for decimals or thousands, so they count as missing."
        )
        remarks.append(Remark(message + " Choose the decimal mark to read them.", twofold))
        return np.where(twofold, np.nan, either), None, remarks
    else:
        mark = guessed = _likelier_mark(found, twofold, either, convention.mark)
        first = int(np.argmax(twofold))
        written = "." if abs(found.if_point[first]) < abs(found.if_comma[first]) else ","
        usual = convention.evident and convention.mark == "." and not convention.semicolons
        if not (written == mark == "." and usual):
            other = MARK_NAMES["," if mark == "." else "."]
            role = "the decimal mark" if written == mark else "a thousands mark"
            remarks.append(
                Remark(
                    f"the {MARK_NAMES[written]} in numbers like 1{written}234 was read as {role}. "
                    f"If that is wrong, choose the {other} as the decimal mark."
                )
            )
    settled = found.if_point if mark == "." else found.if_comma
    return np.where(twofold, settled, either), guessed, remarks


def _likelier_mark(found: Scan, twofold: Mask, either: Vector, usual: str) -> str:
    point, comma = (np.median(np.abs(v[twofold])) for v in (found.if_point, found.if_comma))
    as_thousands, as_decimal = (".", ",") if point > comma else (",", ".")
    others = np.abs(either[~twofold & ~np.isnan(either)])
    # 52.300 beside 48000 is not fifty-two, unless that is written 48000.000.
    if len(others) and np.mean(others >= 1000) > 0.5 and not found.votes[as_decimal]:
        return as_thousands
    # One cell may be a slip; several, such as 0.998 beside 1.002, are a habit.
    if max(found.votes.values()) > 1:
        return max(found.votes, key=found.votes.__getitem__)
    # Money has no third decimal.
    return as_thousands if found.is_money else usual
