"""Every model and every generator recipe, by name."""

from cityplanner.studies import fleet, loading, location, routing, service_network, tour, transshipment, two_echelon
from cityplanner.studies.model import Model

PACKAGES = (location, routing, two_echelon, transshipment, service_network, fleet, loading, tour)
MODELS: dict[str, Model] = {package.MODEL.name: package.MODEL for package in PACKAGES}
RECIPES = {name: recipe for model in MODELS.values() for name, recipe in model.recipes.items()}
