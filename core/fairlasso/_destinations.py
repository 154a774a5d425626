"""Checks the files that the command is to write, before an audit that may take minutes."""

import os
from collections.abc import Iterable
from pathlib import Path

from fairlasso.errors import InputError
from fairlasso.tables.writing import EXPORT_SUFFIXES, check_destination

_PAGES = (".html", ".htm")


def check_outputs(
    table: Path | None, report: Path | None, settings: Path | None, inputs: Iterable[Path | None]
) -> None:
    protected = [path for path in inputs if path]
    outputs = [path for path in (table, report, settings) if path]
    for path in outputs:
        check_destination(path, protect=protected)
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise InputError("Two of the outputs have the same name. Give each its own file.")
    if table and table.suffix.lower() not in (*EXPORT_SUFFIXES, *_PAGES):
        endings = ", ".join(EXPORT_SUFFIXES)
        raise InputError(f"“{table}” names no format for --out. End it in one of {endings}.")
    if report and report.suffix.lower() not in ("", *_PAGES):
        raise InputError(f"The report is a web page, which “{report}” is not. End it in .html.")
