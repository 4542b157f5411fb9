"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from cityplanner.studies.faults import refuse
from cityplanner.studies.readers.sheet import Sheet, from_grid
from cityplanner.studies.sizes import check_grid, check_unpacked_bytes


def read_workbook(file: str, content: bytes) -> dict[str, Sheet]:
    """The sheets that have anything in them, by name. Numbers stay numbers."""
    _check_size(file, content)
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


def _check_size(file: str, content: bytes) -> None:
    """A sheet is read as a full grid, so one stray cell in a far corner would take all memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_bytes(file, sum(member.file_size for member in archive.infolist()))
            starts = [archive.open(name).read(2000) for name in archive.namelist() if "worksheets/" in name]
    except (zipfile.BadZipFile, zlib.error, RuntimeError):
        # An old .xls, or damage that the workbook's reader will name.
        return
    for start in starts:
        if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', start):
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1]))
            check_grid(file, int(corner[2]), columns, is_workbook=True)
