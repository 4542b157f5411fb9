"""Template filters for figures."""

from django import template

from cityplanner.studies.faults import format_number, list_names

register = template.Library()
register.filter("names", list_names)


@register.filter
def number(value: float | str | None) -> str:
    return "" if value is None or isinstance(value, str) else format_number(value)


@register.filter
def rounded(value: float | None) -> str:
    """A cost or a load: whole from a thousand up, where decimals would only be noise."""
    return "" if value is None else f"{value:,.0f}" if abs(value) >= 1000 else format_number(value)


@register.filter
def percent(share: float) -> str:
    value = 100 * share
    return f"{value:,.0f}%" if abs(value) >= 9.95 else f"{value:.2g}%" if abs(value) >= 1e-4 else "0%"
