"""Who may see and change a city. Every view gets its objects through here."""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from cityplanner.cities.models import City, Membership, Role

RecordT = TypeVar("RecordT", bound=Model)


def cities_of(user: Any, role: Role = Role.VIEWER) -> QuerySet[City]:
    """The cities in which a user has this role or a higher one. An administrator owns them all."""
    if user.is_superuser:
        return City.objects.all()
    roles = Role.values[Role.values.index(role) :]
    return City.objects.filter(pk__in=Membership.objects.filter(user=user, role__in=roles).values("city"))


def may(request: HttpRequest, city: City, role: Role) -> bool:
    return cities_of(request.user, role).filter(pk=city.pk).exists()


def get_city(request: HttpRequest, pk: int, role: Role = Role.VIEWER) -> City:
    """An outsider gets "not found", and so does not learn that the city exists."""
    city = get_object_or_404(cities_of(request.user), pk=pk)
    _require(request, city, role)
    return city


def get_record(request: HttpRequest, model: type[RecordT], pk: int, role: Role = Role.VIEWER) -> RecordT:
    """Any record that has a `city`."""
    records = model._default_manager.select_related("city").filter(city__in=cities_of(request.user))
    record: Any = get_object_or_404(records, pk=pk)
    _require(request, record.city, role)
    return record


def city_context(request: HttpRequest, city: City) -> dict[str, Any]:
    return {"city": city, "may_plan": may(request, city, Role.PLANNER)}


def _require(request: HttpRequest, city: City, role: Role) -> None:
    if role != Role.VIEWER and not may(request, city, role):
        raise PermissionDenied(f"This needs the role of {role.value} in this city.")
