"""A study: typed tables and settings, ready for any model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cityplanner.studies.faults import Fault, Origin, StudyError, refuse
from cityplanner.studies.tables import TABLES, Kind
from cityplanner.studies.words import list_names
from solvers.core.arrays import Flags, Floats

# Probabilities rounded in a spreadsheet, such as three times 0.33, may miss their total by this share.
PROBABILITY_SLACK = 0.0101


@dataclass(frozen=True)
class Study:
    """Tables have only the columns that were given: blank numbers are NaN, and blank text is ""."""

    name: str
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any] = field(default_factory=dict)
    description: str = ""
    origins: dict[str, Origin] = field(default_factory=dict)
    # What was assumed in reading it.
    notes: tuple[str, ...] = ()

    @property
    def is_plane(self) -> bool:
        return any("x" in frame for frame in self.tables.values())

    def origin(self, table: str) -> Origin:
        return self.origins.get(table) or Origin(TABLES[table].label)

    def ids(self, table: str) -> pd.Index:
        if table == "scenarios" and table not in self.tables:
            return pd.Index(["base"], dtype="str")
        return pd.Index(self.tables[table]["id"], dtype="str")

    def names(self, table: str) -> dict[str, str]:
        """By id; a row with no name goes by its id."""
        if table not in self.tables:
            return {}
        return {key: name or key for key, name in zip(self.ids(table), self.texts(table, "name"), strict=True)}

    def known_ids(self) -> dict[str, pd.Index]:
        return {table: self.ids(table) for table in ("sites", "customers") if table in self.tables}

    def numbers(self, table: str, column: str, blank: float) -> Floats:
        if column not in self.tables.get(table, ()):
            return np.full(self._row_count(table), blank, dtype=float)
        return np.array(self.tables[table][column].fillna(blank), dtype=float)

    def texts(self, table: str, column: str) -> np.ndarray:
        if column not in self.tables.get(table, ()):
            return np.full(self._row_count(table), "", dtype=object)
        return np.array(self.tables[table][column], dtype=object)

    def _row_count(self, table: str) -> int:
        return len(self.tables[table] if table in self.tables else self.ids(table))


def locate(references: pd.Series, ids: pd.Index) -> np.ndarray:
    """The position of each reference among the ids, or -1."""
    categories = references.astype("category").cat
    return np.asarray(ids.get_indexer(categories.categories)[categories.codes])


def reference_faults(study: Study, name: str) -> list[Fault]:
    """Ids in a table that name no row of the table that they refer to."""
    faults, frame = [], study.tables[name]
    for column in TABLES[name].columns:
        if column.kind is Kind.REFERENCE and column.name in frame:
            has_target = column.refers_to in study.tables
            ids = study.ids(column.refers_to).unique() if has_target else pd.Index([], dtype="str")
            cells = frame[column.name]
            unknown = cells[(locate(cells, ids) < 0) & (cells != "")]
            complaint = f"is not among the {column.refers_to.replace('_', ' ')}" + (
                "." if has_target else ": there are none."
            )
            faults += study.origin(name).faults_at(unknown.drop_duplicates(), column.name, complaint)
    return faults


def probability_faults(study: Study) -> list[Fault]:
    given = study.numbers("scenarios", "probability", np.nan)
    if np.isnan(given).all():
        return []
    origin = study.origin("scenarios")
    if np.isnan(given).any():
        blanks = study.tables["scenarios"]["probability"][np.isnan(given)]
        return origin.faults_at(blanks, "probability", "is not allowed: give all probabilities, or none.")
    if min(abs(given.sum() - 1), abs(given.sum() / 100 - 1)) > PROBABILITY_SLACK:
        return [origin.fault(f"They sum to {given.sum():g}, not to 1 or to 100.", column="probability")]
    return []


def probabilities(study: Study) -> tuple[Floats, list[str]]:
    """Each scenario's probability, and what had to be assumed."""
    given = study.numbers("scenarios", "probability", np.nan)
    if np.isnan(given).all():
        notes = [f"No probabilities were given, so all {len(given):,} scenarios are equally likely."]
        return np.full(len(given), 1 / len(given)), notes if len(given) > 1 else []
    notes = [f"The probabilities sum to {given.sum():g}, and were scaled to sum to 1."]
    return given / given.sum(), notes if abs(given.sum() - 1) > 1e-6 else []


def require_tables(study: Study, names: tuple[str, ...]) -> None:
    missing = [name for name in names if name not in study.tables]
    if missing:
        raise refuse(f"The study has no {list_names(missing)}.")


def site_statuses(
    study: Study, is_chosen_among: Flags, opened: Sequence[str], closed: Sequence[str], noun: str
) -> np.ndarray:
    """Of the sites that a model chooses among. A site forced for this run overrides its status in the table."""
    sites, status = study.ids("sites")[is_chosen_among], study.texts("sites", "status")[is_chosen_among]
    faults = []
    for name, forced, value in (("open", opened, "open"), ("close", closed, "closed")):
        faults += [
            Fault(f'The setting {name} has "{site}", which is no {noun}.') for site in forced if site not in sites
        ]
        status[sites.isin(forced)] = value
    if faults:
        raise StudyError(faults)
    return status


def named_sites(study: Study, column: str, sites: pd.Index, complaint: str) -> tuple[np.ndarray, list[Fault]]:
    """For each customer, the position among these sites of the one that a column names, or -1 for a blank."""
    cells = pd.Series(study.texts("customers", column), study.tables["customers"].index)
    positions = sites.get_indexer(cells)
    return positions, study.origin("customers").faults_at(cells[(positions < 0) & (cells != "")], column, complaint)
