"""Fits the field's models from many seeds, against their answers.

Usage: scripts/bench exact-fits [--field FOLDER] [--seeds 10] [--first-seed 1]
                                [--only maximum|posterior] [--as-written] [--particles | MODEL...]

By default it takes the models with an exact likelihood, and with --particles the others.
Each runs on one thread, as written in FOLDER and as rewritten in the tests' fixtures. The
data come from PLAIT_REFERENCE_DATA. Each run is a line on standard error, and a table follows.

A maximum is right if `mle` comes within 0.001 of it, and within 5% of each stated standard error.
Where no maximum is stated, the best of all the runs stands in for it. With particles it
is right if it reaches the stated height, less 0.2 for their error, within the CPU time allowed.

A posterior has no option but `until_ess` 400. It is right if it has that ESS and an R-hat under
1.01 within the CPU time allowed, and agrees with the stated one within 4.5 standard errors. Where
only a maximum or the true values are stated, they must lie within 4 sd of its mean.
"""

import argparse
import math
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from commands import print_table
from field import Fit, Job, add_field_option, fit, rewritten_job, written_job
from field_answers import ANSWERS, EXACT, WITH_PARTICLES, Answer

WANTED_ESS = 400
PARTICLES_ERROR = 0.2
MOST_ERRORS = 4.5


def worst_standard_error(answer: Answer, run: Fit) -> float:
    """As a share of the stated one."""
    found = run.summary["maximum"]
    errors = dict(found.get("standard_errors") or {})
    if answer.regimes:
        first, second = (found["parameters"][f"{answer.regimes[0]}[{k}]"] for k in (1, 2))
        for name in answer.regimes if first > second else ():
            one, other = f"{name}[1]", f"{name}[2]"
            errors[one], errors[other] = errors.get(other), errors.get(one)
    stated = answer.standard_errors.items()
    return max((abs((errors.get(name) or math.inf) / se - 1) for name, se in stated), default=0)


def disagreements(answer: Answer, run: Fit) -> Iterator[str]:
    variables = run.summary["variables"]
    unstated = {name: (mean, variables[name]["sd"]) for name, mean in answer.means.items()}
    for name, (mean, sd) in (answer.moments | unstated).items():
        own = variables[name]
        if abs(own["mean"] - mean) > MOST_ERRORS * math.hypot(
            own["mcse_mean"], sd / answer.draws**0.5
        ):
            yield f"the mean of {name}"
        size = min(own["ess_bulk"], own["ess_tail"])
        if abs(own["sd"] / sd - 1) > MOST_ERRORS * math.sqrt((1 / size + 1 / answer.draws) / 2):
            yield f"the sd of {name}"
    for name, quantiles in answer.quantiles.items():
        for chance, quantile in zip((0.05, 0.5, 0.95), quantiles, strict=True):
            size = variables[name]["ess_bulk" if chance == 0.5 else "ess_tail"]
            below = statistics.fmean(value < quantile for value in run.column(name))
            variance = chance * (1 - chance) * (1 / size + 1 / answer.draws)
            if abs(below - chance) > MOST_ERRORS * math.sqrt(variance):
                yield f"the {chance:.0%} quantile of {name}"
    for name, value in answer.values.items():
        if abs(variables[name]["mean"] - value) > 4 * variables[name]["sd"]:
            yield name
    if answer.maximum is not None:
        # Around the highest peak, the draws fall short by about a half for each parameter.
        heights = run.column("log_likelihood")
        lowest = answer.maximum - len(run.parameters())
        if max(heights) > answer.maximum + 0.001 or statistics.fmean(heights) < lowest:
            yield "the log-likelihood"


def runs(title: str, job: Job, seeds: range, patience: float) -> Iterator[tuple[str, Fit]]:
    """Those that end well, each with the start of its line."""
    for seed in seeds:
        try:
            yield f"{title}, seed {seed}:", fit(job | {"seed": seed}, patience)
        except SystemExit as failure:
            print(f"{title}, seed {seed}: FAILED. {failure}", file=sys.stderr)


def median_and_most(values: list[float]) -> str:
    return f"{statistics.median(values):.3g} ({max(values):.3g})" if values else ""


def maxima(name: str, jobs: dict[str, Job], seeds: range) -> Iterator[list[object]]:
    answer = ANSWERS[name]
    found: dict[str, list[tuple[float, float, float]]] = {form: [] for form in jobs}
    for form, job in jobs.items():
        patience = 2 * answer.seconds_allowed
        for start, run in runs(f"{name}, {form}, mle", job | {"sampler": "mle"}, seeds, patience):
            height = run.summary["maximum"]["log_likelihood"]
            error = worst_standard_error(answer, run)
            found[form].append((height, error, run.seconds))
            errors = f", standard errors off by {error:.1%}" if answer.standard_errors else ""
            print(f"{start} {height:.5f}{errors}, {run.seconds:.2f} s", file=sys.stderr)
    best = max((height for each in found.values() for height, _, _ in each), default=math.nan)
    target = best if answer.maximum is None else answer.maximum
    for form, each in found.items():
        right = sum(abs(height - target) <= 0.001 and error <= 0.05 for height, error, _ in each)
        if answer.at_least is not None:
            lowest = answer.at_least - PARTICLES_ERROR
            right = sum(h >= lowest and spent <= answer.seconds_allowed for h, _, spent in each)
        worst_error = max((error for _, error, _ in each), default=math.nan)
        yield [
            name,
            form,
            f"{right} of {len(seeds)}",
            f"{target:.4f}" + (", the best found" if answer.maximum is None else ""),
            f"{max((abs(height - target) for height, _, _ in each), default=math.nan):.2g}",
            f"{worst_error:.1%}" if answer.standard_errors else "none stated",
            median_and_most([seconds for _, _, seconds in each]),
        ]


def posteriors(name: str, jobs: dict[str, Job], seeds: range) -> Iterator[list[object]]:
    answer = ANSWERS[name]
    for form, job in jobs.items():
        figures, right, agreeing = [], 0, 0
        patience = 2 * answer.seconds_allowed
        for start, run in runs(f"{name}, {form}", job | {"until_ess": WANTED_ESS}, seeds, patience):
            ess, rhat = run.least_ess(), run.worst_rhat()
            wrong = list(disagreements(answer, run)) if ess > 0 else ["chains that never moved"]
            is_done = ess >= WANTED_ESS and rhat < 1.01 and run.seconds <= answer.seconds_allowed
            right += is_done and not wrong
            agreeing += not wrong
            figures.append((run.seconds, ess, rhat))
            verdict = f"DISAGREES in {', '.join(wrong)}" if wrong else "agrees"
            line = f"{start} {run.seconds:.2f} s, ESS {ess:.0f}, R-hat {rhat:.4f}, {verdict}"
            print(line, file=sys.stderr)
        yield [
            name,
            form,
            f"{right} of {len(seeds)}",
            agreeing,
            median_and_most([seconds for seconds, _, _ in figures]),
            f"{min((ess for _, ess, _ in figures), default=math.nan):.0f}",
            f"{max((rhat for _, _, rhat in figures), default=math.nan):.4f}",
        ]


PARTS = {
    "maximum": (maxima, ["Maximum", "Largest gap", "Worst standard error", "CPU seconds (most)"]),
    "posterior": (posteriors, ["Agree", "CPU seconds (most)", "Least ESS", "Worst R-hat"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="*", help=f"of {', '.join(ANSWERS)}")
    parser.add_argument("--particles", action="store_true", help="the models that need them")
    parser.add_argument("--as-written", action="store_true", help="leave out the rewritten texts")
    add_field_option(parser)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--only", choices=PARTS)
    arguments = parser.parse_args()
    for name in set(arguments.models) - set(ANSWERS):
        parser.error(f"there is no model called {name}")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    for part in [arguments.only] if arguments.only else PARTS:
        measure, columns = PARTS[part]
        rows: list[list[object]] = []
        for name in arguments.models or (WITH_PARTICLES if arguments.particles else EXACT):
            if part not in ANSWERS[name].parts:
                continue
            with tempfile.TemporaryDirectory() as scratch:
                jobs = {"as written": written_job(arguments.field, name)}
                rewritten = rewritten_job(arguments.field, name, Path(scratch))
                if rewritten and not arguments.as_written:
                    jobs["rewritten"] = rewritten
                rows += measure(name, jobs, seeds)
        print_table(["Model", "Text", "Right", *columns], rows)


if __name__ == "__main__":
    main()
