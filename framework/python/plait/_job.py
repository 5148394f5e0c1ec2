"""A call's arguments as a job and the changes to it, which the host applies and checks."""

import datetime
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._host import InputError, StrPath, absolute
from ._tables import LAYOUT, as_csv, in_days, is_path, time_index
from ._values import as_values, each_as_values


@dataclass(frozen=True)
class Model:
    """A model's equations, as in a `.plait` file. `constants` gives or replaces those of the
    text: numbers, arrays, or frames, series and dicts that are matched by label.
    """

    text: str
    constants: Mapping[str, Any] = field(default_factory=dict)


ModelOrJob = StrPath | Model | Mapping[str, Any]


def plain(value: Any) -> Any:
    """What JSON has for a value that is not one of its own."""
    if isinstance(value, Model):
        constants = {"constants": each_as_values(value.constants)} if value.constants else {}
        return {"text": value.text, **constants}
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return str(absolute(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return in_days(value)
    if type(value).__name__ == "datetime64":
        return value.astype("datetime64[us]").item()
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a job cannot hold a {type(value).__name__}.")


def as_json(key: str, value: Any) -> str:
    try:
        return json.dumps(value, default=plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{key}: {error}") from None


def names_file(value: object) -> bool:
    """A plugin's name has neither a point nor a slash."""
    return isinstance(value, os.PathLike) or (isinstance(value, str) and bool({*value} & {*"./"}))


def is_options(value: object) -> bool:
    """Whether it changes some of what the job has, as against naming a plugin in its place."""
    return isinstance(value, Mapping) and "plugin" not in value


def anchored(model: Any) -> Any:
    """A job's "model", with its file named in a way that holds in any folder."""
    if isinstance(model, Mapping):
        files = [
            key for key in model if key == "file" or key == "plugin" and names_file(model[key])
        ]
        values = {key: each_as_values(model[key]) for key in model if key == "constants"}
        return {**model, **values, **{key: absolute(model[key]) for key in files}}
    return absolute(model) if names_file(model) else model


class Job:
    """`file` is that of a job or a model; or else it is None, and `text` is the job.

    `changes` are as for --set. `tables` has the CSV of "data" and of each table of covariates,
    where they are in memory.
    """

    def __init__(self, model: ModelOrJob, keys: Mapping[str, Any]) -> None:
        if isinstance(model, str) and {*model} & {*"{\n"} and not os.path.exists(model):
            raise InputError("this is not a name. Give a model's text as plait.Model(text).")
        given: dict[str, Any] = dict(model) if isinstance(model, Mapping) else {"model": model}
        self.file = os.path.expanduser(given["model"]) if names_file(model) else None
        named = {"model": anchored(given.pop("model"))} if "model" in given else {}
        self.text = "" if self.file else as_json("model", named)
        self.changes: list[str] = []
        self.tables: dict[str, str] = {}
        for key, value in [*given.items(), *keys.items()]:
            if value is not None:
                self._change(key, value)

    def _set(self, key: str, value: Any) -> None:
        self.changes.append(f"{key}={as_json(key, value)}")

    def _change(self, key: str, value: Any) -> None:
        if key == "data.covariates" and isinstance(value, list | tuple):
            self._change_sources(key, value)
        elif key == "data" or (key == "data.covariates" and not isinstance(value, str)):
            self._change_table(key, value)
        elif key in ("parameters", "sampler") and is_options(value):
            for name, setting in value.items():
                self._set(f"{key}.{name}", as_values(setting) if key == "parameters" else setting)
        elif key.startswith(("parameters.", "model.constants.")):
            self._set(key, as_values(value))
        elif key == "model.constants":
            self._set(key, each_as_values(value))
        else:
            self._set(key, value)

    def _change_sources(self, key: str, sources: Sequence[Any]) -> None:
        """Each is the name of a column, a table, or a table's options."""
        self._set(key, [source if isinstance(source, str) else {} for source in sources])
        for place, source in enumerate(sources, 1):
            if not isinstance(source, str):
                self._change_table(f"{key}.{place}", source)

    def _change_table(self, key: str, given: Any) -> None:
        options = dict(given) if isinstance(given, Mapping) else {"file": given}
        source: Any = options.pop("file", None)
        if is_path(source):
            self.tables.pop(key, None)
            self.changes.append(f"{key}.file={absolute(source)}")
        elif source is not None:
            self.tables[key] = as_csv(source)
            time = time_index(source, options.get("unit"))
            options = LAYOUT | ({"time": time} if time else {}) | options
        for name, value in options.items():
            self._change(f"{key}.{name}", value)
