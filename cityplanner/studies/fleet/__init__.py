"""The catalogue's entry for the fleet model."""

from cityplanner.studies.fleet.case import FleetCase
from cityplanner.studies.fleet.presentation import FleetPresentation
from cityplanner.studies.fleet.recipes import RECIPES, example_study
from cityplanner.studies.fleet.settings import FleetSettings
from cityplanner.studies.model import EXTENSIVE, RECOMMENDED, Method, Model
from cityplanner.studies.tables.city import SCENARIOS
from cityplanner.studies.tables.freight import PARCELS, SPOT_MARKET, VEHICLE_TYPES
from solvers.fleet import warm_up

MODEL = Model(
    name="fleet",
    question="How many vans should we book?",
    required_tables=(VEHICLE_TYPES, PARCELS),
    optional_tables=(SCENARIOS, SPOT_MARKET),
    settings=FleetSettings,
    methods={
        "auto": RECOMMENDED,
        "extensive": EXTENSIVE,
        "ph": Method("Research: PH", "The progressive hedging of Gobbato. It proves nothing."),
    },
    build=FleetCase,
    warm_up=warm_up,
    example=example_study,
    presentation=FleetPresentation,
    recipes=RECIPES,
    scenario_recipe="parcels",
)
