"""The catalogue's entry for the loading model."""

from cityplanner.studies.loading.case import LoadingCase
from cityplanner.studies.loading.presentation import LoadingPresentation
from cityplanner.studies.loading.recipes import RECIPES, example_study
from cityplanner.studies.loading.settings import LoadingSettings
from cityplanner.studies.model import EXTENSIVE, Method, Model
from cityplanner.studies.tables.city import SCENARIOS
from cityplanner.studies.tables.freight import HANDLER_VARIATIONS, HANDLING, ITEMS

MODEL = Model(
    name="loading",
    question="Which loads should we accept?",
    required_tables=(ITEMS,),
    optional_tables=(HANDLING, SCENARIOS, HANDLER_VARIATIONS),
    settings=LoadingSettings,
    methods={
        "auto": Method("Recommended", "The recommended method proves its plan the best for your scenarios."),
        "extensive": EXTENSIVE,
        "log-sum": Method("From a range alone", "An approximation, for when only the variations' range is known."),
    },
    build=LoadingCase,
    example=example_study,
    presentation=LoadingPresentation,
    recipes=RECIPES,
    scenario_recipe="margins",
)
