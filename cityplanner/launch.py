"""Starts our own processes: the command, and as `python -m cityplanner.launch MODULE ...` workers and solvers."""

import gc
import runpy
import sys
from importlib import import_module


def main() -> int:
    _load_libraries()
    from cityplanner import cli

    return cli.main()


def _load_libraries() -> None:
    """They hold no garbage, yet the collector would spend a quarter of a small solve on them, loading and exiting."""
    gc.disable()
    import_module("cityplanner.studies.catalogue")
    gc.freeze()
    gc.enable()


if __name__ == "__main__":
    _load_libraries()
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
