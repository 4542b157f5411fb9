"""The cap on what a user stores. A city counts against the owner who has been in it longest."""

from django.conf import settings
from django.core.files.storage import default_storage
from django.db.models import Min

from cityplanner.cities.models import PLACE_MODELS, City, Membership, Role
from cityplanner.storage import sizes_under
from cityplanner.studies.faults import Fault, StudyError

BYTES_PER_PLACE = 200


class QuotaError(StudyError):
    def __init__(self, message: str) -> None:
        super().__init__([Fault(message)])


def bytes_stored_by(user_id: int) -> int:
    first_owners = Membership.objects.filter(role=Role.OWNER).values("city").annotate(first=Min("pk")).values("first")
    cities = City.objects.filter(memberships__user=user_id, memberships__pk__in=first_owners)
    sizes = {name: size for city in cities for name, size in sizes_under(f"cities/{city.pk}").items()}
    # A copy's tables stay in the folder of the city that it was copied from.
    names = {
        name for path in ("tables", "scenario_sets__tables") for name in cities.values_list(f"{path}__file", flat=True)
    }
    shared = sum(default_storage.size(name) for name in names - sizes.keys() if name and default_storage.exists(name))
    places = sum(model.objects.filter(city__in=cities).count() for model in PLACE_MODELS.values())
    return sum(sizes.values()) + shared + BYTES_PER_PLACE * int(places)


def require_room(city: City, more: int = 0) -> None:
    owner = city.memberships.filter(role=Role.OWNER).select_related("user").order_by("pk").first()
    if owner and (stored := bytes_stored_by(owner.user_id)) + more > settings.STORAGE_MB * 2**20:
        raise QuotaError(
            f"The cities of {owner.user} take {stored / 2**20:,.1f} MB, and may take {settings.STORAGE_MB:,g} MB."
            " Delete plans, scenario sets or cities that are no longer needed."
        )
