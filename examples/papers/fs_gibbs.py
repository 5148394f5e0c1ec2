"""Fearnhead and Sherlock, sections 1.3 and 1.4: Gibbs samplers and parameterisations."""

import numpy as np
from lab import Array, Lab, Run, autocorrelation, read_columns

# The block sampler as the chapter has it.
BLOCK: dict[str, object] = {"plugin": "block", "refresh": 0}
PHIS = (0.8, 0.9, 0.95, 0.975, 0.99)


def volatility(phi: float, variance: float) -> dict[str, object]:
    """The parameters, for a stationary variance of the state."""
    return {"parameters.phi": phi, "parameters.sigma": (variance * (1 - phi**2)) ** 0.5}


def error_lag_one(lab: Lab, run: Run) -> float:
    """Of the squared distance from the true path, which for two labels is the Hamming distance."""
    truth: Array = list(read_columns(lab.work / "truth.csv").values())[-1]
    paths = np.column_stack([values for name, values in run.draws.items() if "@" in name])
    return float(autocorrelation(((paths - truth) ** 2).sum(axis=1), 1)[1])


def single_site_dna(lab: Lab) -> None:
    """Figure 1.1. Each cell is the mean over three data sets."""
    switches = (0.01, 0.03, 0.1, 0.3)
    rows: list[list[object]] = []
    for contrast in (0.05, 0.2):
        emission = [0.25 + contrast] * 2 + [0.25 - contrast] * 2
        rows.append([contrast])
        for switch in switches:
            changes = {
                "parameters.transition_1": [1 - switch, switch],
                "parameters.transition_2": [switch, 1 - switch],
                "parameters.emission_1": emission,
                "parameters.emission_2": emission[::-1],
                "draws": lab.scaled(1000),
            }
            found = [
                error_lag_one(lab, lab.run("dna", lab.simulate("dna", 200, changes, seed), changes))
                for seed in range(3)
            ]
            rows[-1].append(float(np.mean(found)))
    lab.table(["b", *(f"alpha {switch}" for switch in switches)], rows)


def single_site_volatility(lab: Lab) -> None:
    """Figure 1.2."""
    rows: list[list[object]] = []
    for variance in (0.5, 2.0):
        lags, rates = [], []
        for phi in PHIS:
            changes = {**volatility(phi, variance), "sampler.watch": "all"}
            data = lab.simulate("volatility", 200, changes)
            run = lab.run("volatility", data, {**changes, "draws": lab.scaled(2000)})
            lags.append(error_lag_one(lab, run))
            rates.append(float(run.draws["update_rate"].mean()))
        rows.append([variance, *lags, min(rates)])
    lab.table(["Variance", *(f"phi {phi}" for phi in PHIS), "Lowest acceptance"], rows)


def block_acceptance(lab: Lab) -> None:
    """Figure 1.3. Small blocks go first in each sweep, so the large ones cannot get stuck."""
    sizes = (50, 100, 250, 500, 1000, 2500)
    figure = lab.figure(5.5)
    axes = figure.subplots()
    rows: list[list[object]] = []
    for phi, colour in ((0.8, "C0"), (0.99, "C1")):
        blocks = [{**BLOCK, "blocks": "fixed", "size": size} for size in sizes]
        changes = {
            **volatility(phi, 0.5),
            "sampler.kernels": [{**BLOCK, "size": 30}, *blocks],
            "warmup": 10,
            "draws": lab.scaled(80, 5),
        }
        rates = []
        for seed in range(4):
            run = lab.run("volatility", lab.simulate("volatility", 5000, changes, seed), changes)
            rates.append([run.draws[f"block_acceptance_{k + 2}"].mean() for k in range(len(sizes))])
            axes.plot(sizes, rates[-1], ".", color=colour)
        means: Array = np.array(rates).mean(axis=0)
        axes.plot(sizes, means, color=colour, label=f"phi = {phi}")
        rows.append([phi, *means])
    axes.set(xscale="log", xlabel="Rows in a block", ylabel="Acceptance", ylim=(0, 1))
    axes.legend()
    lab.table(["phi", *(f"{size} rows" for size in sizes)], rows)
    lab.save(figure)


def parameterisations(lab: Lab) -> None:
    """Table 1.1: the lag-1 autocorrelation of beta, with phi and sigma known."""
    non_centred = {"plugin": "conjugate"}
    centred = {"plugin": "centred", "steps": 20}
    forms: dict[str, list[object]] = {
        "Non-centred": [non_centred],
        "Centred": [centred],
        "Interwoven": [centred, non_centred],
    }
    rows: dict[str, list[object]] = {name: [name] for name in forms}
    for phi in PHIS:
        data = lab.simulate("volatility", 500, volatility(phi, 0.03))
        for name, kernels in forms.items():
            changes = {
                **volatility(phi, 0.03),
                "parameters.beta": {"prior": "flat", "on": "log"},
                "sampler.kernels": [BLOCK, *kernels],
                "draws": lab.scaled(3000),
            }
            beta = lab.run("volatility", data, changes).draws["beta"]
            rows[name].append(float(autocorrelation(beta, 1)[1]))
    lab.table(["Form", *(f"phi {phi}" for phi in PHIS)], rows.values())


EXPERIMENTS = [single_site_dna, single_site_volatility, block_acceptance, parameterisations]
