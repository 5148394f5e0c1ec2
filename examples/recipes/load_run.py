# mypy: allow-untyped-calls
"""Loads a run into pandas and ArviZ without Plait's Python package.

Usage: python load_run.py DIR, or import it.
"""

import json
import sys
from pathlib import Path
from typing import Any

import arviz
import pandas


def load_table(file: Path) -> Any:
    """Any CSV file of a run. By default pandas would lose the last digit of some numbers."""
    return pandas.read_csv(file, float_precision="round_trip")


def load_arviz(folder: Path) -> Any:
    """The results as the group `posterior`, and the sampler's diagnostics as `sample_stats`."""
    draws = load_table(folder / "draws.csv")
    # The chains of an interrupted run differ in length, so each is cut to the shortest.
    draws = draws[draws[".iteration"] <= draws.groupby(".chain").size().min()]
    arrays = {
        name: draws.pivot(index=".chain", columns=".iteration", values=name).to_numpy()
        for name in draws.columns[2:]
    }
    diagnostics = json.loads((folder / "summary.json").read_text())["diagnostic_columns"]
    # ArviZ keeps the name log_likelihood for the pointwise terms.
    statistics = {
        "log_likelihood_estimate" if name == "log_likelihood" else name: arrays.pop(name)
        for name in diagnostics
    }
    groups = {"posterior": arrays, "sample_stats": statistics}
    early = arviz.__version__.startswith("0.")
    return arviz.from_dict(**groups) if early else arviz.from_dict(groups)


def load_paths(folder: Path) -> Any:
    """The paths of a run with --keep-paths, indexed by chain and iteration."""
    chains = [load_table(file) for file in (folder / "paths").glob("chain-*.csv")]
    return pandas.concat(chains).set_index([".chain", ".iteration"]).sort_index()


if __name__ == "__main__":
    print(arviz.summary(load_arviz(Path(sys.argv[1]))))
