"""Writes Excel workbooks: studies, blank ones, and any other tables."""

import io
import json
import math
from collections import ChainMap
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import xlsxwriter

from cityplanner.studies.faults import refuse
from cityplanner.studies.model import Model
from cityplanner.studies.positions import DEGREES, PLANE
from cityplanner.studies.study import Study
from cityplanner.studies.tables import TABLES

MOST_ROWS = 1_048_575
WIDTHS = {"meaning": 90, "item": 45, "key": 26}


@dataclass(frozen=True)
class Worksheet:
    name: str
    frame: pd.DataFrame
    # By column.
    hints: Mapping[str, str] = field(default_factory=dict)
    texts: Collection[str] = ()


def blank_study(model: Model) -> Study:
    tables = {
        table.name: pd.DataFrame(
            columns=[
                each.name for each in table.columns if not each.is_generated and each.name not in ("x", "y", "position")
            ]
        )
        for table in (*model.required_tables, *model.optional_tables)
        if table.name != "streets"
    }
    return Study("My city", tables, dict.fromkeys(model.settings.model_fields))


def write_workbook(study: Study, *models: Model) -> bytes:
    """The models say what the settings mean."""
    if large := [name for name, frame in study.tables.items() if len(frame) > MOST_ROWS]:
        raise refuse(f"The table {large[0]} has more rows than a workbook holds. Export a zip instead.")
    sheets = []
    for name, frame in study.tables.items():
        columns = TABLES[name].columns
        texts = {column.name for column in columns if column.kind.name != "NUMBER"}
        sheets.append(Worksheet(name, frame, {column.name: column.help for column in columns}, texts))
    return write_sheets([*sheets, Worksheet("settings", _settings(study, models))])


def write_sheets(sheets: Iterable[Worksheet]) -> bytes:
    """Text stays text, also when it starts like a formula or an address."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for own in sheets:
            sheet = book.add_worksheet(own.name)
            sheet.freeze_panes(1, 0)
            for position, column in enumerate(own.frame.columns):
                # Formatted as text, a column keeps the zeros of an id typed into it.
                sheet.set_column(position, position, WIDTHS.get(column, 18), text if column in own.texts else None)
                sheet.write_string(0, position, column, bold)
                if own.hints.get(column):
                    sheet.write_comment(0, position, own.hints[column])
            columns = [column.tolist() for _, column in own.frame.items()]
            for row, values in enumerate(zip(*columns, strict=True), start=1):
                for position, value in enumerate(values):
                    if isinstance(value, str):
                        if value:
                            sheet.write_string(row, position, value)
                    elif value is not None and math.isfinite(value):
                        sheet.write(row, position, value)
    return content.getvalue()


def _settings(study: Study, models: Iterable[Model]) -> pd.DataFrame:
    rows: list[tuple[str, Any, str]] = [
        ("name", study.name, ""),
        ("description", study.description, ""),
        ("crs", PLANE if study.is_plane else DEGREES, 'For columns x and y: an EPSG code, or "plane" for kilometres.'),
    ]
    known = ChainMap(*(model.settings.model_fields for model in models))
    for key, value in study.settings.items():
        info = known.get(key)
        meaning = f"{info.title}. {info.description}" if info else ""
        rows.append((key, json.dumps(value) if isinstance(value, list) else value, meaning))
    return pd.DataFrame(rows, columns=["key", "value", "meaning"], dtype=object)
