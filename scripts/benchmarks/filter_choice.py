"""Sets filter auto beside the bootstrap filter, in variance times CPU time.

Usage: scripts/bench filter-choice [--passes 100] [--particles 1024] [NAME]...

Each model runs at its published parameters; one of the gallery at the medians of a short fit.
Times are of whole commands on one thread, so auto's include its trial. Where it keeps the bootstrap
filter, both make the same passes, and the ratio is that of the times. A ratio of two variances from
100 passes is good to about a fifth. The published models and the towns need the reference data.
"""

import argparse
import json
import statistics
from collections.abc import Iterator
from typing import Any

from commands import REFERENCE_DATA, ROOT, print_row
from default_fits import STUDIES
from field import Job, add_field_option, fit, grouped, table, written_job

GALLERY = ROOT / "examples/gallery"
BEST_KNOWN = {
    "influenza": {"beta": 1.94, "gamma": 0.517, "k": 91},
    "consett": {"beta": 4.60, "rho": 0.0706, "eta": 0.484},
    "great-tits": {"r": 2.67, "K": 192.2, "sigma": 0.2439},
}
NOT_PARAMETERS = ("town", "longitude", "latitude", "log_likelihood")


def with_full_paths(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: with_full_paths(each) for key, each in value.items()}
    if isinstance(value, list):
        return [with_full_paths(each) for each in value]
    return str(GALLERY / value) if isinstance(value, str) and (GALLERY / value).is_file() else value


def gallery() -> Iterator[tuple[str, Job]]:
    for file in sorted(GALLERY.glob("*.json")):
        job = with_full_paths(json.loads(file.read_text()))
        yield file.stem, {"model": job["model"], "data": job["data"]}


def published() -> Iterator[tuple[str, Job]]:
    for name, parameters in BEST_KNOWN.items():
        study = STUDIES[name]
        yield name, {"model": study.model, "data": study.data, "parameters": parameters}


def towns(job: Job) -> Iterator[tuple[str, Job]]:
    for row in table(REFERENCE_DATA / "measles20_towns.csv"):
        where = {"where": {"town": row["town"]}}
        covariates = {"file": str(REFERENCE_DATA / "measles20_covariates.csv")} | where
        data = job["data"] | where | {"file": str(REFERENCE_DATA / "measles20.csv")}
        data["covariates"] = data["covariates"] | covariates
        parameters = {key: float(row[key]) for key in row if key not in NOT_PARAMETERS}
        yield row["town"], {"model": job["model"], "data": data, "parameters": parameters}


def fitted_medians(job: Job) -> dict[str, Any]:
    """Empty if the fit needs no particles."""
    found = fit(job | {"chains": 1, "warmup": 300, "draws": 200, "checks": False, "seed": 1})
    if found.summary["notes"].get("particles", "0") == "0":
        return {}
    return grouped({name: statistics.median(found.column(name)) for name in found.parameters()})


def measure(job: Job, name: str, options: argparse.Namespace) -> tuple[str, float, float]:
    """The filter that ran, the variance of its log-likelihood, and the seconds of a pass."""
    sampler = {"plugin": "filter", "filter": name, "particles": options.particles, "states": False}
    found = fit(job | {"sampler": sampler, "draws": options.passes, "checks": False, "seed": 1})
    variance = found.summary["variables"]["log_likelihood"]["sd"]
    return (
        found.summary["notes"]["filter"],
        float("inf") if variance is None else variance**2,
        found.seconds / options.passes,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--passes", type=int, default=100)
    parser.add_argument("--particles", type=int, default=1024)
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, all")
    add_field_option(parser)
    options = parser.parse_args()
    jobs = dict(gallery())
    if REFERENCE_DATA.exists():
        jobs |= dict(published()) | dict(towns(written_job(options.field, "london")))
    columns = ("Model", "Chosen", "Variance", "ms", "Bootstrap's variance", "ms", "Times better")
    print_row(*columns, header=True)
    for name in options.names or jobs:
        job = jobs[name]
        job = job | {"parameters": job.get("parameters") or fitted_medians(job)}
        if not job["parameters"]:
            print_row(name, "an exact filter", 0, "", "", "", "")
            continue
        chosen, variance, seconds = measure(job, "auto", options)
        _, plain_variance, plain_seconds = measure(job, "bootstrap", options)
        gain = plain_seconds / seconds * (1 if chosen == "bootstrap" else plain_variance / variance)
        figures = (variance, 1000 * seconds, plain_variance, 1000 * plain_seconds, gain)
        print_row(name, chosen, *(f"{figure:.3g}" for figure in figures))


if __name__ == "__main__":
    main()
