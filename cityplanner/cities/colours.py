"""Each site's colour, which it takes when a plan first opens it and then keeps."""

from collections import Counter
from collections.abc import Sequence

from django.db import transaction

from cityplanner.cities.models import City

# Okabe and Ito's palette for colour-blind readers, then the most distinct of Paul Tol's.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00",
    "#332288", "#999933", "#882255", "#44aa99", "#661100", "#222222",
)  # fmt: skip


@transaction.atomic
def assign_colours(city_id: int, open_sites: Sequence[str]) -> None:
    """New sites take the colours least used in this plan, and then in the city."""
    city = City.objects.select_for_update().get(pk=city_id)
    colours = city.site_colours
    for site in open_sites:
        if site not in colours:
            in_plan, in_city = Counter(colours.get(each) for each in open_sites), Counter(colours.values())
            colours[site] = min(PALETTE, key=lambda colour: (in_plan[colour], in_city[colour]))
    city.save(update_fields=["site_colours"])
