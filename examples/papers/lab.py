"""What an experiment needs: simulating data, running jobs, reading their output, and reporting."""

import csv
import itertools
import json
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

Array = NDArray[np.float64]
Changes = Mapping[str, object]


def read_columns(file: Path, most: int | None = None) -> dict[str, Array]:
    """The columns of a CSV file that hold numbers, among the first `most`."""
    with file.open(newline="") as stream:
        header, *rows = (row[:most] for row in csv.reader(stream))
    columns = {}
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        try:
            columns[name] = np.array(cells, dtype=float)
        except ValueError:
            continue
    return columns


def autocorrelation(series: Array, lags: int) -> Array:
    """At lags 0 to `lags`. A series that never moves has 1 at every lag."""
    if np.ptp(series) == 0:
        return np.ones(lags + 1)
    spectrum = np.fft.rfft(series - series.mean(), 2 * len(series))
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[: lags + 1]
    return np.asarray(covariance / covariance[0], dtype=float)


class Run:
    """The output of one run."""

    def __init__(self, folder: Path) -> None:
        summary = json.loads((folder / "summary.json").read_text())
        self.folder = folder
        self.seconds: float = summary["seconds"]
        self.variables: dict[str, dict[str, float]] = summary["variables"]
        self.notes: dict[str, str] = summary["notes"]
        self.draws = read_columns(folder / "draws.csv")
        states = folder / "states.csv"
        self.states = read_columns(states) if states.exists() else {}

    def ess(self, name: str) -> float:
        """The bulk ESS, or 0 for a variable that never moved."""
        return self.variables[name]["ess_bulk"] or 0


class Lab:
    """One experiment's place of work. Jobs are named from its paper's folder, without `.json`."""

    def __init__(self, name: str, out: Path, scale: float) -> None:
        self.name = name
        self.out = out
        self.scale = scale
        self.jobs = HERE / name.split(".")[0]
        self.work = out / name
        self.work.mkdir(parents=True, exist_ok=True)

    def scaled(self, count: int, least: int = 20) -> int:
        return max(least, round(count * self.scale))

    def simulate(self, job: str, steps: int, changes: Changes | None = None, seed: int = 1) -> Path:
        """Returns the data file. The true states are in `truth.csv` beside it."""
        data = self.work / "data.csv"
        flags = ["--steps", steps, "--out", data, "--states", self.work / "truth.csv"]
        self._call("simulate", job, {"seed": seed, **(changes or {})}, flags)
        return data

    def run(self, job: str, data: Path | None, changes: Changes | None = None) -> Run:
        """Runs on one thread, so that its seconds are those of one core."""
        flags = ["--out", self.work / "run", "--quiet", "--threads", 1, "--set", "checks=false"]
        self._call("run", job, changes or {}, flags + (["--data", data] if data else []))
        return Run(self.work / "run")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Prints a Markdown table, with three digits of each float."""
        for row in itertools.chain([header, ["---"] * len(header)], rows):
            cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
            print("|", " | ".join(cells), "|", flush=True)
        print()

    def figure(self, width: float = 9, height: float = 3.2) -> Figure:
        return Figure(figsize=(width, height), layout="constrained")

    def save(self, figure: Figure) -> None:
        file = self.out / f"{self.name.replace('.', '-').replace('_', '-')}.png"
        figure.savefig(file, dpi=90)
        print(f"Plot: {file}", flush=True)

    def _call(self, command: str, job: str, changes: Changes, flags: Sequence[object]) -> None:
        words = [ROOT / "build/bin/plait", command, self.jobs / f"{job}.json", "--force", *flags]
        for path, value in changes.items():
            words += ["--set", f"{path}={json.dumps(value)}"]
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(done.stderr)
