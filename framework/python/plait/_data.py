"""How Plait reads a table, with no model."""

from __future__ import annotations

import json
import tempfile
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._commands import job_words
from ._host import InputError, PlaitWarning, PluginPath, call, flags, folders_of
from ._job import Job
from ._tables import read_table

if TYPE_CHECKING:
    import pandas


def data(
    table: Any, *, quiet: bool = False, plugin_path: PluginPath = (), **options: Any
) -> pandas.DataFrame:
    """Prints what Plait sees in a file or a frame, and returns its rows as they were read.

    Keywords are the data's options, as in `data("cases.csv", where={"town": "Ayr"})`. The frame's
    `attrs` have what is printed: the time and its spacing, the series, the units and the guesses.
    """
    if table is None:
        raise InputError("give a file's name, a frame or an array.")
    with tempfile.TemporaryDirectory() as scratch:
        (_, *changes), titles = job_words(
            Job({}, {"data": {"file": table, **options}}), Path(scratch)
        )
        words = ["data", "-", *changes, *flags(plugin_path=folders_of(plugin_path))]
        rows = read_table(call([*words, "--rows"], titles=titles))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PlaitWarning)
            rows.attrs = json.loads(call([*words, "--json"]))
            if not quiet:
                print(call(words), end="")
    return rows
