"""Turns a sheet of raw cells into a typed table, listing every fault by row and column."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cityplanner.studies.cells import as_text
from cityplanner.studies.columns import Mapping, simplify
from cityplanner.studies.faults import Fault, Origin, StudyError
from cityplanner.studies.guessing import guess_mapping
from cityplanner.studies.numbers import NumberCells, choose_mark
from cityplanner.studies.placing import place
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.sizes import check_places
from cityplanner.studies.tables import LONGEST_TEXT, POSITION, Column, Kind, Table
from cityplanner.studies.words import list_names

TOTAL_LABELS = r"(?i)(grand |sub)?(totals?|totale|totaal|sum|summe|gesamt)\s*:?"


@dataclass(frozen=True)
class Reading:
    """The planner's answers to what a file does not say for itself."""

    mapping: Mapping | None = None
    crs: str | None = None
    decimal_mark: str | None = None
    # A value for a column's blank cells, or for all of it where the file has none.
    fills: dict[str, float] = field(default_factory=dict)
    # Keep only the rows with one of these in the column "category".
    categories: list[str] | None = None


@dataclass(frozen=True)
class Converted:
    """`frame` has only the columns that the file had, and is indexed by its row numbers."""

    frame: pd.DataFrame
    origin: Origin
    notes: list[str]
    faults: list[Fault]


def convert(sheet: Sheet, table: Table, reading: Reading) -> Converted:
    if table.has_places:
        check_places(sheet.file, len(sheet.cells))
    if table.name == "customers" and reading.categories and (categories := categories_of(sheet)) is not None:
        is_kept = categories.isin(reading.categories)
        note = f"{sheet.file}: {(~is_kept).sum():,} rows of other categories were left out."
        sheet = replace(sheet, cells=sheet.cells[is_kept], notes=(*sheet.notes, note))
    return _Conversion(sheet, table, reading).run()


def categories_of(sheet: Sheet) -> pd.Series | None:
    return as_text(sheet.cells[sheet.headers.index("category")]) if "category" in sheet.headers else None


class _Conversion:
    def __init__(self, sheet: Sheet, table: Table, reading: Reading) -> None:
        self.sheet, self.table, self.reading = sheet, table, reading
        self.mapping = guess_mapping(table, sheet) if reading.mapping is None else reading.mapping
        self.origin = Origin(sheet.file, {name: sheet.headers[at] for name, at in self.mapping.items()})
        self.cells = {name: sheet.cells[at] for name, at in self.mapping.items()}
        self.notes, self.faults = list(sheet.notes), list[Fault]()

    def run(self) -> Converted:
        self._check_headers()
        frame = pd.DataFrame(index=self.sheet.cells.index)
        if not self.faults:
            frame = frame.drop(self._drop_totals())
            columns = [column for column in self.table.columns if column.name in self.mapping]
            numbers = self._numbers([column for column in columns if column.kind is Kind.NUMBER])
            for column in columns:
                frame[column.name] = numbers[column.name] if column.name in numbers else self._text(column)
            for name, value in self.reading.fills.items():
                frame[name] = frame[name].fillna(value) if name in frame else value
            if self.sheet.is_grid and self.table.has_places and (blanks := frame.filter(["demand"]).isna().sum().sum()):
                self.notes.append(f"{self.sheet.file}: {blanks:,} blank demands count as 1 unit each.")
            self._check_key(frame)
            if self.table.has_places:
                frame = self._place(frame)
        return Converted(frame, self.origin, self.notes, sorted(self.faults, key=lambda fault: fault.row or 0))

    def _fail(self, rows: pd.Index, name: str, complaint: str) -> None:
        self.faults += self.origin.faults_at(self.cells[name].loc[rows], name, complaint)

    def _check_headers(self) -> None:
        headers = self.sheet.headers
        needed = [
            column.name for column in self.table.columns if column.required and column.name not in self.reading.fills
        ]
        for pair in (("lat", "lon"), ("x", "y")):
            if pair[0] in self.mapping or pair[1] in self.mapping:
                needed += pair
                break
        for name in needed:
            if name not in self.mapping:
                message = f"This column is missing. The file has {list_names(headers, 20)}."
                self.faults.append(self.origin.fault(message, column=name))
        if not self.mapping and not needed:
            message = f"We know none of its columns: {list_names(headers, 20)}. Does it have a header row?"
            self.faults.append(self.origin.fault(message))
        if self.sheet.cells.empty:
            self.faults.append(self.origin.fault("It has a header but no rows."))
        # With columns left over, one of them may be what we missed.
        if len(self.mapping) < len(headers):
            self.notes += [
                f"{self.sheet.file}: no column was read as {column.name}, so {column.assumption}."
                for column in self.table.columns
                if column.assumption and column.name not in self.mapping | self.reading.fills
            ]
        if self.reading.mapping is not None:
            return
        for name, header in self.origin.headers.items():
            if headers.count(header) > 1:
                self.faults.append(self.origin.fault("Two columns have this name.", column=name))
            elif simplify(header) != simplify(name):
                self.notes.append(f'{self.sheet.file}: the column "{header}" was read as {name}.')

    def _drop_totals(self) -> pd.Index:
        """A last row called "Total" is left out, unless it has a position of its own like a real place."""
        last = self.sheet.cells.iloc[-1] if self.sheet.is_grid and len(self.sheet.cells) > 1 else pd.Series([])
        texts = as_text(last.astype(object))
        if not texts[texts != ""].head(1).str.fullmatch(TOTAL_LABELS).any():
            return pd.Index([])
        for name in self.mapping.keys() & {column.name for column in POSITION}:
            values = pd.to_numeric(as_text(self.cells[name]).str.replace(",", "."), errors="coerce")
            if texts[self.mapping[name]] and not np.isclose(values.iloc[-1], values.iloc[:-1].sum()):
                return pd.Index([])
        self.notes.append(f"{self.sheet.file}: row {last.name} was left out as a row of totals.")
        self.cells = {name: cells.iloc[:-1] for name, cells in self.cells.items()}
        return self.sheet.cells.index[-1:]

    def _numbers(self, columns: list[Column]) -> dict[str, pd.Series]:
        cells = {column.name: NumberCells.of(self.cells[column.name]) for column in columns}
        marks = {name: each.plain_mark() for name, each in cells.items()}
        # Degrees are often written with a point whatever the other columns use.
        elsewhere = [mark for name, mark in marks.items() if mark == "," or name not in ("lat", "lon")]
        numbers = {}
        for column in columns:
            own = cells[column.name]
            mark = marks[column.name] or self.reading.decimal_mark
            if column.name in ("lat", "lon"):
                mark = "," if own.text.str.contains(",").mean() > 0.5 else "."
            mark = mark or choose_mark(own, elsewhere, self.sheet.separator)
            if mark is None:
                complaint = (
                    "could be thousands or decimals. Say which decimal mark the file uses"
                    ' (in study.toml: decimal_mark = "," or ".").'
                )
                self._fail(own.ambiguous().index[:1], column.name, complaint)
            values, unreadable = own.parse(mark or ".")
            self._fail(unreadable, column.name, "is not a number.")
            self._check_range(column, values)
            if not column.may_be_blank:
                self._fail(values.index[values.isna()].difference(unreadable), column.name, "is not allowed here.")
            numbers[column.name] = values.replace(np.inf, np.nan)
        return numbers

    def _check_range(self, column: Column, values: pd.Series) -> None:
        if column.name in ("lat", "lon"):
            complaint = f"is not a {column.label.lower()}, which lies within ±{column.highest:g} degrees."
            complaint += " Is it swapped with the longitude, or projected?" * (column.name == "lat")
            self._fail(values.index[values.abs() > column.highest], column.name, complaint)
            return
        self._fail(values.index[values < column.lowest], column.name, f"is below {column.lowest:g}.")
        self._fail(values.index[values > column.highest], column.name, f"is above {column.highest:g}.")

    def _text(self, column: Column) -> pd.Series:
        text = as_text(self.cells[column.name])
        if not column.may_be_blank:
            self._fail(text.index[text == ""], column.name, "is not allowed here.")
        if column.kind is Kind.POSITION:
            return text
        if column.kind is Kind.REFERENCE:
            return text.astype("category")
        self._fail(text.index[text.str.len() > LONGEST_TEXT], column.name, f"is over {LONGEST_TEXT} letters.")
        self._fail(text.index[text.str.contains("\0", regex=False)], column.name, "holds a null character.")
        if column.kind is Kind.CHOICE:
            text = text.str.lower().map({"": ""} | {choice.lower(): choice for choice in column.choices})
            self._fail(text.index[text.isna()], column.name, f"is not one of {list_names(column.choices)}.")
        return text.fillna("").astype("str")

    def _check_key(self, frame: pd.DataFrame) -> None:
        if self.table.key == ("id",) and "id" not in frame:
            frame.insert(0, "id", pd.array([str(number + 1) for number in range(len(frame))], dtype="str"))
            self.notes.append(f"{self.sheet.file} has no ids, so its rows are numbered from 1.")
            return
        key = [name for name in self.table.key if name in frame]
        if not key:
            return
        is_repeat = frame.duplicated(key) & (frame[key[-1]] != "" if len(key) == 1 else True)
        self._fail(frame.index[is_repeat], key[0], f"repeats the {list_names(key)} of an earlier row.")

    def _place(self, frame: pd.DataFrame) -> pd.DataFrame:
        for name, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
            if name in frame and other in frame and (name in ("lat", "lon") or "lat" not in frame):
                rows = frame.index[frame[name].isna() & frame[other].notna()]
                self._fail(
                    rows[as_text(self.cells[name].loc[rows]) == ""], name, f"is not allowed beside a value for {other}."
                )
        try:
            return place(frame, self.reading.crs, self.sheet.file, self._fail)
        except StudyError as error:
            self.faults += error.faults
            return frame
