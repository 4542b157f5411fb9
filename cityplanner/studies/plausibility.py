"""Positions that can be read, but are probably not what was meant."""

import numpy as np

from cityplanner.studies.distances import coordinates, straight_kilometres
from cityplanner.studies.faults import Fault
from cityplanner.studies.study import Study
from cityplanner.studies.words import list_names
from solvers.core.arrays import Flags, Floats

# A place is far when it is this many times as far from the middle as most places, and at least so many km.
FAR_RATIO, FAR_KM = 10, 50
SWAPPED = "latitude and longitude may be swapped"


def middle(points: Floats) -> Floats | None:
    placed = points[~np.isnan(points).any(axis=1)]
    return np.median(placed, axis=0, keepdims=True) if len(placed) else None


def far_from_the_rest(points: Floats, is_plane: bool) -> tuple[Flags, Flags]:
    """Which places are far, and which of those would not be with their coordinates swapped."""
    if (centre := middle(points)) is None:
        return np.zeros(len(points), dtype=bool), np.zeros(len(points), dtype=bool)
    away, mirrored = (straight_kilometres(centre, each, is_plane)[0] for each in (points, points[:, ::-1]))
    limit = max(FAR_KM, FAR_RATIO * np.nanquantile(away, 0.75, method="lower"))
    return away > limit, (away > limit) & (mirrored <= limit)


def stray_notes(study: Study, table: str) -> list[str]:
    is_far, is_swapped = far_from_the_rest(coordinates(study, table), study.is_plane)
    frame, notes = study.tables[table], []
    for flags, doubt in ((is_swapped, SWAPPED), (is_far & ~is_swapped, "check the position")):
        if flags.any():
            places = list_names([f"{code} (row {row})" for row, code in frame["id"][flags].items()])
            notes.append(f"{study.origin(table).file}: far from the rest, so {doubt}: {places}.")
    return notes


def swap_fault(study: Study) -> Fault | None:
    """Sites and customers that lie far apart, but together once one table's coordinates are swapped."""
    if study.is_plane or not {"sites", "customers"} <= study.tables.keys():
        return None
    sites, customers = (middle(coordinates(study, table)) for table in ("sites", "customers"))
    if sites is None or customers is None:
        return None
    apart, mirrored = (straight_kilometres(sites, each, False).item() for each in (customers, customers[:, ::-1]))
    if apart < 4 * FAR_KM or mirrored > apart / FAR_RATIO:
        return None
    files = " or ".join(study.origin(table).file for table in ("sites", "customers"))
    return Fault(f"The sites are {apart:,.0f} km from the customers. In {files}, {SWAPPED}.")
