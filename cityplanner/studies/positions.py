"""Coordinate systems. Inside a study, places have degrees, or plain kilometres on a plane."""

import numpy as np
import pyproj

from cityplanner.studies.faults import refuse
from solvers.core.arrays import Floats

PLANE = "plane"
DEGREES = "EPSG:4326"


def parse_crs(value: object, file: str = "") -> str:
    """The plane, or an EPSG code in its usual spelling."""
    text = str(value).strip().removesuffix(".0")
    if text.lower() == PLANE:
        return PLANE
    code = text.upper().removeprefix("EPSG").lstrip(": ")
    try:
        return f"EPSG:{pyproj.CRS.from_epsg(int(code)).to_epsg()}"
    except (ValueError, pyproj.exceptions.CRSError) as error:
        message = f'"{text}" is not a coordinate system that we know. Give a code such as EPSG:2154.'
        raise refuse(message, file) from error


def to_degrees(east: Floats, north: Floats, crs: str, file: str) -> tuple[Floats, Floats]:
    """Latitudes and longitudes. A point outside the system's reach comes out infinite."""
    try:
        transformer = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise refuse("Its coordinate system cannot be turned into degrees.", file) from error
    # As lists, since pyproj takes an array of one for a single number.
    longitudes, latitudes = transformer.transform(east.tolist(), north.tolist())
    is_blank = np.isnan(east) | np.isnan(north)
    return np.where(is_blank, np.nan, latitudes), np.where(is_blank, np.nan, longitudes)
