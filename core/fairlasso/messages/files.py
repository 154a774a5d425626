"""Notes on reading a file: its encoding, its layout and its labels.

Notes reach the report, so they never quote a cell, and only the analyst is told the data rows.
Rows are numbered as in the file, from 1.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from fairlasso._privacy import Confidential
from fairlasso._words import counted, listed, quoted

_LISTED = 5

RECALCULATE = "Open the workbook in Excel or LibreOffice, recalculate it and save it."


def rows_phrase(rows: Sequence[int]) -> str:
    """For example "row 4" or "rows 4, 9 and 12"."""
    noun = "row" if len(rows) == 1 else "rows"
    return f"{noun} {listed(rows, _LISTED)}"


def columns_phrase(names: Sequence[str], limit: int = _LISTED) -> str:
    noun = "column" if len(names) == 1 else "columns"
    return f"{noun} {quoted(names, limit)}"


def note_on_rows(template: str, rows: Sequence[int], **others: str) -> Confidential:
    """Fills in {rows}: with their numbers for the analyst, and in public with how many."""
    in_full = template.format(rows=rows_phrase(rows), **others)
    public = template.format(rows=counted(len(rows), "row"), **others)
    return Confidential(in_full, public)


# Encoding


def nul_characters_removed(count: int) -> str:
    return f"Removed {counted(count, 'NUL character')} from the text."


def nearly_utf8(stray_bytes: int) -> str:
    return f"The file is UTF-8 except for {counted(stray_bytes, 'byte')}, read as cp1252."


def encoding_guessed(encoding: str) -> str:
    return (
        f"The file is not UTF-8 and was read as {encoding}. "
        "If letters look wrong, choose another encoding."
    )


# Separators and quotes

SPACES_AS_SEPARATOR = "Spaces were taken as the separator. If they are not, choose another."
QUOTED_ROWS_SPLIT = "Each row was one quoted cell, and was split into its columns."


def two_separators_fit(taken: str) -> str:
    return f"Two separators fit, and {taken!r} was taken. If it is wrong, choose another."


def unclosed_quotes(rows: Sequence[int]) -> Confidential:
    return note_on_rows("A quote that never closes was kept as text in {rows}.", rows)


def rows_within_a_cell(rows: Sequence[int]) -> Confidential:
    return note_on_rows(
        "A quoted cell in {rows} runs over several lines that look like rows. If they are rows, "
        "remove the stray quotes.",
        rows,
    )


def too_few_cells(rows: Sequence[int]) -> Confidential:
    return note_on_rows(
        "Found fewer cells than columns in {rows}. The last columns were left empty there: check "
        "that no cell is missing further left.",
        rows,
    )


def too_many_cells(rows: Sequence[int]) -> Confidential:
    return note_on_rows(
        "Found more cells than columns in {rows}, so every value there counts as missing. Put "
        "quotes around cells that contain the separator.",
        rows,
    )


# Workbooks


def sheet_guessed(position: int, sheets: int) -> str:
    return (
        f"Read sheet {position} of {sheets}, which seems to hold the main table. If it does not, "
        "choose another sheet."
    )


def merged_cells_repeated(count: int) -> str:
    return f"Repeated the text of {counted(count, 'merged cell')} in each row covered."


def hidden_rows_used(rows: Sequence[int]) -> Confidential:
    opening = f"Used {counted(len(rows), 'row')} that the sheet hides, as a filter does"
    remedy = "To leave hidden rows out, copy the others to a new sheet."
    return Confidential(f"{opening} ({rows_phrase(rows)}). {remedy}", f"{opening}. {remedy}")


def uncalculated_formulas(columns: Sequence[str], cells: int, rows: Sequence[int]) -> Confidential:
    return note_on_rows(
        "In {columns}, a formula has no saved value in {cells} ({rows}), counted as missing. "
        + RECALCULATE,
        rows,
        columns=columns_phrase(columns),
        cells=counted(cells, "cell"),
    )


# The header

NO_HEADER = (
    "The file was read as having no header row, so its columns are named column_1, column_2 and "
    "so on. If it has one, choose the header row."
)
NAMED_BY_NAMES_FILE = "The file has no header row, so its .names file gave the column names."
FIRST_COLUMN_AS_ROW_NAMES = (
    "The header is one cell short, so the first column was read as row names."
)


def headings_joined(rows: Sequence[int]) -> str:
    return f"Headings in {rows_phrase(rows)} were joined."


def header_resembles_data(row: int) -> str:
    return (
        f"Row {row} was taken as the header although it resembles data. "
        "If it is data, set the header row to 0."
    )


def named_by_position(columns: Sequence[str]) -> str:
    return f"Named by position, because the heading is blank: {columns_phrase(columns)}."


def repeated_headings_numbered(columns: Sequence[str]) -> str:
    return f"Numbered because the heading occurs twice: {columns_phrase(columns)}."


# Rows and columns that are not data


def titles_skipped(rows: Sequence[int]) -> str:
    return f"Skipped {rows_phrase(rows)} above the table. If that is wrong, choose the header row."


def description_skipped(row: int) -> str:
    return f"Skipped row {row}, which describes the columns."


def empty_columns_skipped(count: int) -> str:
    return f"Skipped {counted(count, 'empty column')} without a heading."


def blank_rows_skipped(count: int) -> str:
    return f"Skipped {counted(count, 'blank row')}."


def repeated_header_skipped(rows: Sequence[int]) -> str:
    return f"Skipped the repeated header in {rows_phrase(rows)}."


def remarks_skipped(rows: Sequence[int]) -> Confidential:
    return note_on_rows("Skipped a remark that is not data in {rows}.", rows)


def totals_skipped(rows: Sequence[int]) -> str:
    return f"Skipped {rows_phrase(rows)}: a total or summary of other rows."


def labelled_like_totals(rows: Sequence[int]) -> Confidential:
    return note_on_rows(
        "Kept {rows}: labelled like a total, but not the sum of other rows. "
        "Delete any that is a total.",
        rows,
    )


def possible_totals_kept(rows: Sequence[int]) -> Confidential:
    return note_on_rows(
        "Kept {rows}, which may be a total of other rows. Delete any that is.", rows
    )


# Value labels of Stata, SPSS and SAS


def labels_in_another_file(columns: Sequence[str]) -> str:
    return (
        f"SAS keeps the value labels of {columns_phrase(columns)} in another file, so codes were "
        "read as numbers. If they are the values of a category, choose the role category."
    )


def codes_for_no_answer(codes: Mapping[str, Sequence[str]]) -> str:
    """`codes` are by column."""
    return (
        f"Labelled codes were taken for no answer, and count as missing: {_codes_phrase(codes)}. "
        "If one is a real value, remove its label."
    )


def labelled_values_as_numbers(columns: Sequence[str]) -> str:
    return (
        f"In {columns_phrase(columns)}, most values have no label, so labelled values such as "
        "end points and top codes were read as numbers too."
    )


def labels_as_categories(columns: Sequence[str], no_answers: Mapping[str, Sequence[str]]) -> str:
    """`no_answers` are the codes, by column, that are a category's value but no amount."""
    opening = (
        f"In {columns_phrase(columns)}, value labels were read as the values of a category. As a "
        "target or with the role number, their codes are the amounts"
    )
    if not no_answers:
        return f"{opening}."
    return f"{opening}, except for those taken for no answer: {_codes_phrase(no_answers)}."


def _codes_phrase(codes: Mapping[str, Sequence[str]]) -> str:
    """For example: 8 and 9 in “trust” and “health”; -1 in “pay”."""
    columns_with = defaultdict(list)
    for name, own in codes.items():
        columns_with[listed(own)].append(name)
    parts = [f"{own} in {quoted(names, len(names))}" for own, names in columns_with.items()]
    return "; ".join(parts)


SIMULATED = "These data are simulated, with a planted bias. They describe no real people."
