"""The location model's settings, as planners give them."""

from typing import Annotated, Any

import pydantic

from cityplanner.studies.settings import TravelSettings, amount, setting


def _as_ids(value: Any) -> Any:
    """Take one id, ids with commas between them, or a list, in which numbers are ids too."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    items = value if isinstance(value, list | tuple) else [value]
    return [f"{item:.15g}" if type(item) in (int, float) else item for item in items if item is not None]


SiteIds = Annotated[tuple[str, ...], pydantic.BeforeValidator(_as_ids)]


class LocationSettings(TravelSettings):
    open: SiteIds = setting((), "Must open", "Sites that open whatever they cost.", "Sites")
    close: SiteIds = setting((), "Must stay closed", "Sites that are left out.", "Sites")
    min_sites: int | None = setting(None, "Fewest sites", "Open at least this many.", "Sites", ge=0, le=10**6)
    max_sites: int | None = setting(None, "Most sites", "Open at most this many.", "Sites", ge=0, le=10**6)
    budget: float | None = amount(None, "Budget", "The most that open sites' fixed costs may total.", "Sites")

    max_link_cost: float | None = amount(
        None, "Dearest link allowed", "A link that costs more per unit on a day is not used that day.", "Service"
    )
    outsourcing_cost: float | None = amount(
        None, "Outside carrier's price", "Per unit. Left blank, your sites must serve all demand.", "Service"
    )

    @pydantic.model_validator(mode="after")
    def _no_site_both_ways(self) -> "LocationSettings":
        if both := sorted(set(self.open) & set(self.close)):
            raise ValueError(f"{', '.join(both)} cannot both open and stay closed.")
        return self
