"""The catalogue's entry for the tour model."""

from cityplanner.studies.model import EXTENSIVE, RECOMMENDED, Method, Model
from cityplanner.studies.tables.city import CUSTOMERS, SCENARIOS, STREETS, ZONE_FACTORS
from cityplanner.studies.tables.freight import PATHS
from cityplanner.studies.tour.case import TourCase
from cityplanner.studies.tour.presentation import TourPresentation
from cityplanner.studies.tour.recipes import RECIPES, example_study
from cityplanner.studies.tour.settings import TourSettings
from solvers.tour import warm_up

MODEL = Model(
    name="tour",
    question="In which order should one van visit its stops every day?",
    required_tables=(CUSTOMERS,),
    optional_tables=(PATHS, SCENARIOS, ZONE_FACTORS, STREETS),
    settings=TourSettings,
    methods={
        "auto": RECOMMENDED,
        "extensive": EXTENSIVE,
        "ph": Method("Research: PH", "The progressive hedging of Gobbato. It proves nothing."),
    },
    build=TourCase,
    warm_up=warm_up,
    example=example_study,
    presentation=TourPresentation,
    recipes=RECIPES,
    has_routes=True,
)
