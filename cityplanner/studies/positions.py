"""Coordinate systems. Inside a study, places have degrees, or plain kilometres on a plane."""

import re

import numpy as np
import pandas as pd
import pyproj
import shapely

from cityplanner.studies.faults import refuse
from solvers.core.arrays import Floats

PLANE = "plane"
DEGREES = "EPSG:4326"
# With decimal points and anything between, or with decimal commas and a semicolon or a space between.
PAIRS = (r"(-?\d+(?:\.\d+)?)\s*[,;\s]\s*(-?\d+(?:\.\d+)?)", r"(-?\d+,\d+)\s*(?:;|,?\s)\s*(-?\d+,\d+)")
# PROJ opens the files and addresses that a definition names. A code, or WKT with none of these, names none.
PLAIN_SYSTEM = re.compile(
    r"(urn:ogc:def:crs:)?(EPSG|ESRI|IGNF|OGC|CRS):[\w.:]+|\d+|https?://www\.opengis\.net/def/crs/[\w./]+|[a-z_]+\[.*\]",
    re.IGNORECASE | re.DOTALL,
)
NAMES_FILES = re.compile(r"(init|grids|file|model)\s*=(?!@null)|PARAMETERFILE|_GRIDS", re.IGNORECASE)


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
    if NAMES_FILES.search(crs) or not PLAIN_SYSTEM.fullmatch(crs.strip()):
        raise refuse("Its coordinate system is unknown, or refers to other files. Save it with an EPSG code.", file)
    try:
        transformer = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise refuse("Its coordinate system cannot be turned into degrees.", file) from error
    # As lists, since pyproj takes an array of one for a single number.
    longitudes, latitudes = transformer.transform(east.tolist(), north.tolist())
    is_blank = np.isnan(east) | np.isnan(north)
    return np.where(is_blank, np.nan, latitudes), np.where(is_blank, np.nan, longitudes)


def parse_position_cells(text: pd.Series) -> pd.DataFrame:
    """`east` and `north` of cells that hold WKT or "lat, lon", and `is_shape` for the former; NaN for others."""
    bare = text.str.strip("()[] ")
    first, second = (bare.str.extract(f"^{pattern}$") for pattern in PAIRS)
    pairs = first.fillna(second).apply(lambda numbers: numbers.str.replace(",", ".")).astype(float)
    is_shape = pairs[0].isna()
    shapes = text[is_shape].str.replace(r"(?i)^SRID=4326;", "", regex=True).to_numpy(dtype=object)
    found = pd.DataFrame({"east": pairs[1], "north": pairs[0], "is_shape": is_shape})
    found.loc[is_shape, ["east", "north"]] = np.column_stack(centres_of(shapely.from_wkt(shapes, on_invalid="ignore")))
    return found


def centres_of(geometries: np.ndarray) -> tuple[Floats, Floats]:
    centres = shapely.centroid(geometries)
    centres[shapely.is_empty(centres)] = None
    return shapely.get_x(centres), shapely.get_y(centres)
