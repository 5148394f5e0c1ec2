"""The Python package's own costs, in CPU time. Run it where `plait` is installed."""

import statistics
import subprocess
import sys
import time
import timeit

import numpy
import plait

IMPORT = "import time; t = time.process_time(); import plait; print(time.process_time() - t)"
CALLS = 100_000


def main() -> None:
    imports = [float(subprocess.check_output([sys.executable, "-c", IMPORT])) for _ in range(5)]
    print(f"import plait: {statistics.median(imports):.3f} s")
    # With one row and one particle, a whole call bounds what a call adds to a filter.
    likelihood = plait.Likelihood("stochastic-volatility", [0.3], filter="bootstrap", particles=1)
    point = {"phi": 0.9, "sigma": 0.3, "beta": 0.7}
    array = numpy.array(list(point.values()))
    for name, call in [
        ("a dict and a seed", lambda: likelihood(point, seed=1)),
        ("an array and no seed", lambda: likelihood(array)),
    ]:
        seconds = timeit.timeit(call, timer=time.process_time, number=CALLS)
        print(f"a call with {name}: {1e6 * seconds / CALLS:.1f} microseconds")


if __name__ == "__main__":
    main()
