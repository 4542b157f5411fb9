"""The catalogue's entry for the service-network model."""

from cityplanner.studies.model import Method, Model
from cityplanner.studies.service_network.case import ServiceNetworkCase
from cityplanner.studies.service_network.presentation import ServiceNetworkPresentation
from cityplanner.studies.service_network.recipes import RECIPES, example_study
from cityplanner.studies.service_network.settings import ServiceNetworkSettings
from cityplanner.studies.tables.city import SCENARIOS, SITES
from cityplanner.studies.tables.networks import LEGS, LINKS, SERVICES, SHIPMENTS, TRAVEL_TIMES

MODEL = Model(
    name="service-network",
    question="Which scheduled services should we run between our terminals?",
    required_tables=(SITES, SHIPMENTS),
    optional_tables=(SERVICES, LEGS, LINKS, SCENARIOS, TRAVEL_TIMES),
    settings=ServiceNetworkSettings,
    methods={
        "auto": Method("Recommended", "The recommended method is the fastest, and proves its answer."),
        "extensive": Method(
            "Extensive form", "The model scenario by scenario in HiGHS: a slow check for small studies."
        ),
        "phm-d": Method("Research: PHM-D", "The progressive hedging of Lanza and others. It proves nothing."),
        "phm-df": Method("Research: PHM-DF", "The same, also guided by how full each service is."),
    },
    build=ServiceNetworkCase,
    example=example_study,
    presentation=ServiceNetworkPresentation,
    recipes=RECIPES,
    lacks=lambda tables, kinds: ["services with their legs, or links"] * (not tables & {"legs", "links"}),
    scenario_recipe="trips",
)
