"""A run's tables drawn by matplotlib."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ._entries import has_label, is_chosen, spread
from ._host import InputError, Names, listed, warn

if TYPE_CHECKING:
    import pandas

    from ._fit import Fit

MOST_PANELS = 24
MOST_COLUMNS = 3
PANEL_INCHES = (4.8, 2.8)
NAME_COLUMNS = ("state", "observation", "name")

# A title, and what draws on the axes.
Panel = tuple[str, Callable[[Any], None]]


def chosen(known: Iterable[str], wanted: Names, argument: str) -> list[str]:
    """Those of `known` that are wanted, in the order asked for."""
    known = list(dict.fromkeys(known))
    if wanted is None:
        return known
    for each in listed(wanted):
        if not any(is_chosen(name, [each]) for name in known):
            near = difflib.get_close_matches(str(each), known, MOST_PANELS, 0)
            some = ", ".join(known if len(known) <= MOST_PANELS else [*near, "..."])
            raise InputError(f'{argument}: there is no "{each}". There are: {some}.')
    found = (name for each in listed(wanted) for name in known if is_chosen(name, [each]))
    return list(dict.fromkeys(found))


def with_labels(names: list[str], labels: Any) -> list[str]:
    """Those that belong to one of these labels of a dimension."""
    for label in map(str, listed(labels)):
        if not any(has_label(name, label) for name in names):
            raise InputError(f'units: this run is not of a panel, and no name has "{label}".')
    return [name for name in names if any(has_label(name, str(each)) for each in listed(labels))]


def parts(table: pandas.DataFrame, names: Names, units: Names) -> Iterator[tuple[str, Any]]:
    """The title and the lines of each chosen name in each chosen unit."""
    label = next(column for column in NAME_COLUMNS if column in table)
    wanted = chosen(table[label], names, "names")
    if units is not None and "unit" not in table:
        wanted = with_labels(wanted, units)
    for name in wanted:
        rows = table[table[label] == name]
        if "unit" not in table:
            yield name, rows
            continue
        for unit in chosen(table["unit"], units, "units"):
            yield f"{unit}: {name}", rows[rows["unit"] == unit]


def draw_bands(axes: Any, rows: Any, colour: str = "C0", label: str = "") -> None:
    """The mean, in a band for each pair of quantiles from the outermost inwards."""
    quantiles = [column for column in rows if re.fullmatch(r"q[\d.]+", column)]
    alone = len(rows) == 1
    pairs = len(quantiles) // 2
    for k in range(pairs):
        low, high = quantiles[k], quantiles[-1 - k]
        span = f"{float(low[1:]):g}% to {float(high[1:]):g}%"
        # The inner bands are darker, so that the key tells them apart.
        alpha = 0.2 * (1 + 2 * k / pairs) / pairs**0.5
        style = {"color": colour, "alpha": alpha, "label": None if label else span}
        draw = axes.vlines if alone else axes.fill_between
        draw(rows["time"], rows[low], rows[high], linewidth=8 * alone, **style)
    axes.plot(rows["time"], rows["mean"], "o" if alone else "-", c=colour, label=label or "mean")


def draw_data(axes: Any, rows: Any) -> None:
    """A censored value is a triangle at its bound, which points to where the value lies."""
    side = rows.get("censoring", rows.get("censored", 0 * rows["observed"]))
    for marker, label, kept in [
        (".", "observed", ~(side.abs() > 0)),
        ("v", "below", side < 0),
        ("^", "above", side > 0),
    ]:
        if kept.any():
            axes.plot(rows["time"][kept], rows["observed"][kept], f"k{marker}", ms=4, label=label)


def goes_by_rows(rows: Any, past: Any) -> bool:
    """Whether the lines are as far apart as the data's. Totals are not, and dwarf the data."""
    import pandas

    before = past["time"].drop_duplicates()
    ahead = pandas.concat([before[before < rows["time"].min()].tail(1), rows["time"]])
    gaps = ahead.drop_duplicates().diff().dropna()
    return len(before) > 1 and len(gaps) > 0 and gaps.median() < 1.5 * before.diff().median()


def draw_series(axes: Any, rows: Any, past: Any) -> None:
    if "scenario" in rows:
        # Baselines are grey, so that a scenario has one colour with them and without them.
        others = [name for name in rows["scenario"].unique() if name.split(":")[0] != "baseline"]
        for name, own in rows.groupby("scenario", sort=False):
            draw_bands(axes, own, f"C{others.index(name)}" if name in others else "0.4", name)
    else:
        draw_bands(axes, rows)
    if "observed" in rows:
        draw_data(axes, rows)
    elif past is not None and goes_by_rows(rows, past):
        draw_data(axes, past)


def draw_differences(axes: Any, rows: Any, past: Any) -> None:
    axes.axhline(0, color="0.4", linewidth=0.8)
    draw_series(axes, rows, None)


def draw_backtest(axes: Any, rows: Any, past: Any) -> None:
    for _, own in rows.groupby("origin"):
        draw_bands(axes, own.assign(mean=own["q50"]), label="median, and 5% to 95%")
    draw_data(axes, rows.drop_duplicates("time"))


OVER_TIME = {
    "predictive": draw_series,
    "states": draw_series,
    "forecast": draw_series,
    "scenarios": draw_series,
    "differences": draw_differences,
    "backtest": draw_backtest,
}
KINDS = (*OVER_TIME, "trace", "profile")


def panels_over_time(fit: Fit, kind: str, names: Names, units: Names) -> Iterator[Panel]:
    table, past = fit.table(kind), {}
    if kind in ("forecast", "scenarios") and (fit.folder / "predictive.csv").exists():
        past = dict(parts(fit.table("predictive"), None, None))
    for title, rows in parts(table, names, units):
        yield title, partial(OVER_TIME[kind], rows=rows, past=past.get(title))


def trace_panels(fit: Fit, names: Names) -> Iterator[Panel]:
    draws = fit.draws()
    columns = list(draws.columns[2:])
    results = [name for name in columns if name not in fit.info().get("diagnostic_columns", [])]
    for name in chosen(columns if names is not None else results or columns, names, "names"):

        def draw(axes: Any, name: str = name) -> None:
            for _, chain in draws.groupby(".chain"):
                axes.plot(chain[".iteration"], chain[name], linewidth=0.6)
            axes.set_xlabel("iteration")

        yield name, draw


def profile_panel(fit: Fit) -> Panel:
    table, interval = fit.table("profile"), fit.info().get("interval", {})
    name = table.columns[0]

    def draw(axes: Any) -> None:
        axes.plot(table[name], table["log_likelihood"], "k.", table[name], table["smoothed"], "C0")
        for end in ("lower", "upper"):
            if interval.get(end) is not None:
                axes.axvline(interval[end], color="0.4", linestyle="--")
        axes.set_ylabel("log-likelihood")

    return name, draw


def figure_of(panels: Sequence[Panel], given: Any) -> Any:
    import numpy
    from matplotlib import dates, pyplot

    if given is None:
        columns = 1 if len(panels) <= 3 else 2 if len(panels) <= 8 else MOST_COLUMNS
        rows = -(-len(panels) // columns)
        size = (PANEL_INCHES[0] * max(columns, 1.5), PANEL_INCHES[1] * max(rows, 1.3))
        figure = pyplot.figure(figsize=size, layout="constrained")
        given = [figure.add_subplot(rows, columns, k + 1) for k in range(len(panels))]
    all_axes = list(numpy.ravel(given))
    if len(all_axes) < len(panels):
        raise InputError(f"ax: this plot needs {len(panels)} axes. Give more, or fewer names.")
    keyed: set[str] = set()
    for axes, (title, draw) in zip(all_axes, panels, strict=False):
        draw(axes)
        axes.set_title(title, parse_math=False)
        if isinstance(locator := axes.xaxis.get_major_locator(), dates.AutoDateLocator):
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        handles, labels = axes.get_legend_handles_labels()
        if key := {k: v for k, v in zip(labels, handles, strict=True) if k not in keyed}:
            axes.legend(key.values(), key, fontsize="small")
            keyed |= {*key}
    return all_axes[0].figure


def plot(fit: Fit, kind: str | None, names: Names, units: Names, axes: Any) -> Any:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "plot() needs matplotlib. Install it with: pip install matplotlib"
        ) from error

    if kind is None:
        usual = ("backtest", "profile", "predictive", "states")
        kind = next((each for each in usual if (fit.folder / f"{each}.csv").exists()), "trace")
    if kind not in KINDS:
        raise InputError(f'there is no plot "{kind}". There are: {", ".join(KINDS)}.')
    if kind in OVER_TIME:
        panels = list(panels_over_time(fit, kind, names, units))
    else:
        panels = list(trace_panels(fit, names)) if kind == "trace" else [profile_panel(fit)]
    if not panels:
        raise InputError("there is nothing to plot. Give at least one name and one unit.")
    if len(panels) > MOST_PANELS and names is None and units is None:
        warn(f"Only {MOST_PANELS} of {len(panels)} are drawn. Choose with names= or units=.")
        places = spread([title for title, _ in panels], MOST_PANELS)
        panels = [panels[place] for place in places]
    return figure_of(panels, axes)
