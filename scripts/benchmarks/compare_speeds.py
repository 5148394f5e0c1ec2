"""The figures of docs/performance.md, each as a ratio within one run."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BENCHMARKS = ROOT / "build/tests/benchmarks"
POUND = Path(os.environ.get("PLAIT_REFERENCE_DATA", ROOT / "../shared/data")) / "gbpusd.csv"
DATA = POUND if POUND.exists() else ROOT / "examples/data/eurusd.csv"
FIXED = {"phi": 0.97779, "sigma": 0.15850, "beta": 0.64733}
PRIORS = {"beta": {"prior": "normal", "mean": 0, "sd": 1, "on": "log"}}
SIZES = (128, 1024, 16384)

Figures = dict[str, float]


def output_of(*words: object) -> str:
    command = [str(word) for word in words]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def run_plait(threads: int, **job: object) -> dict[str, Any]:
    """The run's summary, with the time of the whole command as "wall"."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "job.json"
        file.write_text(json.dumps({"model": "stochastic-volatility", "data": str(DATA), **job}))
        command = [f"{ROOT}/build/bin/plait", "run", str(file), f"--out={folder}/run", "--quiet"]
        began = time.perf_counter()
        subprocess.run([*command, f"--threads={threads}"], check=True, capture_output=True)
        wall = time.perf_counter() - began
        return {"wall": wall, **json.loads(Path(folder, "run/summary.json").read_text())}


def beside_textbook(size: int) -> tuple[Figures, Figures]:
    """Plait's bootstrap filter and the textbook loop, run in turn."""
    text = output_of(
        BENCHMARKS, f"--benchmark_filter=bootstrap_over_textbook/{size}/", "--benchmark_format=json"
    )
    found = json.JSONDecoder().raw_decode(text[text.index("{") :])[0]["benchmarks"][0]
    keys = ("ns", "log_likelihood", "runs")
    return {key: found[key] for key in keys}, {key: found[f"baseline_{key}"] for key in keys}


def filters() -> None:
    """Nanoseconds a particle-step, and in brackets the time as a multiple of Plait's."""
    loops: dict[str, dict[int, Figures]] = {"Plait": {}, "textbook loop": {}}
    for size in SIZES:
        loops["Plait"][size], loops["textbook loop"][size] = beside_textbook(size)
    for peer in ("particles", "cuthbert"):
        script = [ROOT / "scripts/python", f"peer-{peer}", ROOT / "scripts/benchmarks/peers.py"]
        found = json.loads(output_of(*script, peer, DATA, *FIXED.values(), *SIZES))
        loops[peer] = {size: found[str(size)] for size in SIZES}
    print("| | " + " | ".join(f"N = {size}" for size in SIZES) + " |\n|---|---|---|---|")
    for name, sizes in loops.items():
        cells = (
            f"{each['ns']:.1f} ({each['ns'] / loops['Plait'][size]['ns']:.1f})"
            for size, each in sizes.items()
        )
        print(f"| {name} | " + " | ".join(cells) + " |")
    for size in SIZES:
        sampler = {"plugin": "filter", "filter": "bootstrap", "particles": size, "states": False}
        summary = run_plait(2, parameters=FIXED, sampler=sampler, draws=max(20, 50000 // size))
        sd = summary["variables"]["log_likelihood"]["sd"]
        own = loops["Plait"][size]
        for name, sizes in loops.items():
            gap = sizes[size]["log_likelihood"] - own["log_likelihood"]
            if abs(gap) > 5 * sd * math.sqrt(1 / own["runs"] + 1 / sizes[size]["runs"]):
                sys.exit(f"The log-likelihood of {name} is off by {gap:.2f} at N = {size}.")
    print("\nThe mean log-likelihoods agree within Monte Carlo error.")


def measles() -> None:
    """Nanoseconds a particle-day of London measles, with 1,024 particles; and of single draws."""
    print(output_of(BENCHMARKS, "--benchmark_filter=^measles_|tile_over_single"))


def equations() -> None:
    """Models written as text, over the same models in C++; and the time to load a large one."""
    print(output_of(BENCHMARKS, "--benchmark_filter=^text_"))


def posterior() -> None:
    """The default sampler on one thread, warm-up and files included, under three seeds."""
    for seed in (1, 2, 3):
        summary = run_plait(1, parameters=PRIORS, chains=4, warmup=1000, draws=5000, seed=seed)
        ess = min(summary["variables"][name]["ess_bulk"] for name in FIXED)
        steps = summary["wall"] * 1e9 / ess / beside_textbook(1024)[1]["ns"]
        print(
            f"seed {seed}: ESS {ess:.0f} in {summary['wall']:.1f} s, "
            f"one for {steps:,.0f} textbook particle-steps"
        )


def threads() -> None:
    """The speed on two threads over that on one: the median of three pairs of runs."""
    plain = {"plugin": "filter", "filter": "bootstrap", "states": False}
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as short:
        short.write("".join(DATA.read_text().splitlines(keepends=True)[:151]))
        short.flush()
        jobs: dict[str, dict[str, object]] = {
            "two chains": {"parameters": PRIORS, "chains": 2, "draws": 3000},
            "replicates": {"parameters": FIXED, "sampler": plain, "draws": 200},
            "one filter of a million particles": {
                "parameters": FIXED,
                "data": short.name,
                "sampler": {**plain, "particles": 10**6},
                "draws": 1,
            },
        }
        for name, job in jobs.items():
            pairs = [[run_plait(n, seed=1, **job)["seconds"] for n in (1, 2)] for _ in range(3)]
            print(f"{name}: {statistics.median(one / two for one, two in pairs):.2f}")


def start() -> None:
    """A whole command that makes one draw and writes its folder: the median of twenty."""
    jobs: dict[str, dict[str, object]] = {
        "filter": {"parameters": FIXED, "sampler": {"plugin": "filter", "particles": 128}},
        "the default sampler": {"chains": 1, "warmup": 0},
    }
    for name, job in jobs.items():
        runs = [run_plait(1, draws=1, **job)["wall"] for _ in range(20)]
        print(f"{name}: {1000 * statistics.median(runs):.0f} ms")


def algorithms() -> None:
    """The cost of each algorithm over that of its baseline."""
    others = "bootstrap_over_text|^measles_|tile_over|^text_"
    print(output_of(BENCHMARKS, f"--benchmark_filter=-{others}"))


def main() -> None:
    every = (filters, measles, equations, posterior, threads, start, algorithms)
    parts = {part.__name__: part for part in every}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {', '.join(unknown)}. Known: {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        subject = name if name in ("measles", "equations") else f"{name}, on {DATA.name}"
        print(f"\n## {subject}\n{parts[name].__doc__}\n", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
