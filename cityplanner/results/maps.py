"""The Folium map. Folium runs text through Jinja, so it gets none of the users': layers load as JSON."""

import json
from typing import Any

import folium
from branca.element import MacroElement
from django.conf import settings
from django.http import HttpResponse
from django.templatetags.static import static
from django.urls import reverse
from folium.template import Template

from cityplanner.cities.models import City
from cityplanner.cities.roads import streets_of


class PlaceLayers(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}"
        "window.cityMap = new CityMap({{ this._parent.get_name() }}, {{ this.options }});"
        "{% endmacro %}"
    )

    def __init__(self, options: dict[str, Any]) -> None:
        super().__init__()
        self.options = json.dumps(options)


def map_response(city: City, places_address: str | None, is_plane: bool) -> HttpResponse:
    """With no address, the page around the map supplies the places."""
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
    options = {
        "places": places_address,
        "streets": reverse("city-streets-layer", args=[city.pk]) if streets_of(city) and not is_plane else None,
        "credit": "Data © OpenStreetMap contributors" if city.uses_openstreetmap else None,
    }
    PlaceLayers(options).add_to(city_map)
    return HttpResponse(city_map.get_root().render())
