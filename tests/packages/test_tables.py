import datetime

import numpy
import pandas
import plait
import polars
import pytest
from common import FRAME, brief_run
from numpy.testing import assert_array_equal


def seen(data):
    """The data as the model saw them."""
    return brief_run("linear-gaussian", data, warmup=4, draws=4).replicate(0)


@pytest.mark.parametrize(
    "make",
    [
        numpy.array,
        lambda values: numpy.ma.masked_equal(numpy.nan_to_num(values, nan=7), 7),
        lambda values: pandas.Series(values, dtype="Float64"),
        lambda values: pandas.DataFrame({"y": values}),
        lambda values: polars.DataFrame({"y": values}).fill_nan(None).lazy(),
        lambda values: numpy.rec.fromarrays([values], names="y"),
        list,
    ],
)
def test_numbers_and_missing_values_survive_exactly(make):
    random = numpy.random.default_rng(1)
    values = random.normal(size=500) * 10 ** random.uniform(-30, 3, size=500)
    values = numpy.array([*values, 0.1 + 0.2, 5e-324, numpy.nan, 1 / 3])
    assert_array_equal(seen(make(values)).observed, values)


@pytest.mark.parametrize("name", ['a, "b";c', "=1+1", "#n", "NA", "007", "décès 病", "a\nb"])
def test_odd_names_survive(name):
    table = pandas.DataFrame({name: [1, 2, 3], "other": [4, 5, 6]})
    assert {*seen({"file": table, "columns": [name]}).observation} == {name}


def test_dates_and_times_come_back_as_they_went():
    days = [datetime.date(2024, 2, 27) + datetime.timedelta(k) for k in range(5)]
    for table in (FRAME, FRAME.set_index("date").y, polars.DataFrame({"on": days, "y": range(5)})):
        assert list(seen(table).time) == list(FRAME.date)
    for first in ("2024-03-31", "2024-03-31 00:00:00.000001"):
        times = pandas.date_range(first, periods=5, freq="h", tz="Europe/Paris")
        assert list(seen(FRAME.assign(date=times)).time.dt.tz_localize("UTC")) == list(times)
    months = pandas.period_range("2023-11", periods=5, freq="M")
    assert list(seen(FRAME.y.set_axis(months)).time) == list(months.start_time)
    years = pandas.Index(1950 + numpy.arange(5) / 52, name="when")
    assert list(seen(FRAME.y.set_axis(years)).time) == list(years)


DAYS = pandas.to_datetime(["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-05"])


def times(table, **options):
    return list(plait.data(table, quiet=True, **options).time)


@pytest.mark.parametrize(
    "make",
    [
        lambda days: days.strftime("%Y-%m-%d"),
        lambda days: days.strftime("%d %b %Y"),
        lambda days: pandas.Index(days.date),
        lambda days: days.to_period("D"),
        pandas.CategoricalIndex,
    ],
)
def test_dates_in_an_index_or_a_column_are_the_time(make):
    series = pandas.Series([1, 2, 3, 4], make(DAYS))
    assert times(series) == list(DAYS)
    assert (
        times(pandas.concat({"a": series, "b": series}, names=["site"]), unit="site") == [*DAYS] * 2
    )
    frame = pandas.DataFrame({"id": [101, 102, 103, 104], "on": make(DAYS), "y": 1})
    assert times(frame.set_index("id")) == list(DAYS)


def test_an_index_of_numbers_gives_way_to_a_time_column():
    frame = pandas.DataFrame({"id": [101, 102, 103, 104], "time": [0, 0.5, 1, 10], "y": 1})
    assert list(brief_run(data=frame.set_index("id")).replicate(0).time) == [0, 0.5, 1, 10]
    sites = pandas.DataFrame({"site": [7, 7, 8, 8], "y": 1}).set_index("site")
    assert times(sites, unit="site") == [1, 2, 1, 2]
    assert times(pandas.Series([1, 2, 3], [1990, 1991, 1994])) == [1990, 1991, 1994]
    assert times(pandas.Series([1, 2, 3], [0, 4, 5])) == [1, 2, 3]


def test_durations_are_days():
    spans = pandas.to_timedelta([0, 24, 36, 240], "h")
    for table in (
        pandas.Series([1, 2, 3, 4], spans),
        pandas.DataFrame({"time": spans, "y": 1}),
        polars.DataFrame({"time": spans.to_numpy(), "y": 1}),
        numpy.rec.fromarrays([spans.to_numpy(), [1] * 4], names="time,y"),
    ):
        assert times(table) == [0, 1, 1.5, 10]
    assert times(pandas.Series([1, 2, 3, 4], spans), to=spans[2]) == [0, 1, 1.5]


def test_data_shows_what_plait_sees(capsys):
    with pytest.warns(plait.PlaitWarning, match="the data, line 3.*data.sort"):
        rows = plait.data(FRAME[::-1])
    assert_array_equal(rows.y, FRAME.y)
    assert rows.attrs["series"][0]["missing"] == 1
    assert "Time: date, from 2024-02-27 to 2024-03-02, every day" in capsys.readouterr().out
