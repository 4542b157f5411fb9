"""How a city's data has changed since a run was made."""

from cityplanner.cities.models import PLACE_MODELS, City
from cityplanner.cities.places import places_study
from cityplanner.plans.differences import place_differences
from cityplanner.runs.models import Run
from cityplanner.runs.stored import run_outcome
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.study import Study
from cityplanner.studies.tables import TABLES


def table_sources(city: City, scenario_set: ScenarioSet | None) -> dict[str, dict[str, str]]:
    """The file of each stored table. A file never changes, so its name tells its content."""
    owners = {"city": city} | ({"set": scenario_set} if scenario_set else {})
    return {key: dict(owner.tables.values_list("name", "file")) for key, owner in owners.items()}


def changes_since(run: Run, places_now: Study | None = None) -> list[str]:
    then, now = run_outcome(run).places, places_now or places_study(run.city)
    changes = [f"{table}: {words}" for table in PLACE_MODELS if (words := place_differences(then, now, table))]
    sources = table_sources(run.city, run.scenario_set)
    for owner, files in run.sources.items():
        if owner not in sources:
            changes.append("its scenario set: deleted")
            continue
        for name in sorted(files.keys() | sources[owner].keys()):
            if files.get(name) != sources[owner].get(name):
                verb = "added" if name not in files else "replaced" if name in sources[owner] else "removed"
                changes.append(f"{TABLES[name].label.lower()}: {verb}")
    return changes
