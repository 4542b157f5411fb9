"""The cost of each link on empty roads, from the best that a study knows of distances."""

from dataclasses import replace

import numpy as np

from cityplanner.studies import distances
from cityplanner.studies.faults import StudyError
from cityplanner.studies.plausibility import stray_notes, swap_fault
from cityplanner.studies.settings import TravelSettings
from cityplanner.studies.streets.network import StreetNetwork
from cityplanner.studies.streets.roads import road_distances
from cityplanner.studies.study import Study, locate
from solvers.core.arrays import Floats


def check_positions(study: Study) -> list[str]:
    """Raises `StudyError` unless distances can be measured. Returns notes on doubtful positions."""
    if faults := [fault for table in study.known_ids() for fault in distances.position_faults(study, table)]:
        raise StudyError(faults)
    if swap := swap_fault(study):
        raise StudyError([swap])
    return [note for table in study.known_ids() for note in stray_notes(study, table)]


def measure(study: Study) -> tuple[Study, list[str]]:
    """Link costs come first, then given distances, then streets, which here become distances."""
    if study.tables.keys() & {"costs", "distances"}:
        return study, []
    notes = check_positions(study)
    if "streets" not in study.tables:
        return study, notes
    frame, road_notes = road_distances(study, StreetNetwork(study.tables["streets"]))
    return replace(study, tables=study.tables | {"distances": frame}), notes + road_notes


def travel_costs(study: Study, settings: TravelSettings) -> Floats:
    """cost[site, customer] per unit of freight, for a measured study. A pair with no road is infinite."""
    kilometres, minutes = _kilometres_and_minutes(study, settings)
    hours = np.where(np.isnan(minutes), kilometres / settings.speed_kmh, minutes / 60)
    return np.nan_to_num(kilometres * settings.cost_per_km + hours * settings.cost_per_hour, nan=np.inf)


def known_kilometres(study: Study, settings: TravelSettings) -> Floats | None:
    """[site, customer], or None for a study that has costs of its own and too few positions."""
    try:
        return _kilometres_and_minutes(measure(study)[0], settings)[0]
    except StudyError:
        return None


def _kilometres_and_minutes(study: Study, settings: TravelSettings) -> tuple[Floats, Floats]:
    sites, customers = study.ids("sites"), study.ids("customers")
    minutes = np.full((len(sites), len(customers)), np.nan)
    if (frame := study.tables.get("distances")) is not None:
        kilometres, links = minutes.copy(), (locate(frame["site"], sites), locate(frame["customer"], customers))
        kilometres[links], minutes[links] = frame["km"], frame.get("minutes", np.nan)
    else:
        origins, ends = (distances.coordinates(study, table) for table in ("sites", "customers"))
        kilometres = distances.straight_kilometres(origins, ends, study.is_plane) * settings.detour_factor
    return distances.rounded(kilometres, settings.rounding), minutes
