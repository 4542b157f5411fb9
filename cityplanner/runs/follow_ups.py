"""Runs that follow from a finished one."""

from typing import Any

from django.db import transaction

from cityplanner.cities.models import City
from cityplanner.cities.places import places_frame
from cityplanner.runs.launching import checked_settings, city_settings, create_run, create_run_on, save_run
from cityplanner.runs.models import Curve, Run
from cityplanner.runs.stored import run_outcome, run_plan, run_sites, run_study
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.clock import WINDOW_COLUMNS
from cityplanner.studies.faults import refuse
from cityplanner.studies.routing.from_location import routing_study
from cityplanner.studies.study import Study
from cityplanner.studies.tables import LONGEST_TEXT

ALL_ANSWERS = {
    "indicators": True,
    "alternatives": True,
    "reasons": True,
    "stability_samples": 10,
    "simulate_year": True,
}
PLAN_ONLY = dict.fromkeys(ALL_ANSWERS)
SITE_LIMITS = dict.fromkeys(("min_sites", "max_sites", "budget"))


def repeat_run(origin: Run, name: str, changes: dict[str, Any], user_id: int | None, curve: Curve | None = None) -> Run:
    """The same snapshot with changed settings, by the recommended method."""
    run = _copy(origin, user_id, name=name[:LONGEST_TEXT], settings=_changed(origin.settings, changes), curve=curve)
    return save_run(run)


def examine_run(origin: Run, only: str | None, user_id: int | None) -> Run:
    """With one of the further answers, or with all that its model has."""
    known = MODELS[origin.model].settings.model_fields
    answers = {key: value for key, value in ALL_ANSWERS.items() if key in known and only in (None, key)}
    name = f"{origin.name}, {'explained' if only == 'reasons' else 'examined'}"[:LONGEST_TEXT]
    run = _copy(origin, user_id, name=name, settings=origin.settings | answers, is_stress_test=origin.is_stress_test)
    return save_run(run)


def create_what_if(origin: Run, user_id: int | None, **fields: Any) -> Run:
    """Bad settings raise `StudyError`."""
    run = _copy(origin, user_id, is_what_if=True, **fields)
    run.settings = checked_settings(run_study(origin), run)
    # A stress test stays one for as long as the planner gives every site.
    forced = {*run.settings.get("open", ()), *run.settings.get("close", ())}
    run.is_stress_test = origin.is_stress_test and forced >= run_sites(origin).keys()
    return save_run(run)


def forcing(settings: dict[str, Any], opened: list[str], closed: list[str]) -> dict[str, Any]:
    """These sites forced, on top of those that were."""
    lists = {"open": (opened, closed), "close": (closed, opened)}
    forced = {
        key: [site for site in dict.fromkeys([*settings.get(key, ()), *added]) if site not in removed] or None
        for key, (added, removed) in lists.items()
    }
    return _changed(settings, PLAN_ONLY | forced)


@transaction.atomic
def mark_baseline(run: Run, is_baseline: bool = True) -> None:
    # Locking the city makes two planners take turns.
    runs = City.objects.select_for_update(no_key=True).get(pk=run.city_id).runs
    if is_baseline:
        runs.filter(is_baseline=True).update(is_baseline=False)
    runs.filter(pk=run.pk).update(is_baseline=is_baseline)
    run.is_baseline = is_baseline


@transaction.atomic
def create_curve(origin: Run, kind: str, user_id: int | None) -> Curve:
    tradeoff = MODELS[origin.model].tradeoffs[kind]
    curve = Curve.objects.create(city=origin.city, model=origin.model, kind=kind, origin=origin)
    for label, changes in tradeoff.points(run_outcome(origin).summary):
        repeat_run(origin, f"{origin.name}, {label}", PLAN_ONLY | changes, user_id, curve)
    return curve


def create_stress_test(
    city: City,
    sites: list[str],
    scenario_set: ScenarioSet | None,
    origin: Run | None,
    user_id: int | None,
    name: str = "",
    is_baseline: bool = False,
) -> Run:
    """Exactly these sites on these days, with the city's data as it is now and the origin's costs and rules."""
    model = MODELS[origin.model if origin else "location"]
    others = [site.code for site in city.sites.filter(kind__in=model.site_kinds) if site.code not in sites]
    known = city_settings(city, model)
    run = Run(city=city, scenario_set=scenario_set, origin=origin, is_stress_test=True, created_by_id=user_id)
    run.name, run.model = (name or f"Stress test on {scenario_set or 'empty roads'}")[:LONGEST_TEXT], model.name
    run.settings = _changed(
        origin.settings if origin else known, PLAN_ONLY | SITE_LIMITS | {"open": sites, "close": others}
    )
    if origin:
        run.time_limit, run.gap = origin.time_limit, origin.gap
    create_run(run)
    if is_baseline:
        mark_baseline(run)
    return run


@transaction.atomic
def cost_on_same_days(runs: list[Run], scenario_set: ScenarioSet | None, user_id: int | None) -> list[Run]:
    """Each run's sites on one set of days. A model that chooses no sites is solved anew on them."""
    created = []
    for run in runs:
        name = f"{run.name} on {scenario_set or 'empty roads'}"[:LONGEST_TEXT]
        if MODELS[run.model].chooses_sites and run.has_plan:
            sites = run.headline["plan"]["open_sites"]
            created.append(create_stress_test(run.city, sites, scenario_set, run, user_id, name))
        elif "estimates" in run_outcome(run).input_digests or _follows_another_model(run):
            raise refuse(f"{run.name} follows from a location plan. Start again from one on the days that you want.")
        else:
            settings = _changed(run.settings, PLAN_ONLY)
            created.append(create_run(_copy(run, user_id, name=name, settings=settings, scenario_set=scenario_set)))
    return created


def route_plan(origin: Run, days: list[int] | int, user_id: int | None, **fields: Any) -> Run:
    """Vans for a location plan's own allocations, with the windows and service times that the city has now."""
    study = routing_study(run_study(origin), run_plan(origin), days)
    now = places_frame(origin.city, "customers").set_index("id").filter([*WINDOW_COLUMNS, "service_minutes"])
    customers = (
        study.tables["customers"].drop(columns=[*WINDOW_COLUMNS, "service_minutes"], errors="ignore").join(now, on="id")
    )
    study.tables["customers"] = customers.fillna(dict.fromkeys(WINDOW_COLUMNS, ""))
    run = _copy(origin, user_id, model="routing", **fields)
    if (count := len(study.tables["scenarios"])) < len(run_plan(origin).probability):
        run.scenario_set_name = f"{count} of {origin.scenario_set_name}"[:LONGEST_TEXT]
    return create_run_on(run, study)


def size_fleet(origin: Run, study: Study, user_id: int | None, **fields: Any) -> Run:
    """`study` has what one site of the location plan delivers."""
    return create_run_on(_copy(origin, user_id, model="fleet", **fields), study)


def _follows_another_model(run: Run) -> bool:
    return run.origin is not None and (run.origin.model != run.model or _follows_another_model(run.origin))


def _copy(origin: Run, user_id: int | None, **fields: Any) -> Run:
    copied = ("city", "snapshot", "sources", "scenario_set", "scenario_set_name", "model", "time_limit", "gap", "seed")
    return Run(origin=origin, created_by_id=user_id, **{field: getattr(origin, field) for field in copied} | fields)


def _changed(settings: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in (settings | changes).items() if value is not None}
