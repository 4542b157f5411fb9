from typing import Any

import pandas as pd
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cityplanner.cities.access import city_context, get_city, get_record
from cityplanner.cities.models import Role
from cityplanner.cities.pages import confirm_deletion
from cityplanner.scenarios.forms import CongestionForm
from cityplanner.scenarios.generating import generate_congestion_set
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.scenarios import typical_travel_factors
from cityplanner.studies.study import Study, probabilities
from cityplanner.studies.tables import COSTS, DEMANDS, ZONE_FACTORS

EXTRA_TABLES = (DEMANDS, ZONE_FACTORS, COSTS)


def set_create(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk, Role.PLANNER)
    form = CongestionForm(request.POST or None)
    if form.is_valid():
        scenario_set = generate_congestion_set(city, **form.cleaned_data)
        messages.success(request, f"Generated {scenario_set.scenario_count:,} days of traffic.")
        return redirect(scenario_set)
    return render(request, "scenarios/create.html", {"city": city, "form": form})


def set_detail(request: HttpRequest, pk: int) -> HttpResponse:
    scenario_set = get_record(request, ScenarioSet, pk)
    stored = {table.name: table for table in scenario_set.tables.all()}
    days = _days(stored["scenarios"].read()[0])
    context = {
        "scenario_set": scenario_set,
        "kinds": _kinds(days),
        "page": Paginator(days.to_dict("records"), 20).get_page(request.GET.get("page")),
        "extras": [(table, stored.get(table.name)) for table in EXTRA_TABLES],
    }
    return render(request, "scenarios/detail.html", city_context(request, scenario_set.city) | context)


def set_delete(request: HttpRequest, pk: int) -> HttpResponse:
    scenario_set = get_record(request, ScenarioSet, pk, Role.PLANNER)
    city = scenario_set.city
    return confirm_deletion(request, city, scenario_set, "Plans that were made with it are kept.", city)


def table_delete(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    scenario_set = get_record(request, ScenarioSet, pk, Role.PLANNER)
    if name == "scenarios":
        raise Http404
    table = get_object_or_404(scenario_set.tables, name=name)
    consequence = "Plans that were made with it are kept."
    return confirm_deletion(request, scenario_set.city, table, consequence, scenario_set)


def _days(scenarios: pd.DataFrame) -> pd.DataFrame:
    study = Study("", {"scenarios": scenarios})
    return pd.DataFrame(
        {
            "id": study.ids("scenarios"),
            "probability": probabilities(study)[0],
            "group": study.texts("scenarios", "group"),
            "jam": study.texts("scenarios", "jam_quadrant"),
            "travel": typical_travel_factors(study),
            "demand": study.numbers("scenarios", "demand_factor", 1),
        }
    )


def _kinds(days: pd.DataFrame) -> list[dict[str, Any]]:
    groups = days[days["group"] != ""].groupby("group", sort=False, as_index=False)
    kinds = groups.agg(count=("id", "size"), probability=("probability", "sum"), travel=("travel", "mean"))
    return list(kinds.to_dict("records"))
