"""Makes scenario sets."""

from typing import Any

import pandas as pd
from django.db import transaction

from cityplanner.cities.models import City
from cityplanner.scenarios.models import ScenarioSet, ScenarioTable
from cityplanner.studies.scenarios import congestion_scenarios


@transaction.atomic
def create_set(city: City, name: str, frame: pd.DataFrame, source: str, recipe: dict[str, Any]) -> ScenarioSet:
    scenario_set = ScenarioSet.objects.create(city=city, name=name, scenario_count=len(frame), recipe=recipe)
    ScenarioTable(scenario_set=scenario_set, name="scenarios").write(frame, source)
    return scenario_set


def generate_congestion_set(city: City, name: str, count: int, seed: int) -> ScenarioSet:
    recipe = {"kind": "congestion", "count": count, "seed": seed}
    return create_set(city, name, congestion_scenarios(count, seed), "Generated", recipe)
