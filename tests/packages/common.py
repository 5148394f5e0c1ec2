"""What the tests of the Python package share."""

import os
from pathlib import Path

import pandas
import plait

SOURCE = Path(__file__).parents[2]
PLUGINS = os.environ.get("PLAIT_FIXTURE_PLUGINS", SOURCE / "build/tests/fixture-plugins")
LEVEL = plait.Model("""
parameters { drift ~ uniform(0, 5); noise ~ uniform(0, 5) }
initial { x ~ normal(0, 2) }
transition { x ~ normal(x, drift) }
observation { y ~ normal(x, noise) }
""")
FRAME = pandas.DataFrame(
    {"date": pandas.date_range("2024-02-27", periods=5), "y": [0.4, -1.2, None, 0.9, 1.5]}
)
BRIEF = {"chains": 2, "warmup": 50, "draws": 50, "seed": 1, "threads": 1, "quiet": True}


def brief_run(model=LEVEL, data=FRAME, **keys):
    return plait.run(model, data, **(BRIEF | keys))


def draws_file(folder):
    return Path(folder, "draws.csv").read_bytes()
