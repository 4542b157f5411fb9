"""Pages that records of several kinds share."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib import messages
from django.db.models import Model
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from cityplanner.cities.models import City
from cityplanner.studies.faults import StudyError

ResultT = TypeVar("ResultT")


def attempt(form: Form, action: Callable[[], ResultT]) -> ResultT | None:
    """Act on a valid form, or put the faults that the action finds in the data on it."""
    if not form.is_valid():
        return None
    try:
        return action()
    except StudyError as error:
        form.add_error(None, [str(fault) for fault in error.faults])
        return None


def confirm_deletion(
    request: HttpRequest, city: City, record: Model, consequence: str, afterwards: Any
) -> HttpResponse:
    if request.method != "POST":
        context = {"city": city, "record": record, "consequence": consequence}
        return render(request, "confirm_deletion.html", context)
    messages.success(request, f"Deleted {record}.")
    record.delete()
    return redirect(afterwards)
