"""Sidebar, step 1: an example or a file, and how to read it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fairlasso import InputError, ReadOptions, Settings
from fairlasso.datasets import DATASETS
from fairlasso.tables import SUFFIXES, Table, read_bytes, sheet_names
from parts.state import Upload, Visit

_OWN_FILE = "Your own file"
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
_ENCODINGS = ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "cp932", "gb18030"]


def render(visit: Visit) -> Table | None:
    """The table, or None until a file is uploaded."""
    st.subheader("1. Data", anchor=False)
    examples = {dataset.title: name for name, dataset in DATASETS.items()}
    titles = [*examples, _OWN_FILE]
    index = [*DATASETS, None].index(visit.example)
    if st.session_state.pop("switch_to_upload", False):
        st.session_state["data"] = _OWN_FILE
        index = 0
    visit.example = examples.get(st.selectbox("Data set", titles, index, key="data"))
    st.file_uploader(
        "Or upload a table",
        [suffix.lstrip(".") for suffix in SUFFIXES],
        key="upload",
        on_change=_take_upload,
        args=(visit,),
        help="CSV, Excel, Parquet, Stata, SPSS or SAS, up to 1 GB. It stays in memory.",
    )
    source = visit.example or visit.upload
    if source != visit.source:
        _start_afresh(visit, source)
    if source is None:
        return None
    if not isinstance(source, Upload):
        return table_of(visit, visit.read)
    with st.expander("How the file is read"):
        guesses = st.empty()
        _reading_options(visit, source)
    table = table_of(visit, visit.read)
    guesses.text(_describe(table.options))
    return table


def table_of(visit: Visit, options: ReadOptions) -> Table:
    def read() -> Table:
        with st.spinner("Reading the table…", show_time=True):
            if isinstance(source, Upload):
                return read_bytes(source.content, source.name, options)
            return DATASETS[str(source)].readable_table(options)

    source = visit.source
    return visit.remember("table", (source, options), read)


def _take_upload(visit: Visit) -> None:
    file = st.session_state["upload"]
    visit.upload = None if file is None else Upload(file.file_id, file.name, file.getvalue())
    st.session_state["switch_to_upload"] = file is not None


def _start_afresh(visit: Visit, source: str | Upload | None) -> None:
    """An example runs at once. A file waits, because its target is only a guess."""
    visit.source = source
    visit.shown = None
    visit.memory.clear()
    dataset = DATASETS[source] if isinstance(source, str) else None
    settings = dataset.names.in_settings(dataset.settings) if dataset else Settings("")
    visit.adopt(replace(settings, debias="balance"))
    visit.follows_findings = True
    visit.run_wanted = dataset is not None


def _reading_options(visit: Visit, upload: Upload) -> None:
    read = visit.read

    def choose(label: str, name: str, options: list[str], **more: Any) -> Any:
        value = getattr(read, name)
        options = options if value is None or value in options else [*options, value]
        # A select box can be emptied again only if it starts empty.
        st.session_state.setdefault(visit.key(name), value)
        return st.selectbox(label, options, None, key=visit.key(name), placeholder="Guess", **more)

    sheets = visit.remember("sheets", upload, lambda: _sheets(upload))
    st.session_state.setdefault(visit.key("header_row"), read.header_row)
    header_row = st.number_input(
        "Header row (0 for none)", 0, value=None, key=visit.key("header_row"), placeholder="Guess"
    )
    chosen = {
        "decimal": choose(
            "Decimal mark", "decimal", [".", ","], format_func={".": "point", ",": "comma"}.get
        )
    }
    if sheets:
        chosen["sheet"] = choose("Sheet", "sheet", sheets)
    else:
        chosen["separator"] = choose(
            "Separator", "separator", [*_SEPARATORS], format_func=_separator_name
        )
        chosen["encoding"] = choose("Encoding", "encoding", _ENCODINGS, accept_new_options=True)
    visit.draft["read"] = ReadOptions(header_row=header_row, **chosen)


def _sheets(upload: Upload) -> list[str]:
    try:
        return [*sheet_names(upload.content)]
    except InputError:
        return []  # reading the table says what is wrong


def _separator_name(mark: str) -> str:
    return _SEPARATORS.get(mark, mark)


def _describe(used: ReadOptions) -> str:
    parts = {
        "sheet": used.sheet,
        "header row": used.header_row,
        "separator": _separator_name(used.separator) if used.separator else None,
        "decimal mark": f"“{used.decimal}”" if used.decimal else None,
        "encoding": used.encoding,
    }
    known = [f"{name} {value}" for name, value in parts.items() if value is not None]
    return f"Now: {', '.join(known)}." if known else "This format needs no guesses."
