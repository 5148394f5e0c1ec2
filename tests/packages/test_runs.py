import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import types
from pathlib import Path

import pandas
import plait
import pytest
from common import FRAME, LEVEL, PLUGINS, SOURCE, brief_run, draws_file

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(plait.__file__).parents[1])}


def test_one_seed_gives_the_shells_draws_in_a_folder_with_spaces_and_accents(tmp_path):
    folder = tmp_path / "déjà vu"
    folder.mkdir()
    model, data = folder / "a b.plait", folder / "a b.csv"
    model.write_text(LEVEL.text)
    FRAME.to_csv(data, index=False)
    flags = ["--seed=1", "--chains=2", "--warmup=50", "--draws=50", "--data", data]
    words = [sys.executable, "-m", "plait", "run", model, *flags, "--out", folder / "shell"]
    subprocess.run(words, check=True, env=ENVIRONMENT)
    fit = brief_run(model, out=folder / "python")
    for other in (fit, brief_run(), brief_run(str(model), str(data))):
        assert draws_file(other) == draws_file(folder / "shell")
    assert plait.open(folder / "shell").summary().equals(fit.summary())
    assert list(fit.summary().index) == ["drift", "noise"]


def test_a_jobs_keys_are_changed_one_by_one():
    job = {"model": LEVEL, "sampler": "particle-gibbs", "parameters": {"drift": 1}}
    fit = brief_run(job, sampler={"particles": 5}, parameters={"noise": 0.1 + 0.2})
    text = (fit.folder / "job.json").read_text()
    assert json.loads(text)["parameters"] == {"drift": 1, "noise": 0.1 + 0.2}
    assert json.loads(text)["sampler"]["plugin"] == "particle-gibbs"
    assert re.search(r'"particles": 5\b', text)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"sampler": "pmh2"}, "pmmh"),
        ({"data": [1, float("inf")]}, "the data"),
        ({"data": [[1], [2, 3]]}, "differ in length"),
        ({"data": FRAME[:0]}, "the data"),
        ({"model": LEVEL.text}, "plait.Model"),
        ({"model": plait.Model("initial { x ~ nromal(0, 1) }")}, "model"),
        ({"parameters": {"drift": float("nan")}}, "parameters.drift"),
        ({"data": {"file": FRAME, "covariates": FRAME}, "thin": 0}, "covariates"),
    ],
)
def test_bad_input_is_named_and_touches_nothing(tmp_path, arguments, words):
    with pytest.raises(plait.InputError, match=words):
        brief_run(out=tmp_path / "a/b", **arguments)
    assert not any(tmp_path.iterdir())


def test_warnings_are_pythons_own_and_point_at_the_caller():
    fit = brief_run()
    with pytest.raises(plait.InputError, match="already exists"):
        brief_run(out=fit.folder)
    with pytest.raises(plait.InputError, match="states"):
        fit.table("absent")
    with pytest.warns(plait.PlaitWarning, match="effective sample size") as heard:
        fit.resume(draws=60)
    assert [str(each.message) for each in heard] == fit.info()["warnings"]
    assert {each.filename for each in heard} == {__file__}


def test_a_plugin_in_cpp_runs_and_its_crash_is_an_error_that_leaves_the_folder():
    assert len(brief_run("faulty", plugin_path=PLUGINS).draws()) == 100
    with pytest.raises(plait.Error, match="Aborted") as raised:
        brief_run({"model": {"plugin": "faulty", "fault": "crash"}}, plugin_path=PLUGINS)
    fit = plait.open(re.search(r"plait.open\('(.*)'\)", str(raised.value))[1])
    assert "unfinished" in repr(fit)
    shutil.rmtree(fit)


def test_ctrl_c_leaves_a_run_that_resumes_to_the_draws_of_an_unbroken_one(tmp_path):
    over, paths = threading.Event(), tmp_path / "paths/chain-1.csv"

    def interrupt():
        while not over.wait(0.02):
            if paths.exists() and paths.stat().st_size > 1000:
                return signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt, match="resume"):
            brief_run(out=tmp_path, draws=10**6, thin=5, keep_paths=True)
    finally:
        over.set()
    fit = plait.open(tmp_path)
    assert not fit.complete
    draws = fit.draws()[".iteration"].max() + 1
    assert fit.resume(draws=draws).complete
    assert draws_file(fit) == draws_file(brief_run(draws=draws, thin=5, keep_paths=True))
    assert fit.table("paths").iloc[:, :2].equals(fit.draws().iloc[:, :2])


def test_a_table_of_covariates_stays_with_its_run_which_can_be_moved(tmp_path):
    model = plait.Model("covariates { z }" + LEVEL.text.replace("(x, noise", "(x + z, noise"))
    grid = pandas.DataFrame({"date": FRAME.date[[0, 4]], "z": 0})
    fit = brief_run(model, {"file": FRAME, "covariates": grid})
    copy = fit.save(tmp_path / "copy")
    shutil.rmtree(fit)
    assert len(copy.resume(draws=60).draws()) == 120
    future = pandas.DataFrame({"date": pandas.to_datetime(["2024-03-03"]), "z": 1000})
    ahead = copy.forecast(1, covariates=future).set_index("name")
    assert ahead["mean"]["y"] == pytest.approx(1000, rel=0.01)


def test_covariates_come_from_a_column_and_several_frames():
    model = plait.Model("covariates { a; b; c } observation { y ~ normal(a + b + c, 1) }")
    frame = pandas.DataFrame({"t": [0, 1, 2], "y": [1, 12, 123], "a": [1, 2, 3]})
    ramp = pandas.DataFrame({"t": [0, 2], "b": [0, 20]})
    step = {"file": pandas.DataFrame({"t": [0, 2], "c": [0, 100]}), "interpolation": "constant"}
    data = {"file": frame, "covariates": ["a", ramp, step]}
    fit = plait.run(model, data, sampler="filter", draws=1, checks=False, quiet=True)
    assert fit.draws().log_likelihood.iloc[0] == pytest.approx(3 * -0.9189385)
    with pytest.raises(plait.InputError, match="as files"):
        plait.Likelihood(model, data)


def test_every_command_is_reached(tmp_path):
    made = plait.simulate(LEVEL, 7, data=FRAME, parameters={"drift": 1, "noise": 1}, seed=1)
    assert list(made.date) == list(pandas.date_range("2024-02-27", periods=7))
    assert "drift" in plait.command("summary", brief_run())
    flags = {"samplers": "pmmh,particle-gibbs", "draws": 20, "warmup": 20, "out": tmp_path}
    assert "particle-gibbs" in plait.command("compare", LEVEL, data=FRAME, **flags)
    assert plait.open(tmp_path / "pmmh").complete


def test_a_notebook_gets_the_progress_and_the_report(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    fit = brief_run(quiet=False)
    shown = capsys.readouterr()
    assert "50 draws" in shown.out and "\r" in shown.out
    assert "\x1b" not in shown.out and not shown.err
    assert fit._repr_html_().startswith('<iframe sandbox=""') and "&lt;svg" in fit._repr_html_()


def test_the_import_is_light_and_a_temporary_run_goes_at_exit():
    script = """import sys, plait
assert not {"matplotlib", "numpy", "pandas", "xarray"} & {*sys.modules}
print(plait.run("linear-gaussian", sys.argv[1], warmup=10, draws=10).folder, end="")"""
    words = [sys.executable, "-c", script, SOURCE / "examples/gallery/local-level.csv"]
    folder = subprocess.check_output(words, env=ENVIRONMENT, text=True)
    assert "plait-" in folder and not os.path.exists(folder)


def test_the_packages_have_the_hosts_version():
    version = plait.command("--version").split()[1]
    assert plait.__version__ == version
    assert f"\nVersion: {version}\n" in (SOURCE / "framework/r/DESCRIPTION").read_text()


def test_the_manual_leads_from_a_frame_to_a_scored_forecast_and_policies(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(SOURCE / "examples")
    monkeypatch.chdir(tmp_path)
    pages = {page: {} for page in [SOURCE / "README.md", *SOURCE.glob("docs/**/*.md")]}
    for page, names in pages.items():
        for file, text in re.findall(r'(?s)```\w+ title="([^"/]*)"\n(.*?)```', page.read_text()):
            (tmp_path / file).write_text(text)
        for block in re.findall(r"(?s)(?<!-->\n)```python\n(.*?)```", page.read_text()):
            exec(block, names)
    names = pages[SOURCE / "docs/python.md"]
    summary, forecast = names["fit"].summary(), names["forecast"]
    assert (abs(summary["mean"] - [0.9, 0.35, 0.5]) < 3 * summary.sd).all()
    assert list(forecast.date) == list(names["later"].date)
    assert forecast.inside.sum() >= 5
    assert -names["best"].fun > names["likelihood"]([1.0, 0.4, 0.5], seed=1)

    names = pages[SOURCE / "docs/tutorial-python.md"]
    summary, scores = names["fit"].summary(), names["fished"].summary().loc["log_survey", "all"]
    assert (abs(summary["mean"] - [0.3, 100, 0.01, 0.05, 0.08]) < 3 * summary.sd).all()
    assert len(names["lowest"]) == 1000 and scores.crps < scores.naive_crps
    assert list(names["ranking"].index) == ["fished", "rival"]
    gains = names["gains"].set_index("scenario")["mean"]
    assert list(gains[["fewer boats", "wider mesh"]]) == pytest.approx([20, 8], rel=0.15)


def test_a_run_of_smc2_is_compared_and_updated():
    fit = brief_run(data=FRAME.head(4), sampler="smc2", draws=200)
    other = brief_run(data=FRAME.head(4), parameters={"noise": 4.9})
    ranking = plait.compare({"fixed": other, "free": fit})
    assert list(ranking.index) == ["free", "fixed"]
    assert ranking.loc["free", "log_evidence"] == fit.info()["log_evidence"]["estimate"]
    assert len(fit.update(FRAME, steps=2, quiet=True).table("evidence")) == 5
    assert fit.table("forecast")["time"].nunique() == 2
    with pytest.raises(plait.InputError, match="different data"):
        plait.compare([fit, other])


def test_a_panel_keeps_the_labels_of_its_units():
    frame = pandas.concat([FRAME.assign(site="01"), FRAME.tail(3).assign(site="NA.b")])
    panel = {"file": frame, "unit": "site"}
    fit = brief_run(data=panel, parameters={"noise": {"per": "unit"}, "noise[NA.b]": 1})
    assert list(fit.summary().index) == ["drift", "noise[01]"]
    assert list(fit.states()["unit"]) == 5 * ["01"] + 3 * ["NA.b"]
    assert set(fit.forecast(2)["unit"]) == {"01", "NA.b"}
    assert fit.to_arviz(4, stacked=False)["posterior_predictive"]["y"].shape == (1, 4, 2, 5)
    fixed = {"drift": 1, "noise": 1}
    alone = [plait.Likelihood(LEVEL, data=rows)(fixed) for rows in (FRAME, FRAME.tail(3))]
    assert plait.Likelihood(LEVEL, data=panel)(fixed) == pytest.approx(sum(alone))
    assert len(plait.simulate(LEVEL, 4, units=3, data={"unit": "site"}, parameters=fixed)) == 12
