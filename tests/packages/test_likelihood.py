import functools
import math
import multiprocessing
import pickle
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy
import plait
import pytest
from common import FRAME, LEVEL, PLUGINS, SOURCE, brief_run
from scipy.optimize import minimize


def exact(drift, noise):
    rows = numpy.flatnonzero(FRAME.y.notna())
    covariance = 4 + drift**2 * numpy.minimum.outer(rows, rows) + noise**2 * numpy.eye(4)
    square = FRAME.y[rows] @ numpy.linalg.solve(covariance, FRAME.y[rows])
    return -(numpy.linalg.slogdet(2 * math.pi * covariance)[1] + square) / 2


def test_an_exact_filter_gives_the_joint_normal_density():
    likelihood = plait.Likelihood(LEVEL, FRAME)
    assert likelihood.names == ("drift", "noise")
    for given in ([0.7, 1.1], numpy.array([0.7, 1.1]), {"noise": 1.1, "drift": 0.7}):
        assert likelihood(given) == pytest.approx(exact(0.7, 1.1), rel=1e-12)
    assert likelihood([-1, 1]) == -math.inf
    fixed = plait.Likelihood(LEVEL, FRAME, parameters={"noise": 2})
    assert fixed([0.7]) == pytest.approx(exact(0.7, 2), rel=1e-12)
    assert fixed({"drift": 0.7, "noise": 3}) == pytest.approx(exact(0.7, 3), rel=1e-12)


def test_a_search_and_a_profile_agree_with_scipy_on_the_exact_likelihood():
    job = {"model": "linear-gaussian", "data": SOURCE / "examples/gallery/local-level.csv"}
    likelihood, keys = plait.Likelihood(job), {"seed": 1, "threads": 1}
    highest = -minimize(lambda x: -likelihood(x), [40, 120], method="Nelder-Mead").fun
    search = plait.run(job, sampler="if2", **keys)
    assert highest - likelihood(search.summary().estimate) < 0.1
    assert "highest log-likelihood" in repr(search)
    with pytest.raises(plait.InputError, match="no posterior"):
        search.to_arviz()

    profile = plait.profile(job, parameter="observation_sd", span=(60, 190), level=0.9, **keys)
    assert list(profile.table("profile").observation_sd.agg(["min", "max"])) == [60, 190]
    for end in profile.summary().loc["observation_sd", ["lower", "upper"]]:
        lowest = minimize(lambda x, end=end: -likelihood([*x, end]), [40], method="Nelder-Mead").fun
        assert highest + lowest == pytest.approx(1.6449**2 / 2, abs=0.1)


def test_three_particles_are_unbiased():
    likelihood = plait.Likelihood(LEVEL, FRAME, filter="bootstrap", particles=3)
    assert (likelihood.filter, plait.Likelihood(LEVEL, FRAME).filter) == ("bootstrap", "kalman")
    estimates = numpy.array([likelihood([0.7, 1.1], seed) for seed in range(20000)])
    ratios = numpy.exp(estimates - exact(0.7, 1.1))
    assert abs(ratios.mean() - 1) < 4.5 * ratios.std() / len(ratios) ** 0.5
    assert likelihood([0.7, 1.1]) != likelihood([0.7, 1.1])


@pytest.mark.parametrize("name", ["bootstrap", "twisted", "sqmc", "auxiliary"])
def test_a_seed_gives_a_runs_number_whatever_was_called_before(name):
    model, point = "stochastic-volatility", {"phi": 0.9, "sigma": 0.3, "beta": 0.7}
    # A pass that also shows its states adds the same terms in another order.
    sampler = {"plugin": "filter", "filter": name, "particles": 16, "states": False}
    run = brief_run(model, parameters=point, sampler=sampler)
    likelihood = plait.Likelihood(model, FRAME, filter=name, particles=16)
    likelihood([0.1, 2, 3])
    assert likelihood(point, seed=1) == run.draws().log_likelihood[0]


def test_a_vector_may_be_given_whole():
    counts = [1, 0, 7, 9]
    likelihood = plait.Likelihood("hidden-markov", counts)
    given = {"transition_1": [0.5, 0.5], "transition_2": [0.5, 0.5], "rate": [1, 8]}
    terms = [(math.exp(-1) + 8**y * math.exp(-8)) / 2 / math.factorial(y) for y in counts]
    assert likelihood(given) == pytest.approx(math.log(math.prod(terms)), rel=1e-12)
    assert likelihood(given | {"transition_1": [0.5, 0.6]}) == -math.inf
    with pytest.raises(plait.InputError, match="rate needs 2"):
        likelihood({"rate": 1})


def test_mistakes_and_a_plugins_failure_are_errors():
    likelihood = plait.Likelihood(LEVEL, FRAME)
    for given, words in [([1], "noise"), ({"drift": 1}, "noise needs"), ({"drfit": 1}, "drfit")]:
        with pytest.raises(plait.InputError, match=words):
            likelihood(given)
    with pytest.raises(plait.InputError, match="seed"):
        likelihood([1, 1], seed=-1)
    with pytest.raises(plait.InputError, match="the data"):
        plait.Likelihood(LEVEL, [1, math.inf])
    job = {"model": {"plugin": "faulty", "fault": "throw"}}
    throwing = plait.Likelihood(job, FRAME, plugin_path=PLUGINS)
    for _ in range(2):
        with pytest.raises(plait.Error, match="planted"):
            throwing()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_pickles_and_process_pools_give_the_same_numbers():
    likelihood = plait.Likelihood(LEVEL, FRAME, filter="bootstrap", particles=20000)
    at_seed = functools.partial(likelihood, [0.7, 1.1])
    expected = [*map(at_seed, range(12))]
    assert [*map(pickle.loads(pickle.dumps(at_seed)), range(12))] == expected
    with ThreadPoolExecutor(4) as pool:
        assert [*pool.map(at_seed, range(12))] == expected
    for method in ("fork", "spawn"):
        with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
            assert [*pool.map(at_seed, range(12))] == expected


def test_a_call_releases_the_gil():
    likelihood = plait.Likelihood(LEVEL, FRAME, filter="bootstrap", particles=20000)
    stop, calls, most = [], [], 10000

    def work():
        while not stop and len(calls) < most:
            calls.append(likelihood([0.7, 1.1], seed=1))

    # With so long an interval, this thread runs only if the other gives up the GIL itself.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        stop.append(True)
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert len(calls) < most
