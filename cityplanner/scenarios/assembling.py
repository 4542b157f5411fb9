"""Puts a city and a scenario set together as a study."""

import pandas as pd

from cityplanner.cities.models import PLACE_MODELS, City, StoredTable
from cityplanner.cities.places import places_frame
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.faults import StudyError
from cityplanner.studies.study import Study, reference_faults
from cityplanner.studies.tables import TABLES


def assemble_study(city: City, scenario_set: ScenarioSet | None) -> Study:
    """Raises `StudyError` if a table names places that the city no longer has."""
    study = places_study(city)
    stored: list[StoredTable] = [*city.tables.all()]
    if scenario_set:
        # The scenarios come first, since the others refer to them.
        stored += sorted(scenario_set.tables.all(), key=lambda table: table.name != "scenarios")
    faults = []
    for table in stored:
        earlier = study.tables.get(table.name)
        study.tables[table.name], study.origins[table.name] = table.read()
        faults += reference_faults(study, table.name)
        if earlier is not None:
            study.tables[table.name] = _overlay(earlier, study.tables[table.name], TABLES[table.name].key)
    if faults:
        raise StudyError(faults)
    return study


def places_study(city: City) -> Study:
    frames = {name: places_frame(city, name) for name in PLACE_MODELS}
    return Study(city.name, {name: frame for name, frame in frames.items() if len(frame)})


def _overlay(of_city: pd.DataFrame, of_set: pd.DataFrame, key: tuple[str, ...]) -> pd.DataFrame:
    both = pd.concat([frame if "scenario" in frame else frame.assign(scenario="") for frame in (of_city, of_set)])
    return both.drop_duplicates(list(key), keep="last")
