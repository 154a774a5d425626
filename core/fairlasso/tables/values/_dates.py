"""Date parsing: ISO 8601, day or month first, month names and Excel serial dates."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from fairlasso._arrays import Mask, Vector
from fairlasso.messages import file_cells as messages
from fairlasso.tables.cells import Strings, to_pandas
from fairlasso.tables.values._numbers import Remark

_TIME = (
    r"(?:[ T,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?"
    r"(?P<half>[AaPp][Mm])?)?"
)
_YEAR_FIRST = r"^\d{4}[-/.]\d\d?[-/.]\d\d?(?:[ T]\d\d?:\d\d.*)?$"
# Padding is asked of a short year with points, which keeps out versions such as 1.2.10.
_YEAR_LAST = (
    r"^(?!\d\.\d+\.\d\d$|\d\d\.\d\.\d\d$)"
    rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<middle>\d\d?)(?P=mark) ?(?P<year>\d{{4}}|\d\d){_TIME}$"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_MONTH_NAMED = (
    rf"(?i:^(?:\d\d?[-. ]+{_MONTH}|{_MONTH}[- ]\d\d?)[-, ]+(?:\d{{4}}|\d\d)(?: \d\d?:\d\d.*)?$)"
)
_ANY_DATE = re.compile(f"{_YEAR_FIRST}|{_YEAR_LAST}|{_MONTH_NAMED}", re.ASCII)
_UNIT = "datetime64[us]"
# Excel stores a date as the days since this one, and shows that count if the format is lost.
_DAY_ZERO = np.datetime64("1899-12-30")
_DAY_COUNT = r"^([0-9]{5}(?:[.,][0-9]+)?)$"
# From 1927 to 2099; smaller numbers are more likely years.
_FIRST_DAY = 10_000
_LAST_DAY = 73_050


def is_written_date(cell: str) -> bool:
    return _ANY_DATE.match(cell) is not None


def past_days(numbers: Vector) -> Mask:
    """Which numbers could be Excel's day counts, up to a year from now."""
    today = (np.datetime64(date.today()) - _DAY_ZERO).astype(int)
    return np.asarray((numbers >= _FIRST_DAY) & (numbers <= today + 366))


def parse_dates(text: Strings, day_first: bool) -> tuple[NDArray[Any], list[Remark]]:
    """Dates, NaT where unreadable. `day_first` decides if no cell does. Zoned times become UTC."""
    if text.null_count < len(text):
        try:
            # A failing cast is slow, so the first cells are tried alone.
            text[:100].cast(pa.timestamp("us"))
            return text.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False), []
        except pa.ArrowInvalid:
            pass
    encoded = text.fill_null("").dictionary_encode()
    cells = pd.Series(to_pandas(encoded.dictionary))
    dates = np.full(len(cells), "NaT", dtype=_UNIT)
    remarks: list[Remark] = []
    for pattern, form in (
        (_YEAR_FIRST, "ISO8601"),
        (_YEAR_FIRST, "mixed"),
        (_MONTH_NAMED, "mixed"),
    ):
        pending = cells.str.match(pattern).to_numpy(dtype=bool) & np.isnat(dates)
        if pending.any():
            parsed = pd.to_datetime(cells[pending], format=form, errors="coerce", utc=True)
            dates[pending] = parsed.dt.tz_localize(None).to_numpy(dtype=_UNIT)
    pending = np.flatnonzero(np.isnat(dates))
    parts = cells.iloc[pending].astype(object).str.extract(_YEAR_LAST, flags=re.ASCII)
    parts = parts.dropna(subset="year")
    if len(parts):
        dates[parts.index] = _year_last(parts, day_first, remarks)
    places = encoded.indices.to_numpy()
    written = cells[np.isnat(dates)].str.extract(_DAY_COUNT)[0].dropna()
    days = written.str.replace(",", ".").astype(float)
    days = days[days.between(_FIRST_DAY, _LAST_DAY)]
    if len(days):
        dates[days.index] = _DAY_ZERO + (86_400 * days).round().to_numpy().astype("timedelta64[s]")
        remarks.append(Remark(messages.numbers_as_dates, np.isin(places, days.index)))
    return dates[places], remarks


def _year_last(parts: pd.DataFrame, day_first: bool, remarks: list[Remark]) -> NDArray[Any]:
    numbers = parts.drop(columns=["mark", "half"]).astype(float).fillna(0)
    first = numbers["first"]
    middle = numbers["middle"]
    year = numbers["year"]
    for_day = int((first > 12).sum())
    for_month = int((middle > 12).sum())
    if for_day != for_month:
        day_first = for_day > for_month
    else:
        day_first = day_first or bool((parts["mark"] == ".").any())
        if (first != middle).any():
            remarks.append(Remark(messages.date_order_guessed, details=(day_first,)))
    short = parts["year"].str.len() == 2
    if short.any():
        latest = date.today().year + 10
        year = year.mask(short, latest - (latest - year) % 100)
        remarks.append(Remark(messages.short_years, details=(latest,)))
    half = parts["half"].fillna("").astype(str).str.lower()
    hour = numbers["hour"].mask(half == "am", numbers["hour"] % 12)
    hour = hour.mask(half == "pm", numbers["hour"] % 12 + 12)
    day = first if day_first else middle
    month = middle if day_first else first
    days = pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day}), errors="coerce")
    microseconds = (3600 * hour + 60 * numbers["minute"] + numbers["second"]) * 1e6
    times = microseconds.round().to_numpy().astype("timedelta64[us]")
    return np.asarray(days.to_numpy(dtype=_UNIT) + times)
