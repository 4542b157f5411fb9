"""What OpenStreetMap's tags mean for a delivery van."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

# On empty roads in a city, for streets with no speed limit tagged.
SPEEDS_KMH = {
    "motorway": 90, "motorway_link": 50, "trunk": 70, "trunk_link": 40, "primary": 50, "primary_link": 30,
    "secondary": 40, "secondary_link": 30, "tertiary": 35, "tertiary_link": 25, "unclassified": 30, "road": 25,
    "residential": 25, "service": 15, "living_street": 10,
}  # fmt: skip
# Closed unless a tag lets vans in.
RESTRICTED_SPEEDS_KMH = {"pedestrian": 8, "track": 15}
MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
# From the most specific to the least.
ACCESS_KEYS = ("goods", "motorcar", "motor_vehicle", "vehicle", "access")
WELCOME = {"yes", "designated", "permissive", "destination", "delivery", "customers"}
CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "permit", "military"}
ZONE_SPEEDS_KMH = {"urban": 50, "rural": 80, "living_street": 10, "walk": 6}
KM_PER_MILE = 1.609344


@dataclass(frozen=True)
class Street:
    speed_kmh: float
    is_two_way: bool
    # One-way against the order of its nodes.
    is_reversed: bool
    is_main: bool
    allows_stops: bool


def interpret(tags: Mapping[str, str]) -> Street | None:
    """None if a van cannot drive there."""
    kind, oneway = tags.get("highway", ""), tags.get("oneway", "")
    access = next((set(re.split(r"\s*;\s*", tags[key])) for key in ACCESS_KEYS if key in tags), set[str]())
    usual = SPEEDS_KMH.get(kind) or (RESTRICTED_SPEEDS_KMH.get(kind) if access & WELCOME else None)
    if not usual or (access & CLOSED and not access & WELCOME) or tags.get("area") == "yes" or oneway == "reversible":
        return None
    is_implied = kind in ("motorway", "motorway_link") or tags.get("junction") in ("roundabout", "circular")
    is_reversed = oneway in ("-1", "reverse")
    is_one_way = is_reversed or oneway in ("yes", "true", "1") or (is_implied and oneway not in ("no", "false", "0"))
    return Street(
        speed_kmh=_speed_limit(tags.get("maxspeed", "")) or usual,
        is_two_way=not is_one_way,
        is_reversed=is_reversed,
        is_main=kind.removesuffix("_link") in MAIN,
        allows_stops=not kind.startswith(("motorway", "trunk")) and tags.get("tunnel", "no") == "no",
    )


def _speed_limit(text: str) -> float | None:
    if number := re.match(r"(\d+(?:\.\d+)?)\s*(mph)?", text):
        return min(float(number[1]) * (KM_PER_MILE if number[2] else 1), 130)
    return ZONE_SPEEDS_KMH.get(text.rpartition(":")[2])
