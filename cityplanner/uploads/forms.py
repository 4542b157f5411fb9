from typing import Any

from django import forms
from django.conf import settings
from django.utils.text import Truncator

from cityplanner.studies.columns import Mapping, guess_mapping
from cityplanner.studies.conversion import Reading, as_text
from cityplanner.studies.faults import StudyError
from cityplanner.studies.positions import parse_crs
from cityplanner.studies.readers.files import SUFFIXES, read_sheet
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.tables import Table
from cityplanner.uploads.models import Upload

# Which tables need a scenario set (True), and which cannot have one (False).
NEEDS_SET = {"sites": False, "customers": False, "scenarios": False, "demands": True, "zone_factors": True}


class UploadForm(forms.ModelForm):
    """The first step, on the planner's pages and in the admin alike."""

    class Meta:
        model = Upload
        fields = ["file"]
        widgets = {"file": forms.FileInput(attrs={"accept": ",".join(SUFFIXES)})}

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given
        city = given.get("city") or self.instance.city
        table = given.get("table_name") or self.instance.table_name
        scenario_set = given.get("scenario_set") or self.instance.scenario_set
        if scenario_set and scenario_set.city != city:
            raise forms.ValidationError("That scenario set belongs to another city.")
        if NEEDS_SET.get(table, bool(scenario_set)) != bool(scenario_set):
            verb = "is not part of" if scenario_set else "needs"
            raise forms.ValidationError(f"This table {verb} a scenario set.")
        file = given["file"]
        if file.size > settings.LARGEST_UPLOAD_BYTES:
            raise forms.ValidationError({"file": f"{file.name} is over {settings.LARGEST_UPLOAD_BYTES >> 20:,} MB."})
        try:
            read_sheet(file.name, {file.name: file.read()}, table)
        except StudyError as error:
            raise forms.ValidationError({"file": [str(fault) for fault in error.faults]}) from error
        self.instance.file_name = file.name
        return given


class ColumnsForm(forms.Form):
    """The second step: which of the file's columns is which. Unbound, it shows our guess."""

    crs = forms.CharField(
        label="What are X and Y?",
        required=False,
        help_text='An EPSG code such as 2154, or "plane" for plain kilometres with no basemap.',
    )
    decimal_mark = forms.ChoiceField(
        required=False, choices={"": "Tell from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
    )

    def __init__(self, table: Table, sheet: Sheet, data: Any = None) -> None:
        guess = guess_mapping(table, sheet.headers)
        super().__init__(data or {f"column_{name}": position for name, position in guess.items()})
        self._columns = [column for column in table.columns if not column.is_generated or column.name in guess]
        choices = [("", "Not in this file"), *enumerate(_with_examples(sheet))]
        for column in self._columns:
            self.fields[f"column_{column.name}"] = forms.TypedChoiceField(
                label=column.label, help_text=column.help, choices=choices, coerce=int, empty_value=None, required=False
            )

    def column_fields(self) -> list[forms.BoundField]:
        return [self[f"column_{column.name}"] for column in self._columns]

    def uses_grid(self) -> bool:
        return {"x", "y"} <= self._mapping().keys() and "lat" not in self._mapping()

    def clean(self) -> dict[str, Any]:
        crs = self.cleaned_data.get("crs")
        self.cleaned_data["crs"] = None
        if self.uses_grid() and not crs:
            self.add_error("crs", "Say which coordinate system the file uses.")
        elif self.uses_grid():
            try:
                self.cleaned_data["crs"] = parse_crs(crs)
            except StudyError as error:
                self.add_error("crs", str(error))
        return self.cleaned_data

    def reading(self) -> Reading:
        return Reading(self._mapping(), self.cleaned_data["crs"], self.cleaned_data["decimal_mark"] or None)

    def _mapping(self) -> Mapping:
        chosen = {column.name: self.cleaned_data.get(f"column_{column.name}") for column in self._columns}
        return {name: position for name, position in chosen.items() if position is not None}


def _with_examples(sheet: Sheet) -> list[str]:
    """Headers such as "rs" mean little without a value beside them."""
    labels = []
    for position, header in enumerate(sheet.headers):
        example = next(filter(None, as_text(sheet.cells[position].head(20))), "blank")
        labels.append(f"{header or f'Column {position + 1}'} ({Truncator(example).chars(24)})")
    return labels
