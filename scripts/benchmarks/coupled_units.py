"""Measures what the size of a model of coupled units costs.

Usage: scripts/bench coupled-units [--filter NAME] [--repeats 3] [--program FILE] [STUDY]...

Times are the least CPU seconds of whole commands on one thread, by default with block-filter.
`sparse` sets 200 units on a ring against 20. `dense` starts a run of 500 units, for each way of
writing their coupling, and times its steps. `towns` sets a pass of twenty measles towns with
gravity coupling against one with none, and needs the reference data.
"""

import argparse
import csv
import json
import math
import os
import random
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from commands import PLAIT, REFERENCE_DATA, Cost, call, print_row, summary_of

EPIDEMIC = """
constants { V[unit, unit]; pop[unit] }
parameters { beta = 0.5; range = 2 }
initial { for u in unit { S[u] = pop[u] - 100; I[u] = 100 } }
transition(step = 0.25) {
  %s
  flows {
    for u in unit {
      S[u] -> I[u] at max(0, beta * (I[u] + m[u]) / pop[u])
      I[u] -> S[u] at 0.4
    }
  }
}
observation { for u in unit { y[u] ~ poisson(I[u] / 20 + 1) } }
"""
EACH = "for u in unit { let m[u] = %s }"
COUPLINGS = {
    "product": "let m = V @ I",
    "slices": EACH % "sum(V[u, :] * I)",
    "loops": "for u in unit { let m[u] = 0; for v in unit { m[u] += V[u, v] * I[v] } }",
    "gravity": EACH % "sum(v in unit, V[u, v] * (I[v] / pop[v] - I[u] / pop[u]))",
    "kernel": EACH % "sum(v in unit, exp(-V[u, v] / range) * I[v]) / size(I)",
}
TOWNS = """
constants { mu = 0.02; G = 0; V[unit, unit]; %s }
covariates { pop[unit]; birthrate[unit] }
counters { C[unit] }
initial {
  let share = pop / (S0 + E0 + I0 + R0)
  S = round(share * S0); E = round(share * E0); I = round(share * I0)
}
transition(step = 1 / 365.25) {
  let f = t - floor(t)
  let day = 365.25 * f
  let term = (day >= 7 && day <= 100) || (day >= 115 && day <= 199) ||
             (day >= 252 && day <= 300) || (day >= 308 && day <= 356)
  let season = term ? 1 + amplitude * 0.2411 / 0.7589 : 1 - amplitude
  let beta = reproduction * season * (1 - exp(-(gamma + mu) * dt)) / dt
  let entry = 1 - cohort + (abs(f - 251 / 365) < dt / 2 ? cohort / dt : 0)
  for u in unit {
    let travel = G * sum(v in unit, V[u, v] * (I[v] / pop[v] - I[u] / pop[u]))
    let pressure[u] = max(0, (I[u] + iota[u])^alpha[u] + travel) / pop[u]
  }
  for u in unit {
    let W ~ gamma_noise(sigmaSE[u])
    flows {
      -> S[u] at birthrate[u] * entry[u]
      S[u] -> E[u] at beta[u] * pressure[u] * W / dt
      E[u] -> I[u] at sigma[u]
      recoveries: I[u] -> at gamma[u]
      S[u] -> at mu; E[u] -> at mu; I[u] -> at mu
    }
    C[u] += recoveries
  }
}
observation {
  for u in unit {
    let m = rho[u] * C[u]
    let sd = sqrt(m * (1 - rho[u] + psi[u]^2 * m)) + 1e-18
    cases[u] ~ rounded_normal(m, sd, floor = 1e-18)
  }
}
"""

Matrix = list[list[float]]
Lines = list[dict[str, str]]


@dataclass
class Bench:
    program: str
    filter: str
    folder: Path
    repeats: int

    def write(self, name: str, columns: dict[str, list[Any]]) -> str:
        with (self.folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
        return name

    def cost_of_pass(self, model: dict[str, Any], data: dict[str, Any], particles: int) -> Cost:
        method = {"plugin": self.filter, "particles": particles}
        sampler = {"plugin": "filter", "filter": method, "states": False}
        units = len(model["constants"]["V"])
        model = model | {"text": f"dimensions {{ unit = 1:{units} }}" + model["text"]}
        job = {"model": model, "data": data, "sampler": sampler, "draws": 1, "checks": False}
        (self.folder / "job.json").write_text(json.dumps(job | {"seed": 1}))
        words = (self.program, "run", "job.json", "--force", "--threads", 1, "--out", "out")
        cost = min(call(*words, folder=self.folder) for _ in range(self.repeats))
        if summary_of(self.folder / "out")["variables"]["log_likelihood"]["mean"] is None:
            raise SystemExit("The filter lost every particle, so its pass ended early.")
        return cost

    def cost_of_epidemic(self, coupling: str, links: Matrix, rows: int, particles: int) -> Cost:
        units = range(1, len(links) + 1)
        constants = {"V": links, "pop": [1000 + unit for unit in units]}
        file = self.write("data.csv", {f"y[{unit}]": [7] * rows for unit in units})
        model = {"text": EPIDEMIC % coupling, "constants": constants}
        return self.cost_of_pass(model, {"file": file}, particles)


def ring(size: int) -> Matrix:
    return [[0.1 * ((u - v) % size in (1, size - 1)) for v in range(size)] for u in range(size)]


def measure_sparse(bench: Bench) -> None:
    print_row("Coupling", "20 units, s", "200 units, s", "Time ratio", "Memory ratio", header=True)
    for name in ("product", "loops", "gravity"):
        few, many = (bench.cost_of_epidemic(COUPLINGS[name], ring(n), 100, 1024) for n in (20, 200))
        ratios = (many.seconds / few.seconds, many.megabytes / few.megabytes)
        print_row(name, *(f"{figure:.2f}" for figure in (few.seconds, many.seconds, *ratios)))


def measure_dense(bench: Bench) -> None:
    size, rows, particles = 500, 41, 256
    generator = random.Random(1)
    links = [[generator.random() / size for _ in range(size)] for _ in range(size)]
    print_row("Coupling", "Start of a run, s", "MB", "A particle's step, µs", header=True)
    for name, coupling in (COUPLINGS | {"none": "let m = 0 * I"}).items():
        start = bench.cost_of_epidemic(coupling, links, 2, 8)
        whole = bench.cost_of_epidemic(coupling, links, rows, particles)
        step = 1e6 * (whole.seconds - start.seconds) / (4 * (rows - 1) * particles)
        print_row(name, f"{start.seconds:.2f}", f"{start.megabytes:.0f}", f"{step:.0f}")


def lines_of(name: str) -> Lines:
    with (REFERENCE_DATA / name).open() as file:
        return list(csv.DictReader(file))


def side_by_side(lines: Lines, towns: Lines, *names: str) -> dict[str, list[Any]]:
    columns = {}
    for place, town in enumerate(towns, 1):
        own = [line for line in lines if line["town"] == town["town"]]
        columns["time"] = [line["time"] for line in own]
        columns |= {f"{name}[{place}]": [line[name] for line in own] for name in names}
    return columns


def gravity(towns: Lines, sizes: list[float]) -> Matrix:
    """The product of two populations over their distance, each scaled by its mean."""
    squeeze = math.cos(math.radians(52.5))
    places = [(squeeze * float(town["longitude"]), float(town["latitude"])) for town in towns]
    apart = [[math.dist(one, other) for other in places] for one in places]
    scale = statistics.mean(d for row in apart for d in row if d) / statistics.mean(sizes) ** 2
    return [
        [scale * one * other / d if d else 0 for other, d in zip(sizes, row, strict=True)]
        for one, row in zip(sizes, apart, strict=True)
    ]


def measure_towns(bench: Bench) -> None:
    towns = lines_of("measles20_towns.csv")
    names = [name for name in towns[0] if name != "town"]
    constants = {name: [float(town[name]) for town in towns] for name in names}
    cases = side_by_side(lines_of("measles20.csv"), towns, "cases")
    covariates = side_by_side(lines_of("measles20_covariates.csv"), towns, "pop", "birthrate")
    sizes = [float(covariates[f"pop[{place + 1}]"][0]) for place in range(len(towns))]
    data = {
        "file": bench.write("cases.csv", cases),
        "time": "time",
        "start": float(cases["time"][0]) - 7 / 365.25,
        "covariates": {"file": bench.write("covariates.csv", covariates), "time": "time"},
    }
    text = TOWNS % "; ".join(f"{name}[unit]" for name in names)
    links = gravity(towns, sizes)
    apart, coupled = (
        bench.cost_of_pass({"text": text, "constants": constants | {"G": g, "V": links}}, data, 256)
        for g in (0, 100)
    )
    print_row("Uncoupled, s", "Coupled, s", "Ratio", header=True)
    figures = (apart.seconds, coupled.seconds, coupled.seconds / apart.seconds)
    print_row(*(f"{figure:.2f}" for figure in figures))


STUDIES = {"sparse": measure_sparse, "dense": measure_dense, "towns": measure_towns}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--filter", default="block-filter")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--program", default=PLAIT)
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        print(f"\n{name}\n")
        with tempfile.TemporaryDirectory() as folder:
            program = os.path.abspath(arguments.program)
            STUDIES[name](Bench(program, arguments.filter, Path(folder), arguments.repeats))


if __name__ == "__main__":
    main()
