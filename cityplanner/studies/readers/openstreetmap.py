"""OpenStreetMap extracts: their drivable streets, or their shops and restaurants."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import osmium
import pandas as pd

from cityplanner.studies.faults import refuse
from cityplanner.studies.readers.sheet import Sheet, from_frame
from cityplanner.studies.streets import tags as street_tags
from cityplanner.studies.tables.city import STREETS

CREDIT = "© OpenStreetMap contributors, under the Open Database License"
FOOD_SHOPS = {
    "supermarket", "convenience", "bakery", "butcher", "greengrocer", "deli", "seafood", "pastry", "confectionery",
    "beverages", "alcohol", "wine", "cheese", "dairy", "frozen_food", "health_food", "coffee", "tea", "grocery",
}  # fmt: skip
AMENITIES = dict.fromkeys(("restaurant", "fast_food", "food_court"), "Restaurants")
AMENITIES |= dict.fromkeys(("cafe", "bar", "pub", "ice_cream"), "Cafés and bars") | {"pharmacy": "Pharmacies"}
LODGINGS = ("hotel", "hostel", "guest_house")


def read_extract(file: str, content: bytes, table: str) -> Sheet:
    if table not in ("streets", "customers"):
        raise refuse("An OpenStreetMap extract can supply streets or customers.", file)
    source = osmium.io.FileBuffer(content, "pbf" if file.lower().endswith(".pbf") else "osm")
    try:
        frame, notes = _streets(source) if table == "streets" else (_businesses(source), [])
    except RuntimeError as error:
        raise refuse(f"It cannot be read as an OpenStreetMap extract ({error}).", file) from error
    if frame.empty:
        raise refuse(f"It has no {'street that a van can use' if table == 'streets' else 'shop or restaurant'}.", file)
    return from_frame(file, frame, tuple(f"{file}: {note}" for note in [*notes, f"its data is {CREDIT}."]))


def _objects(source: Any, kinds: Any, *keys: str) -> Iterator[Any]:
    processor = osmium.FileProcessor(source).with_locations().with_filter(osmium.filter.EntityFilter(kinds))
    return iter(processor.with_filter(osmium.filter.KeyFilter(*keys)))


def _streets(source: Any) -> tuple[pd.DataFrame, list[str]]:
    rows, clipped = [], 0
    for way in _objects(source, osmium.osm.WAY, "highway"):
        if (street := street_tags.interpret(dict(way.tags))) is None:
            continue
        nodes = [(node.ref, node.lat, node.lon) if node.location.valid() else None for node in way.nodes]
        facts = (street.speed_kmh, street.is_two_way, street.is_main, street.allows_stops)
        clipped += None in nodes
        pairs = itertools.pairwise(nodes[::-1] if street.is_reversed else nodes)
        rows += [(*start, *end, *facts) for start, end in pairs if start and end and start[0] != end[0]]
    frame = pd.DataFrame(np.array(rows, dtype=float).reshape(-1, 10), columns=[each.name for each in STREETS.columns])
    return frame, [f"{clipped:,} streets run out of the extract, and end where it does."] * bool(clipped)


def _businesses(source: Any) -> pd.DataFrame:
    rows = []
    for item in _objects(source, osmium.osm.NODE | osmium.osm.WAY, "shop", "amenity", "tourism"):
        if category := _category(item.tags):
            nodes = [item] if item.is_node() else item.nodes
            if points := {(node.lat, node.lon) for node in nodes if node.location.valid()}:
                latitude, longitude = np.mean(sorted(points), axis=0).round(7)
                rows.append(
                    (f"{item.type_str()}{item.id}", item.tags.get("name", "")[:200], latitude, longitude, category)
                )
    return pd.DataFrame(rows, columns=["id", "name", "lat", "lon", "category"])


def _category(tags: Any) -> str | None:
    if tags.get("amenity") in AMENITIES:
        return AMENITIES[tags["amenity"]]
    if tags.get("shop") not in (None, "no", "vacant"):
        return "Food shops" if tags["shop"] in FOOD_SHOPS else "Other shops"
    return "Hotels" if tags.get("tourism") in LODGINGS else None
