import runpy

import arviz
import numpy
import plait
import pytest
from common import FRAME, SOURCE, brief_run
from numpy.testing import assert_array_equal


def test_arviz_finds_the_summarys_diagnostics_and_the_data():
    fit = brief_run(draws=300)
    tree, ours = fit.to_arviz(), fit.summary().loc["drift"]
    assert float(tree.posterior["drift"].mean()) == pytest.approx(ours["mean"], rel=1e-12)
    assert float(arviz.rhat(tree)["drift"]) == pytest.approx(ours.rhat, rel=1e-6)
    assert float(arviz.ess(tree)["drift"]) == pytest.approx(ours.ess_bulk, rel=0.02)
    assert "accepted" in tree.sample_stats
    assert_array_equal(tree.observed_data["y"], FRAME.y)
    assert_array_equal(tree.posterior_predictive["time"], FRAME.date)
    assert tree.posterior_predictive["y"].shape == (1, 100, 5)


def test_a_vector_is_one_variable():
    fit = brief_run("hidden-markov", [1, 0, 7, 9])
    second = fit.to_arviz().posterior["rate"].sel(rate_dim_0=2)
    assert_array_equal(second.values.ravel(), fit.draws()["rate[2]"])


def test_chains_of_unequal_length_open_in_the_package_and_in_the_recipe():
    fit = brief_run(keep_paths=True)
    file = fit.folder / "draws.csv"
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:-20]))
    with pytest.warns(plait.PlaitWarning, match="30 to 50"):
        drift = fit.to_arviz().posterior["drift"]
    assert_array_equal(drift.values.ravel(), fit.draws().drift.drop(range(30, 50)))

    recipe = runpy.run_path(SOURCE / "examples/recipes/load_run.py")
    assert_array_equal(recipe["load_arviz"](fit.folder).posterior["drift"], drift)
    assert recipe["load_paths"](fit.folder)["x[1]"].mean() == pytest.approx(fit.states()["mean"][0])


def test_a_run_whose_data_are_gone_still_gives_its_draws():
    fit = brief_run()
    (fit.folder / "input.txt").unlink()
    with pytest.warns(plait.PlaitWarning, match="left out"):
        assert fit.to_arviz().posterior["drift"].shape == (2, 50)


def test_replicated_series_follow_their_exact_law():
    count, rows = 4000, numpy.flatnonzero(FRAME.y.notna())
    fit = brief_run(parameters={"drift": 0.7, "noise": 1.1})
    series = fit.replicate(count).filter(like="series_").to_numpy()
    covariance = 4 + 0.7**2 * numpy.minimum.outer(rows, rows) + 1.1**2 * numpy.eye(4)
    gain = numpy.linalg.solve(covariance, numpy.full(4, 4.0))
    variance = 4 - 4 * gain.sum() + 0.7**2 * numpy.arange(5) + 1.1**2
    scores = (series - gain @ FRAME.y[rows]) / numpy.sqrt(variance)[:, None]
    assert abs(scores.mean(axis=1)).max() < 4.5 * (1 / count) ** 0.5
    assert abs((scores**2).mean(axis=1) - 1).max() < 4.5 * (2 / count) ** 0.5
