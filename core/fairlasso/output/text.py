"""An audit for the terminal."""

import textwrap
import unicodedata

import pandas as pd

from fairlasso.findings import Findings
from fairlasso.output import tabular, wording

_SHOWN = 15


def render_text(audit: Findings) -> str:
    figures = [f"{label}: {value} ({note})" for label, value, note in wording.key_figures(audit)]
    fitted = f"{wording.coverage(audit)}. {wording.fitted(audit)}"
    sections: dict[str, list[str | pd.DataFrame]] = {
        wording.headline(audit): [*audit.origin, wording.caveat(audit), *figures],
        "Warnings": [*wording.advice(audit)],
        "Predictors": [tabular.predictors(audit) if audit.predictors else wording.NO_PREDICTORS],
        "Who is in the groups": [wording.rule(audit.rule), tabular.proxies(audit, 5)],
    }
    if (comparison := audit.comparison) is not None:
        sentences = [wording.known_gaps(comparison), wording.alignment(comparison)]
        sections["Known attribute"] = [*sentences, tabular.comparison(comparison)]
    chosen = f"Chosen: {wording.DEBIAS_NAMES[audit.settings.debias].lower()}."
    sections |= {
        "Debiasing": [tabular.remedies(audit), chosen],
        "The fit": [fitted, wording.convergence(audit), *wording.assumptions(audit.assumptions)],
        "What was done to the data": [*audit.data_notes],
    }
    blocks = ["\n".join([title, *map(_block, parts)]) for title, parts in sections.items() if parts]
    return printable("\n\n".join(blocks))


def printable(text: str) -> str:
    """Without control characters, with which a cell could steer the terminal."""
    return "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else " " for c in text)


def _block(part: str | pd.DataFrame) -> str:
    if isinstance(part, str):
        return textwrap.fill(part, 100, initial_indent="  ", subsequent_indent="    ")
    rows = [list(part.columns), *part.head(_SHOWN).to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join(lines + [f"  and {len(part) - _SHOWN:,} more"] * (len(part) > _SHOWN))
