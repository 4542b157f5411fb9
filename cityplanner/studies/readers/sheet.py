"""A grid of raw cells under a header."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from cityplanner.studies.cells import spell
from cityplanner.studies.columns import count_known
from cityplanner.studies.faults import refuse

# How far down a file its header may be, below titles and notes.
HEADER_SEARCH_ROWS = 30


@dataclass(frozen=True)
class Sheet:
    """`cells` has a column for each header, by position, and is indexed by the file's row numbers."""

    file: str
    headers: list[str]
    cells: pd.DataFrame
    separator: str = ""
    notes: tuple[str, ...] = ()
    # Laid out by a person, and so perhaps with a row of totals.
    is_grid: bool = False


def find_header(rows: Sequence[Sequence[object]]) -> int:
    """The row with the most names that we know, or else the first that is about as wide as the table."""
    known = [count_known(row) for row in rows]
    widths = [sum(bool(str(cell).strip()) for cell in row) for row in rows]
    first_wide = next((number for number, width in enumerate(widths) if 2 * width > max(widths)), 0)
    # One known word further down is more likely data, such as a customer called "Depot".
    return known.index(max(known)) if max(known) > 1 else first_wide


def from_grid(file: str, grid: pd.DataFrame, separator: str = "", notes: tuple[str, ...] = ()) -> Sheet:
    """Find the header in a grid whose blank cells are "", and drop the blank rows below it."""
    is_filled = grid != ""
    if not is_filled.any(axis=None):
        raise refuse("There is nothing in it.", file)
    header = find_header(grid.head(HEADER_SEARCH_ROWS).to_numpy().tolist())
    headers = [spell(cell) for cell in grid.iloc[header]]
    while headers and not headers[-1]:
        headers.pop()
    grid.index = is_filled.index = pd.RangeIndex(1, len(grid) + 1)
    is_data = is_filled.any(axis=1) & (grid.index > header + 1)
    is_spilling = is_data & is_filled.iloc[:, len(headers) :].any(axis=1)
    if separator and is_spilling.any():
        raise too_many_cells(file, int(is_spilling.idxmax()), separator)
    return Sheet(file, headers, grid.loc[is_data].iloc[:, : len(headers)], separator, notes, is_grid=True)


def from_frame(file: str, frame: pd.DataFrame, notes: tuple[str, ...] = ()) -> Sheet:
    """A file with typed columns has no header row, so its first record is row 1."""
    cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(pd.RangeIndex(1, len(frame) + 1))
    return Sheet(file, [str(name).strip() for name in frame.columns], cells, notes=notes)


def too_many_cells(file: str, row: int, separator: str) -> ValueError:
    message = f"The row has more cells than the header. Put quotes around text that holds {separator!r}."
    return refuse(message, file, row)
