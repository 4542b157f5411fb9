"""Pages and responses that records of several kinds share."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import messages
from django.db.models import Model
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from cityplanner.cities.history import delete_record
from cityplanner.cities.models import City
from cityplanner.studies.faults import StudyError

ResultT = TypeVar("ResultT")
CONTENT_TYPES = {
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "html": "text/html; charset=utf-8",
    "gpkg": "application/geopackage+sqlite3",
    "geojson": "application/geo+json",
}


def attempt(form: Form, action: Callable[[], ResultT]) -> ResultT | None:
    """Act on a valid form, or put the faults that the action finds in the data on it."""
    if not form.is_valid():
        return None
    try:
        return action()
    except StudyError as error:
        form.add_error(None, [str(fault) for fault in error.faults])
        return None


def flash_errors(request: HttpRequest, form: Form) -> None:
    """For a form that has no page of its own."""
    messages.error(request, " ".join(str(error) for errors in form.errors.values() for error in errors))


def download(content: bytes, title: str, suffix: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"{slugify(title)[:80] or 'download'}.{suffix}")
    return HttpResponse(content, CONTENT_TYPES[suffix], headers={"Content-Disposition": disposition})


def confirm_deletion(
    request: HttpRequest, city: City, record: Model, consequence: str, afterwards: Any
) -> HttpResponse:
    if request.method != "POST":
        context = {"city": city, "record": record, "consequence": consequence}
        return render(request, "confirm_deletion.html", context)
    messages.success(request, f"Deleted {record}.")
    delete_record(city, record, request.user.pk)
    return redirect(afterwards)
