"""Moves sites and customers between database rows and a study's tables."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from django.db import transaction

from cityplanner.cities.models import PLACE_MODELS, City
from cityplanner.studies.study import Study
from cityplanner.studies.tables import TABLES, Kind

BATCH = 2_000


def field_name(column: str) -> str:
    return "code" if column == "id" else column


def places_frame(city: City, name: str) -> pd.DataFrame:
    """The table as a study has it, without the columns that are blank throughout."""
    columns = [column for column in TABLES[name].columns if column.kind is not Kind.POSITION]
    rows = PLACE_MODELS[name].objects.filter(city=city).values_list(*(field_name(each.name) for each in columns))
    cells = list(zip(*rows, strict=True)) or [()] * len(columns)
    kept = {
        column.name: np.array(own, dtype=float) if column.kind is Kind.NUMBER else pd.array(own, dtype="str")
        for column, own in zip(columns, cells, strict=True)
        if column.name == "id" or own.count(None) + own.count("") < len(own)
    }
    return pd.DataFrame(kept, index=pd.RangeIndex(1, len(cells[0]) + 1))


def places_study(city: City) -> Study:
    frames = {name: places_frame(city, name) for name in PLACE_MODELS}
    return Study(city.name, {name: frame for name, frame in frames.items() if len(frame)})


def with_stored_tables(city: City, names: Iterable[str]) -> Study:
    """The places, and those of these tables that the city has."""
    study = places_study(city)
    for table in city.tables.filter(name__in=list(names)):
        study.tables[table.name], study.origins[table.name] = table.read()
    return study


@transaction.atomic
def replace_places(city: City, name: str, frame: pd.DataFrame) -> None:
    PLACE_MODELS[name].objects.filter(city=city).delete()
    update_places(city, name, frame)


@transaction.atomic
def update_places(city: City, name: str, frame: pd.DataFrame) -> None:
    """Add new ids, and overwrite the frame's columns of those that are there."""
    model, changed = PLACE_MODELS[name], [column for column in frame if column != "id"]
    conflicts = {"update_conflicts": True, "unique_fields": ["city", "code"], "update_fields": changed}
    for start in range(0, len(frame), BATCH):
        # Blank cells are left out, so that the fields' defaults apply.
        places = [
            model(city=city, **{field_name(key): value for key, value in row.items() if value == value and value != ""})
            for row in frame[start : start + BATCH].to_dict("records")
        ]
        model.objects.bulk_create(places, **(conflicts if changed else {"ignore_conflicts": True}))


@transaction.atomic
def delete_place(place: Any, name: str) -> None:
    """Its rows in the city's other tables go with it."""
    city = place.city
    tables = [
        *city.tables.exclude(name="streets"),
        *(each for own in city.scenario_sets.all() for each in own.tables.all()),
    ]
    for table in tables:
        frame, _ = table.read()
        columns = [column.name for column in table.table.columns if column.refers_to == name]
        if (is_its := (frame.filter(columns).astype(object) == place.code).any(axis=1)).any():
            # A new record, since a copy of the city may share the old one's file.
            type(table).objects.filter(pk=table.pk).delete()
            table.pk = None
            table.write(frame[~is_its], table.source)
    place.delete()


def free_ids(city: City, name: str, prefix: str, count: int) -> list[str]:
    taken = set(PLACE_MODELS[name].objects.filter(city=city, code__startswith=prefix).values_list("code", flat=True))
    candidates = (f"{prefix}{number}" for number in itertools.count(1))
    return list(itertools.islice((code for code in candidates if code not in taken), count))
