"""Writes studies, and blank ones, as Excel workbooks."""

import io
import json
from typing import Any

import pandas as pd
import xlsxwriter

from cityplanner.studies.faults import refuse
from cityplanner.studies.model import Model
from cityplanner.studies.positions import DEGREES, PLANE
from cityplanner.studies.study import Study
from cityplanner.studies.tables import TABLES

MOST_ROWS = 1_048_575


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


def write_workbook(study: Study, model: Model) -> bytes:
    """Text stays text, also when it starts like a formula or an address."""
    if large := [name for name, frame in study.tables.items() if len(frame) > MOST_ROWS]:
        raise refuse(f"The table {large[0]} has more rows than a workbook holds. Export a zip instead.")
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})

        def add_sheet(name: str, frame: pd.DataFrame, hints: dict[str, str], text_columns: set[str]) -> None:
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for position, column in enumerate(frame.columns):
                # Formatted as text, a column keeps the zeros of an id typed into it.
                sheet.set_column(
                    position, position, 90 if column == "meaning" else 18, text if column in text_columns else None
                )
                sheet.write_string(0, position, column, bold)
                if hints.get(column):
                    sheet.write_comment(0, position, hints[column])
                for row, value in enumerate(frame[column].tolist(), start=1):
                    if isinstance(value, str) and value:
                        sheet.write_string(row, position, value)
                    elif not pd.isna(value) and value != "":
                        sheet.write(row, position, value)

        for name, frame in study.tables.items():
            columns = TABLES[name].columns
            texts = {column.name for column in columns if column.kind.name != "NUMBER"}
            add_sheet(name, frame, {column.name: column.help for column in columns}, texts)
        add_sheet("settings", _settings(study, model), {}, set())
    return content.getvalue()


def _settings(study: Study, model: Model) -> pd.DataFrame:
    rows: list[tuple[str, Any, str]] = [
        ("name", study.name, ""),
        ("description", study.description, ""),
        ("crs", PLANE if study.is_plane else DEGREES, 'For columns x and y: an EPSG code, or "plane" for kilometres.'),
    ]
    for key, value in study.settings.items():
        info = model.settings.model_fields.get(key)
        meaning = f"{info.title}. {info.description}" if info else ""
        rows.append((key, json.dumps(value) if isinstance(value, list) else value, meaning))
    return pd.DataFrame(rows, columns=["key", "value", "meaning"], dtype=object)
