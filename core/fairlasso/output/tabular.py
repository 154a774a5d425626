"""The findings as small tables of text, the same on the page, in the report and in the terminal."""

import re
from collections.abc import Sequence
from html import escape

import pandas as pd

from fairlasso._words import amount, listed, p_figure, percent
from fairlasso.design import Column
from fairlasso.findings import Clues, Findings, Predictor, Proxy, RowAccount, Sensitivity
from fairlasso.output import gap_tables
from fairlasso.output.wording import ANSWERS, what_it_explains
from fairlasso.solver import KKT

_FIGURE = re.compile(
    r"(?:[\d.,%()<>+−–e -]|to|points)*|reference|withheld.*|.+ (?:between values|on average)"
)

comparison, remedies = gap_tables.comparison, gap_tables.remedies  # as they were released


def predictors(audit: Findings) -> pd.DataFrame:
    """With stability, also the predictors that were often chosen, though not in this fit."""
    frame = pd.DataFrame(
        [
            (each.name, amount(each.weight), _unit_effect(audit, each))
            for each in audit.search.predictors
        ],
        columns=["Predictor", "Weight", "Effect of one unit"],
    )
    if audit.stability is None:
        return frame
    shares = audit.stability.shares
    fitted = set(frame["Predictor"])
    for name, share in shares.items():
        if share >= 0.2 and name not in fitted:
            frame.loc[len(frame)] = [name, "0", "–"]
    return frame.assign(**{"Chosen in": [percent(shares.get(n, 0.0)) for n in frame["Predictor"]]})


def proxies(found: Sequence[Proxy]) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (
                proxy.column,
                "yes" if proxy.in_fit else "no",
                f"{proxy.effect:.2f}",
                p_figure(proxy.p_adjusted),
                proxy.detail,
            )
            for proxy in found
        ],
        columns=["Column", "A predictor", "Effect", gap_tables.P_VALUE, "Difference"],
    )


def clues(found: Clues) -> pd.DataFrame:
    rows = [(each.column, p_figure(each.p_adjusted)) for each in found.test.columns]
    return pd.DataFrame(rows, columns=["Clue", gap_tables.P_VALUE])


def column_questions(audit: Findings) -> pd.DataFrame:
    """The review, where no attribute is known."""
    rows = [
        (
            each.column,
            ANSWERS[each.now].lower(),
            " ".join(filter(None, [what_it_explains(audit, each), each.sign])),
        )
        for each in audit.column_questions
    ]
    frame = pd.DataFrame(rows, columns=["Column", "Taken for now as", "Note"])
    return frame if frame["Note"].any() else frame.drop(columns="Note")


def kkt(check: KKT) -> pd.DataFrame:
    conditions = {
        "Stationarity": check.stationarity,
        "Dual feasibility": check.dual_feasibility,
        "Complementary slackness": check.complementary_slackness,
    }
    return pd.DataFrame(
        [
            (name, f"{value:.1e}" if value else "0", "yes" if value <= check.tolerance else "no")
            for name, value in conditions.items()
        ],
        columns=["Condition", "Violation", f"Within {check.tolerance:g}"],
    )


def methods(sensitivity: Sensitivity) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (
                name.capitalize(),
                amount(trial.gamma),
                amount(trial.lam),
                amount(trial.error),
                "–" if trial.share_higher is None else percent(trial.share_higher),
                "–" if trial.agreement is None else percent(trial.agreement),
                listed(trial.predictors, 3) or "none",
            )
            for name, trial in sensitivity.methods.items()
        ],
        columns=["Fit", "γ", "λ", "Typical miss", "Higher group", "Same group", "Predictors"],
    )


def trials(sensitivity: Sensitivity) -> pd.DataFrame:
    others = [trial for trial in sensitivity.by_lambda if not trial.current]
    return pd.DataFrame(
        [
            (
                amount(trial.gamma) + (" (now)" if trial.current else ""),
                amount(trial.lam),
                listed(trial.predictors, 12) or "none",
            )
            for trial in (*sensitivity.by_gamma, *others)
        ],
        columns=["γ", "λ", "Predictors, largest first"],
    )


def roles(columns: tuple[Column, ...]) -> pd.DataFrame:
    """Those left out come first, as they most need a look."""
    ordered = sorted(columns, key=lambda column: column.role != "left_out")
    return pd.DataFrame(
        [(column.name, column.role.replace("_", " "), column.reason) for column in ordered],
        columns=["Column", "Role", "Reason"],
    )


def rare_values(audit: Findings) -> pd.DataFrame:
    """For the analyst alone: what each numbered label stands for. Names stay numbered."""
    columns = {each.name: each.categories for each in audit.known.attributes}
    if audit.settings.within is not None and audit.known.categories is not None:
        columns[audit.settings.within] = audit.known.categories
    personal = {column.name for column in audit.design.columns if column.personal}
    rows = [
        (name, label, written)
        for name, categories in columns.items()
        for label, written in zip(categories.levels, categories.written, strict=True)
        if label != written and name not in personal
    ]
    return pd.DataFrame(rows, columns=["Column", "Shown as", "In the table"])


def contributions(audit: Findings, account: RowAccount) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (
                each.name,
                ("yes" if each.value > 0.5 else "no") if each.is_flag else _cell(each.value),
                _effect(audit, each.effect),
            )
            for each in account.contributions
        ],
        columns=["Predictor", "This row", "Effect against the average row"],
    )


def least_certain(audit: Findings, count: int = 20) -> pd.DataFrame:
    split = audit.search.split
    return pd.DataFrame(
        [
            (
                int(audit.people.in_file(split.rows[k])) + 1,
                "higher" if split.higher[k] else "lower",
                percent(split.p_higher[k]),
                amount(split.actual[k]),
                amount(split.expected[k]),
            )
            for k in split.least_certain(count)
        ],
        columns=["Data row", "Group", "Chance of higher", "Value", "Expected"],
    )


def added_columns(audit: Findings, rows: int) -> pd.DataFrame:
    """The first rows of what the export adds."""
    added = audit.added.head(rows)
    # A yes/no target's last but one is its expected rate, and an amount's third is a probability.
    share = added.columns[2 if audit.kind.is_amount else -2]
    share = share if audit.settings.out_of is None else ""  # that expects a number of yeses
    numbers = added.select_dtypes("number").columns
    formats = {name: percent if name == share else amount for name in numbers}
    return added.assign(**{n: added[n].map(f, na_action="ignore") for n, f in formats.items()})


def to_html(frame: pd.DataFrame) -> str:
    """Escaped, with the class "figure" on columns of numbers and "text" on the others."""
    cells = frame.astype(str).to_numpy().tolist()
    kinds = [
        "figure" if k and all(_FIGURE.fullmatch(row[k]) for row in cells) else "text"
        for k in range(frame.shape[1])
    ]

    def content(kind: str, text: str) -> str:
        """A figure's interval is a span, so that it can take the next line whole."""
        value, bracket, interval = escape(text).partition(" (")
        return f"{value} <span>({interval}</span>" if bracket and kind == "figure" else escape(text)

    def line(tag: str, texts: list[str]) -> str:
        pairs = zip(kinds, texts, strict=True)
        return "".join(f'<{tag} class="{k}">{content(k, text)}</{tag}>' for k, text in pairs)

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in cells)
    head = line("th", list(frame.columns))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _unit_effect(audit: Findings, predictor: Predictor) -> str:
    effect = _effect(audit, predictor.per_unit)
    if predictor.levels:
        return f"±{effect.lstrip('+')} between values"
    return f"{effect} on average" if predictor.bends else effect


def _effect(audit: Findings, value: float) -> str:
    return ("+" if value > 0 else "") + amount(value) + ("%" if audit.settings.log else "")


def _cell(value: float) -> str:
    return f"{round(value, 9) + 0.0:,.6g}" if abs(value) < 1e5 else amount(value)
