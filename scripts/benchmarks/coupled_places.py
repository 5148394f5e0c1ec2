"""Measures the block filter, and the search for a maximum over it.

Usage: scripts/bench coupled-places [--years 14] [--free NAME]... [STUDY]...

`ring` sets its error against the Kalman filter on coupled Gaussian sites. `towns` sets twenty
measles towns against their published log-likelihood, and times a pass with and without coupling.
`coupling` simulates ten coupled towns for so many years, and profiles the coupling, with the
parameters of `--free` estimated for each town. The last two need the reference data.
Times are CPU seconds of whole commands on one thread.
"""

import argparse
import csv
import json
import math
import statistics
import tempfile
from pathlib import Path
from typing import Any

from commands import EQUATIONS, PLAIT, REFERENCE_DATA, call, print_row, summary_of

Job = dict[str, Any]

TOWNS = REFERENCE_DATA / "measles20_towns.csv"
FIRST_TIME = 1949.9945242984
COUPLING = 400


def command(folder: Path, name: str, job: Job, *flags: object) -> float:
    (folder / "job.json").write_text(json.dumps({"seed": 1, "checks": False} | job))
    return call(PLAIT, name, "job.json", "--force", *flags, folder=folder).seconds


def passes(folder: Path, job: Job, method: Job, count: int) -> tuple[list[float], float]:
    """The log-likelihood of each, and the seconds of all."""
    sampler = {"plugin": "filter", "filter": method, "states": False}
    job = job | {"sampler": sampler, "draws": count}
    seconds = command(folder, "run", job, "--threads", 1, "--out", "out")
    with (folder / "out/draws.csv").open() as file:
        return [float(line["log_likelihood"]) for line in csv.DictReader(file)], seconds


def in_blocks(particles: int | str = "auto", group: int = 1) -> Job:
    return {"plugin": "block-filter", "particles": particles, "group": group}


def measure_ring(folder: Path, _: argparse.Namespace) -> None:
    rows, particles, cells = 50, 2000, 30000
    methods = [in_blocks(particles, group) for group in (1, 2, 5)]
    methods.append({"plugin": "bootstrap", "particles": particles})
    print("The shortfall from the exact log-likelihood in 1,000 observations (standard error)\n")
    print_row("Sites", "Blocks of 1", "Of 2", "Of 5", "Bootstrap", header=True)
    for sites in (10, 100):
        job: Job = {
            "model": {"file": str(EQUATIONS / "ring.plait"), "constants": {"K": sites}},
            "parameters": {"keep": 0.3, "coupling": 0.35, "sd": 2, "level": 0},
        }
        shortfalls: list[list[float]] = [[] for _ in methods]
        for seed in range(cells // (rows * sites)):
            command(folder, "simulate", job | {"seed": seed}, "--steps", rows, "--out", "ring.csv")
            fitted = job | {"data": "ring.csv", "seed": seed}
            exact = passes(folder, fitted, {"plugin": "kalman"}, 1)[0][0]
            for found, method in zip(shortfalls, methods, strict=True):
                estimate = passes(folder, fitted, method, 1)[0][0]
                found.append(1000 * (exact - estimate) / (rows * sites))
        print_row(sites, *map(with_error, shortfalls))


def with_error(values: list[float]) -> str:
    error = statistics.stdev(values) / math.sqrt(len(values))
    return f"{statistics.mean(values):.1f} ({error:.1f})"


def published() -> list[dict[str, str]]:
    with TOWNS.open() as file:
        return list(csv.DictReader(file))


def towns_job(coupling: object, **data: object) -> Job:
    table = {"file": str(TOWNS)}
    places = ("longitude", "latitude")
    names = [name for name in published()[0] if name not in ("town", "log_likelihood", *places)]
    covariates = {"file": str(REFERENCE_DATA / "measles20_covariates.csv")}
    cases = {"file": str(REFERENCE_DATA / "measles20.csv"), "start": FIRST_TIME}
    model = {
        "file": str(EQUATIONS / "field/towns.plait"),
        "constants": dict.fromkeys(places, table),
    }
    return {
        "model": model,
        "data": cases | {"covariates": covariates} | data,
        "parameters": dict.fromkeys(names, table) | {"G": coupling},
    }


def measure_towns(folder: Path, _: argparse.Namespace) -> None:
    particles = 6000
    (apart,), seconds = passes(folder, towns_job(0), in_blocks(particles), 1)
    (coupled,), coupled_seconds = passes(folder, towns_job(COUPLING), in_blocks(particles), 1)
    print_row("Twenty towns", "Log-likelihood", "Seconds", header=True)
    print_row("Published", f"{sum(float(town['log_likelihood']) for town in published()):.1f}", "")
    print_row("Uncoupled", f"{apart:.1f}", f"{seconds:.1f}")
    print_row(f"G = {COUPLING}", f"{coupled:.1f}", f"{coupled_seconds:.1f}")


def measure_coupling(folder: Path, arguments: argparse.Namespace) -> None:
    towns = [town["town"] for town in published()[1::2]]
    truth = towns_job(COUPLING, where={"town": towns})
    command(folder, "simulate", truth, "--steps", 52 * arguments.years, "--out", "simulated.csv")
    with (folder / "simulated.csv").open() as file:
        cells = [
            f"{town},{line['time']},{line[f'cases[{town}]']}\n"
            for line in csv.DictReader(file)
            for town in towns
        ]
    (folder / "cases.csv").write_text("town,time,cases\n" + "".join(cells))
    job = towns_job({"prior": "normal", "on": "log", "mean": 5, "sd": 2}, file="cases.csv")
    for name in arguments.free:
        del job["parameters"][name]
    sampler = {"plugin": "mle", "filter": in_blocks(), "max_particles": 1024, "evaluations": 6}
    job |= {"sampler": sampler | {"particles": 512, "states": False}, "chains": 2, "draws": 50}
    flags = ("--parameter", "G", "--points", 12, "--threads", 1, "--out", "profile")
    seconds = command(folder, "profile", job, *flags)
    first = summary_of(folder / "profile/searches/all")["maximum"]["parameters"]["G"]
    interval = summary_of(folder / "profile")["interval"]
    ends = " to ".join(f"{interval[end] or math.nan:.0f}" for end in ("lower", "upper"))
    print_row("True G", "Found by mle", "95% interval", "Seconds in all", header=True)
    print_row(COUPLING, f"{first:.0f}", ends, f"{seconds:.0f}")


STUDIES = {"ring": measure_ring, "towns": measure_towns, "coupling": measure_coupling}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--years", type=int, default=14)
    parser.add_argument("--free", action="append", default=[], metavar="NAME")
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        print(f"\n{name}\n")
        with tempfile.TemporaryDirectory() as folder:
            STUDIES[name](Path(folder), arguments)


if __name__ == "__main__":
    main()
