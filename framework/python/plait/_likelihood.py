"""A filter in this process, through the C interface of plait/likelihood.h."""

import ctypes
import functools
import json
import math
import operator
import os
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._host import BAD_INPUT, Error, InputError, PluginPath, folders_of, home, warn
from ._job import Job, ModelOrJob


@functools.cache
def load(file: Path) -> ctypes.CDLL:
    """ctypes releases the GIL for each call."""
    try:
        library = ctypes.CDLL(str(file))
    except OSError as error:
        raise Error(f"{error}. Reinstall Plait, or set PLAIT_HOME to a build of it.") from None
    pointer, text = ctypes.c_void_p, ctypes.c_char_p
    library.plait_likelihood_open.argtypes = [text, pointer, pointer, text, text, pointer]
    library.plait_likelihood_describe.argtypes = [pointer]
    library.plait_likelihood_describe.restype = text
    library.plait_likelihood_evaluate.argtypes = [pointer, pointer, ctypes.c_uint64, pointer]
    library.plait_likelihood_close.argtypes = [pointer]
    library.plait_likelihood_close.restype = None
    library.plait_last_error.restype = text
    return library


def c_list(texts: Sequence[str | Path]) -> Any:
    return (ctypes.c_char_p * (len(texts) + 1))(*map(os.fsencode, texts))


class Likelihood:
    """A model's log-likelihood, as a function to hand to an optimiser or a sampler.

    It runs a filter in this process, so a plugin that crashes ends Python too. A call releases the
    GIL, threads may share one object, and it can be pickled.

    Args:
        model, data, plugin_path, **keys: As for `run`. Priors only tell free parameters from fixed.
        particles: Their number. By default 1,024, or none if the model has an exact filter.
        filter: A filter's name, or a dict of its options.

    Attributes:
        names: The free parameters, in the order in which a sequence gives their values.
        bounds: The open interval in which the model allows each of those.
        filter: The name of the filter that it runs.
    """

    names: tuple[str, ...]
    bounds: tuple[tuple[float, float], ...]
    filter: str

    def __init__(
        self,
        model: ModelOrJob,
        data: Any = None,
        *,
        particles: int | None = None,
        filter: str | Mapping[str, Any] | None = None,
        plugin_path: PluginPath = (),
        **keys: Any,
    ) -> None:
        given = {"plugin": "filter", "filter": filter, "particles": particles}
        sampler = {key: value for key, value in given.items() if value is not None}
        job = Job(model, {"data": data, "sampler": sampler, **keys})
        if {*job.tables} - {"data", "data.covariates"}:
            raise InputError("data.covariates: a Likelihood takes the tables of a list as files.")
        source = os.path.join(".", job.file) if job.file else job.text
        for message in self._open(source, job.changes, job.tables, folders_of(plugin_path)):
            warn(message)

    def _open(
        self, job: str, changes: list[str], tables: dict[str, str], plugin_path: list[Path]
    ) -> list[str]:
        self._library = load(home() / "lib/libplait.so.1")
        self._handle = ctypes.c_void_p()
        texts = [
            tables[key].encode() if key in tables else None for key in ("data", "data.covariates")
        ]
        self._check(
            self._library.plait_likelihood_open(
                os.fsencode(job),
                c_list(changes),
                c_list(plugin_path),
                *texts,
                ctypes.byref(self._handle),
            )
        )
        closing: Any = weakref.finalize(self, self._library.plait_likelihood_close, self._handle)
        closing.atexit = False  # Another thread may then still be in a call.
        described = json.loads(self._library.plait_likelihood_describe(self._handle))
        self._state = (described["job"], tables, plugin_path)
        self.filter = described["filter"]
        parameters = described["parameters"]

        def number(value: float | None, otherwise: float) -> float:
            return otherwise if value is None else value

        free = [each for each in parameters if each["free"]]
        self.names = tuple(each["name"] for each in free)
        self.bounds = tuple(
            (number(each["lower"], -math.inf), number(each["upper"], math.inf)) for each in free
        )
        self._places = {each["name"]: place for place, each in enumerate(parameters)}
        self._fixed = (ctypes.c_double * len(parameters))(
            *(number(each["value"], math.nan) for each in parameters)
        )
        return list(described["warnings"])

    def __call__(
        self, parameters: Mapping[str, Any] | Iterable[float] = (), seed: int | None = None
    ) -> float:
        """The log of an unbiased estimate, or -inf outside the model's range.

        `parameters` has the values of `names`, in order or by name. By name, a vector may be given
        whole, and a fixed parameter may be changed. One seed gives one result; with no seed, each
        call takes a fresh one.
        """
        values = type(self._fixed).from_buffer_copy(self._fixed)
        if hasattr(parameters, "items"):
            pairs = parameters.items()
        else:
            listed = list(parameters)
            if len(listed) != len(self.names):
                raise InputError(f"expected values for {self.names}, but got {len(listed)}.")
            pairs = zip(self.names, listed, strict=True)
        for name, value in pairs:
            if name in self._places:
                values[self._places[name]] = value
            else:
                for place, entry in self._entries(name, value):
                    values[place] = entry
        key = int.from_bytes(os.urandom(8), "little") if seed is None else operator.index(seed)
        if not 0 <= key < 2**64:
            raise InputError(f"seed: expected a whole number from 0 to 2**64 - 1, not {seed}.")
        result = ctypes.c_double()
        self._check(
            self._library.plait_likelihood_evaluate(self._handle, values, key, ctypes.byref(result))
        )
        return result.value

    def _entries(self, name: str, values: Any) -> Iterable[tuple[int, float]]:
        places = [place for each, place in self._places.items() if each.startswith(f"{name}[")]
        if not places:
            raise InputError(
                f'there is no parameter "{name}". There are: {", ".join(self._places)}.'
            )
        if not hasattr(values, "__len__") or len(values) != len(places):
            raise InputError(f"{name} needs {len(places)} values.")
        return zip(places, values, strict=True)

    def _check(self, status: int) -> None:
        if status != 0:
            message = self._library.plait_last_error().decode(errors="replace")
            raise (InputError if status == BAD_INPUT else Error)(message)

    def __getstate__(self) -> tuple[str, dict[str, str], list[Path]]:
        return self._state

    def __setstate__(self, state: tuple[str, dict[str, str], list[Path]]) -> None:
        job, tables, plugin_path = state
        self._open(job, [], tables, plugin_path)

    def __repr__(self) -> str:
        return f"<plait.Likelihood of {', '.join(self.names) or 'no free parameter'}>"
