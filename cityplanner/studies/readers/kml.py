"""KML, as Google Earth and My Maps save it. Read without GDAL, which would follow its links."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import shapely

from cityplanner.studies.faults import refuse
from cityplanner.studies.positions import DEGREES
from cityplanner.studies.readers.geography import with_positions
from cityplanner.studies.readers.sheet import Sheet


def read_kml(file: str, content: bytes) -> Sheet:
    try:
        marks = ElementTree.fromstring(content).findall(".//{*}Placemark")
        shapes = np.array([_shape(mark) for mark in marks], dtype=object)
    except ElementTree.ParseError as error:
        raise refuse(f"It is not valid KML: {error}.", file) from error
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise refuse("A placemark's coordinates are not numbers.", file) from error
    rows = pd.DataFrame([_fields(mark) for mark in marks], dtype=object, index=range(len(marks)))
    return with_positions(file, rows, shapes, DEGREES)


def _fields(mark: ElementTree.Element) -> dict[str, str]:
    fields = {"name": mark.findtext("{*}name", "")}
    fields |= {data.get("name", ""): data.findtext("{*}value", "") for data in mark.findall(".//{*}Data")}
    return fields | {data.get("name", ""): data.text or "" for data in mark.findall(".//{*}SimpleData")}


def _shape(mark: ElementTree.Element) -> shapely.Geometry | None:
    def points(path: str) -> list[list[list[float]]]:
        lists = [(element.text or "").replace(", ", ",").split() for element in mark.findall(path)]
        return [[list(map(float, point.split(",")[:2])) for point in each] for each in lists if each]

    if rings := points(".//{*}outerBoundaryIs//{*}coordinates"):
        return shapely.MultiPolygon([shapely.Polygon(ring) for ring in rings])
    found = [point for each in points(".//{*}coordinates") for point in each]
    return shapely.Point(found[0]) if len(found) == 1 else shapely.MultiPoint(found)
