"""Sidebar, step 2: the target, the predictors and a known attribute."""

import streamlit as st

from fairlasso import InputError, Settings
from fairlasso.design import NO_NUMBERS, Column, describe_columns, likely_target
from fairlasso.settings import ROLES
from fairlasso.tables import Table
from parts import show
from parts.state import Visit


def render(visit: Visit, table: Table) -> tuple[Column, ...]:
    st.subheader("2. Columns", anchor=False)
    draft, names = visit.draft, list(table.values.columns)
    _forget_absent_columns(visit, table)
    draft["target"] = st.selectbox(
        "Target",
        names,
        names.index(draft["target"]),
        key=visit.key("target"),
        help="The amount to audit, such as pay, a grade or a rate.",
    )
    exclude = st.multiselect(
        "Predictors: all columns except",
        names,
        draft["exclude"],
        key=visit.key("exclude"),
        placeholder="None",
        select_all=False,
        help="Keep the columns that may fairly explain the target. "
        "Those that you leave out still describe the groups.",
    )
    st.session_state.setdefault(visit.key("compare"), draft["compare"])
    compare = st.selectbox(
        "Known attribute to compare",
        names,
        None,
        key=visit.key("compare"),
        placeholder="None",
        help="Gender, say. It is kept out of the fit, and its levels get an ordinary pay-equity "
        "comparison, which finds far smaller gaps than the search for hidden groups.",
    )
    reference = draft["reference"] if compare == draft["compare"] else None
    draft.update(exclude=tuple(exclude), compare=compare, reference=reference)

    with st.expander("Roles and gaps"):
        drop = st.toggle(
            "Drop columns with gaps",
            draft["missing"] == "drop",
            key=visit.key("missing"),
            help="As the paper does. Otherwise a gap is filled in, and costs no row.",
        )
        draft["missing"] = "drop" if drop else "impute"
        columns = _described(visit, table)
        if columns:
            _change_a_role(visit, {column.name: column for column in columns})
    return columns


def _forget_absent_columns(visit: Visit, table: Table) -> None:
    """Another sheet or header row brings other columns."""
    draft, names = visit.draft, set(table.values.columns)
    mentioned = {draft["target"], *draft["exclude"], *draft["roles"], draft["compare"]} - {None}
    if mentioned <= names:
        return
    target = draft["target"] if draft["target"] in names else likely_target(table)
    if target is None:
        raise InputError(NO_NUMBERS)
    draft.update(
        target=target,
        exclude=tuple(name for name in draft["exclude"] if name in names),
        roles={name: role for name, role in draft["roles"].items() if name in names},
        compare=draft["compare"] if draft["compare"] in names else None,
    )
    for name in ("target", "exclude", "compare"):
        st.session_state.pop(visit.key(name), None)


def _described(visit: Visit, table: Table) -> tuple[Column, ...]:
    choices = ("target", "exclude", "compare", "roles", "missing", "read")
    settings = Settings(**{name: visit.draft[name] for name in choices})
    return visit.remember("columns", settings, lambda: describe_columns(table, settings))


def _change_a_role(visit: Visit, columns: dict[str, Column]) -> None:
    column = columns[st.selectbox("Column", list(columns), key="role_column")]
    key = visit.key(f"role_{column.name}_{column.role}")

    def take_role() -> None:
        exclude = tuple(name for name in visit.draft["exclude"] if name != column.name)
        roles = {**visit.draft["roles"], column.name: st.session_state[key]}
        visit.change(roles=roles, exclude=exclude)

    st.selectbox(
        "Role",
        ROLES,
        ROLES.index(column.role),
        format_func=lambda role: role.replace("_", " "),
        key=key,
        on_change=take_role,
        disabled=column.name == visit.draft["compare"],
    )
    show.quiet(f"Reason: {column.reason}.")
