"""What others have found for the field's models."""

from dataclasses import dataclass, field


@dataclass
class Answer:
    maximum: float | None = None
    # Those of the maximum, or the values from which the data were simulated.
    values: dict[str, float] = field(default_factory=dict)
    standard_errors: dict[str, float] = field(default_factory=dict)
    # The posterior's mean and sd, or its 5%, 50% and 95% quantiles.
    moments: dict[str, tuple[float, float]] = field(default_factory=dict)
    means: dict[str, float] = field(default_factory=dict)
    quantiles: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    # The likelihood is the same if two regimes swap these vectors' entries. The first one rises.
    regimes: tuple[str, ...] = ()
    seconds_allowed: float = 60
    # Of the stated moments: about how many independent draws they are worth.
    draws: int = 10_000
    # For a likelihood that needs particles: what `mle` must reach, within their error.
    at_least: float | None = None
    parts: tuple[str, ...] = ("maximum", "posterior")


def entries(**vectors: list[float]) -> dict[str, float]:
    return {f"{name}[{k + 1}]": x for name, vector in vectors.items() for k, x in enumerate(vector)}


AGES = {"q": 0.045, "seed": 100, "cut": 0.35, "ve": 0.8, "size_c": 20, "size_h": 30} | entries(
    rho=[0.15, 0.3, 0.45], ihr=[0.003, 0.015, 0.1], hfr=[0.02, 0.06, 0.25]
)

EXACT = {
    # KFAS 1.6.
    "gas": Answer(44.6538, {"sd_slope": 0.002811, "sd_season": 0.05752, "sd_obs": 0.04269}),
    # statsmodels 0.15, for this and gnp. The standard error is from its Hessian, as for gnp. Its
    # default here, the outer product of the rows' scores, gives 0.0414.
    "macro": Answer(-1516.4449, {"phi": 0.90671}, {"phi": 0.0370}),
    # posteriordb, for this, pelts and drug.
    "regimes": Answer(
        moments={
            "stay[1]": (0.6666, 0.101),
            "stay[2]": (0.9269, 0.0284),
            "mu[1]": (3.022, 0.224),
            "mu[2]": (8.827, 0.111),
        }
    ),
    "gnp": Answer(
        -181.26339,
        entries(
            stay=[0.7547, 0.9041], mu=[-0.3588, 1.1635], phi=[0.0135, -0.0575, -0.247, -0.2129]
        ),
        entries(stay=[0.0965, 0.0377], mu=[0.265, 0.0745], phi=[0.120, 0.138, 0.107, 0.111]),
        regimes=("mu", "stay"),
    ),
    # A forward recursion in NumPy.
    "elk": Answer(
        -1877.5787,
        entries(m=[0.3543, 3.35], s=[0.3769, 4.335], kappa=[0.5932, 0.2237], b=[-0.445, 1.367]),
        regimes=("m", "s", "kappa", "b"),
    ),
    "pelts": Answer(
        moments={
            "a": (0.5469, 0.0631),
            "b": (0.02775, 0.00415),
            "c": (0.8001, 0.0894),
            "d": (0.02409, 0.00353),
        }
    ),
    "drug": Answer(
        quantiles={
            "k_a": (0.646, 0.755, 0.896),
            "K_m": (0.086, 0.980, 8.68),
            "V_m": (0.649, 0.897, 1.475),
            "sigma": (0.0967, 0.1255, 0.1716),
        }
    ),
    # The data are from the stochastic form of this model.
    "ages-ode": Answer(values=AGES, seconds_allowed=180),
}

WITH_PARTICLES = {
    # KFAS 1.6.
    "vans": Answer(values={"sd_level": 0.0244}, at_least=-530.78),
    # TMB 1.9, for this and stocks. Here its first state is flat, so its maximum is another.
    "thetalog": Answer(
        values={"r0": 0.074, "theta": 2.144, "K": 833, "Q": 0.00866, "R": 0.0412},
        parts=("posterior",),
    ),
    # Importance sampling in NumPy, which states no sd.
    "albacore": Answer(means={"r": 0.302, "K": 273}, draws=2_000, parts=("posterior",)),
    # The values from which the data were simulated, and the likelihood there, for this and ages.
    "track": Answer(values={"beta": 0.3, "sigma": 1, "tau": 0.5, "nu": 3}, at_least=-1114.3),
    "stocks": Answer(
        values=entries(
            phi=[0.9755, 0.9225, 0.9555, 0.9616],
            sigma=[0.1194, 0.2255, 0.1237, 0.1279],
            mu=[-0.170, -0.409, 0.103, -0.594],
        ),
        seconds_allowed=180,
        parts=("posterior",),
    ),
    # Stan 2.39.
    "italy": Answer(
        moments={
            "walk": (0.0797, 0.0225),
            "od": (0.162, 0.0198),
            "seed": (5.24, 0.090),
            "R_start": (2.22, 0.133),
        },
        draws=1_000,
        parts=("posterior",),
    ),
    "ages": Answer(values=AGES, seconds_allowed=180, at_least=-1923.42),
    # He, Ionides and King (2010).
    "london": Answer(
        values={
            "reproduction": 56.8,
            "amplitude": 0.554,
            "alpha": 0.976,
            "cohort": 0.557,
            "sigma": 28.9,
            "gamma": 30.4,
            "sigmaSE": 0.0878,
            "rho": 0.488,
            "psi": 0.116,
        },
        seconds_allowed=900,
        parts=("posterior",),
    ),
    # The record is -3744.17.
    "dhaka": Answer(seconds_allowed=600, at_least=-3750, parts=("maximum",)),
}

ANSWERS = EXACT | WITH_PARTICLES
