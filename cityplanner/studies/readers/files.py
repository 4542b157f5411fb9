"""Picks the reader for a file."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import PurePosixPath

import pyarrow
import pyarrow.parquet

from cityplanner.studies.columns import simplify
from cityplanner.studies.faults import refuse
from cityplanner.studies.readers.geography import read_geojson, read_geopackage, read_shapefile
from cityplanner.studies.readers.kml import read_kml
from cityplanner.studies.readers.openstreetmap import read_extract
from cityplanner.studies.readers.sheet import Sheet, from_frame
from cityplanner.studies.readers.text import read_text
from cityplanner.studies.readers.workbooks import read_workbook
from cityplanner.studies.sizes import check_bytes, check_grid, check_unpacked_bytes

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
EXTRACT_SUFFIXES = (".pbf", ".osm")
SUFFIXES = (
    *TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, ".parquet", ".geojson", ".json", ".gpkg", ".kml", ".kmz", ".shp", ".zip",
    *EXTRACT_SUFFIXES,
)  # fmt: skip


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def stem_of(name: str) -> str:
    return simplify(PurePosixPath(name).stem.removesuffix(".osm"))


def read_sheet(name: str, files: Mapping[str, bytes], table: str, most_rows: int | None = None) -> Sheet:
    """Read the file `name` for a table. The other files matter only to a shapefile.

    With `most_rows`, the readers that can stop early do.
    """
    content, suffix = files[name], suffix_of(name)
    check_bytes(name, len(content))
    if suffix in EXTRACT_SUFFIXES:
        return read_extract(name, content, table)
    if suffix == ".kml":
        return read_kml(name, content)
    if suffix in WORKBOOK_SUFFIXES or (suffix in TEXT_SUFFIXES and content.startswith(b"PK\3\4")):
        return _pick_sheet(name, read_workbook(name, content), table)
    if suffix in TEXT_SUFFIXES:
        return read_text(name, content, most_rows)
    if suffix == ".parquet":
        return _read_parquet(name, content, most_rows)
    if suffix in (".geojson", ".json"):
        return read_geojson(name, content)
    if suffix == ".gpkg":
        return read_geopackage(name, content, table)
    if suffix == ".shp":
        return read_shapefile(name, {suffix_of(part): files[part] for part in files if stem_of(part) == stem_of(name)})
    if suffix in (".zip", ".kmz"):
        members = unpack(name, content)
        readable = [member for member in members if suffix_of(member) in set(SUFFIXES) - {".zip", ".kmz", ".txt"}]
        chosen = [member for member in readable if len(readable) == 1 or stem_of(member) == simplify(table)]
        if len(chosen) != 1:
            raise refuse(f"The zip needs one table, or one called {table}; it has {len(readable)}.", name)
        return read_sheet(chosen[0], members, table, most_rows)
    raise refuse(f"We cannot read this kind of file. Use one of {', '.join(SUFFIXES)}.", name)


def unpack(name: str, content: bytes) -> dict[str, bytes]:
    """A zip's files, in memory and by their own names, so that no path in it means anything."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_bytes(name, sum(member.file_size for member in archive.infolist()))
            files: dict[str, bytes] = {}
            for member in archive.infolist():
                own_name = PurePosixPath(member.filename.replace("\\", "/")).name
                if member.is_dir() or own_name.startswith((".", "~$")):
                    continue
                if own_name in files:
                    raise refuse(f"It holds two files called {own_name}.", name)
                files[own_name] = archive.read(member)
            return files
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise refuse("It cannot be opened as a zip. Is it damaged, or locked?", name) from error


def _pick_sheet(name: str, sheets: dict[str, Sheet], table: str) -> Sheet:
    chosen = [sheet for title, sheet in sheets.items() if len(sheets) == 1 or simplify(title) == simplify(table)]
    if not chosen:
        raise refuse(f'It has the sheets {", ".join(sheets)}. Name the one to read "{table}".', name)
    return chosen[0]


def _read_parquet(name: str, content: bytes, most_rows: int | None) -> Sheet:
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(content))
        check_grid(name, file.metadata.num_rows, file.metadata.num_columns)
        table = next(file.iter_batches(most_rows)) if most_rows and file.metadata.num_rows else file.read()
        # Without pandas' own metadata, an index is a column like any other.
        return from_frame(name, table.to_pandas(ignore_metadata=True, integer_object_nulls=True))
    except (pyarrow.ArrowException, OSError) as error:
        raise refuse("It cannot be opened as Parquet.", name) from error
