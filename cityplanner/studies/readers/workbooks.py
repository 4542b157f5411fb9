"""Excel and OpenDocument workbooks."""

import io

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from cityplanner.studies.faults import refuse
from cityplanner.studies.readers.sheet import Sheet, from_grid


def read_workbook(file: str, content: bytes) -> dict[str, Sheet]:
    """The sheets that have anything in them, by name. Numbers stay numbers."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in workbook.sheet_names
        }
    except CalamineError as error:
        raise refuse(f"It cannot be opened as a workbook ({error}).", file) from error
    sheets = {}
    for name, rows in grids.items():
        cells = [[cell.strip() if isinstance(cell, str) else cell for cell in row] for row in rows]
        if any(cell != "" for row in cells for cell in row):
            label = f"{file}, sheet {name}" if len(grids) > 1 else file
            sheets[name] = from_grid(label, pd.DataFrame(cells, dtype=object))
    if not sheets:
        raise refuse("There is nothing in it.", file)
    return sheets
