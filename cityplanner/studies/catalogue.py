"""Every model and every generator recipe, by name."""

from cityplanner.studies import location, routing, service_network, transshipment, two_echelon

MODELS = {
    model.name: model
    for model in (location.MODEL, routing.MODEL, two_echelon.MODEL, transshipment.MODEL, service_network.MODEL)
}
RECIPES = {name: recipe for model in MODELS.values() for name, recipe in model.recipes.items()}
