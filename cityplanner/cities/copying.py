"""Makes cities: empty ones, and copies. Stored files never change, so a copy shares them."""

from typing import Any

from django.db import transaction

from cityplanner.cities.models import PLACE_MODELS, City, Role
from cityplanner.cities.places import places_frame, replace_places
from cityplanner.studies.tables import LONGEST_TEXT


@transaction.atomic
def create_city(owner: Any, name: str, description: str) -> City:
    city = City.objects.create(name=name, description=description)
    city.memberships.create(user=owner, role=Role.OWNER)
    return city


@transaction.atomic
def copy_city(city: City, owner: Any) -> City:
    """With its places, tables and scenario sets, but not its plans or members."""
    copy = _duplicate(City.objects.get(pk=city.pk), name=f"Copy of {city.name}"[:LONGEST_TEXT], is_demo=False)
    copy.memberships.create(user=owner, role=Role.OWNER)
    for name in PLACE_MODELS:
        replace_places(copy, name, places_frame(city, name))
    for table in city.tables.all():
        _duplicate(table, city=copy)
    for scenario_set in city.scenario_sets.order_by("pk"):
        tables = list(scenario_set.tables.all())
        _duplicate(scenario_set, city=copy)
        for own in tables:
            _duplicate(own, scenario_set=scenario_set)
    return copy


def _duplicate(record: Any, **changes: Any) -> Any:
    record.pk, record._state.adding = None, True
    for name, value in changes.items():
        setattr(record, name, value)
    record.save()
    return record
