"""Plans side by side. The first is the one that the others are measured against."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cityplanner.plans.colours import PALETTE
from cityplanner.plans.measures import Measure, assumptions_in_words, money_measures, service_measures
from cityplanner.plans.service import CARRIER, Service
from cityplanner.studies.assumptions import Assumptions
from cityplanner.studies.exhibits import Cell, Chart, Exhibit, Listing, axis, chart_text, chart_texts
from cityplanner.studies.findings import NEGLIGIBLE
from cityplanner.studies.presentation import Presentation
from cityplanner.studies.words import format_cost, format_percent, list_names
from solvers.core.arrays import Flags


@dataclass(frozen=True)
class Comparison:
    names: list[str]
    plans: list[Presentation]
    assumptions: Assumptions
    # Whether all were costed on the same days, so that they can be compared day by day.
    has_same_days: bool

    @cached_property
    def measures(self) -> list[list[Measure]]:
        """A row for each measure that any plan has, with an entry for each plan."""
        services = [Service.of(plan) for plan in self.plans]
        money = _aligned([money_measures(plan) for plan in self.plans])
        money.sort(key=lambda row: row[0].key in ("worst", "cvar"))
        rows = money + _aligned(
            [service_measures(*pair, self.assumptions) for pair in zip(self.plans, services, strict=True)]
        )
        if all(services):
            first, *others = (_main_sites(service) for service in services if service)
            moved = [None, *(int((other.reindex(first.index).fillna(first) != first).sum()) for other in others)]
            label = f"Customers whose usual site is not that of {self.names[0]}"
            rows.append([Measure("moved", label, count) for count in moved])
        return rows

    @cached_property
    def wins(self) -> Flags:
        """[plan, scenario]: whether no other plan is better on that day."""
        totals = np.array([plan.day_totals for plan in self.plans]) * (1 if self.plans[0].is_cost else -1)
        return np.asarray(totals <= totals.min(axis=0) + NEGLIGIBLE * np.abs(totals).min(axis=0))

    def headline(self) -> str:
        first = self.plans[0]
        if len({plan.noun for plan in self.plans}) > 1:
            return "These plans answer different questions."
        values = np.array([plan.expected for plan in self.plans]) * (1 if first.is_cost else -1)
        best, runner_up = np.argsort(values, kind="stable")[:2]
        other = runner_up if best == 0 else 0
        saving, verb = values[other] - values[best], "cost" if first.is_cost else "earn"
        if saving <= NEGLIGIBLE * abs(values[other]):
            return f"“{self.names[best]}” and “{self.names[other]}” {verb} the same."
        share = f" ({format_percent(saving / abs(values[other]))})" if values[other] else ""
        direction = "less" if first.is_cost else "more"
        return (
            f"“{self.names[best]}” {verb}s {format_cost(saving)}{share} a day {direction} than “{self.names[other]}”."
        )

    def exhibits(self) -> list[Exhibit]:
        exhibits: list[Exhibit] = [self._figures()]
        if any(plan.open_sites for plan in self.plans):
            exhibits.append(self._sites())
        exhibits.append(self._parts())
        if self.has_same_days and len(self.plans[0].probability) > 1:
            exhibits += [self._wins(), self._days()]
        return exhibits

    def _figures(self) -> Listing:
        rows = [[row[0].label, *(_against(measure, row[0]) for measure in row)] for row in self.measures]
        has_co2 = any(row[0].key == "co2" for row in self.measures)
        note = f"In brackets: the change from {self.names[0]}. " + assumptions_in_words(self.assumptions) * has_co2
        return Listing("measures", "Side by side", ["Measure", *self.names], rows, note, is_wide=True)

    def _sites(self) -> Listing:
        first = self.plans[0].open_sites
        cells = {site: plan.site_cell(site) for plan in self.plans for site in plan.open_sites}
        words = {(True, True): "Open", (True, False): "Closes", (False, True): "Opens", (False, False): "–"}
        rows: list[list[str | Cell]] = [
            [cell, *(words[site in first, site in plan.open_sites] for plan in self.plans)]
            for site, cell in cells.items()
        ]
        note = f"Opens and closes are against {self.names[0]}."
        return Listing("sites", "Sites", ["Site", *self.names], rows, note, text_columns=1 + len(self.names))

    def _parts(self) -> Chart:
        labels = dict.fromkeys(label for plan in self.plans for label in plan.parts)
        series = [
            {
                "type": "bar",
                "orientation": "h",
                "name": label,
                "x": [plan.parts.get(label, 0.0) for plan in self.plans],
                "hovertemplate": "%{x:,.6~r}",
                "marker": {"color": PALETTE[number % len(PALETTE)]},
            }
            for number, label in enumerate(labels)
        ]
        names = {"tickvals": list(range(len(self.names))), "ticktext": chart_texts(name[:30] for name in self.names)}
        layout = {
            "barmode": "relative",
            "xaxis": axis("Per day", tickformat=",~r"),
            "yaxis": names | {"autorange": "reversed"},
        }
        return Chart(
            "parts",
            f"{self.plans[0].noun.capitalize()} by part",
            "",
            series,
            layout | {"legend": {"traceorder": "normal"}},
        )

    def _wins(self) -> Listing:
        first, is_tie = self.plans[0], self.wins.sum(axis=0) > 1
        rows = []
        for name, won in [*zip(self.names, self.wins & ~is_tie, strict=True), ("A tie", is_tie)]:
            days = list_names(list(first.scenario_ids[won]), 8) or "None"
            rows.append([name, days, f"{won.sum():,}", format_percent(first.probability[won].sum())])
        headings = ["Plan", "Is best on", "Days", "Probability"]
        return Listing(
            "wins", "On which days each wins", headings, rows[: len(self.names) + is_tie.any()], text_columns=2
        )

    def _days(self) -> Chart:
        first = self.plans[0]
        order = np.argsort(first.day_totals if first.is_cost else -first.day_totals, kind="stable")
        series = [
            {
                "name": chart_text(name[:30]),
                "x": chart_texts(first.scenario_ids[order]),
                "y": (plan.day_totals - first.day_totals)[order].tolist(),
                "mode": "markers" if number else "lines",
                "hovertemplate": "%{x}: %{y:+,.6~r}",
                "marker": {"color": PALETTE[number], "symbol": number, "size": 8},
            }
            for number, (name, plan) in enumerate(zip(self.names, self.plans, strict=True))
        ]
        layout = {
            "xaxis": axis("Days, from the best to the worst", type="category"),
            "yaxis": axis("Difference per day"),
        }
        note = (
            f"A dot {'below' if first.is_cost else 'above'} the line is a day on which that plan beats {self.names[0]}."
        )
        return Chart("days", "Day by day", note, series, layout)


def _aligned(by_plan: list[list[Measure]]) -> list[list[Measure]]:
    known = {measure.key: measure for measures in reversed(by_plan) for measure in measures}
    keys = dict.fromkeys(measure.key for measures in by_plan for measure in measures)
    own = [{measure.key: measure for measure in measures} for measures in by_plan]
    return [
        [each.get(key) or Measure(key, known[key].label, 0.0 if key.startswith("part:") else None) for each in own]
        for key in keys
    ]


def _main_sites(service: Service) -> pd.Series:
    """By id, since the plans may come from different data."""
    places, main = service.plan.places, service.main_sites["site"]
    return pd.Series(np.where(main == CARRIER, "", places.ids("sites")[main]), places.ids("customers")[main.index])


def _against(measure: Measure, first: Measure) -> str:
    if measure is first or measure.value is None or first.value is None:
        return measure.text
    change = measure.value - first.value
    if abs(change) <= 1e-9 * abs(first.value):
        return measure.text
    size = f"{100 * abs(change):.1f} points" if measure.is_share else format_cost(abs(change))
    return f"{measure.text} ({'+' if change > 0 else '−'}{size})"
