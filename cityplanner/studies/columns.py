"""Matches a file's headers to our columns."""

import re
import unicodedata
from collections.abc import Sequence

from cityplanner.studies.tables import TABLES, Table

# Our column's name, and its position in the file.
Mapping = dict[str, int]


def simplify(header: str) -> str:
    """Drop case, accents, punctuation and a unit in brackets: "Fixed cost (€)" is "fixedcost"."""
    text = unicodedata.normalize("NFKD", re.sub(r"\s*[(\[].*[)\]]\s*$", "", header)).casefold()
    return "".join(character for character in text if character.isalnum())


KNOWN_HEADERS = {"key", "value"} | {
    simplify(word) for table in TABLES.values() for column in table.columns for word in (column.name, *column.synonyms)
}


def count_known(cells: Sequence[object]) -> int:
    return len({simplify(str(cell)) for cell in cells} & KNOWN_HEADERS)


def match_headers(table: Table, headers: Sequence[str]) -> Mapping:
    """Our own names first, then synonyms for what is left."""
    simple = [simplify(header) for header in headers]
    mapping = {column.name: headers.index(column.name) for column in table.columns if column.name in headers}
    wishes = [(column.name, column.name) for column in table.columns]
    wishes += [(column.name, word) for column in table.columns for word in column.synonyms]
    for name, word in wishes:
        if name not in mapping and simplify(word) in simple:
            position = simple.index(simplify(word))
            if position not in mapping.values():
                mapping[name] = position
    return mapping
