"""Start with `streamlit run dashboard/app.py`."""

import streamlit as st

from parts import audit_page, show, simulation_page, uploads

uploads.keep_in_memory()
st.set_page_config("Fair Lasso", layout="wide", initial_sidebar_state="expanded")
show.apply_style()
pages = [
    st.Page(audit_page.render, title="Audit", url_path="audit", default=True),
    st.Page(simulation_page.render, title="Simulation", url_path="simulation"),
]
st.navigation(pages, position="top").run()
