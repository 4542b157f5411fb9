import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from benchmarks import data, pages, speed, thesis, variants
from solvers.core.limits import available_cores
from solvers.location import warm_up


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run on an otherwise idle computer.")
    parser.add_argument(
        "table", nargs="?", default="speed", choices=["speed", "variants", "values", "methods", "data", "pages"]
    )
    parser.add_argument("--cap", type=float, default=300, help="seconds that HiGHS gets for each case (%(default)s)")
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("CITYPLANNER_TEST_DATA"), help="holds orlib/, city/"
    )
    parser.add_argument("--studies", type=Path, nargs=2, metavar=("NARROW", "WIDE"), help="two studies to compare")
    options = parser.parse_args()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("highspy", "numba"))
    print(f"{available_cores()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}\n")
    warm_up()
    if options.table == "speed":
        speed.run(options.cap, options.data, options.studies)
    elif options.table == "data":
        data.run(options.data)
    else:
        {"variants": variants.run, "values": thesis.run_values, "methods": thesis.run_methods, "pages": pages.run}[
            options.table
        ]()


main()
