"""Makes, renames and copies cities. Stored files never change, so a copy shares them."""

from typing import Any

from django.db import transaction

from cityplanner.cities.history import log_change
from cityplanner.cities.models import PLACE_MODELS, City, Role
from cityplanner.cities.places import places_frame, replace_places
from cityplanner.cities.quotas import require_room
from cityplanner.studies.tables import LONGEST_TEXT


@transaction.atomic
def create_city(owner: Any, name: str, description: str) -> City:
    city = City.objects.create(name=name, description=description)
    city.memberships.create(user=owner, role=Role.OWNER)
    log_change(city, owner.pk, "Created the city.")
    return city


def rename_city(city: City, user_id: int | None, name: str, description: str) -> None:
    city.name, city.description = name, description
    city.save(update_fields=["name", "description"])
    log_change(city, user_id, f"Named it {name}, and set its description.")


@transaction.atomic
def copy_city(city: City, owner: Any) -> City:
    """With its places, tables and scenario sets, but not its plans or members."""
    copy = _duplicate(
        City.objects.select_for_update(no_key=True).get(pk=city.pk),
        name=f"Copy of {city.name}"[:LONGEST_TEXT],
        is_demo=False,
    )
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
    require_room(copy)
    log_change(copy, owner.pk, f"Copied it from {city}.")
    return copy


def _duplicate(record: Any, **changes: Any) -> Any:
    record.pk, record._state.adding = None, True
    for name, value in changes.items():
        setattr(record, name, value)
    record.save()
    return record
