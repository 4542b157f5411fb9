"""Every model and every generator recipe, by name."""

from cityplanner.studies import location, routing, two_echelon

MODELS = {model.name: model for model in (location.MODEL, routing.MODEL, two_echelon.MODEL)}
RECIPES = {name: recipe for model in MODELS.values() for name, recipe in model.recipes.items()}
