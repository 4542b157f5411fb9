"""A run's inputs in words."""

from cityplanner.results.filters import number
from cityplanner.results.location import site_names
from cityplanner.results.stored import run_places
from cityplanner.runs.models import Run
from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.settings import labels_of
from cityplanner.studies.words import list_names


def describe_inputs(run: Run) -> list[tuple[str, str]]:
    model, names = MODELS[run.model], site_names(run_places(run))
    rows = [
        ("Days planned for", run.scenario_set_name or "One day with empty roads"),
        ("Method", model.methods[run.method].label),
    ]
    for key, value in run.settings.items():
        info = model.settings.model_fields[key]
        if isinstance(value, list):
            text = list_names([names[site] for site in value]) or "None"
        elif isinstance(value, bool):
            text = "Yes" if value else "No"
        else:
            text = labels_of(info).get(value) or number(value)
        rows.append((str(info.title), text))
    return rows
