"""The settings file: JSON with an entry for each field of `Settings`."""

import json
from collections.abc import Mapping
from typing import Any

from fairlasso.errors import InputError
from fairlasso.settings._about import About, Names
from fairlasso.tables import ReadOptions

_FORMAT = "fairlasso-settings"
# Formats 1 to 4 lack the entries from `person`, `curves`, `fair` and `clues` on.
_FORMAT_VERSION = 5
HEADER = {"format": _FORMAT, "format_version": _FORMAT_VERSION}


def read_entries(text: str | bytes, about: Mapping[str, About]) -> dict[str, Any]:
    """The arguments of `Settings`, from a file of any format so far."""
    content = _content(text)
    unknown = sorted(content.keys() - {*about, "columns"})
    if unknown:
        raise InputError(f"The settings file has an unknown entry: {', '.join(unknown)}.")
    if not isinstance(content.get("target"), str):
        raise InputError("The settings file names no target.")
    for key, value in content.items():
        _check_columns(key, value, Names.COLUMNS if key == "columns" else about[key].names)
    try:
        content["read"] = ReadOptions(**content.get("read", {}))
    except TypeError as error:
        raise InputError("In the settings file, the entry “read” is damaged.") from error
    # In a file, `adverse` is false also where nobody has said that a yes helps.
    content.setdefault("benefit", False)
    if content.get("set_aside", ()) is None:
        content["set_aside"] = ()
    return content | {"columns": tuple(content.get("columns") or ())}


def _check_columns(key: str, value: object, names: Names) -> None:
    is_a_list = isinstance(value, list)
    if names is Names.COLUMNS and not is_a_list and value is not None:
        raise InputError(f"In the settings file, {key} must be a list of column names.")
    if names not in (Names.COLUMN, Names.COLUMNS, Names.COLUMN_OR_MORE) or key == "out_of":
        return
    for name in value if isinstance(value, list) and names is not Names.COLUMN else [value]:
        if not isinstance(name, str) and value is not None:
            raise InputError(f"In the settings file, {name!r} stands for a column's name.")


def _content(text: str | bytes) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not a settings file: it is not valid JSON ({error}).") from error
    if not isinstance(content, dict) or content.pop("format", None) != _FORMAT:
        raise InputError("This is not a Fair Lasso settings file. Download one from the dashboard.")
    version = content.pop("format_version", None)
    if not isinstance(version, int) or version < 1:
        raise InputError("The settings file does not say which format version it has.")
    if version > _FORMAT_VERSION:
        raise InputError(
            f"The settings file comes from a newer Fair Lasso (format {version}; this one reads "
            f"up to {_FORMAT_VERSION}). Upgrade Fair Lasso to use it."
        )
    return content
