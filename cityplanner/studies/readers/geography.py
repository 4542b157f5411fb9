"""GeoJSON, GeoPackage and shapefiles. Each feature becomes a row with a position."""

import io
import json
import re
import sqlite3
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd
import shapely

from cityplanner.studies.columns import simplify
from cityplanner.studies.faults import refuse
from cityplanner.studies.positions import centres_of, to_degrees
from cityplanner.studies.readers.sheet import Sheet, from_frame
from cityplanner.studies.readers.text import decode

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SPATIAL_INDEX = re.compile(r"""CREATE VIRTUAL TABLE ("[^"]+"|'[^']+'|\w+) USING rtree ?\([\w, ]+\)""", re.IGNORECASE)
SHAPEFILE_MARK = (9994).to_bytes(4)


def read_geojson(file: str, content: bytes) -> Sheet:
    """Read without GDAL, which would take text such as "2024-01-02" for a date, and follow links."""

    text, notes = decode(file, content)
    try:
        document = json.loads(text)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        rows = [
            ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
            for feature in features
        ]
        shapes = [feature["geometry"] and json.dumps(feature["geometry"]) for feature in features]
        geometries = shapely.from_geojson(np.array(shapes, dtype=object))
        crs = (document.get("crs") or {}).get("properties", {}).get("name", "EPSG:4326")
        crs = crs if crs is None else str(crs)
    except json.JSONDecodeError as error:
        raise refuse(f"It is not valid JSON: {error.msg}.", file, error.lineno) from error
    except (KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise refuse("It is not a GeoJSON collection of features.", file) from error
    sheet = with_positions(file, pd.DataFrame(rows, dtype=object, index=range(len(rows))), geometries, crs)
    return replace(sheet, notes=notes + sheet.notes)


def read_geopackage(file: str, content: bytes, layer: str) -> Sheet:
    # GDAL goes by content, and some formats that it knows can name other files.
    if not content.startswith(b"SQLite format 3\0"):
        raise refuse("It is not a GeoPackage.", file)
    if _reaches_out(file, content):
        raise refuse("It has a view or a virtual table, which could read other files. Export the layer alone.", file)
    return _read_layer(file, content, layer)


def read_shapefile(file: str, parts: Mapping[str, bytes]) -> Sheet:
    """`parts` holds the shapefile's files by suffix."""
    missing = [suffix for suffix in SHAPEFILE_PARTS[:3] if suffix not in parts]
    if missing:
        raise refuse(f"The shapefile lacks its {' and '.join(missing)}. Zip all its files together.", file)
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise refuse("It is damaged, or not the kind of file that its name says.", file)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for suffix in parts.keys() & set(SHAPEFILE_PARTS):
            archive.writestr(f"layer{suffix}", parts[suffix])
    return _read_layer(file, packed.getvalue(), PurePath(file).stem)


def _reaches_out(file: str, content: bytes) -> bool:
    """Whether a layer is a view, or any table is virtual without being a spatial index."""
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            # As a file with no write-ahead log, which one in memory cannot have.
            database.deserialize(content[:18] + b"\1\1" + content[20:])
            schema = database.execute("SELECT type, lower(name), CAST(sql AS TEXT) FROM sqlite_master").fetchall()
            if any(
                _is_foreign(text or "") or (kind == "view" and name.startswith("gpkg")) for kind, name, text in schema
            ):
                return True
            layers = {name for (name,) in database.execute("SELECT lower(table_name) FROM gpkg_contents")}
        except sqlite3.Error as error:
            raise refuse("It is damaged, or not the kind of file that its name says.", file) from error
    return any(kind == "view" and name in layers for kind, name, _ in schema)


def _is_foreign(statement: str) -> bool:
    return bool(re.search(r"(?is)\bvirtual\b.*\busing\b", statement)) and not SPATIAL_INDEX.fullmatch(statement)


def _read_layer(file: str, content: bytes, wanted: str) -> Sheet:
    # GDAL is slow to load, and few studies need it.
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            layers = [name for name, geometry in pyogrio.list_layers(content) if geometry]
            chosen = [name for name in layers if len(layers) == 1 or simplify(name) == simplify(wanted)]
            if not chosen:
                raise refuse(f"It needs one layer, or one called {wanted}; it has {len(layers)}.", file)
            meta, ids, geometries, fields = pyogrio.raw.read(content, layer=chosen[0], return_fids=True)
            id_column = pyogrio.read_info(content, layer=chosen[0])["fid_column"]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise refuse("It is damaged, or not the kind of file that its name says.", file) from error
    frame = pd.DataFrame(dict(zip(meta["fields"], fields, strict=True)), index=range(len(ids)))
    if id_column == "id":
        frame["id"] = ids
    return with_positions(file, frame, shapely.from_wkb(geometries), meta["crs"])


def with_positions(file: str, frame: pd.DataFrame, geometries: np.ndarray, crs: str | None) -> Sheet:

    east, north = centres_of(geometries)
    has_areas = (shapely.get_type_id(geometries) > 0).any()
    notes = (f"{file}: shapes other than points stand at their centres.",) if has_areas else ()
    frame = frame.drop(columns=[name for name in frame if simplify(name) in ("lat", "lon", "x", "y")])
    if crs is None:
        return from_frame(file, frame.assign(x=east, y=north), notes)
    latitudes, longitudes = to_degrees(east, north, crs, file)
    return from_frame(file, frame.assign(lat=latitudes, lon=longitudes), notes)
