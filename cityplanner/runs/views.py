from functools import partial

from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from cityplanner.cities.access import city_context, get_city, get_record
from cityplanner.cities.models import Role
from cityplanner.cities.pages import confirm_deletion
from cityplanner.runs.forms import SolveForm
from cityplanner.runs.launching import cancel_run, create_run
from cityplanner.runs.models import Run
from cityplanner.runs.tasks import enqueue
from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.faults import StudyError


def run_create(request: HttpRequest, pk: int) -> HttpResponse:
    city = get_city(request, pk, Role.PLANNER)
    earlier = request.GET.get("from", "")
    template = city.runs.filter(pk=int(earlier)).first() if earlier.isdecimal() else None
    model = MODELS.get(template.model if template else request.GET.get("model", "location"))
    if model is None:
        raise Http404
    form = SolveForm(city, model, request.POST or None, template)
    if (chosen := request.GET.get("scenario_set", "")).isdecimal():
        form.initial["scenario_set"] = chosen
    if form.is_valid():
        run = form.build_run()
        run.created_by_id = request.user.pk
        try:
            create_run(run)
        except StudyError as error:
            form.add_error(None, [str(fault) for fault in error.faults])
        else:
            transaction.on_commit(partial(enqueue, run.pk))
            return redirect(run)
    context = {"city": city, "form": form, "models": MODELS.values(), "has_costs": city.tables.exists()}
    return render(request, "runs/create.html", context)


@never_cache
def run_detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_record(request, Run, pk)
    if not run.is_active:
        return redirect(run)
    return render(request, "runs/progress.html", city_context(request, run.city) | {"run": run})


@never_cache
def run_progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_record(request, Run, pk)
    ahead = Run.objects.filter(state__in=Run.ACTIVE, pk__lt=run.pk).count() if run.state == Run.State.QUEUED else 0
    return JsonResponse(
        {
            "state": run.state,
            "is_active": run.is_active,
            "is_stopping": run.cancel_requested,
            "runs_ahead": ahead,
            "trace": run.trace,
            "url": run.get_absolute_url(),
        }
    )


@require_POST
def run_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    cancel_run(get_record(request, Run, pk, Role.PLANNER))
    return redirect("run", pk)


def run_delete(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_record(request, Run, pk, Role.PLANNER)
    return confirm_deletion(request, run.city, run, "The city's data stays as it is.", run.city)
