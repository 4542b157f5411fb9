"""Every model and every generator recipe, by name."""

from cityplanner.studies import location
from cityplanner.studies.location import recipes

MODELS = {model.name: model for model in (location.MODEL,)}
RECIPES = {**recipes.RECIPES}
