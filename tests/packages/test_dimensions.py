import json

import pandas
import plait
import pytest
from common import brief_run

TEXT = """
dimensions { town }
constants { N[town]; C[town, town] }
parameters { m[town] = 0; s[town] ~ uniform(0.5, 2) }
observation { y ~ normal(N + C @ N + m, s) }
"""
TOWNS = ["Ayr, North", "York"]
CASES = pandas.DataFrame({"t": [1, 1, 2], "town": [*TOWNS, "York"], "y": [7.0, 9.0, 8.0]})
SIZES = pandas.Series([2.0, 1.0, 5.0], [*TOWNS[::-1], "Hull"])
CONTACT = pandas.DataFrame([[4, 3], [2, 1]], TOWNS[::-1], TOWNS[::-1])


@pytest.mark.parametrize(
    "sizes",
    [
        SIZES,
        SIZES[TOWNS].to_dict(),
        SIZES.rename_axis("town").reset_index(name="N"),
        {"file": pandas.DataFrame({"area": 9, "people": SIZES}), "column": "people"},
    ],
)
def test_tables_are_matched_by_label(sizes):
    model = plait.Model(TEXT, {"N": sizes, "C": CONTACT})
    likelihood = plait.Likelihood(model, CASES, parameters={"m": SIZES / 2})
    # The means are 1 + 5 + 0.5 and 2 + 11 + 1.
    expected = -0.5 * (0.5**2 + 5**2 + 6**2) - 3 * 0.9189385332046727
    assert likelihood({"s": [1, 1]}) == pytest.approx(expected)


def test_outputs_go_by_label():
    fit = brief_run(plait.Model(TEXT, {"N": SIZES, "C": CONTACT}), CASES)
    assert json.loads((fit.folder / "job.json").read_text())["model"]["constants"]["N"] == [1, 2]
    assert list(fit.summary().index) == [f"s[{town}]" for town in TOWNS]
    assert list(fit.to_arviz().posterior["s"]["s_dim_0"]) == TOWNS
    assert [axes.get_title() for axes in fit.plot(units="York").axes] == ["y[York]"]
