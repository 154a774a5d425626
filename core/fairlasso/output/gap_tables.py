"""The gaps by an attribute, what they rest on, and their repair, as small tables of text."""

from collections.abc import Sequence

import pandas as pd

from fairlasso._words import amount, direction, gap_size, listed, p_figure, percent
from fairlasso.findings import Comparison, Contrast, Findings, Slice, expectation_parts
from fairlasso.findings.known import (
    MARKED_PERCENT,
    Alternative,
    level_name,
)
from fairlasso.output.wording import DEBIAS_NAMES, effect_on

WITHHELD = "withheld"
P_VALUE = "Corrected p"
_TESTED = ["95% interval", P_VALUE]


def comparison(found: Comparison) -> pd.DataFrame:
    gaps = {gap.level: gap for gap in found.gaps}
    rows = []
    for level in found.levels:
        cells = ["reference", "", "", ""]
        gap = gaps.get(level.level)
        if gap is not None:
            reach = gap.measure.unsigned(-gap.fitted.detectable) if gap.fitted else ""
            cells = [*tested(gap), reach]
        rows.append((level.level, f"{level.count:,}", *cells))
    size = "Adjusted gap" if found.strengths else "Unadjusted gap"
    return pd.DataFrame(rows, columns=["Group", "Count", size, *_TESTED, "Could miss up to"])


def unadjusted(found: Comparison) -> pd.DataFrame:
    """The figures that pay-gap reports ask for."""
    gaps = {gap.level: gap for gap in found.gaps}
    rows = []
    for level in found.levels:
        if level.quartiles is None:
            rows.append((level.level, WITHHELD, *[""] * 7))
            continue
        mean = median = "reference"
        gap = gaps.get(level.level)
        if gap is not None:
            mean = gap_size(gap.raw, gap.raw_percent)
            median = gap_size(gap.median, gap.median_percent)
        shares = map(percent, level.quartiles)
        rows.append((level.level, amount(level.mean), mean, amount(level.median), median, *shares))
    quarters = ["Lowest quarter", "Second", "Third", "Top quarter"]
    frame = pd.DataFrame(
        rows, columns=["Group", "Mean", "Mean gap", "Median", "Median gap", *quarters]
    )
    if any(level.share_positive is not None for level in found.levels):
        shares_paid = (level.share_positive for level in found.levels)
        frame.insert(1, "Gets any", ["" if each is None else percent(each) for each in shares_paid])
    return frame


def review(audit: Findings) -> pd.DataFrame:
    """The columns that are still to be answered."""
    several = sum(len(each.gaps) for each in audit.known.comparisons) > 1
    rows = [
        (
            each.column,
            "adjusted for" if each.kept else "left out",
            level_name(each.attribute, each.level),
            effect_on(audit, each, each.alone),
            effect_on(audit, each, each.part) if each.kept else "",
            each.sign or "",
        )
        for each in audit.known.review.questions
    ]
    headings = [
        "Column",
        "Now",
        "Gap of",
        "Alone",
        "With the others",
        "Why it may not be fair",
    ]
    frame = pd.DataFrame(rows, columns=headings)
    if not any(each.sign for each in audit.known.review.questions):
        frame = frame.iloc[:, :-1]
    return frame if several else frame.drop(columns="Gap of")


def alternatives(tried: Sequence[Alternative]) -> pd.DataFrame:
    rows = []
    for each in tried:
        size, interval, _ = tested(each.gap)
        rows.append((each.guess.otherwise, size, interval, mark(each.decisive)))
    return pd.DataFrame(rows, columns=["Alternative", "Gap", "95% interval", "Changes the finding"])


def slices(pieces: Sequence[Slice]) -> pd.DataFrame:
    rows = []
    for piece in pieces:
        pair = f"{piece.level} against {piece.reference}"
        rows.append((str(piece.place), pair, f"{piece.rows:,}", *tested(piece)))
    return pd.DataFrame(rows, columns=["Where", "Gap of", "Count", "Adjusted gap", *_TESTED])


def within(pieces: Sequence[Slice]) -> pd.DataFrame:
    """The last column marks the unadjusted gaps that the rules on pay transparency single out."""
    rows = []
    for piece in sorted(pieces, key=lambda piece: piece.raw is None):
        size, interval, p_value = tested(piece)
        if piece.basis.is_private and piece.direction:
            size = f"{WITHHELD}, but clearly {direction(piece.direction)}"
        figures = [_unadjusted(piece), size, interval, p_value, mark(is_marked(piece))]
        rows.append((piece.place.value, piece.level, f"{piece.rows:,}", *figures))
    marked = f"Unadjusted {MARKED_PERCENT:g}% or more"
    headings = ["Within", "Group", "Count", "Unadjusted gap", "Adjusted gap", *_TESTED, marked]
    frame = pd.DataFrame(rows, columns=headings)
    if pieces[0].measure.is_rate:
        frame = frame.drop(columns=marked)
    return frame if frame["Group"].nunique() > 1 else frame.drop(columns="Group")


def mark(is_so: bool) -> str:
    return "yes" if is_so else ""


def is_marked(piece: Slice) -> bool:
    return abs(piece.raw_percent or 0) >= MARKED_PERCENT


def remedies(audit: Findings) -> pd.DataFrame:
    repair = audit.repair
    ways = {"Before debiasing": repair.weigh(audit.settings.debias, repair.actual)}
    ways |= {DEBIAS_NAMES[way]: remedy for way, remedy in audit.remedies.items()}
    tolerance = 1e-9 * float(abs(repair.actual).mean())

    def cell(value: float | None, rows: int = 1) -> str:
        return amount(0 if value is not None and abs(value) < tolerance * rows else value)

    means = ["Higher mean", "Lower mean"]
    if repair.by is not None:
        means = [f"Mean: {repair.levels[code]}" for code in repair.ends]
    return pd.DataFrame(
        [
            (
                name,
                *map(cell, (r.higher_mean, r.lower_mean, r.gap, r.unexplained_gap)),
                cell(r.cost, len(repair.rows)),
            )
            for name, r in ways.items()
        ],
        columns=["Way", *means, "Gap", "Unexplained gap", "Total cost"],
    )


def shortfalls(found: pd.DataFrame, identifier: str | None) -> pd.DataFrame:
    """As people read `Audit.shortfalls`, with rows counted from 1."""
    names = {"Data row": found["row"] + 1}
    if identifier is not None:
        names[f"{identifier} "] = found["identifier"]  # apart from the other headings
    figures = ("value", "expected", "shortfall", "running_cost")
    amounts = {_title(name): found[name].map(amount) for name in figures}
    doubt = found["few_peers"].map({True: "too few to judge", False: ""})
    return pd.DataFrame({**names, "Group": found["level"], **amounts, "Comparable rows": doubt})


def expectation(audit: Findings, row: int) -> pd.DataFrame:
    """What the expectation of a file's row is made of, where an attribute's gap is repaired."""
    row = int(audit.people.first_copies[row])
    rows = [
        (
            listed(names),
            listed(_cell(audit.people.text(name).iloc[row]) for name in names),
            ("+" if part > 0 else "") + audit.measure.signed(part),
        )
        for names, part in expectation_parts(audit.design, audit.repair, row).items()
    ]
    return pd.DataFrame(rows, columns=["Column", "This row", "Effect against the average row"])


def _cell(text: object) -> str:
    return text if isinstance(text, str) else "(blank)"


def tested(gap: Contrast) -> list[str]:
    """The cells for a gap, its interval and its corrected p-value."""
    if gap.adjusted is None:
        return [WITHHELD if gap.raw is None else "–", "", ""]
    value, low, high = map(gap.measure.signed, gap.bounds)
    p_value = "" if gap.p_adjusted is None else p_figure(gap.p_adjusted)
    return [value, f"{low.removesuffix(' points')} to {high}", p_value]


def _unadjusted(piece: Slice) -> str:
    if piece.raw is not None and piece.measure.is_rate:
        return piece.measure.signed(piece.raw)
    return gap_size(piece.raw, piece.raw_percent)


def _title(name: str) -> str:
    return name.replace("_", " ").capitalize()
