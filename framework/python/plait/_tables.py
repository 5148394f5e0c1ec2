"""Frames and arrays to the CSV that Plait reads, and the CSV that it writes to frames."""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import numbers
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._host import InputError

if TYPE_CHECKING:
    import pandas

# The data's options that say how `as_csv` writes, so that none of it is guessed.
LAYOUT = {"separator": ",", "decimal": ".", "header": True, "skip": 0, "sheet": ""}
LABEL_COLUMNS = ("state", "observation", "kind", "name")
# Those that may come before "time" in one of Plait's own tables.
KEY_COLUMNS = ("unit", "scenario", "draw", "origin", "horizon")
WHOLE_COLUMNS = (".chain", ".iteration", "time", "draw", "origin", "horizon", "cells", "series")
TIME_NAMES = ("t", "time", "date", "day", "year", "datetime", "timestamp")
# A year, a fraction, a date with a short year, or a duration.
TIME_LIKE = re.compile(r"\d{4}|\d\.\d|\d[-/]\d+[-/]\d|[A-Za-z]{3}-\d\d|\d:\d\d|\d days")

Columns = list[tuple[str, list[Any]]]


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def library_of(value: object) -> set[str]:
    """The packages of its class and bases. Asking in this way imports none of them."""
    return {each.__module__.partition(".")[0] for each in type(value).__mro__}


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def in_days(duration: datetime.timedelta) -> float:
    return duration / datetime.timedelta(days=1)


def cell(value: Any) -> str:
    if type(value).__name__ in ("NoneType", "NAType", "NaTType"):
        return "NA"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, datetime.timedelta):
        return repr(in_days(value))
    if hasattr(value, "start_time"):  # A period of pandas.
        value = value.start_time
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="microseconds").removesuffix(".000000")
    return quoted(str(value))


def values_of(array: Any) -> list[Any]:
    # NumPy gives times in nanoseconds as bare integers.
    kind = array.dtype.kind
    return list((array.astype(f"{kind}8[us]") if kind in "Mm" else array).tolist())


def array_columns(table: Any) -> Columns:
    import numpy

    try:
        array = numpy.asanyarray(table)
    except ValueError as error:
        raise InputError(f"data: the rows differ in length. {error}") from None
    if array.dtype.names and array.ndim == 1:
        return [(name, values_of(array[name])) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise InputError(
            "data: expected a file's name, a frame, or an array of one or two dimensions, "
            f"not {type(table).__name__} with shape {array.shape}."
        )
    columns = [array] if array.ndim == 1 else array.T
    return [(f"V{k}", values_of(column)) for k, column in enumerate(columns, 1)]


def holds_times(values: Any) -> bool:
    """Whether pandas has them as dates, periods or durations."""
    import pandas

    kinds = ("date", "datetime", "datetime64", "period", "timedelta", "timedelta64")
    values = getattr(values.dtype, "categories", values)
    return pandas.api.types.infer_dtype(values, skipna=True) in kinds


def may_be_times(values: Any) -> bool:
    """Whether they are worth showing to Plait, which decides."""
    return len(values) > 0 and all(TIME_LIKE.search(str(value)) for value in values)


def time_index(table: Any, unit: object = None) -> str | None:
    """The name of a pandas index that holds the times.

    It has dates or durations; or it has numbers and a name, and no column has a better claim.
    """
    if "pandas" not in library_of(table) or not hasattr(table, "index"):
        return None
    index = table.index
    name = "time" if index.name is None else str(index.name)
    columns = list(table.items()) if table.ndim == 2 else []
    if index.nlevels > 1 or name == unit or name in (str(title) for title, _ in columns):
        return None
    if holds_times(index):
        return name
    rival = any(
        str(title).lower() in TIME_NAMES
        or holds_times(column)
        or (column.dtype.kind == "O" and may_be_times(column))
        for title, column in columns
    )
    return name if index.name is not None and index.dtype.kind in "iuf" and not rival else None


def pandas_columns(table: Any) -> Columns:
    frame = table.to_frame("V1" if table.name is None else table.name) if table.ndim == 1 else table
    columns = [
        (" ".join(map(str, name)) if isinstance(name, tuple) else str(name), column.tolist())
        for name, column in frame.items()
    ]
    if time := time_index(table):
        return [(time, frame.index.tolist()), *columns]
    levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    named = [each for each in levels if each.name is not None and each.name not in frame.columns]
    # A first column with no name may be the time, and is never observed.
    timed = [each for each in levels if each.name is None and may_be_times(each)]
    first = [("", max(reversed(timed), key=holds_times).tolist())] if timed else []
    return first + [(str(each.name), each.tolist()) for each in named] + columns


def polars_columns(table: Any) -> Columns:
    frame = table.collect() if hasattr(table, "collect") else table
    series = frame.get_columns() if hasattr(frame, "get_columns") else [frame]
    return [(column.name or "V1", column.to_list()) for column in series]


def as_csv(table: Any) -> str:
    """Numbers are written in full, and a missing value as NA or nan."""
    if "pandas" in library_of(table) and hasattr(table, "index"):
        columns = pandas_columns(table)
    elif "polars" in library_of(table):
        columns = polars_columns(table)
    else:
        columns = array_columns(table)
    lines = [",".join(quoted(name) for name, _ in columns)]
    lines += map(",".join, zip(*(map(cell, values) for _, values in columns), strict=True))
    text = "\n".join(lines) + "\n"
    if "\0" in text:
        raise InputError("data: a name or a cell holds a null character. Remove it.")
    return text


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the text."""
    return re.sub(r"^'(?=[=+\-@\t\r])", "", text)


def from_cells(cells: Sequence[str], integers: bool) -> Any:
    """Numbers or dates if all the cells are such. With `integers`, whole numbers stay so."""
    import numpy

    for kind in (int, float) if integers else (float,):
        with contextlib.suppress(ValueError, OverflowError):
            return numpy.fromiter(map(kind, cells), kind, len(cells))
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d(T[\d:.]+)?", each) for each in cells):
        return numpy.array(cells, "datetime64[us]")
    return list(map(unguarded, cells))


def text_columns(header: list[str]) -> set[int]:
    """The places of the columns that hold names, even if those look like numbers."""
    if header[-3:] == ["output_type", "output_type_id", "value"]:
        return {place for place, name in enumerate(header) if name in ("target", "location")}
    if header[:2] == ["scenario", "name"]:
        return {0, 1}
    time = next((place for place, name in enumerate(header) if name not in KEY_COLUMNS), 0)
    if not any(header[time : time + 2] == ["time", name] for name in LABEL_COLUMNS):
        return set()
    names = ("unit", "scenario", *LABEL_COLUMNS)
    return {place for place, name in enumerate(header[: time + 3]) if name in names}


def read_table(text: str, counts: bool = False) -> pandas.DataFrame:
    """With `counts`, any column of whole numbers holds integers.

    pandas' own reader would take the name "NA" as missing, and some versions lose a last digit.
    """
    import pandas

    columns = list(zip(*csv.reader(io.StringIO(text, newline="")), strict=True))
    header = [unguarded(column[0]) for column in columns]
    texts = text_columns(header)
    table = {}
    for place, (name, (_, *cells)) in enumerate(zip(header, columns, strict=True)):
        if place in texts:
            table[name] = list(map(unguarded, cells))
        else:
            table[name] = from_cells(cells, counts or name in WHOLE_COLUMNS)
    return pandas.DataFrame(table)


def read_file(file: Path, counts: bool = False) -> pandas.DataFrame:
    try:
        return read_table(file.read_bytes().decode(), counts)
    except ValueError as error:
        raise InputError(f"{file} is damaged: {error}") from None
