"""Sidebar: load the settings of an earlier audit."""

import streamlit as st

from fairlasso import InputError, Settings
from fairlasso.datasets import DATASETS
from fairlasso.design import kind_of
from fairlasso.settings import notes_on_idle_settings
from parts import show
from parts.state import Visit
from parts.steps import data


def render(visit: Visit) -> None:
    with st.expander("Load a settings file"):
        key = f"settings_{hash(visit.source)}"
        file = st.file_uploader("Settings file", "json", key=key, max_upload_size=20)
        if file is None:
            return
        loaded_before = visit.memory.get("settings", (None,))[0] == file.file_id
        try:
            notes = visit.remember("settings", file.file_id, lambda: _load(visit, file.getvalue()))
        except InputError as error:
            show.error(error)
            return
        if not loaded_before:
            st.rerun()
        for note in notes:
            show.warning(note)


def _load(visit: Visit, content: bytes) -> tuple[str, ...]:
    settings = Settings.from_json(content)
    if visit.example is not None:  # the file may have the example's own names
        settings = DATASETS[visit.example].names.in_settings(settings)
    table = data.table_of(visit, settings.read)
    surprises = settings.surprises_in(table)
    settings = settings.for_table(table)
    idle = notes_on_idle_settings(settings, kind_of(table, settings))
    visit.adopt(settings)
    visit.follows_findings = False
    visit.want_run()
    return *surprises, *idle
