"""The field's models: their jobs, and a run of one on one thread."""

import argparse
import csv
import json
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from commands import EQUATIONS, PLAIT, REFERENCE_DATA, call, summary_of

Job = dict[str, Any]


def add_field_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--field",
        type=lambda folder: Path(folder).resolve(),
        default=REFERENCE_DATA.parent / "field",
        metavar="FOLDER",
        help="the models and jobs as written for release 0.2; by default, beside the data",
    )


def table(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text().splitlines()))


def written_job(field: Path, name: str) -> Job:
    """Its data are those of PLAIT_REFERENCE_DATA."""
    file = field / f"{name}.json"
    if not file.exists():
        raise SystemExit(f"There is no {file}. Name the folder of the field's models by --field.")
    job: Job = json.loads(file.read_text())
    job["model"] = str(field.resolve() / job["model"])
    for source in (job["data"], job["data"].get("covariates")):
        if source is not None:
            source["file"] = str(REFERENCE_DATA.resolve() / Path(source["file"]).name)
    return job


def gnp_series() -> list[float]:
    """The file has the four values before its first row as columns."""
    rows = table(REFERENCE_DATA / "gnp.csv")
    return [float(rows[0][f"lag{k}"]) for k in (4, 3, 2, 1)] + [float(row["y"]) for row in rows]


def rewritten_job(field: Path, name: str, scratch: Path) -> Job | None:
    """With the whole language, if the model needed a workaround."""
    text = EQUATIONS / f"field/{name}.plait"
    if not text.exists():
        return None
    job = written_job(field, name) | {"model": str(text)}
    if name == "gnp":
        (scratch / "gnp.csv").write_text("".join(f"{cell}\n" for cell in ["y", *gnp_series()]))
        job["data"] = str(scratch / "gnp.csv")
    return job


@dataclass
class Fit:
    seconds: float  # The CPU time of the whole command.
    summary: dict[str, Any]
    draws: list[dict[str, str]]

    def column(self, name: str) -> list[float]:
        return [float(row[name]) for row in self.draws]

    def parameters(self) -> list[str]:
        others = self.summary["diagnostic_columns"] + self.summary.get("derived", [])
        return [name for name in self.summary["variables"] if name not in others]

    def least_ess(self) -> float:
        return float(min(self.summary["variables"][k]["ess_bulk"] or 0 for k in self.parameters()))

    def worst_rhat(self) -> float:
        variables = self.summary["variables"]
        return float(max(variables[k]["rhat"] or math.inf for k in self.parameters()))


def fit(job: Job, patience: float = 600) -> Fit:
    """Raises SystemExit if the run fails, or takes more seconds by the clock than `patience`."""
    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "job.json"), Path(folder, "run")
        file.write_text(json.dumps(job))
        command = [PLAIT, "run", file, "--out", out, "--quiet", "--threads", 1]
        try:
            seconds = call("timeout", "--signal=KILL", "--foreground", patience, *command).seconds
        except SystemExit as failure:
            raise SystemExit(str(failure).strip() or f"No end in {patience:.0f} s.") from None
        return Fit(seconds, summary_of(out), table(out / "draws.csv"))


def grouped(values: dict[str, float]) -> dict[str, Any]:
    """Gathers entries such as `mu[1]` and `mu[2]` into lists."""
    groups: dict[str, Any] = {}
    for name, value in values.items():
        stem, bracket, _ = name.partition("[")
        groups[stem] = [*groups.get(stem, []), value] if bracket else value
    return groups
