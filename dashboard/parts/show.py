"""The only ways by which a user's text reaches the page. Streamlit would read it as Markdown."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Literal

import pandas as pd
import streamlit as st

from fairlasso.findings import Caution, Progress
from fairlasso.output import figures, sections, tabular
from fairlasso.settings import with_labels
from parts.state import Value, Visit


def apply_style() -> None:
    st.html(Path(__file__).with_name("style.css"))


def headline(sentence: str, *further: str) -> None:
    rest = f" <span>{escape(' '.join(further))}</span>" if further else ""
    st.html(f'<h1 class="fl">{escape(sentence)}{rest}</h1>')


def subtitle(words: str) -> None:
    st.html(f'<h3 class="fl">{escape(words)}</h3>')


def text(sentence: str, lead: str = "", width: Literal["stretch", "content"] = "stretch") -> None:
    bold = f"<strong>{escape(lead)}</strong> " if lead else ""
    st.html(f'<p class="fl">{bold}{escape(sentence)}</p>', width=width)


def quiet(sentence: str) -> None:
    st.html(f'<p class="fl quiet">{escape(sentence)}</p>')


def bullets(sentences: Iterable[str]) -> None:
    st.html(f'<ul class="fl">{"".join(f"<li>{escape(each)}</li>" for each in sentences)}</ul>')


def key_figures(entries: Iterable[tuple[str, str, str]]) -> None:
    card = "<div><small>{}</small><b>{}</b><small>{}</small></div>"
    cards = "".join(card.format(*map(escape, entry)) for entry in entries)
    st.html(f'<div class="fl key">{cards}</div>')


def tick(name: str, value: bool, key: str) -> None:
    st.checkbox(_literal(f"“{name}”"), value, key=key)


def choice(name: str, options: Mapping[Value, str], value: Value, key: str) -> None:
    """One of a few answers about a column, side by side under its name."""
    place = [*options].index(value)
    label = _literal(f"“{name}”")
    st.radio(label, [*options], place, format_func=options.__getitem__, key=key, horizontal=True)


def bar(share: float, words: str, doubt: str | None) -> None:
    """A bar of this share of the full length, beside its figures."""
    reason = f" <strong>{escape(doubt)}</strong>" if doubt else ""
    length = f'<span><span style="width: {max(share, 0.01):.1%}"></span></span>'
    st.html(f'<div class="fl bar">{length}<small>{escape(words)}{reason}</small></div>')


def table(frame: pd.DataFrame, limit: int = 500) -> None:
    st.html(f'<div class="fl rows" tabindex="0">{tabular.to_html(frame.head(limit))}</div>')
    if len(frame) > limit:
        quiet(f"These are the first {limit:,} of {len(frame):,}.")


def cells(frame: pd.DataFrame, rows: int, columns: int = 200) -> None:
    """The top of a table that has `rows` rows in all."""
    shown = frame.iloc[:, :columns].infer_objects().set_axis(pd.RangeIndex(1, len(frame) + 1))
    mixed = [name for name, dtype in shown.dtypes.items() if dtype.kind == "O"]
    st.dataframe(shown.astype(dict.fromkeys(mixed, "str")), height=300, placeholder="")
    if len(frame) < rows or frame.shape[1] > columns:
        quiet(f"Shown: the first {len(frame):,} of {rows:,} rows, in {shown.shape[1]:,} columns.")


def chart(drawn: figures.Chart, key: str, height: int | None = None) -> None:
    if height is not None:
        drawn = drawn.at_height(height)
    st.plotly_chart(drawn.figure, key=key, config=figures.CONFIG, alt=drawn.reading)
    quiet(drawn.reading)


def blocks(parts: Iterable[sections.Block], key: str) -> None:
    for k, part in enumerate(parts):
        if isinstance(part, str):
            text(part)
        elif isinstance(part, sections.Heading):
            subtitle(part.text)
        elif isinstance(part, sections.Aside):
            quiet(part.text)
        elif isinstance(part, pd.DataFrame):
            table(part)
        else:
            chart(part(), f"{key}_{k}")


@contextmanager
def with_button(draw: Callable[[], None]) -> Iterator[None]:
    """Some text, and room beside it for a button, however long the text is."""
    words, button = st.columns([4, 1], vertical_alignment="center")
    with words:
        draw()
    with button:
        yield


def answer(visit: Visit, caution: Caution, key: str, *, stale: bool) -> None:
    """The button that makes a warning's change and runs again. Its label holds no user's text."""
    if caution.action is not None:
        change = (caution.change,)
        st.button(
            caution.action, key=key, on_click=visit.change_and_run, args=change, disabled=stale
        )


def error(message: object) -> None:
    st.error(_literal(with_labels(str(message))))


def warning(message: str) -> None:
    st.warning(_literal(with_labels(message)))


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    bar = st.progress(0.0, label)
    yield lambda share: bar.progress(share, label)
    bar.empty()


@contextmanager
def steps() -> Iterator[Callable[[str], object]]:
    """A spinner, beside the name of the step that is running."""
    with st.spinner("Auditing…", show_time=True):
        slot = st.empty()
        try:
            yield slot.text
        finally:
            slot.empty()


def _literal(message: str) -> str:
    """Markdown for exactly this text.

    Escapes do not stop emoji, arrows and links, so a quoted name that could hold one becomes code.
    """
    parts = re.split(r"(?<=“)([^”]*[:@<>~.-][^”]*)(?=”)", " ".join(message.split()))
    return "".join(
        _as_code(part) if k % 2 else re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", part)
        for k, part in enumerate(parts)
    )


def _as_code(name: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", name)), default=0))
    return f"{fence} {name} {fence}"
