"""A run's tables in the layout of ArviZ."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._entries import Index, arrays_among, whole_correlations
from ._host import warn

if TYPE_CHECKING:
    import pandas
    import xarray


def even_chains(draws: pandas.DataFrame) -> pandas.DataFrame:
    lengths = draws.groupby(".chain").size()
    if lengths.min() < lengths.max():
        warn(
            f"The chains have from {lengths.min()} to {lengths.max()} draws, so each is cut to "
            f"its first {lengths.min()}. resume() finishes the run."
        )
    return draws.groupby(".chain").head(lengths.min())


def labels_along(indices: Iterable[Index], axis: int) -> dict[str, Any]:
    """The labels of one dimension: numbers in order if they all are such, or else text."""
    labels = list(dict.fromkeys(index[axis] for index in indices))
    if all(label.isdecimal() for label in labels) and len({*map(int, labels)}) == len(labels):
        return {label: int(label) for label in sorted(labels, key=int)}
    return {label: label for label in labels}


def as_array(draws: pandas.DataFrame, name: str, entries: Mapping[Index, str | None]) -> Any:
    """With the dimensions `chain`, `draw`, `NAME_dim_0` and so on. An absent entry is NaN."""
    import numpy
    import xarray

    chains = draws[".chain"].nunique()
    axes = [labels_along(entries, axis) for axis in range(len(next(iter(entries))))]
    places = [{label: place for place, label in enumerate(axis)} for axis in axes]
    values: Any = numpy.full((len(draws), *map(len, axes)), numpy.nan)
    for index, column in entries.items():
        at = [along[label] for along, label in zip(places, index, strict=True)]
        values[(slice(None), *at)] = 1 if column is None else draws[column]
    coords = [("chain", range(chains)), ("draw", range(len(draws) // chains))]
    own = [(f"{name}_dim_{k}", list(axis.values())) for k, axis in enumerate(axes)]
    return xarray.DataArray(values.reshape(chains, -1, *values.shape[1:]), [*coords, *own])


def by_chain(draws: pandas.DataFrame, arrays: Mapping[str, Mapping[Index, str | None]]) -> Any:
    import xarray

    return xarray.Dataset({name: as_array(draws, name, each) for name, each in arrays.items()})


def by_observation(table: pandas.DataFrame) -> dict[str, pandas.DataFrame]:
    """A tree's names may not hold a slash."""
    groups = table.groupby("observation", sort=False)
    index = ["unit", "time"] if "unit" in table else "time"
    return {str(name).replace("/", "_"): rows.set_index(index) for name, rows in groups}


def whole_if_possible(rows: pandas.DataFrame) -> pandas.DataFrame:
    """ArviZ tells counts by their type, which the data and the series must share."""
    whole = bool((rows % 1 == 0).all(axis=None)) and bool((rows.abs() < 2**53).all(axis=None))
    return rows.astype(int if whole else float)


def data_groups(replicated: pandas.DataFrame, stacked: bool) -> dict[str, xarray.Dataset]:
    """If `stacked`, a panel's rows lie end to end, without those in which nothing was observed."""
    import numpy
    import xarray

    tables = by_observation(replicated)
    stacked = stacked and "unit" in replicated
    seen = numpy.any([rows["observed"].notna() for rows in tables.values()], axis=0)
    arrays = {}
    for name, rows in tables.items():
        values = rows.filter(regex=r"^(observed|series_\d+)$")
        values = whole_if_possible(values[seen] if stacked else values)
        if stacked:
            columns = values.reset_index().rename_axis("row").to_xarray()
            columns = columns.set_coords(["unit", "time"])
        else:
            columns = values.to_xarray()
        arrays[name] = columns.to_dataarray("draw")
    both = xarray.Dataset(arrays)
    if stacked:
        both = both.set_xindex("unit").set_xindex("time")
    groups = {"observed_data": both.isel(draw=0, drop=True)}
    if count := both.sizes["draw"] - 1:
        series = both.isel(draw=slice(1, None)).assign_coords(draw=range(count))
        groups["posterior_predictive"] = series.expand_dims(chain=[0])
    return groups


def has_early_arviz() -> bool:
    """ArviZ 1 needs Python 3.12, so earlier versions are in use."""
    from importlib import metadata

    try:
        return metadata.version("arviz").startswith("0.")
    except metadata.PackageNotFoundError:
        return False


def correlations_in(folder: Path) -> list[str]:
    """The parameters that a run's job gives an LKJ prior."""
    try:
        priors = json.loads((folder / "job.json").read_bytes())["parameters"].items()
    except (OSError, ValueError, KeyError):
        return []
    return [name for name, each in priors if isinstance(each, dict) and each.get("prior") == "lkj"]


def data_tree(
    draws: pandas.DataFrame,
    info: Mapping[str, Any],
    correlations: list[str],
    replicated: pandas.DataFrame | None,
    stacked: bool | None,
) -> xarray.DataTree:
    """`info` is summary.json, and `correlations` names the matrices that have an LKJ prior."""
    try:
        import xarray
    except ImportError as error:
        raise ImportError("to_arviz() needs ArviZ. Install it with: pip install arviz") from error

    draws = even_chains(draws)
    diagnostics, units = info.get("diagnostic_columns", []), info.get("units", [])
    units = units or [label for each in info.get("dimensions", {}).values() for label in each]
    results = arrays_among((name for name in draws.columns[2:] if name not in diagnostics), units)
    whole = {
        name: whole_correlations(entries)
        for name, entries in results.items()
        # A model in C++ declares the entries as a vector.
        if name in correlations and all("][" in each for each in entries.values())
    }
    statistics = by_chain(draws, arrays_among(diagnostics, units))
    if "log_likelihood" in statistics:
        # ArviZ keeps that name for the pointwise terms.
        statistics = statistics.rename(log_likelihood="log_likelihood_estimate")
    groups = {"posterior": by_chain(draws, {**results, **whole}), "sample_stats": statistics}
    if replicated is not None:
        groups |= data_groups(replicated, not has_early_arviz() if stacked is None else stacked)
    for group in groups.values():
        group.attrs["inference_library"] = "plait"
    return xarray.DataTree.from_dict(groups)


def for_arviz(tree: xarray.DataTree) -> Any:
    """The plots of ArviZ 0 take only its own class."""
    if not has_early_arviz():
        return tree
    import arviz

    return arviz.InferenceData(**{name: node.to_dataset() for name, node in tree.children.items()})
