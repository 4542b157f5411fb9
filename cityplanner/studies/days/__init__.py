"""Recipes for scenario sets. Each takes a study of places, its settings and a seed."""
