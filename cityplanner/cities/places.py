"""Moves sites and customers between database rows and a study's tables."""

import pandas as pd
from django.db import transaction

from cityplanner.cities.models import PLACE_MODELS, City
from cityplanner.studies.tables import TABLES, Kind

BATCH = 2_000


def field_name(column: str) -> str:
    return "code" if column == "id" else column


def places_frame(city: City, name: str) -> pd.DataFrame:
    """The table as a study has it, without the columns that are blank throughout."""
    columns = TABLES[name].columns
    rows = PLACE_MODELS[name].objects.filter(city=city).values_list(*(field_name(each.name) for each in columns))
    frame = pd.DataFrame(list(rows), columns=[column.name for column in columns])
    frame = frame.astype({column.name: float if column.kind is Kind.NUMBER else "str" for column in columns})
    frame.index += 1
    return frame.loc[:, (frame.notna() & (frame != "")).any() | (frame.columns == "id")]


@transaction.atomic
def replace_places(city: City, name: str, frame: pd.DataFrame) -> None:
    model = PLACE_MODELS[name]
    model.objects.filter(city=city).delete()
    # Blank cells are left out, so that the fields' defaults apply.
    places = [
        model(city=city, **{field_name(key): value for key, value in row.items() if value == value and value != ""})
        for row in frame.to_dict("records")
    ]
    model.objects.bulk_create(places, BATCH)
