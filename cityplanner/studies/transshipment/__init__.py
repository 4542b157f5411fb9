"""The catalogue's entry for the transshipment model."""

from cityplanner.studies.model import EXTENSIVE, RECOMMENDED, Method, Model
from cityplanner.studies.tables.city import CUSTOMERS, SCENARIOS, SITES
from cityplanner.studies.tables.networks import CAPACITY_LOSSES, LANE_UTILITIES, LANES, ORIGINS, SITE_PERIODS
from cityplanner.studies.transshipment.case import TransshipmentCase
from cityplanner.studies.transshipment.presentation import TransshipmentPresentation
from cityplanner.studies.transshipment.recipes import RECIPES, example_study
from cityplanner.studies.transshipment.settings import TransshipmentSettings
from solvers.transshipment import warm_up

MODEL = Model(
    name="transshipment",
    question="Which hubs should we contract, and for which periods?",
    required_tables=(ORIGINS, SITES, CUSTOMERS, SITE_PERIODS, LANES),
    optional_tables=(SCENARIOS, LANE_UTILITIES, CAPACITY_LOSSES),
    settings=TransshipmentSettings,
    methods={
        "auto": RECOMMENDED,
        "extensive": EXTENSIVE,
        "ph": Method("Research: PH", "The progressive hedging of Giusti, Manerba and Tadei. It proves nothing."),
        "ph-bounds": Method("Research: PH-Bounds", "The same, fixing what nearly all scenarios agree on."),
        "ph-luds": Method("Research: PH-LUDS", "The same, from the best upgrade of the average day's plan."),
    },
    build=TransshipmentCase,
    warm_up=warm_up,
    example=example_study,
    presentation=TransshipmentPresentation,
    recipes=RECIPES,
    scenario_recipe="losses",
    site_kinds=("cdc", "satellite"),
)
