"""Variance times CPU time of `guided` and `twisted`, beside the bootstrap filter's.

Usage: scripts/bench guided-filters [--field FOLDER] [--passes 100] [MODEL]...

The time includes making the guide anew for each pass, from an anchor nearby, as in a chain. A ratio
from 100 passes is good to about a fifth.
"""

import argparse
import json
import math
import statistics
import tempfile
from pathlib import Path
from typing import NamedTuple

from commands import ROOT, call, output_of
from field import add_field_option, rewritten_job, written_job


class Study(NamedTuple):
    plugin: str
    particles: int
    plain_particles: int
    parameters: str  # Every one, in the model's order.


STUDIES = {
    "london": Study(
        "guided",
        192,
        6000,
        "56.8 0.554 0.976 2.9 0.557 28.9 30.4 0.0878 0.488 0.116 0.0297 5.17e-5 5.14e-5 0.97",
    ),
    "ages": Study(
        "guided",
        32,
        1024,
        "0.045 100 0.35 0.8 0.15 0.3 0.45 0.003 0.015 0.1 0.02 0.06 0.25 20 30 0.333333 0.25",
    ),
    "dhaka": Study(
        "twisted",
        192,
        4096,
        "20.8 19.1 0.06 -0.00498 0.747 6.38 -3.44 4.23 3.33 4.55 -1.693 -2.543 -2.84 -4.692 "
        "-8.478 -4.39 3.13 0.23 0 0.02 1 1",
    ),
    "track": Study("twisted", 64, 16384, "0.3 1 0.5 3"),
    "stocks": Study(
        "twisted",
        16,
        4096,
        "0.9755 0.9225 0.9555 0.9616 0.1194 0.2255 0.1237 0.1279 -0.17 -0.409 0.103 -0.594 "
        "0.7 0.7 0.6 0.6 0.55 0.6",
    ),
    "italy": Study(
        "twisted",
        16,
        1024,
        "0.08 0.16 0.14 0.14 0.14 0.14 0.14 0.15 0.15 5.24 2.22 1.4 0.38 1.92 0.34",
    ),
    "thetalog": Study("twisted", 16, 256, "0.07403 2.1438 832.97 0.008655 0.04122"),
    "albacore": Study("twisted", 16, 256, "0.3 273 4.2 0.05 0.11"),
}


class Result(NamedTuple):
    log_likelihood: float
    variance: float
    seconds: float


def build_program(folder: Path) -> Path:
    program, libraries = folder / "anchored_passes", ROOT / "build/lib"
    source = Path(__file__).with_name("anchored_passes.cpp")
    links = [f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lplait"]
    call("c++", "-std=c++20", f"-I{ROOT / 'sdk/include'}", source, "-o", program, *links)
    return program


def measure(program: Path, job: Path, study: Study, passes: int, plain: bool) -> Result:
    chosen = {
        "plugin": "bootstrap" if plain else study.plugin,
        "particles": study.plain_particles if plain else study.particles,
    }
    printed = output_of(program, job, json.dumps(chosen), passes, *study.parameters.split())
    *estimates, seconds = map(float, printed.split())
    variance = (statistics.variance(estimates[::2]) + statistics.variance(estimates[1::2])) / 2
    top = max(estimates)
    mean = top + math.log(statistics.mean(math.exp(each - top) for each in estimates))
    return Result(mean, variance, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help=", ".join(STUDIES))
    parser.add_argument("--passes", type=int, default=100)
    add_field_option(parser)
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.models) - set(STUDIES):
        parser.error(f"there is no model {name}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        program, file = build_program(folder), folder / "job.json"
        for name in arguments.models or STUDIES:
            job = rewritten_job(arguments.field, name, folder) or written_job(arguments.field, name)
            file.write_text(json.dumps(job))
            study = STUDIES[name]
            own, plain = (
                measure(program, file, study, arguments.passes, plain) for plain in (False, True)
            )
            for label, count, found in (
                (study.plugin, study.particles, own),
                ("bootstrap", study.plain_particles, plain),
            ):
                print(
                    f"{name}, {label} with {count}: {found.log_likelihood:.2f}, variance "
                    f"{found.variance:.3g}, {1000 * found.seconds:.3g} ms"
                )
            ratio = plain.variance * plain.seconds / (own.variance * own.seconds)
            print(f"{name}: variance times time is {ratio:.0f} times smaller", flush=True)


if __name__ == "__main__":
    main()
