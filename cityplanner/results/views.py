import json
from functools import lru_cache

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotModified, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django.views.decorators.gzip import gzip_page

from cityplanner.cities.access import cities_of, city_context, get_city, get_record
from cityplanner.cities.layers import places_layer
from cityplanner.cities.models import CityTable
from cityplanner.cities.places import places_study
from cityplanner.cities.roads import streets_of
from cityplanner.results import location
from cityplanner.results.curves import curve_context
from cityplanner.results.inputs import describe_inputs
from cityplanner.results.maps import map_response
from cityplanner.results.stored import run_places, run_summary
from cityplanner.runs.access import get_plan
from cityplanner.runs.models import Curve, Run
from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.report import load_report
from cityplanner.studies.streets.network import main_streets


def welcome(request: HttpRequest) -> HttpResponse:
    """After signing in: the demo's plan while there is nothing else, and later the list of cities."""
    cities = list(cities_of(request.user)[:2])
    if len(cities) == 1 and cities[0].is_demo and (run := cities[0].runs.last()):
        return redirect(run)
    return redirect("cities")


@xframe_options_sameorigin
def city_map(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk)
    if "preview" in request.GET:
        return map_response(city, None, is_plane=request.GET["preview"] == "plane")
    return map_response(city, reverse("city-layers", args=[pk]), city.is_plane)


@gzip_page
@cache_control(private=True, no_cache=True)
def city_streets_layer(request: HttpRequest, pk: int) -> HttpResponse:
    streets = streets_of(get_city(request, pk))
    tag = f'W/"{streets.pk if streets else 0}"'
    if request.headers.get("If-None-Match") == tag:
        return HttpResponseNotModified()
    return HttpResponse(
        _street_lines(streets.file.name) if streets else "[]", "application/json", headers={"ETag": tag}
    )


@lru_cache(maxsize=4)
def _street_lines(file_name: str) -> str:
    return json.dumps(main_streets(CityTable(file=file_name).read()[0]), separators=(",", ":"))


@gzip_page
def city_layers(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk)
    return JsonResponse(places_layer(places_study(city), city.site_colours))


def result(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_record(request, Run, pk)
    if run.is_active:
        return redirect(run)
    context = city_context(request, run.city) | {
        "run": run,
        "summary": run_summary(run) if run.result else None,
        "inputs": describe_inputs(run),
        "tradeoffs": MODELS[run.model].tradeoffs,
    }
    if not run.has_plan:
        return render(request, "results/no_plan.html", context)
    return render(request, "results/location.html", context | location.page_context(run))


@xframe_options_sameorigin
def result_map(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_plan(request, pk)
    return map_response(run.city, reverse("result-layers", args=[pk]), run_places(run).is_plane)


@gzip_page
def result_layers(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_plan(request, pk)
    return JsonResponse(places_layer(run_places(run), run.city.site_colours) | {"plan": location.plan_layer(run)})


@gzip_page
def result_scenario(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    run = get_plan(request, pk)
    if number >= len(run_summary(run)["scenarios"]):
        raise Http404
    return JsonResponse(location.scenario_layer(run, number))


def result_download(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_plan(request, pk)
    with run.result.open("rb") as file:
        document = load_report(file).to_json()
    return JsonResponse(document, headers={"Content-Disposition": f'attachment; filename="plan-{pk}.json"'})


@never_cache
def curve_detail(request: HttpRequest, pk: int) -> HttpResponse:
    curve = get_record(request, Curve, pk)
    return render(request, "results/curve.html", city_context(request, curve.city) | curve_context(curve))
