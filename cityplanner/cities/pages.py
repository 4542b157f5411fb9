"""Pages that records of several kinds share."""

from typing import Any

from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from cityplanner.cities.models import City


def confirm_deletion(
    request: HttpRequest, city: City, record: Model, consequence: str, afterwards: Any
) -> HttpResponse:
    if request.method != "POST":
        context = {"city": city, "record": record, "consequence": consequence}
        return render(request, "confirm_deletion.html", context)
    messages.success(request, f"Deleted {record}.")
    record.delete()
    return redirect(afterwards)
