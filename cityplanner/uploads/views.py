from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from cityplanner.cities.access import get_city, get_record
from cityplanner.cities.models import Role
from cityplanner.studies.conversion import Converted, as_text
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.tables import TABLES, Table
from cityplanner.uploads.forms import ColumnsForm, UploadForm
from cityplanner.uploads.importing import check_upload, commit_upload, rows_replaced
from cityplanner.uploads.models import Upload

PREVIEW_ROWS = 8
ABANDONED_AFTER = timedelta(days=1)


def upload_create(request: HttpRequest, pk: int, name: str, set_pk: int | None = None) -> HttpResponse:
    city = get_city(request, pk, Role.PLANNER)
    if name not in TABLES:
        raise Http404
    scenario_set = get_object_or_404(city.scenario_sets, pk=set_pk) if set_pk else None
    upload = Upload(city=city, table_name=name, scenario_set=scenario_set, created_by_id=request.user.pk)
    form = UploadForm(request.POST or None, request.FILES or None, instance=upload)
    if form.is_valid():
        city.uploads.filter(created_at__lt=timezone.now() - ABANDONED_AFTER).delete()
        return redirect(form.save())
    columns = [column for column in upload.table.columns if not column.is_generated]
    context = {"city": city, "upload": upload, "form": form, "columns": columns}
    return render(request, "uploads/create.html", context)


def upload_review(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_record(request, Upload, pk, Role.PLANNER)
    sheet = upload.read()
    form = ColumnsForm(upload.table, sheet, request.POST)
    converted = check_upload(upload, sheet, form.reading()) if form.is_valid() else None
    if "import" in request.POST and converted and not converted.faults:
        owner = commit_upload(upload, converted)
        messages.success(request, f"Imported {len(converted.frame):,} rows from {upload.file_name}.")
        return redirect(owner)
    is_clean = converted is not None and not converted.faults
    context = {
        "city": upload.city,
        "upload": upload,
        "form": form,
        "converted": converted,
        "is_clean": is_clean,
        "row_count": len(converted.frame) if converted else 0,
        "replaced": rows_replaced(upload),
        "preview": _as_read(upload.table, converted) if converted and is_clean else _as_typed(sheet),
    }
    return render(request, "uploads/review.html", context)


def _as_read(table: Table, converted: Converted) -> dict[str, Any]:
    columns = [column for column in table.columns if column.name in converted.frame]
    rows = converted.frame.head(PREVIEW_ROWS)[[column.name for column in columns]]
    return {"headers": [column.label for column in columns], "rows": _text_rows(rows)}


def _as_typed(sheet: Sheet) -> dict[str, Any]:
    return {"headers": sheet.headers, "rows": _text_rows(sheet.cells.head(PREVIEW_ROWS))}


def _text_rows(frame: Any) -> list[tuple[int, list[str]]]:
    return [(number, row.tolist()) for number, row in frame.apply(as_text).iterrows()]
