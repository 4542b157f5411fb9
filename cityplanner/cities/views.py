from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Q, Sum
from django.db.models.functions import Coalesce
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from cityplanner.cities.access import cities_of, city_context, get_city, get_record, may
from cityplanner.cities.forms import CityForm
from cityplanner.cities.models import PLACE_MODELS, CityTable, Role
from cityplanner.cities.pages import confirm_deletion
from cityplanner.studies.tables import TABLES

ROWS_PER_PAGE = 50


def city_list(request: HttpRequest) -> HttpResponse:
    cities = cities_of(request.user).annotate(run_count=Count("runs")).order_by("name", "pk")
    return render(request, "cities/list.html", {"cities": cities})


def city_create(request: HttpRequest) -> HttpResponse:
    form = CityForm(request.POST or None)
    if form.is_valid():
        with transaction.atomic():
            city = form.save()
            city.memberships.create(user=request.user, role=Role.OWNER)
        return redirect(city)
    return render(request, "cities/form.html", {"form": form})


def city_edit(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk, Role.OWNER)
    form = CityForm(request.POST or None, instance=city)
    if form.is_valid():
        return redirect(form.save())
    return render(request, "cities/form.html", {"form": form, "city": city})


def city_delete(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk, Role.OWNER)
    return confirm_deletion(request, city, city, "Its places, scenario sets and plans go with it.", "cities")


def city_detail(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk)
    context = {
        "sites": city.sites.aggregate(
            count=Count("pk"), total=Sum("capacity"), unlimited=Count("pk", filter=Q(capacity=None))
        ),
        "customers": city.customers.aggregate(count=Count("pk"), total=Sum(Coalesce("demand", 1.0))),
        "costs": city.tables.filter(name="costs").first(),
        "scenario_sets": city.scenario_sets.all(),
        "runs": Paginator(city.runs.filter(curve=None).defer("trace"), 15).get_page(request.GET.get("page")),
        "curves": city.curves.select_related("origin").defer("origin__trace"),
        "is_owner": may(request, city, Role.OWNER),
    }
    return render(request, "cities/detail.html", city_context(request, city) | context)


def place_list(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    city = get_city(request, pk)
    if name not in PLACE_MODELS:
        raise Http404
    places, search = PLACE_MODELS[name].objects.filter(city=city), request.GET.get("search", "").strip()
    found = places.filter(Q(code__icontains=search) | Q(name__icontains=search)) if "\0" not in search else []
    context = {
        "table": TABLES[name],
        "page": Paginator(found, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "search": search,
        "is_plane": places.exclude(x=None).exists(),
    }
    return render(request, "cities/places.html", city_context(request, city) | context)


def city_table_delete(request: HttpRequest, pk: int) -> HttpResponse:
    table = get_record(request, CityTable, pk, Role.PLANNER)
    return confirm_deletion(request, table.city, table, "New plans will use distances instead.", table.city)
