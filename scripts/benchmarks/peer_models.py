"""The suite's models, written once for NumPy and JAX.

A state is an array with its components on the first axis, and any particles on the second.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Array = Any


@dataclass
class Draws:
    """A peer's random numbers. Each function gives an array shaped as `like`, or as its counts."""

    normal: Callable[[Array], Array]
    binomial: Callable[[Array, Array], Array]
    poisson: Callable[[Array, Array], Array]
    gamma: Callable[[Array, Array], Array]


class Model:
    """It starts at time `start`, and takes `steps` steps of length `dt` before each row."""

    states = 1
    counts = False  # Whether the last component is a counter, which restarts after each row.
    start, steps, dt = 0.0, 1, 1.0

    def __init__(self, xp: Any, gammaln: Any, ndtr: Any, parameters: dict[str, Any]) -> None:
        self.xp, self.gammaln, self.ndtr, self.p = xp, gammaln, ndtr, parameters

    def initial(self, zeros: Array, draw: Draws) -> Array:
        raise NotImplementedError

    def step(self, x: Array, time: Array, draw: Draws) -> Array:
        raise NotImplementedError

    def log_density(self, x: Array, y: Array) -> Array:
        raise NotImplementedError

    def move(self, x: Array, row: Array, draw: Draws) -> Array:
        if self.counts:
            x = self.xp.stack([*x[:-1], 0 * x[-1]])
        for k in range(self.steps):
            x = self.step(x, self.start + (row * self.steps + k) * self.dt, draw)
        return x

    def poisson_log_density(self, count: Array, mean: Array) -> Array:
        return count * self.xp.log(mean + 1e-30) - mean - self.gammaln(count + 1)


class Volatility(Model):
    """It is stationary, so the move before the first row changes nothing."""

    def initial(self, zeros: Array, draw: Draws) -> Array:
        return self.p["sigma"] / self.xp.sqrt(1 - self.p["phi"] ** 2) * draw.normal(zeros)

    def step(self, x: Array, time: Array, draw: Draws) -> Array:
        return self.p["phi"] * x + self.p["sigma"] * draw.normal(x)

    def log_density(self, x: Array, y: Array) -> Array:
        constant = self.xp.log(self.p["beta"] * math.sqrt(2 * math.pi))
        return -0.5 * (x[0] + (y[0] / self.p["beta"]) ** 2 * self.xp.exp(-x[0])) - constant


class Measles(Model):
    states, counts = 4, True
    start, steps, dt = 0.001, 7, 1 / 365.25
    population, births, mu = 3.3e6, 56000, 0.02

    def initial(self, zeros: Array, draw: Draws) -> Array:
        shares = (0.0297, 5.17e-5, 5.14e-5)
        counts = [round(self.population * share / (sum(shares) + 0.97)) for share in shares]
        return self.xp.stack([zeros[0] + count for count in (*counts, 0)])

    def step(self, x: Array, time: Array, draw: Draws) -> Array:
        xp, dt = self.xp, self.dt
        amplitude, alpha, iota, cohort = 0.554, 0.976, 2.9, 0.557
        sigma, gamma, noise_variance = 28.9, 30.4, 0.0878**2
        susceptible, exposed, infectious, cases = x

        def leave(count: Array, rate: Array) -> tuple[Array, Array]:
            """Those who move on, and those who stay. The others die."""
            gone = draw.binomial(count, -xp.expm1(-(rate + self.mu) * dt))
            return gone - draw.binomial(gone, self.mu / (rate + self.mu)), count - gone

        day = 365.25 * (time % 1)
        terms = ((7, 100), (115, 199), (252, 300), (308, 356))
        term = sum((day >= first) & (day <= last) for first, last in terms)
        season = 1 - amplitude + term * amplitude / 0.7589
        beta = self.p["reproduction"] * season * -math.expm1(-(gamma + self.mu) * dt) / dt
        noise = noise_variance * draw.gamma(dt / noise_variance, cases) / dt
        force = beta * (infectious + iota) ** alpha / self.population * noise
        entering = (1 - cohort) * dt + cohort * (abs(time % 1 - 251 / 365) < dt / 2)
        infected, susceptible = leave(susceptible, force)
        ill, exposed = leave(exposed, sigma)
        recovered, infectious = leave(infectious, gamma)
        susceptible = susceptible + draw.poisson(self.births * entering, cases)
        return xp.stack([susceptible, exposed + infected, infectious + ill, cases + recovered])

    def log_density(self, x: Array, y: Array) -> Array:
        mean = self.p["rho"] * x[3]
        sd = self.xp.sqrt(mean * (1 - self.p["rho"] + 0.116**2 * mean)) + 1e-18
        fewer = (y[0] > 0) * self.ndtr((y[0] - 0.5 - mean) / sd)
        return self.xp.log(self.xp.abs(self.ndtr((y[0] + 0.5 - mean) / sd) - fewer) + 1e-18)


class Outbreak(Model):
    states, counts = 3, True
    steps, dt = 4, 0.25

    def initial(self, zeros: Array, draw: Draws) -> Array:
        return self.xp.stack([zeros[0] + count for count in (1995, 5, 0)])

    def step(self, x: Array, time: Array, draw: Draws) -> Array:
        infected = draw.binomial(x[0], -self.xp.expm1(-self.p["beta"] * self.dt / 2000 * x[1]))
        recovered = draw.binomial(x[1], -self.xp.expm1(-self.p["gamma"] * self.dt))
        return self.xp.stack([x[0] - infected, x[1] + infected - recovered, x[2] + infected])

    def log_density(self, x: Array, y: Array) -> Array:
        return self.poisson_log_density(y[0], self.p["rho"] * x[2])


class Linear(Model):
    states = 10

    def matrix(self) -> Array:
        places = self.xp.arange(self.states)
        return self.p["theta"] ** (abs(places[:, None] - places) + 1)

    def initial(self, zeros: Array, draw: Draws) -> Array:
        return draw.normal(zeros)

    def step(self, x: Array, time: Array, draw: Draws) -> Array:
        return self.matrix() @ x + self.p["sigma"] * draw.normal(x)

    def log_density(self, x: Array, y: Array) -> Array:
        constant = self.states * self.xp.log(self.p["tau"] * math.sqrt(2 * math.pi))
        return -0.5 / self.p["tau"] ** 2 * ((x.T - y) ** 2).sum(axis=-1) - constant


class Gompertz(Model):
    def initial(self, zeros: Array, draw: Draws) -> Array:
        return math.log(150) + 0.5 * draw.normal(zeros)

    def step(self, x: Array, time: Array, draw: Draws) -> Array:
        kept = self.xp.exp(-self.p["r"])
        return (1 - kept) * self.xp.log(self.p["K"]) + kept * x + self.p["sigma"] * draw.normal(x)

    def log_density(self, x: Array, y: Array) -> Array:
        return y[0] * x[0] - self.xp.exp(x[0]) - self.gammaln(y[0] + 1)


MODELS: dict[str, type[Model]] = {
    "volatility": Volatility,
    "measles": Measles,
    "outbreak": Outbreak,
    "linear": Linear,
    "panel": Gompertz,
}
