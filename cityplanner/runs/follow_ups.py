"""Runs that follow from a finished one."""

from typing import Any

from django.db import transaction

from cityplanner.cities.models import City
from cityplanner.runs.launching import create_run
from cityplanner.runs.models import Curve, Run
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.report import load_summary
from cityplanner.studies.tables import LONGEST_TEXT

ALL_ANSWERS = {"indicators": True, "alternatives": True, "stability_samples": 10}
PLAN_ONLY = dict.fromkeys(ALL_ANSWERS)
SITE_LIMITS = dict.fromkeys(("min_sites", "max_sites", "budget"))


def repeat_run(origin: Run, name: str, changes: dict[str, Any], user_id: int | None, curve: Curve | None = None) -> Run:
    """The same snapshot with changed settings, by the recommended method."""
    copied = ("city", "snapshot", "scenario_set", "scenario_set_name", "model", "time_limit", "gap", "seed")
    return Run.objects.create(
        name=name[:LONGEST_TEXT],
        settings=_changed(origin.settings, changes),
        origin=origin,
        curve=curve,
        created_by_id=user_id,
        **{field: getattr(origin, field) for field in copied},
    )


@transaction.atomic
def create_curve(origin: Run, kind: str, user_id: int | None) -> Curve:
    tradeoff = MODELS[origin.model].tradeoffs[kind]
    curve = Curve.objects.create(city=origin.city, model=origin.model, kind=kind, origin=origin)
    with origin.result.open("rb") as file:
        points = tradeoff.points(load_summary(file))
    for label, changes in points:
        repeat_run(origin, f"{origin.name}, {label}", PLAN_ONLY | changes, user_id, curve)
    return curve


def create_stress_test(
    city: City, sites: list[str], scenario_set: ScenarioSet | None, origin: Run | None, user_id: int | None
) -> Run:
    """Exactly these sites on these days, with the city's data as it is now and the origin's costs and rules."""
    others = [site.code for site in city.sites.filter(kind="cdc") if site.code not in sites]
    changes = PLAN_ONLY | SITE_LIMITS | {"open": sites, "close": others}
    known = {key: value for key, value in city.settings.items() if key in MODELS["location"].settings.model_fields}
    run = Run(city=city, scenario_set=scenario_set, origin=origin, is_stress_test=True, created_by_id=user_id)
    run.name = f"Stress test on {scenario_set or 'empty roads'}"[:LONGEST_TEXT]
    run.settings = _changed(origin.settings if origin else known, changes)
    if origin:
        run.time_limit, run.gap = origin.time_limit, origin.gap
    return create_run(run)


def _changed(settings: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in (settings | changes).items() if value is not None}
