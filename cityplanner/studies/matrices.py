"""Cost matrices: a row for each site and a column for each customer, or the other way round."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from cityplanner.studies.cells import as_text
from cityplanner.studies.columns import match_headers, simplify
from cityplanner.studies.conversion import Converted, Reading, convert
from cityplanner.studies.faults import Fault, Origin
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.tables import Table
from cityplanner.studies.tables.city import COSTS

# The ids of the sites and of the customers, by table.
KnownIds = Mapping[str, pd.Index]


def is_matrix(table: Table, sheet: Sheet, known: KnownIds) -> bool:
    """It is one if most headers, beyond the first, are ids of one kind."""
    if table is not COSTS or {"site", "customer"} <= match_headers(table, sheet.headers).keys():
        return False
    headers = pd.Index([sheet.headers[at] for at in _layout(sheet)[2]], dtype="str")
    return len(headers) > 0 and any(headers.isin(ids).mean() >= 0.5 for ids in known.values())


def convert_any(sheet: Sheet, table: Table, reading: Reading, known: KnownIds) -> Converted:
    return _convert_matrix(sheet, reading, known) if is_matrix(table, sheet, known) else convert(sheet, table, reading)


def _layout(sheet: Sheet) -> tuple[int | None, int, list[int]]:
    """The positions of the scenario, of the rows' ids, and of the costs."""
    named = match_headers(COSTS, sheet.headers)
    rest = [at for at, header in enumerate(sheet.headers) if at != named.get("scenario") and simplify(header) != "name"]
    first = named.get("site", named.get("customer", rest[0] if rest else 0))
    return named.get("scenario"), first, [at for at in rest if at != first]


def _convert_matrix(sheet: Sheet, reading: Reading, known: KnownIds) -> Converted:
    scenario, first, others = _layout(sheet)
    row_ids, column_ids = as_text(sheet.cells[first]), pd.Series([sheet.headers[at] for at in others], dtype="str")
    kinds = _orientation(sheet.headers[first], row_ids, column_ids, known)
    if kinds is None:
        message = 'Its ids fit both ways round. Write "site" or "customer" above the first column.'
        return Converted(pd.DataFrame(), Origin(sheet.file), [], [Fault(message, sheet.file)])
    costs = pd.concat([sheet.cells[at] for at in others], ignore_index=True)
    rows, columns = np.tile(np.arange(len(row_ids)), len(others)), np.arange(len(others)).repeat(len(row_ids))
    long = {kinds[0]: row_ids.array[rows], kinds[1]: column_ids.array[columns], "cost": costs}
    if scenario is not None:
        long["scenario"] = as_text(sheet.cells[scenario]).array[rows]
    is_given = costs.notna() & (costs != "")
    # Numbered from 1 like any sheet; the faults are then moved back to the matrix's own rows and columns.
    cells = pd.DataFrame(long).set_axis(range(len(long)), axis=1).set_axis(costs.index + 1)[is_given.to_numpy()]
    converted = convert(Sheet(sheet.file, list(long), cells, sheet.separator), COSTS, replace(reading, mapping=None))

    def moved(fault: Fault) -> Fault:
        if fault.row is None:
            return fault
        return replace(fault, row=int(row_ids.index[rows[fault.row - 1]]), column=column_ids[columns[fault.row - 1]])

    notes = [*sheet.notes, f"{sheet.file} was read as a matrix, with a row for each {kinds[0]}."]
    if blanks := int((~is_given).sum()):
        notes.append(f"{sheet.file}: {blanks:,} blank cells were taken as forbidden links.")
    frame = converted.frame.set_axis(row_ids.index[rows[converted.frame.index - 1]])
    origin = Origin(sheet.file, {kinds[0]: sheet.headers[first] or "1", kinds[1]: "headers"})
    return Converted(frame, origin, notes, [moved(fault) for fault in converted.faults])


def _orientation(corner: str, row_ids: pd.Series, column_ids: pd.Series, known: KnownIds) -> tuple[str, str] | None:
    named = match_headers(COSTS, [corner]).keys()
    fits = {
        (down, across): (
            down in named,
            row_ids.isin(known.get(f"{down}s", [])).mean() + column_ids.isin(known.get(f"{across}s", [])).mean(),
        )
        for down, across in (("site", "customer"), ("customer", "site"))
    }
    return max(fits, key=fits.__getitem__) if len(set(fits.values())) > 1 else None
