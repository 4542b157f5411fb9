"""Guesses which of a file's columns is which, from its headers and its first rows."""

import re

from cityplanner.studies.cells import as_text
from cityplanner.studies.columns import Mapping, match_headers, simplify
from cityplanner.studies.positions import parse_position_cells
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.tables import Table

SAMPLE_ROWS = 200
ID_WORDS = {"id", "code", "codice", "codigo", "ref", "nr", "no", "number", "numero", "nummer", "identifiant"}
NAME_WORDS = {"name", "nom", "nome", "nombre", "naam", "nazwa", "descrizione", "denominazione", "bezeichnung"}


def guess_mapping(table: Table, sheet: Sheet) -> Mapping:
    mapping = match_headers(table, sheet.headers)
    if not table.has_places:
        return mapping
    # A column called "location" may hold addresses, so only its cells can tell.
    mapping.pop("position", None)
    unused = [position for position in range(len(sheet.headers)) if position not in mapping.values()]
    if not mapping.keys() & {"lat", "lon", "x", "y"}:
        _take_first(mapping, "position", [at for at in unused if _holds_positions(sheet, at)])
    # Further right, such a header is more often a postcode or a tax number.
    if 0 in unused and _words(sheet.headers[0]) & ID_WORDS:
        codes = as_text(sheet.cells[0])
        _take_first(mapping, "id", [0] if codes.is_unique and (codes != "").all() else [])
    _take_first(mapping, "name", [at for at in unused if _words(sheet.headers[at]) & NAME_WORDS])
    return mapping


def _take_first(mapping: Mapping, name: str, positions: list[int]) -> None:
    if free := [position for position in positions if position not in mapping.values()]:
        mapping.setdefault(name, free[0])


def _words(header: str) -> set[str]:
    return {simplify(word) for word in re.split(r"[\W_]+", header)}


def _holds_positions(sheet: Sheet, position: int) -> bool:
    text = as_text(sheet.cells[position].head(SAMPLE_ROWS))
    text = text[text.str.contains(r"[(.]|\d,\d+[; ]")]
    return bool(len(text)) and parse_position_cells(text)["east"].notna().mean() > 0.5
