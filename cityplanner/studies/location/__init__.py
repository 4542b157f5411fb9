"""The catalogue's entry for the location model."""

from cityplanner.studies.location.case import LocationCase
from cityplanner.studies.location.example import example_study
from cityplanner.studies.location.methods import METHODS
from cityplanner.studies.location.presentation import LocationPresentation
from cityplanner.studies.location.recipes import RECIPES
from cityplanner.studies.location.settings import LocationSettings
from cityplanner.studies.location.tradeoffs import TRADEOFFS
from cityplanner.studies.model import Model
from cityplanner.studies.tables.city import (
    COSTS,
    CUSTOMERS,
    DEMANDS,
    DISTANCES,
    SCENARIOS,
    SITES,
    STREETS,
    ZONE_FACTORS,
)
from solvers.location import warm_up

MODEL = Model(
    name="location",
    question="Which distribution centres should we open?",
    required_tables=(SITES, CUSTOMERS),
    optional_tables=(SCENARIOS, COSTS, DEMANDS, ZONE_FACTORS, DISTANCES, STREETS),
    settings=LocationSettings,
    methods=METHODS,
    build=LocationCase,
    warm_up=warm_up,
    example=example_study,
    tradeoffs=TRADEOFFS,
    presentation=LocationPresentation,
    recipes=RECIPES,
    site_kinds=("cdc",),
)
