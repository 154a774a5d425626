"""CSV and its kin to a grid: the separator is sniffed, then Arrow or a tolerant parser reads."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fairlasso.messages import files as messages
from fairlasso.tables._limits import MAX_BYTES, check_shape
from fairlasso.tables._table import is_separator
from fairlasso.tables.cells import Grid, Strings, matches, nullify_empty, strings, whole
from fairlasso.tables.values import looks_like_number

_HEAD_BYTES = 2**18
_LONGEST_HEAD = 2**24
_BATCH_CELLS = 1_000_000

_CANDIDATES = "\t;,|"
_HEAD_ROWS = 100
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r|\n|$)', re.IGNORECASE)
# A comma before a space is prose, and one before digits may be part of a number.
_LOOSE_SEPARATOR = re.compile(r'[\t;|"]|,(?![ \d])|[^\d\s],\d')


def parse_delimited(text: bytes, chosen: str | None, notes: list[str]) -> tuple[Grid, str]:
    """The cells of UTF-8 `text`, and the separator between them."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_BYTES))
    lines = _count_lines(text)
    check_shape(lines - 1, 1)
    head = _head(text, lines)
    declared = _declared_separator(head)
    if declared:
        # The line is emptied, not removed, so that rows keep their numbers.
        text = re.sub(rb"^[^\r\n]*", b"", text, count=1)
        head = re.sub(r"^[^\r\n]*", "", head)
    separator = chosen or declared or _guess_separator(head, notes)
    width = max(map(len, _first_rows(head, separator)), default=1)
    check_shape(lines - 1, width)

    padded = separator == " " or bool(re.search(f'{re.escape(separator)} +"', head))
    grid = None if padded else _parse_regular(text, separator, width)
    if grid is None or (grid.height < lines and not _quotes_pair_up(text, separator)):
        grid = _parse_ragged(text.decode(), separator, padded, notes)
    if len(grid.columns) == 1 and chosen is None:
        inner = _unwrapped(grid.columns[0], head)
        if inner:
            notes.append(messages.QUOTED_ROWS_SPLIT)
            inner_separator = _guess_separator(inner[:_HEAD_BYTES], notes)
            return parse_delimited(inner.encode(), inner_separator, notes)
    if grid.height < lines:
        _note_swallowed_rows(grid, separator, notes)
    return grid, separator


def _unwrapped(cells: Strings, head: str) -> str | None:
    """Excel quotes whole rows when it saves a file that it opened with the wrong separator."""
    if not head.startswith('"') or not matches(cells[:100].drop_null(), r"[,;\t]").all():
        return None
    return "\n".join(cells.fill_null("").to_pylist())


def _count_lines(text: bytes) -> int:
    content = np.frombuffer(text, np.uint8)
    breaks = 0
    has_returns = b"\r" in text
    for start in range(0, len(content), 2**18):
        block = content[start : start + 2**18 + 1]
        ends = block[:-1] == ord("\n")
        if has_returns:
            ends |= (block[:-1] == ord("\r")) & (block[1:] != ord("\n"))
        breaks += int(np.count_nonzero(ends))
    return breaks + 1


def _head(text: bytes, lines: int) -> str:
    """Whole lines from the start: several of them even if the table is very wide."""
    size = min(max(_HEAD_BYTES, 8 * len(text) // lines), _LONGEST_HEAD)
    head = text[:size]
    if len(text) > size:
        head = head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1] or head
    return head.decode(errors="ignore")


def _parse_regular(text: bytes, separator: str, width: int) -> Grid | None:
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(
                column_names=names, block_size=min(max(2**22, width * 8192), MAX_BYTES)
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in text, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = table.columns
    del table

    # Column by column, so that the table is never in memory twice.
    def join_chunks(position: int) -> None:
        columns[position] = whole(columns[position])

    if columns[0].num_chunks > 1:
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            list(pool.map(join_chunks, range(width)))
    return Grid([whole(column) for column in columns])


def _quotes_pair_up(text: bytes, separator: str) -> bool:
    """Arrow lets a stray quote swallow the rows up to the next one, without an error."""
    mark = f"\\x{ord(separator):02x}"
    cell = f'(?:"(?:[^"]|"")*"|[^"{mark}\\r\\n][^{mark}\\r\\n]*|)'
    bounds = pa.py_buffer(np.array([0, len(text)], np.int64))
    content = pa.Array.from_buffers(pa.large_binary(), 1, [None, bounds, pa.py_buffer(text)])
    pattern = f"\\A{cell}(?:[{mark}\\r\\n]{cell})*\\z"
    return bool(pc.match_substring_regex(content, pattern)[0].as_py())


def _parse_ragged(text: str, separator: str, padded: bool, notes: list[str]) -> Grid:
    stray_quotes: list[int] = []
    records = _records(text, separator, padded, stray_quotes)
    widths: list[int] = []
    batches: list[list[Strings]] = []
    width = 1
    while True:
        batch_rows = min(_BATCH_CELLS // width, 10 * len(widths) + 100)
        rows = list(islice(records, batch_rows))
        if not rows:
            break
        widths.extend(map(len, rows))
        width = max(width, *map(len, rows))
        check_shape(len(widths) - 1, width)
        cells = list(zip_longest(*rows)) or [(None,) * len(rows)]
        batches.append([nullify_empty(strings(column)) for column in cells])
    if stray_quotes:
        notes.append(messages.unclosed_quotes(stray_quotes))
    columns = [_column_of(batches, at) for at in range(width)] if batches else []
    return Grid(columns, widths=np.array(widths, dtype=np.intp))


def _column_of(batches: list[list[Strings]], at: int) -> Strings:
    """One column of all the batches. It is empty in those whose rows do not reach it."""
    parts = []
    for batch in batches:
        if at < len(batch):
            parts.append(batch[at])
        else:
            parts.append(pa.nulls(len(batch[0]), pa.large_string()))
    return pa.concat_arrays(parts)


def _records(text: str, separator: str, padded: bool, stray: list[int]) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="").readlines()
    if separator == " ":
        lines = [line.strip(" \r\n") + "\n" for line in lines]
    done = 0  # lines
    count = 0  # records
    while done < len(lines):
        start = done
        rest = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=padded, strict=True)
        try:
            for record in reader:
                done = start + reader.line_num
                count += 1
                yield record
        except csv.Error:
            # Quotes that break the rules may not reach beyond their own line.
            line = lines[done].rstrip("\r\n")
            done += 1
            count += 1
            if line.count('"') % 2:
                stray.append(count)
                yield _split_around_stray_quote(line, separator)
            else:
                yield next(csv.reader([line], delimiter=separator, skipinitialspace=padded))


def _split_around_stray_quote(line: str, separator: str) -> list[str]:
    mark = re.escape(separator)
    cells = re.findall(f'(?:"((?:[^"]|"")*)"|([^{mark}]*)){mark}', line + separator)
    return [quoted.replace('""', '"') or bare for quoted, bare in cells]


def _note_swallowed_rows(grid: Grid, separator: str, notes: list[str]) -> None:
    """Two ditto marks make valid CSV, in which the rows between them are one cell."""
    suspect = np.zeros(grid.height, dtype=np.bool_)
    for column in grid.columns:
        broken = np.flatnonzero(matches(column, r"[\r\n]"))
        separators = pc.count_substring(column.take(broken), separator).to_numpy()
        suspect[broken[separators >= max(len(grid.columns) - 1, 1)]] = True
    if suspect.any():
        rows = np.flatnonzero(suspect) + 1
        notes.append(messages.rows_within_a_cell(rows.tolist()))


def _declared_separator(head: str) -> str | None:
    """The separator that Excel's "sep=" line names."""
    found = _DECLARED.match(head)
    return found[1] if found and is_separator(found[1]) else None


def _guess_separator(head: str, notes: list[str]) -> str:
    lines = [line for line in head.splitlines()[:_HEAD_ROWS] if line.strip()]
    first = lines[0] if lines else ""
    others = lines[1:]
    one_heading = not any(mark in first for mark in _CANDIDATES) and not looks_like_number(first)
    if one_heading and others and all(looks_like_number(line) for line in others):
        return ";" if "," in head else ","

    scores = {mark: _score(head, mark) for mark in _CANDIDATES if mark in head}
    best = max(scores, key=scores.__getitem__, default=",")
    if scores.get(best, 0) < 1:
        widths = Counter(len(row) for row in _first_rows(head, " "))
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        if width > 1 and count >= max(2, 0.9 * widths.total()):
            notes.append(messages.SPACES_AS_SEPARATOR)
            return " "
    elif list(scores.values()).count(scores[best]) > 1:
        notes.append(messages.two_separators_fit(best))
    return best if scores.get(best) else ","


def _first_rows(head: str, separator: str) -> list[list[str]]:
    lines = (line.strip(" \r\n") + "\n" for line in io.StringIO(head, newline=""))
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return list(islice((row for row in rows if any(row)), _HEAD_ROWS))


def _score(head: str, separator: str) -> float:
    """Up to 1 each for splitting every row, into as many cells, that hold no other separator."""
    rows = _first_rows(head, separator)
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0.0
    regular = Counter(map(len, split)).most_common(1)[0][1]
    cells: list[str] = []
    for row in split:
        cells += [cell for cell in row[:50] if cell]
    if not cells:
        return 0.0
    # Within a cell that had to be quoted, the separator itself proves nothing.
    clean = sum(not _LOOSE_SEPARATOR.search(cell.replace(separator, "")) for cell in cells)
    return (regular + len(split) * (1 + clean / len(cells))) / len(rows)
