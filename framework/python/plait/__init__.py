"""Inference for state-space models by particle methods.

    fit = plait.run("outbreak.plait", data=frame, seed=1)
    fit.summary()

pandas, NumPy, matplotlib and xarray are imported when they are first needed.
"""

from ._commands import Simulation, backtest, command, compare, open, profile, run, simulate
from ._data import data
from ._fit import Fit
from ._host import Error, InputError, PlaitWarning
from ._job import Model
from ._likelihood import Likelihood

__version__ = "0.2.0"

__all__ = [
    "Error",
    "Fit",
    "InputError",
    "Likelihood",
    "Model",
    "PlaitWarning",
    "Simulation",
    "backtest",
    "command",
    "compare",
    "data",
    "open",
    "profile",
    "run",
    "simulate",
]
