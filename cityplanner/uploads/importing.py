"""Checks an upload against its city, and imports all of it or nothing."""

from dataclasses import replace
from pathlib import PurePath

from django.db import transaction

from cityplanner.cities.models import PLACE_MODELS, City, CityTable, StoredTable
from cityplanner.cities.places import replace_places
from cityplanner.scenarios.assembling import places_study
from cityplanner.scenarios.generating import create_set
from cityplanner.scenarios.models import ScenarioSet, ScenarioTable
from cityplanner.studies.conversion import Converted, Reading, convert
from cityplanner.studies.faults import Fault
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.study import Study, probability_faults, reference_faults
from cityplanner.studies.tables import LONGEST_TEXT
from cityplanner.uploads.models import Upload


def check_upload(upload: Upload, sheet: Sheet, reading: Reading) -> Converted:
    converted = convert(sheet, upload.table, reading)
    if not len(converted.frame.columns):
        return converted
    if upload.table.has_places:
        return _check_places(upload, converted)
    return replace(converted, faults=converted.faults + _table_faults(upload, converted))


def rows_replaced(upload: Upload) -> int:
    if upload.table_name in PLACE_MODELS:
        return int(PLACE_MODELS[upload.table_name].objects.filter(city=upload.city).count())
    owner = upload.scenario_set or upload.city
    return sum(table.row_count for table in owner.tables.filter(name=upload.table_name))


@transaction.atomic
def commit_upload(upload: Upload, converted: Converted) -> City | ScenarioSet:
    """Returns what the table became part of."""
    # Locking the city makes two imports at once take turns.
    city = City.objects.select_for_update().get(pk=upload.city_id)
    name, frame, owner = upload.table_name, converted.frame, upload.scenario_set or city
    if name in PLACE_MODELS:
        replace_places(city, name, frame)
    elif name == "scenarios":
        owner = create_set(city, PurePath(upload.file_name).stem[:LONGEST_TEXT], frame, upload.file_name, {})
    else:
        owner.tables.filter(name=name).delete()
        table: StoredTable = CityTable(city=city) if isinstance(owner, City) else ScenarioTable(scenario_set=owner)
        table.name = name
        table.write(frame, upload.file_name)
    upload.delete()
    return owner


def _check_places(upload: Upload, converted: Converted) -> Converted:
    frame, faults, notes = converted.frame, [*converted.faults], [*converted.notes]
    other_name = "customers" if upload.table_name == "sites" else "sites"
    others = PLACE_MODELS[other_name].objects.filter(city=upload.city)
    for ours, theirs, words in (("x", "lat", "in degrees"), ("lat", "x", "on a plane")):
        if ours in frame and others.exclude(**{theirs: None}).exists():
            faults.append(converted.origin.fault(f"The city's {other_name} are {words}, and these are not."))
    unplaced = len(frame) - int(frame.filter(["lat", "x"]).notna().any(axis=1).sum())
    if unplaced:
        notes.append(f"{unplaced:,} of these have no position. They will not be on maps, and will need link costs.")
    return replace(converted, faults=faults, notes=notes)


def _table_faults(upload: Upload, converted: Converted) -> list[Fault]:
    name, frame = upload.table_name, converted.frame
    if name == "scenarios":
        return probability_faults(Study("", {name: frame}, origins={name: converted.origin}))
    if not upload.scenario_set and "scenario" in frame and (frame["scenario"] != "").any():
        message = "Costs that differ by scenario belong to a scenario set. Upload them on that set's page."
        return [converted.origin.fault(message, column="scenario")]
    study = places_study(upload.city)
    study.tables[name], study.origins[name] = frame, converted.origin
    if upload.scenario_set:
        study.tables["scenarios"], _ = upload.scenario_set.tables.get(name="scenarios").read()
    return reference_faults(study, name)
