"""Reads and writes whole studies: a folder, a zip or a workbook."""

import io
import json
import tomllib
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow
import pyarrow.parquet
import tomli_w
from pandas import DataFrame

from cityplanner.studies.columns import simplify
from cityplanner.studies.conversion import Reading, as_text, convert
from cityplanner.studies.faults import Fault, StudyError, refuse
from cityplanner.studies.positions import DEGREES, PLANE, parse_crs
from cityplanner.studies.readers.files import SUFFIXES, WORKBOOK_SUFFIXES, read_sheet, stem_of, suffix_of, unpack
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.readers.text import decode
from cityplanner.studies.readers.workbooks import read_workbook
from cityplanner.studies.study import Study, probability_faults, reference_faults
from cityplanner.studies.tables import TABLES

FORMAT = 1
MANIFEST = "study.toml"
MANIFEST_KEYS = ("format", "name", "description", "crs", "decimal_mark")
TABLE_NAMES = {simplify(name): name for name in TABLES}


def read_study(path: str | Path) -> Study:
    """Read and check a study, or raise a `StudyError` with all its faults."""
    path = Path(path)
    try:
        if path.is_dir():
            wanted = {*TABLE_NAMES, stem_of(MANIFEST)}
            files = [
                file for file in sorted(path.iterdir()) if file.is_file() and not file.name.startswith((".", "~$"))
            ]
            contents = {file.name: file.read_bytes() if stem_of(file.name) in wanted else b"" for file in files}
            return _from_files(path.resolve().name, contents)
        content = path.read_bytes()
    except OSError as error:
        raise refuse(f"{error.strerror}.", str(error.filename or path)) from error
    return read_packed_study(path.name, content)


def read_packed_study(name: str, content: bytes) -> Study:
    if suffix_of(name) == ".zip":
        return _from_files(Path(name).stem, unpack(name, content))
    if suffix_of(name) not in WORKBOOK_SUFFIXES:
        raise refuse("A study is a folder, a zip or a workbook.", name)
    sheets = {simplify(title): sheet for title, sheet in read_workbook(name, content).items()}
    manifest = _manifest_from_sheet(sheets["settings"]) if "settings" in sheets else {}
    readers = {table: partial(sheets.__getitem__, title) for title, table in TABLE_NAMES.items() if title in sheets}
    unused = [sheet.file for title, sheet in sheets.items() if title not in (*TABLE_NAMES, "settings")]
    return _assemble(Path(name).stem, manifest, name, readers, unused)


def write_study(study: Study, folder: Path) -> None:
    """Write CSV files that a planner can edit."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MANIFEST).write_text(_manifest_text(study), encoding="utf-8")
    for name, frame in study.tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.15g")


def pack_study(study: Study) -> bytes:
    """A zip that is the same, byte for byte, for the same study."""
    members = {MANIFEST: _manifest_text(study).encode()}
    members |= {f"{name}.parquet": to_parquet(frame) for name, frame in sorted(study.tables.items())}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def to_parquet(frame: DataFrame, rows_per_group: int | None = None) -> bytes:
    sink = io.BytesIO()
    table = pyarrow.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
    pyarrow.parquet.write_table(table, sink, compression="zstd", row_group_size=rows_per_group)
    return sink.getvalue()


def parse_value(text: str) -> Any:
    """A setting as typed: JSON if it is that, else text."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def _manifest_text(study: Study) -> str:
    manifest = {"format": FORMAT, "name": study.name, "description": study.description}
    settings = {key: value for key, value in study.settings.items() if value is not None}
    return tomli_w.dumps({**manifest, "crs": PLANE if study.is_plane else DEGREES, "settings": settings})


def _from_files(name: str, files: Mapping[str, bytes]) -> Study:
    readable = [file for file in files if suffix_of(file) in SUFFIXES]
    readers: dict[str, Callable[[], Sheet]] = {}
    for stem, table in TABLE_NAMES.items():
        found = [file for file in readable if stem_of(file) == stem]
        if len(found) > 1:
            raise refuse(f"{' and '.join(found)} are both the table {table}. Keep one.")
        if found:
            readers[table] = partial(read_sheet, found[0], files, table)
    manifest = {}
    for file in files:
        if file.lower() == MANIFEST:
            try:
                manifest = tomllib.loads("\n".join(decode(file, files[file])[0].splitlines()))
            except tomllib.TOMLDecodeError as error:
                raise refuse(f"{error}.", file) from error
    return _assemble(name, manifest, MANIFEST, readers, [file for file in readable if stem_of(file) not in TABLE_NAMES])


def _manifest_from_sheet(sheet: Sheet) -> dict[str, Any]:
    if len(sheet.headers) < 2:
        raise refuse("It needs two columns: keys and values.", sheet.file)
    pairs = list(zip(as_text(sheet.cells[0]), sheet.cells[1], strict=True))
    if simplify(sheet.headers[1]) != "value":
        pairs.insert(0, (sheet.headers[0], sheet.headers[1]))
    values = {key: parse_value(value) if isinstance(value, str) else value for key, value in pairs if value != ""}
    manifest = {key: values.pop(key) for key in MANIFEST_KEYS if key in values}
    return {**manifest, "settings": values}


def _read_manifest(manifest: dict[str, Any], file: str) -> Reading:
    if manifest.get("format", FORMAT) != FORMAT:
        raise refuse(f"It has format {manifest['format']}, and this version reads format {FORMAT}.", file)
    if manifest.get("decimal_mark") not in (None, ".", ","):
        raise refuse('decimal_mark is "." or ",".', file)
    if not isinstance(manifest.get("settings", {}), dict):
        raise refuse("settings is a table: put them under a line [settings].", file)
    crs = parse_crs(manifest["crs"], file) if "crs" in manifest else None
    return Reading(crs=crs, decimal_mark=manifest.get("decimal_mark"))


def _assemble(
    name: str,
    manifest: dict[str, Any],
    manifest_file: str,
    readers: Mapping[str, Callable[[], Sheet]],
    unused: list[str],
) -> Study:
    reading = _read_manifest(manifest, manifest_file)
    notes = [f"{file} is not a table that we know, and was not read." for file in unused]
    notes += [
        f"{manifest_file}: {key} was ignored. Settings belong under [settings]."
        for key in manifest.keys() - {*MANIFEST_KEYS, "settings"}
    ]
    faults: list[Fault] = []
    tables, origins = {}, {}
    for table, read in readers.items():
        try:
            converted = convert(read(), TABLES[table], reading)
        except StudyError as error:
            faults += error.faults
            continue
        faults += converted.faults
        notes += converted.notes
        if len(converted.frame.columns):
            tables[table], origins[table] = converted.frame, converted.origin
    if reading.crs is None and any("x" in frame for frame in tables.values()):
        notes.append(f"{manifest_file} gives no crs, so x and y were taken as plain kilometres.")
    study = Study(
        str(manifest.get("name", name)),
        tables,
        manifest.get("settings", {}),
        str(manifest.get("description", "")),
        origins,
        tuple(notes),
    )
    # A table that could not be read at all would make every reference to it look wrong.
    if tables.keys() == readers.keys():
        faults += [fault for table in tables for fault in reference_faults(study, table)]
        faults += probability_faults(study)
    if faults:
        raise StudyError(faults)
    return study
