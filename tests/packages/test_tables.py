import datetime

import numpy
import pandas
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
