"""The Folium map. Folium runs text through Jinja, so it gets none of the users': layers load as JSON."""

import json
import math
from typing import Any

import folium
import numpy as np
from branca.element import MacroElement
from django.conf import settings
from django.http import HttpResponse
from django.templatetags.static import static
from folium.template import Template

from cityplanner.studies.distances import coordinates
from cityplanner.studies.study import Study

# On a plane Leaflet's scale bar counts map units as metres.
METRES_PER_KM = 1000


class PlaceLayers(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}"
        "window.cityMap = new CityMap({{ this._parent.get_name() }}, {{ this.address }});"
        "{% endmacro %}"
    )

    def __init__(self, address: str) -> None:
        super().__init__()
        self.address = json.dumps(address)


def map_response(places_address: str, is_plane: bool) -> HttpResponse:
    plane: dict[str, Any] = {"crs": "Simple", "minZoom": -30, "maxZoom": 10} if is_plane else {"maxZoom": 19}
    city_map = folium.Map(tiles=None, prefer_canvas=True, zoomSnap=0.25, **plane)
    # On the instance: Folium's defaults come from CDNs, and adding links would change every later map.
    city_map.default_js = [("leaflet", static("leaflet/leaflet.js")), ("layers", static("js/map.js"))]
    city_map.default_css = [("leaflet_style", static("leaflet/leaflet.css")), ("style", static("css/app.css"))]
    city_map.glyphicons_css = ""
    if settings.TILE_URL and not is_plane:
        # OpenStreetMap refuses requests with no Referer, which Django's policy would strip.
        folium.TileLayer(
            settings.TILE_URL, attr=settings.TILE_ATTRIBUTION, max_zoom=19, referrer_policy="origin"
        ).add_to(city_map)
    PlaceLayers(places_address).add_to(city_map)
    return HttpResponse(city_map.get_root().render())


def places_layer(study: Study, colours: dict[str, str]) -> dict[str, Any]:
    """Sites and customers, column by column, which is half the size of GeoJSON."""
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
