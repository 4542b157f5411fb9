"""Reads a run's snapshot and result. Both never change, so what is read is cached by file name."""

from functools import lru_cache
from typing import Any

import pandas as pd
from django.core.files.storage import default_storage

from cityplanner.runs.models import Run
from cityplanner.studies.report import load_summary, load_table
from cityplanner.studies.study import Study


def run_summary(run: Run) -> dict[str, Any]:
    return _summary(run.result.name)


def run_places(run: Run) -> Study:
    """The sites and customers as they were when the run was made."""
    return _places(run.snapshot.name)


def scenario_rows(run: Run, table: str, scenario: str) -> pd.DataFrame:
    with run.result.open("rb") as file:
        return load_table(file, table, scenario)


@lru_cache(maxsize=32)
def _summary(name: str) -> dict[str, Any]:
    with default_storage.open(name) as file:
        return load_summary(file)


@lru_cache(maxsize=8)
def _places(name: str) -> Study:
    with default_storage.open(name) as file:
        return Study("", {table: load_table(file, table) for table in ("sites", "customers")})
