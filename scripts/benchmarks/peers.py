"""Times another package on one core, with compiling left out.

Usage: peers.py PEER REQUEST, where REQUEST is a file of JSON as `suite.ask` writes it. It prints
the CPU seconds and the estimates of bootstrap passes, which resample systematically at every row.
If the request has a "walk" that it can take in the time given, it adds that chain and its seconds.
"""

import itertools
import json
import math
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from peer_models import MODELS, Array, Draws, Model


class Peer:
    def __init__(self, request: dict[str, Any]) -> None:
        self.kind = MODELS[request["model"]]
        self.units = np.array(request["units"])  # By unit, row and column.
        self.parameters = request["parameters"]
        self.count = request["particles"]
        self.walk = request.get("walk", {})

    def log_likelihood(self, seed: int) -> float:
        raise NotImplementedError

    def sampler(self, length: int) -> Callable[[], Array]:
        """What makes a random walk from the parameters, under a flat prior between bounds."""
        raise NotImplementedError

    def is_within_bounds(self, parameters: Any) -> Any:
        bounds = self.walk["bounds"].items()
        return math.prod(
            (parameters[k] > low) & (parameters[k] < high) for k, (low, high) in bounds
        )


class Particles(Peer):
    """With the densities written by hand, which is that package's fastest form."""

    random = np.random.default_rng(1)
    draws = Draws(
        lambda like: Particles.random.standard_normal(like.shape),
        lambda counts, chance: Particles.random.binomial(counts.astype(int), chance),
        lambda mean, like: Particles.random.poisson(mean, like.shape),
        lambda shape, like: Particles.random.standard_gamma(shape, like.shape),
    )

    def model(self, parameters: Any) -> Model:
        from scipy import special

        return self.kind(np, special.gammaln, special.ndtr, parameters)

    def bootstrap(self, model: Model, rows: Array) -> float:
        import particles

        steps = particles.FeynmanKac(len(rows))
        steps.M = lambda t, x: model.move(x.T, t, self.draws).T
        steps.M0 = lambda n: steps.M(0, model.initial(np.zeros((model.states, n)), self.draws).T)
        steps.logG = lambda t, _, x: model.log_density(x.T, rows[t])
        smc = particles.SMC(steps, self.count, resampling="systematic", ESSrmin=1, collect="off")
        smc.run()
        return float(smc.logLt)

    def kalman(self, model: Any, rows: Array) -> float:
        from particles import kalman

        matrix, unit = model.matrix(), np.eye(model.states)
        noise = model.p["sigma"] ** 2 * unit
        laws = kalman.MVLinearGauss(
            F=matrix, covX=noise, covY=model.p["tau"] ** 2 * unit, cov0=matrix @ matrix.T + noise
        )
        exact = kalman.Kalman(ssm=laws, data=rows)
        exact.filter()
        return float(np.sum(exact.logpyt))

    def estimate(self, parameters: Any) -> float:
        """No particles means the Kalman filter."""
        run = self.bootstrap if self.count else self.kalman
        return sum(run(self.model(parameters), rows) for rows in self.units)

    def log_likelihood(self, seed: int) -> float:
        return self.estimate(self.parameters)

    def sampler(self, length: int) -> Callable[[], Array]:
        """This sampler keeps its current estimate, so with a particle filter it is PMMH."""
        from particles import mcmc

        start = np.array([tuple(self.parameters.values())], [(k, float) for k in self.parameters])
        posterior = SimpleNamespace(
            prior=start,
            logpost=lambda at: np.array(
                [self.estimate(at[0]) if self.is_within_bounds(at[0]) else -math.inf]
            ),
        )
        covariance = np.array(self.walk["covariance"])
        sampler = mcmc.BasicRWHM(
            length, theta0=start, adaptive=False, rw_cov=covariance, model=posterior
        )
        return lambda: sampler.run() or sampler.arr


class JaxPeer(Peer):
    """Compiled whole by JAX, which may drop all that the likelihood does not need."""

    compiled: Callable[[int], Any]

    def log_likelihood(self, seed: int) -> float:
        return float(self.compiled(seed))

    def model(self, parameters: Any) -> Model:
        import jax.scipy.special

        return self.kind(jax.numpy, jax.scipy.special.gammaln, jax.scipy.special.ndtr, parameters)

    @staticmethod
    def draws(key: Any, binomial: Any, poisson: Any, gamma: Any) -> Draws:
        import jax

        keys = (jax.random.fold_in(key, k) for k in itertools.count())
        return Draws(
            lambda like: jax.random.normal(next(keys), like.shape),
            lambda counts, chance: binomial(next(keys), counts, chance + 0 * counts),
            lambda mean, like: poisson(next(keys), mean + 0 * like),
            lambda shape, like: gamma(next(keys), shape + 0 * like),
        )


class Cuthbert(JaxPeer):
    def __init__(self, request: dict[str, Any]) -> None:
        import cuthbert
        import jax
        from cuthbert.smc.particle_filter import build_filter
        from cuthbertlib.resampling import systematic

        super().__init__(request)
        jax.config.update("jax_enable_x64", True)
        model = self.model(self.parameters)

        def draws(key: Any) -> Draws:
            return self.draws(key, jax.random.binomial, jax.random.poisson, jax.random.gamma)

        built = build_filter(
            lambda key: model.initial(jax.numpy.zeros(model.states), draws(key)),
            lambda key, x, row: model.move(x, row[0], draws(key)),
            lambda _, x, row: model.log_density(x, row[1]),
            self.count,
            systematic.resampling,
        )

        def of_unit(key: Any, rows: Array) -> Any:
            first, rest = jax.random.split(key)
            inputs = (jax.numpy.arange(len(rows)), rows)
            states = cuthbert.filter(built, inputs, built.init_prepare(key=first), key=rest)
            return states.log_normalizing_constant[-1]

        def of_all(seed: int) -> Any:
            keys = jax.random.split(jax.random.key(seed), len(self.units))
            return jax.lax.map(lambda unit: of_unit(*unit), (keys, self.units)).sum()

        self.compiled = jax.jit(of_all)


class Pypomp(JaxPeer):
    """In its default single precision, with its own fast draws of counts, and with a
    step that takes all the particles at once."""

    def __init__(self, request: dict[str, Any]) -> None:
        import jax
        import jax.numpy as jnp
        import pandas as pd
        import pypomp as pp

        super().__init__(request)
        kind, names = self.kind, [f"x{k}" for k in range(self.kind.states)]
        columns = [f"y{k}" for k in range(self.units.shape[2])]
        fast = (pp.random.fast_binomial, pp.random.fast_poisson, pp.random.fast_gamma)

        def stacked(values: Any, keys: list[str]) -> Array:
            return jnp.stack([values[key] for key in keys])

        def rinit(theta_: Any, key: Any, covars: Any, t0: Any) -> Any:
            x = self.model(theta_).initial(jnp.zeros(kind.states), self.draws(key, *fast))
            return dict(zip(names, x, strict=True))

        def rproc(X_: Any, theta_: Any, key: Any, covars: Any, t: Any, dt: Any) -> Any:
            x = self.model(theta_).step(stacked(X_, names), t, self.draws(key, *fast))
            return dict(zip(names, x, strict=True))

        def dmeas(Y_: Any, X_: Any, theta_: Any, covars: Any, t: Any) -> Any:
            return self.model(theta_).log_density(stacked(X_, names), stacked(Y_, columns))

        times = kind.start + kind.steps * kind.dt * np.arange(1, 1 + self.units.shape[1])
        theta = pp.PompParameters(self.parameters)
        parts = (theta, names, kind.start, rinit, pp.vectorized(rproc))
        options = {"dmeas": dmeas, "nstep": kind.steps, "accumvars": names[-1:] * kind.counts}
        units = [pp.Pomp(pd.DataFrame(y, times, columns), *parts, **options) for y in self.units]
        self.struct = struct = units[0].to_struct()
        self.start = start = theta.to_jax_array(struct.param_names)
        pfilter = pp.functional.pfilter
        if len(units) > 1:
            named = {str(k): unit for k, unit in enumerate(units)}
            shared = pd.DataFrame({"shared": self.parameters})
            frames = {"shared": shared, "unit_specific": pd.DataFrame(columns=list(named))}
            struct = pp.PanelPomp(named, pp.PanelParameters(frames)).to_struct()
            start, pfilter = jnp.tile(start, (1, len(units), 1)), pp.functional.panel_pfilter

        def of_all(seed: int) -> Any:
            keys = jax.random.split(jax.random.key(seed), (1, len(units)))
            return pfilter(struct, start, self.count, keys)["logLik"].sum()

        self.compiled = jax.jit(of_all)

    def sampler(self, length: int) -> Callable[[], Array]:
        import jax
        import pypomp as pp

        def dprior(theta_: Any) -> Any:
            return jax.numpy.log(1.0 * self.is_within_bounds(theta_))

        names, struct, start = list(self.parameters), self.struct, self.start
        order = [struct.param_names.index(name) for name in names]
        walk = pp.MVNRWFull(self.walk["covariance"], names)
        keys = jax.random.split(jax.random.key(1), 1)
        chain = jax.jit(
            lambda keys: pp.functional.pmcmc(
                struct, start, walk, self.count, length, keys, dprior=dprior
            )
        )
        compiled = chain.lower(keys).compile()
        return lambda: np.asarray(compiled(keys)[2])[0][:, order]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def main() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    make = {"particles": Particles, "cuthbert": Cuthbert, "pypomp": Pypomp}[sys.argv[1]]
    peer = make(json.loads(Path(sys.argv[2]).read_text()))
    peer.log_likelihood(0)
    passes: list[tuple[float, float]] = []
    while len(passes) < 3 or sum(seconds for seconds, _ in passes) < 1:
        passes.append(timed(lambda: peer.log_likelihood(len(passes) + 1)))
    seconds, estimates = zip(*passes, strict=True)
    found: dict[str, Any] = {"seconds": statistics.median(seconds), "estimates": estimates}
    if peer.walk and found["seconds"] * peer.walk["length"] < peer.walk["most_seconds"]:
        spent, chain = timed(peer.sampler(peer.walk["length"]))
        found |= {"chain_seconds": spent, "chain": chain.tolist()}
    print(json.dumps(found))


if __name__ == "__main__":
    main()
