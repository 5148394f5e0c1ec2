"""Installs CmdStan, compiles the models of `stan/`, and runs them on the field's data."""

import csv
import json
import shutil
import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from commands import REFERENCE_DATA, call
from field import table

SOURCES = Path(__file__).parent / "stan"


def regimes_data() -> dict[str, Any]:
    y = [float(row["y"]) for row in table(REFERENCE_DATA / "regimes.csv")]
    return {"rows": len(y), "y": y}


def macro_data() -> dict[str, Any]:
    rows = [list(row.values()) for row in table(REFERENCE_DATA / "macro.csv")]
    width = len(rows[0])
    patterns: dict[tuple[int, ...], list[int]] = {}
    for index, row in enumerate(rows, 1):
        seen = tuple(k for k, cell in enumerate(row, 1) if cell)
        patterns.setdefault(seen, []).append(index)
    return {
        "rows": len(rows),
        "width": width,
        "patterns": len(patterns),
        "present": [len(seen) for seen in patterns],
        "columns": [[*seen, *[0] * (width - len(seen))] for seen in patterns],
        "members": [len(members) for members in patterns.values()],
        "order": [index for members in patterns.values() for index in members],
        "y": [[float(row[k] or 0) for row in rows] for k in range(width)],
    }


def pelts_data() -> dict[str, Any]:
    rows = table(REFERENCE_DATA / "pelts.csv")
    times, *y = ([float(row[name]) for row in rows] for name in ("t", "hare", "lynx"))
    return {"rows": len(rows), "times": times, "y": y}


def ages_data() -> dict[str, Any]:
    days = table(REFERENCE_DATA / "ages.csv")
    weeks = days[6::7]
    spells: list[dict[str, str]] = []
    for row in table(REFERENCE_DATA / "ages_covariates.csv")[: len(days)]:
        if not spells or row | {"time": ""} != spells[-1] | {"time": ""}:
            spells.append(row)

    def counts(name: str, rows: list[dict[str, str]]) -> list[list[int]]:
        return [[int(row[f"{name}[{age}]"]) for row in rows] for age in (1, 2, 3)]

    return {
        "weeks": len(weeks),
        "cases": counts("cases", days),
        "admissions": counts("admissions", weeks),
        "deaths": counts("deaths", weeks),
        "spells": len(spells),
        "breaks": [*(int(row["time"]) for row in spells), len(days)],
        "doses": [[float(row[f"doses[{age}]"]) for age in (1, 2, 3)] for row in spells],
        "lockdown": [float(row["lockdown"]) for row in spells],
        "policy": [float(row["policy"]) for row in spells],
    }


def italy_data() -> dict[str, Any]:
    rows = [row for row in table(REFERENCE_DATA / "italy.csv") if row["date"] <= "2020-04-21"]
    days = [(date.fromisoformat(row["date"]) - date(1970, 1, 1)).days for row in rows]
    return {
        "rows": len(rows),
        "confirm": [int(row["confirm"]) for row in rows],
        "weekday": [day % 7 + 1 for day in days],
    }


DATA = {
    "regimes": regimes_data,
    "macro": macro_data,
    "pelts": pelts_data,
    "ages-ode": ages_data,
    "italy": italy_data,
}


@dataclass
class Chain:
    seconds: float  # The CPU time of the whole command.
    file: Path

    def column(self, name: str) -> list[float]:
        lines = [line for line in self.file.read_text().splitlines() if not line.startswith("#")]
        return [float(row[name]) for row in csv.DictReader(lines)]

    def gradients(self) -> float:
        """Stan takes one more at the start of each trajectory."""
        return sum(steps + 1 for steps in self.column("n_leapfrog__"))


class Stan:
    """One model. CmdStan and the compiled models stay in `tools`, and the rest is in `scratch`."""

    def __init__(self, name: str, tolerance: float, tools: Path, scratch: Path) -> None:
        self.environment = tools / "cmdstan-env"
        self.home = self.environment / "bin/cmdstan"
        self.program = tools / "models" / name
        self.scratch = scratch
        self.files = 0
        self.data = self.saved(DATA[name]() | {"tolerance": tolerance})
        self.compile(SOURCES / f"{name}.stan")

    def compile(self, source: Path) -> None:
        copy = self.program.with_suffix(".stan")
        if self.program.exists() and copy.read_text() == source.read_text():
            return
        if shutil.which("micromamba") is None:
            raise SystemExit("CmdStan comes from conda-forge. Put micromamba on the PATH.")
        print(f"Compiling {source.name}", file=sys.stderr)
        if not self.home.exists():
            channel = ["--override-channels", "-c", "conda-forge"]
            call("micromamba", "create", "-y", "-p", self.environment, *channel, "cmdstan")
        copy.parent.mkdir(parents=True, exist_ok=True)
        self.program.unlink(missing_ok=True)
        shutil.copyfile(source, copy)
        make = ["micromamba", "run", "-p", self.environment, "make", "-C", self.home]
        call(*make, "STANCFLAGS=--O1", "CXXFLAGS_OPTIM=-DSTAN_NO_RANGE_CHECKS", self.program)

    def new_file(self, suffix: str) -> Path:
        self.files += 1
        return self.scratch / f"{self.program.name}-{self.files}.{suffix}"

    def saved(self, content: dict[str, Any]) -> Path:
        file = self.new_file("json")
        file.write_text(json.dumps(content))
        return file

    def sample(self, start: dict[str, Any], seed: int, arguments: str, *more: str) -> Chain:
        """The arguments are those of CmdStan's `sample`."""
        file = self.new_file("csv")
        inputs = [
            "data",
            f"file={self.data}",
            f"init={self.saved(start)}",
            "random",
            f"seed={seed}",
        ]
        outputs = ["output", f"file={file}", "refresh=0", "sig_figs=10"]
        cost = call(self.program, "sample", *arguments.split(), *more, *inputs, *outputs)
        return Chain(cost.seconds, file)

    def log_likelihood(self, point: dict[str, Any]) -> float:
        chain = self.sample(
            point, 1, "num_warmup=0 num_samples=1 adapt engaged=0 algorithm=fixed_param"
        )
        return chain.column("log_likelihood")[0]

    def least_ess(self, chains: list[Chain]) -> float:
        """The bulk ESS of the slowest parameter, by the same method as Plait's."""
        file = self.new_file("csv")
        call(self.home / "bin/stansummary", f"--csv_filename={file}", *(c.file for c in chains))
        lines = [line for line in file.read_text().splitlines() if not line.startswith("#")]
        return min(
            float(row["ESS_bulk"])
            for row in csv.DictReader(lines)
            if not row["name"].endswith("__")
            and not row["name"].startswith(("log_likelihood", "noise"))
        )
