"""The values of constants and parameters, which may be tables with labels."""

from collections.abc import Mapping
from typing import Any

from ._host import absolute
from ._tables import as_csv, cell, is_path, library_of, quoted

# The options that say how a table in a job is written, so that none of it is guessed.
WRITTEN = {"separator": ",", "decimal": ".", "header": True}


def has_labels(table: Any) -> bool:
    """Whether a pandas index does more than number the rows. A frame may have lost some."""
    index = table.index
    if any(index.names):
        return True
    numbers_rows = table.ndim == 2 and index.dtype.kind in "iu"
    return not numbers_rows and list(index) != list(range(len(index)))


def pandas_table(table: Any) -> dict[str, Any]:
    frame = table.to_frame("value") if table.ndim == 1 else table
    levels = range(frame.index.nlevels if has_labels(table) else 0)
    columns = [(frame.index.names[k] or "", frame.index.get_level_values(k)) for k in levels]
    columns = [each for each in columns if each[0] not in frame.columns] + list(frame.items())
    lines = [",".join(quoted(str(name)) for name, _ in columns)]
    lines += map(",".join, zip(*(map(cell, each.tolist()) for _, each in columns), strict=True))
    return {
        "table": "\n".join(lines),
        **WRITTEN,
        **({"column": "value"} if table.ndim == 1 else {}),
    }


def as_values(value: Any) -> Any:
    """A frame, or a series with labels, as a table in the job; and a file's name as a full path."""
    if isinstance(value, Mapping) and "file" in value:
        file = value["file"]
        others = {key: each for key, each in value.items() if key != "file"}
        table = {"file": absolute(file)} if is_path(file) else as_values(file)
        return {**table, **others} if isinstance(table, Mapping) else value
    if "pandas" in library_of(value) and hasattr(value, "index"):
        is_table = value.ndim == 2 or len(value) > 1 and has_labels(value)
        return pandas_table(value) if is_table else value
    if "polars" in library_of(value) and hasattr(value, "get_columns"):
        return {"table": as_csv(value), **WRITTEN}
    return value


def each_as_values(given: Any) -> Any:
    if not isinstance(given, Mapping):
        return given
    return {name: as_values(value) for name, value in given.items()}
