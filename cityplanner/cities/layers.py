"""Places as the maps' script takes them: column by column, which is half the size of GeoJSON."""

import math
from typing import Any

import numpy as np

from cityplanner.studies.distances import coordinates
from cityplanner.studies.study import Study

# On a plane Leaflet's scale bar counts map units as metres.
METRES_PER_KM = 1000


def places_layer(study: Study, colours: dict[str, str]) -> dict[str, Any]:
    layer: dict[str, Any] = {name: _places(study, name) for name in ("sites", "customers") if name in study.tables}
    if sites := layer.get("sites"):
        sites["colours"] = [colours.get(site) for site in sites["ids"]]
        sites["capacities"] = [None if np.isnan(each) else each for each in study.numbers("sites", "capacity", np.nan)]
        sites["kinds"] = study.texts("sites", "kind").tolist()
    if customers := layer.get("customers"):
        customers["demands"] = study.numbers("customers", "demand", 1).tolist()
    return layer


def _places(study: Study, table: str) -> dict[str, Any]:
    points = coordinates(study, table)[:, ::-1] * (METRES_PER_KM if study.is_plane else 1)
    return {
        "ids": study.ids(table).tolist(),
        "names": study.texts(table, "name").tolist(),
        "points": [None if math.isnan(sum(point)) else point for point in points.round(6).tolist()],
    }
