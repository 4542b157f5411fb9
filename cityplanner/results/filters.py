"""Template filters for figures."""

from django import template

from cityplanner.studies.words import format_cost, format_number, format_percent, list_names

register = template.Library()
register.filter("names", list_names)
register.filter("percent", format_percent)


@register.filter
def number(value: float | str | None) -> str:
    return "" if value is None or isinstance(value, str) else format_number(value)


@register.filter
def rounded(value: float | None) -> str:
    return "" if value is None else format_cost(value)
