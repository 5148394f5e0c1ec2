"""Times `mle` beside statsmodels and TMB, and the default posterior and its gradient beside Stan.

Usage: scripts/bench peers [--field FOLDER] [--tools FOLDER] [--seconds 60] [--tolerance 1e-8]
                           [--metric dense_e] [--seed 1] [--only maximum|posterior] [MODEL]...

Times are CPU times on one thread, with compiling left out. Plait's are of the whole command, with
no predictive checks. It runs the texts as written in FOLDER, on PLAIT_REFERENCE_DATA. Each peer's
log-likelihood must equal Plait's at one point; or else TMB's maximum must, and on `italy` Stan's
posterior means. CmdStan is installed by micromamba. TMB's time is of its taping, search and
standard errors, without R's start, and Plait's is with filter `laplace`.

Plait starts from the prior. Each chain of Stan's starts from a draw of Plait's posterior, for free,
and has Stan's default 1,000 iterations of warm-up and 1,000 draws. Chains run in turn, up to four,
while the next should end within --seconds. Its metric is dense, which suits these models better
than its default does.

On `ages-ode` one such chain takes too long. There Stan also takes its metric from Plait's draws and
tunes its step size, both for free. It then draws for --seconds, and is charged twice that: its
warm-up has as many iterations as it has draws, and before tuning they cost more. Plait stops at
`until_ess` 400 on this model, and pays for all its warm-up.
"""

import argparse
import math
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import statsmodels_peer
import tmb_peer
from commands import ROOT, print_table
from field import Fit, Job, add_field_option, fit, grouped, written_job
from field_answers import ANSWERS
from stan_peer import Chain, Stan

MAXIMA = ["macro", "gnp"]
LAPLACE = ["thetalog", "track", "stocks"]
POSTERIORS = ["regimes", "macro", "pelts", "ages-ode", "italy"]
ODES = ["pelts", "ages-ode"]
STARTS = 5


def check_same(name: str, peer: str, theirs: float, ours: float) -> None:
    print(f"{name}: log-likelihood {ours:.6f}, and {theirs:.6f} by {peer}", file=sys.stderr)
    if not abs(theirs - ours) < 1e-3:
        raise SystemExit("The log-likelihoods disagree.")


def maximum_row(name: str, job: Job, tools: Path) -> list[object]:
    """Medians over a few starts, each of which is a run of its own."""
    one_start = job | {"sampler": "mle", "chains": 1}
    if name in LAPLACE:
        text = Path(job["model"]).read_text().replace("x ~ normal(3, 1)", "x ~ flat()")
        one_start["model"] = {"plugin": "equations", "text": text}
        one_start["sampler"] = {"plugin": "mle", "filter": "laplace"}
    ours = [fit(one_start | {"seed": job["seed"] + k}) for k in range(STARTS)]
    found = [run.summary["maximum"] for run in ours]
    heights = [each["log_likelihood"] for each in found]
    if name in LAPLACE:
        peer, theirs = "TMB", tmb_peer.timed_fits(name, tools)
        highest = theirs[0][0]
        check_same(name, peer, highest, statistics.median(heights))
    else:
        peer, theirs = "statsmodels", [statsmodels_peer.timed_fit(name) for _ in range(3)]
        highest = ANSWERS[name].maximum or math.nan
        at_ours = statsmodels_peer.log_likelihood(name, grouped(found[0]["parameters"]))
        check_same(name, peer, at_ours, heights[0])
    our_seconds = statistics.median(run.seconds for run in ours)
    their_seconds = statistics.median(seconds for _, seconds in theirs)
    return [
        name,
        f"{our_seconds:.3g}",
        f"{sum(height > highest - 0.001 for height in heights)} of {STARTS}",
        f"{peer}, {their_seconds:.3g}",
        f"{theirs[0][0]:.4f}",
        f"{our_seconds / their_seconds:.3f}",
    ]


def check_means(name: str, ours: Fit, chains: list[Chain]) -> None:
    for parameter in ours.parameters():
        column = parameter.replace("[", ".").rstrip("]")
        theirs = statistics.mean(value for chain in chains for value in chain.column(column))
        values = ours.column(parameter)
        if abs(theirs - statistics.mean(values)) > 0.25 * statistics.stdev(values):
            raise SystemExit(f"{name}: Stan's mean of {parameter} disagrees, at {theirs}.")


def point_of(run: Fit, draw: int) -> dict[str, Any]:
    return grouped({name: float(run.draws[draw][name]) for name in run.parameters()})


def seconds_a_gradient(cost_of: Callable[[int], tuple[float, float]]) -> float:
    """From the seconds and the gradients of one draw, and of enough to take a second more."""
    first_seconds, first_gradients = cost_of(1)
    draws = 4
    while (cost := cost_of(draws))[0] < first_seconds + 1:
        draws *= 4
    return (cost[0] - first_seconds) / (cost[1] - first_gradients)


def gradient_times(job: Job, stan: Stan, point: dict[str, Any]) -> list[float]:
    """Plait's and Stan's, along trajectories from a point of the posterior."""

    def ours(draws: int) -> tuple[float, float]:
        sampler = {"plugin": "nuts", "search": False, "max_depth": 5, "states": False}
        starts = {name: {"init": value} for name, value in point.items()}
        length = {"chains": 1, "warmup": 10, "draws": draws}
        run = fit(job | length | {"sampler": sampler, "parameters": starts})
        return run.seconds, sum(run.column("leapfrog_steps"))

    def theirs(draws: int) -> tuple[float, float]:
        steps = "adapt engaged=0 algorithm=hmc engine=nuts max_depth=5 stepsize=0.001"
        chain = stan.sample(point, job["seed"], f"num_warmup=0 num_samples={draws} {steps}")
        return chain.seconds, chain.gradients()

    return [seconds_a_gradient(ours), seconds_a_gradient(theirs)]


def whole_chains(stan: Stan, metric: str, ours: Fit, seed: int, seconds: float) -> list[Chain]:
    chains: list[Chain] = []
    while len(chains) < 4:
        start = point_of(ours, -1 - len(chains) * len(ours.draws) // 4)
        chains.append(stan.sample(start, 4 * seed + len(chains), f"algorithm=hmc metric={metric}"))
        if sum(chain.seconds for chain in chains) + chains[-1].seconds > seconds:
            break
    return chains


def tuned_chain(stan: Stan, metric: str, ours: Fit, seed: int, gradients: float) -> Chain:
    """Of `ages-ode`, with no warm-up and about so many gradients."""
    unbounded = []
    for name in ours.parameters():
        values = np.array(ours.column(name))
        is_share = name not in ("q", "seed", "size_c", "size_h")
        unbounded.append(np.log(values / (1 - values) if is_share else values))
    covariance = np.cov(unbounded)
    matrix = covariance if metric == "dense_e" else np.diag(covariance)
    file = f"metric_file={stan.saved({'inv_metric': matrix.tolist()})}"
    method = f"algorithm=hmc metric={metric}"
    # This is the last stage of Stan's own warm-up.
    last_stage = "num_warmup=50 num_samples=10 adapt init_buffer=0 window=0 term_buffer=50"
    pilot = stan.sample(point_of(ours, -1), seed, f"{last_stage} {method}", file)
    draws = max(20, round(10 * gradients / pilot.gradients()))
    tuned = f"adapt engaged=0 {method} stepsize={pilot.column('stepsize__')[0]}"
    return stan.sample(point_of(ours, 0), seed, f"num_warmup=0 num_samples={draws} {tuned}", file)


def posterior_row(name: str, job: Job, stan: Stan, metric: str, seconds: float) -> list[object]:
    is_costly = name == "ages-ode"
    ours = fit(job | {"until_ess": 400} if is_costly else job)
    point = point_of(ours, -1)
    if name != "italy":
        check_same(name, "Stan", stan.log_likelihood(point), ours.column("log_likelihood")[-1])
    gradients = gradient_times(job, stan, point) if name in ODES else []
    if is_costly:
        chains = [tuned_chain(stan, metric, ours, job["seed"], seconds / gradients[1])]
    else:
        chains = whole_chains(stan, metric, ours, job["seed"], seconds)
    if name == "italy":
        check_means(name, ours, chains)
    their_seconds = (2 if is_costly else 1) * sum(chain.seconds for chain in chains)
    our_ess, their_ess = ours.least_ess(), stan.least_ess(chains)
    our_rate, their_rate = our_ess / ours.seconds, their_ess / their_seconds
    return [
        name,
        f"{our_rate:,.1f} ({our_ess:.0f} in {ours.seconds:.3g} s)",
        f"{their_rate:,.1f} ({their_ess:.0f} in {their_seconds:.3g} s)",
        f"{our_rate / their_rate:.1f}",
        *([f"{1e6 * each:,.1f}" for each in gradients] or ["", ""]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    known = list(dict.fromkeys([*MAXIMA, *LAPLACE, *POSTERIORS]))
    parser.add_argument("models", nargs="*", help=f"of {', '.join(known)}; by default, all")
    add_field_option(parser)
    parser.add_argument("--tools", type=Path, default=ROOT / "build/peers", help="keeps the peers")
    parser.add_argument("--seconds", type=float, default=60, help="Stan's, on each model")
    parser.add_argument("--tolerance", type=float, default=1e-8, help="Stan's; by default Plait's")
    parser.add_argument("--metric", choices=["dense_e", "diag_e"], default="dense_e", help="Stan's")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=["maximum", "posterior"])
    arguments = parser.parse_args()
    for name in set(arguments.models) - set(known):
        parser.error(f"there is no model called {name}")
    jobs = {
        name: written_job(arguments.field, name) | {"seed": arguments.seed, "checks": False}
        for name in arguments.models or known
    }
    if arguments.only != "posterior":
        tools = arguments.tools.resolve()
        rows = [maximum_row(name, jobs[name], tools) for name in MAXIMA + LAPLACE if name in jobs]
        columns = ["Starts that reach the maximum", "Peer, s", "Its maximum", "Ratio"]
        print_table(["Model", "Plait, s", *columns], rows)
    if arguments.only != "maximum":
        rows = []
        for name in filter(jobs.__contains__, POSTERIORS):
            with tempfile.TemporaryDirectory() as scratch:
                stan = Stan(name, arguments.tolerance, arguments.tools.resolve(), Path(scratch))
                rows.append(
                    posterior_row(name, jobs[name], stan, arguments.metric, arguments.seconds)
                )
            print(*rows[-1], sep="; ", file=sys.stderr)
        columns = ["Stan's", "Ratio", "Plait's gradient, µs", "Stan's, µs"]
        print_table(["Model", "Plait's least ESS a second", *columns], rows)


if __name__ == "__main__":
    main()
