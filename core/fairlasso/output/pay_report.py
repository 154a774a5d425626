"""The pay report: as data, as a workbook with its definitions, and as tables of text."""

import pandas as pd

from fairlasso._privacy import FEWEST_PEOPLE
from fairlasso._words import amount, counted, quoted
from fairlasso.errors import InputError
from fairlasso.findings import Findings, PayFigure, PayReport
from fairlasso.findings.known import MARKED_PERCENT
from fairlasso.output import wording
from fairlasso.output.gap_tables import WITHHELD, mark
from fairlasso.settings import with_labels
from fairlasso.tables import read_table, writing

_SUFFIXES = (".xlsx", ".csv")
NO_COMPLIANCE = (
    "Fair Lasso does not check the legal definitions of pay, of employees or of the period, and "
    "claims no compliance."
)
GAP = "men's figure less women's, as a percentage of men's. Below zero, women lead."
_NUMBERS = ["women", "men", "gap_percent"]
_ADJUSTED = ["adjusted_percent", "adjusted_low", "adjusted_high"]


def frame(report: PayReport) -> pd.DataFrame:
    rows = [
        {
            "category": figure.category,
            "component": figure.component,
            "measure": figure.measure,
            "women": figure.women,
            "men": figure.men,
            "gap_percent": figure.gap_percent,
            "marked": figure.is_marked,
            **dict(zip(_ADJUSTED, figure.adjusted or (None, None, None), strict=True)),
            "women_count": figure.counts.women if figure.counts else None,
            "men_count": figure.counts.men if figure.counts else None,
            "withheld": figure.women is None,
        }
        for figure in report.figures
    ]
    table = pd.DataFrame(rows).astype(dict.fromkeys([*_NUMBERS, *_ADJUSTED], float))
    if all(figure.counts for figure in report.figures):
        return table
    return table.astype({"women_count": "Int64", "men_count": "Int64"})


def file_bytes(audit: Findings, suffix: str) -> bytes:
    """A workbook also says how each figure is defined, and what it rests on."""
    check_suffix(suffix)
    figures = frame(audit.pay)
    if suffix.lower() == ".csv":
        return writing.export_bytes(read_table(figures), pd.DataFrame(), ".csv")
    terms = pd.DataFrame(definitions(audit).items(), columns=["Term", "Definition"])
    notes = [*about(audit), *audit.warnings, *wording.column_choices(audit)]
    notes = [wording.audited(audit), *map(with_labels, [*audit.origin, *notes]), NO_COMPLIANCE]
    sheets = {"Pay report": figures, "Definitions": terms, "Notes": pd.DataFrame({"Note": notes})}
    return writing.workbook_bytes(sheets)


def check_suffix(suffix: str) -> None:
    if suffix.lower() not in _SUFFIXES:
        raise InputError(f"A pay report cannot be saved as “{suffix}”. Use .xlsx or .csv.")


def about(audit: Findings) -> list[str]:
    """Who is in the figures, and who is not."""
    report = audit.pay
    design = audit.design
    sexes = report.sexes
    counts = report.figures[0].counts
    assert counts is not None
    sentences = [
        f"Based on {counts.women:,} women and {counts.men:,} men (“{sexes.women}” and "
        f"“{sexes.men}” in “{sexes.attribute.name}”)."
    ]
    if report.others:
        sentences.append(
            f"Not counted: {counted(report.others, 'row')} with another value or none."
        )
    reasons = [f"{rows.sum():,} ({why})" for why, rows in design.target.left_out.items()]
    if reasons:
        sentences.append(f"Rows left out of the audit: {', '.join(reasons)}.")
    if design.subjects is not None:
        sentences.append("Some people have several rows, and are counted once for each.")
    if report.gives_away_the_withheld:
        sentences.append(
            "The withheld categories hold so few people that their pay follows from the other "
            "means and counts. Merge categories, or leave out the counts, before you publish."
        )
    return sentences


def definitions(audit: Findings) -> dict[str, str]:
    """A line for each term of the report."""
    settings = audit.settings
    per = wording.divided_by(audit)
    lines = {"basic": f"“{settings.target}”{per}."}
    if settings.plus:
        lines["variable"] = (
            f"The sum of {quoted(settings.plus, 50)}{per}. A blank is none. Its mean and median "
            "are among those who get any."
        )
        lines["total"] = "Basic pay and variable pay together."
        lines["share receiving"] = "The share of women, and of men, who get any variable pay."
    else:
        lines["total"] = "The same as basic pay, since no other part was added."
    return lines | {
        "mean": "The sum of the amounts, over their number.",
        "median": "The middle amount, or the mean of the middle two.",
        "gap_percent": f"The gap is {GAP}",
        "quartile 1 to 4": (
            "Women's and men's share of each quarter of the staff by total pay, from the lowest to "
            "the highest. Those who tie at a boundary are shared between the two in proportion."
        ),
        "marked": f"The mean gap is {MARKED_PERCENT:g}% or more, in either direction.",
        "adjusted_percent": (
            "The gap in total pay between comparable women and men, in the same direction, with "
            "its 95% interval from adjusted_low to adjusted_high. It is empty where it cannot be "
            "measured."
        ),
        "women_count, men_count": (
            "The rows behind the figure. For variable pay they are empty where they "
            "would tell about each of a few whether they get any."
        ),
        "withheld": (
            f"The figure would be about fewer than {FEWEST_PEOPLE} women or men, or would tell "
            "about each of a few."
        ),
    }


def overall(report: PayReport, *, with_parts: bool) -> pd.DataFrame:
    """Without other parts, basic pay would repeat the total."""
    rows = [
        (_title(figure), *_both(figure), _percent(figure.gap_percent))
        for figure in report.overall
        if with_parts or figure.component == "total"
    ]
    return pd.DataFrame(rows, columns=["Figure", "Women", "Men", "Gap"])


def categories(report: PayReport, component: str) -> pd.DataFrame:
    """The means of one component. The adjusted gap is that of total pay."""
    figures = [each for each in report.by_category if each.component == component]
    rows = [
        (
            figure.category,
            f"{figure.counts.women:,} and {figure.counts.men:,}" if figure.counts else WITHHELD,
            *_both(figure),
            _percent(figure.gap_percent),
            mark(figure.is_marked),
            _adjusted(figure),
        )
        for figure in figures
    ]
    headings = [
        "Women and men",
        "Women's mean",
        "Men's mean",
        "Gap",
        f"{MARKED_PERCENT:g}% or more",
    ]
    table = pd.DataFrame(rows, columns=["Category", *headings, "Adjusted gap (95% interval)"])
    return table if any(each.adjusted for each in figures) else table.iloc[:, :-1]


def _title(figure: PayFigure) -> str:
    if figure.is_an_amount:
        return f"{figure.measure.capitalize()} {figure.component} pay"
    if figure.component == "variable":
        return "Share who get variable pay"
    end = {"1": " (lowest)", "4": " (highest)"}.get(figure.measure[-1], "")
    return f"Share of {figure.measure}{end}"


def _both(figure: PayFigure) -> tuple[str, str]:
    if figure.women is None or figure.men is None:
        return WITHHELD, WITHHELD
    if figure.is_an_amount:
        return amount(figure.women, 4), amount(figure.men, 4)
    return f"{figure.women:.1%}", f"{figure.men:.1%}"


def _percent(gap: float | None) -> str:
    return "" if gap is None else f"{gap:z.1f}%".replace("-", "−")


def _adjusted(figure: PayFigure) -> str:
    if figure.adjusted is None:
        return ""
    gap, low, high = map(_percent, figure.adjusted)
    return f"{gap} ({low} to {high})"
