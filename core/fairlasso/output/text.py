"""An audit for the terminal."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator

import pandas as pd

from fairlasso.findings import Findings
from fairlasso.output import sections, tabular, wording

_SHOWN = 15


def render_text(audit: Findings) -> str:
    fitted = f"{wording.coverage(audit)}. {wording.fitted(audit)}"
    parts: dict[str, Iterable[sections.Block]] = {
        wording.headline(audit): [
            *audit.origin,
            wording.caveat(audit),
            *_lines(wording.key_figures(audit)),
        ],
        "Also found": wording.other_findings(audit),
        "Warnings": wording.advice(audit),
        **{f"By “{name}”": blocks for name, blocks in sections.known(audit).items()},
        "Predictors": [tabular.predictors(audit) if audit.predictors else wording.NO_PREDICTORS],
        "Hidden groups": _hidden_groups(audit),
        "Debiasing": [
            *filter(None, [wording.repair_warning(audit)]),
            *sections.debiasing(audit),
        ],
        "The fit": [fitted, wording.convergence(audit), *wording.assumptions(audit.assumptions)],
        "What was done to the data": audit.data_notes,
    }
    drawn = {title: [*filter(None, map(_block, blocks))] for title, blocks in parts.items()}
    return printable(
        "\n\n".join("\n".join([title, *lines]) for title, lines in drawn.items() if lines)
    )


def _hidden_groups(audit: Findings) -> Iterator[sections.Block]:
    if not wording.is_about_hidden_groups(audit):
        yield f"{wording.hidden_verdict(audit)} {wording.hidden_caveat(audit)}"
    if wording.describes_split(audit):
        if not (audit.findings and wording.is_about_hidden_groups(audit)):
            yield from _lines(wording.hidden_figures(audit))
        yield wording.rule(audit.rule)
        yield tabular.proxies(audit, 5)


def _lines(figures: list[tuple[str, str, str]]) -> list[str]:
    return [f"{label}: {value} ({note})" for label, value, note in figures]


def printable(text: str) -> str:
    """Without control characters, with which a cell could steer the terminal."""
    return "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)


def _block(part: sections.Block) -> str | None:
    if isinstance(part, sections.Heading):
        return f"\n  {part.text}"
    if isinstance(part, str):
        return textwrap.fill(part, 100, initial_indent="  ", subsequent_indent="    ")
    if not isinstance(part, pd.DataFrame):
        return None  # a chart, or its small print
    rows = [list(part.columns), *part.head(_SHOWN).to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(lines + [f"  and {len(part) - _SHOWN:,} more"] * (len(part) > _SHOWN))
