"""An audit for the terminal."""

import textwrap
import unicodedata
from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from fairlasso.findings import Findings
from fairlasso.output import gap_tables, sections, tabular, wording
from fairlasso.settings import with_flags

_SHOWN = 15


class _Whole(str):
    """Text that is neither wrapped nor cut short."""


def render_text(audit: Findings) -> str:
    parts: dict[str, Iterable[sections.Block]] = {
        wording.headline(audit): [
            *filter(None, [wording.unconfirmed(audit)]),
            wording.audited(audit.published),
            *audit.origin,
            wording.caveat(audit),
            *(_figure(*each) for each in wording.key_figures(audit)),
        ],
        "Also found": wording.other_findings(audit),
        "Warnings": wording.advice(audit),
        wording.ASK: _review(audit),
        wording.ASK_FOR_CLUES: _clue_review(audit),
        "What to do next": wording.next_steps(audit),
        **dict(sections.in_print(audit)),
        "Predictors": [] if audit.hidden is None else [_predictors(audit)],
        "Clues": sections.clues_in_print(audit),
        "Hidden groups": sections.hidden_groups(audit),
        "Debiasing": sections.debiasing(audit),
        "The search's fit": [] if audit.hidden is None else _fit(audit),
        "What was done to the data": audit.data_notes,
    }
    drawn = {title: _lines(blocks) for title, blocks in parts.items()}
    return printable(
        "\n\n".join("\n".join([title, *lines]) for title, lines in drawn.items() if lines)
    )


def _figure(label: str, value: str, note: str) -> str:
    return f"{label}{'' if label.endswith('?') else ':'} {value} ({note})"


def _review(audit: Findings) -> list[sections.Block]:
    if not audit.known.review.questions:
        return []
    return [
        wording.HOW_TO_ANSWER,
        _Whole(_aligned(gap_tables.review(audit))),
        "To answer, add these flags, with --fair for each column that may explain the target and "
        "--exclude for each that may not. As they stand, they confirm the present choice:",
        _Whole(f"    {wording.flags_that_answer(audit)}"),
    ]


def _clue_review(audit: Findings) -> list[sections.Block]:
    if not audit.column_questions or audit.findings:
        return []
    return [
        wording.HOW_TO_NAME_CLUES,
        _Whole(_aligned(tabular.column_questions(audit))),
        "To answer, add these flags: `fair` for a fair reason, `clues` for a column that should "
        "not matter, and `exclude` for one that follows from the target. As they stand, they "
        "confirm the present choice:",
        _Whole(f"    {wording.flags_that_name_clues(audit)}"),
    ]


def _predictors(audit: Findings) -> sections.Block:
    return tabular.predictors(audit) if audit.search.predictors else wording.NO_PREDICTORS


def _fit(audit: Findings) -> list[str]:
    fitted = f"{wording.coverage(audit)}. {wording.fitted(audit)}"
    return [fitted, wording.convergence(audit), *wording.assumptions(audit.search.assumptions)]


def printable(text: str) -> str:
    """Without control characters, with which a cell could steer the terminal."""
    return "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)


def _lines(blocks: Iterable[sections.Block]) -> list[str]:
    """Without the charts, and without a heading that has only a chart under it."""
    kept = [(isinstance(each, sections.Heading), text) for each in blocks if (text := _block(each))]
    return [
        text
        for (is_heading, text), (heading_follows, _) in pairwise([*kept, (True, "")])
        if not (is_heading and heading_follows)
    ]


def _block(part: sections.Block) -> str | None:
    if isinstance(part, sections.Heading):
        return f"\n  {part.text}"
    if isinstance(part, _Whole):
        return part
    if isinstance(part, str):
        return textwrap.fill(
            with_flags(part),
            100,
            break_on_hyphens=False,
            initial_indent="  ",
            subsequent_indent="    ",
        )
    if not isinstance(part, pd.DataFrame):
        return None  # a chart, or its small print
    text = _aligned(part.head(_SHOWN))
    return text if len(part) <= _SHOWN else f"{text}\n  and {len(part) - _SHOWN:,} more"


def _aligned(frame: pd.DataFrame) -> str:
    rows = [list(frame.columns), *frame.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
