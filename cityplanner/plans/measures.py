"""The figures by which plans are compared."""

from dataclasses import dataclass

import numpy as np

from cityplanner.plans.service import Service
from cityplanner.studies.assumptions import Assumptions
from cityplanner.studies.presentation import Presentation
from cityplanner.studies.words import format_cost, format_number, format_percent, list_names


@dataclass(frozen=True)
class Measure:
    """`value` is None where the plan does not tell."""

    key: str
    label: str
    value: float | None
    is_share: bool = False

    @property
    def text(self) -> str:
        if self.value is None:
            return "–"
        return format_percent(self.value) if self.is_share else format_cost(self.value)


def money_measures(plan: Presentation) -> list[Measure]:
    worst = format_percent(1 - plan.risk_level)
    return [
        Measure("expected", f"Expected {plan.noun} per day", plan.expected),
        *(
            Measure(f"part: {label}", f"of which {label[0].lower()}{label[1:]}", part)
            for label, part in plan.parts.items()
        ),
        Measure("worst", "On the worst day", plan.worst_day),
        Measure("cvar", f"On the worst {worst} of days (CVaR)", plan.cvar),
    ]


def service_measures(plan: Presentation, service: Service | None, assumptions: Assumptions) -> list[Measure]:
    measures = [Measure("sites", "Sites open", len(plan.open_sites))] if "open_sites" in plan.summary["plan"] else []
    if plan.changed_ids is not None:
        measures.append(Measure("changed", "Customers who change site between days", len(plan.changed_ids)))
    unit_kilometres = None
    if service and service.kilometres is not None and (amounts := service.usual["amount"].to_numpy()).sum():
        kilometres = service.kilometres
        unit_kilometres, own = float(np.nansum(amounts * kilometres)), amounts[~np.isnan(kilometres)].sum()
        measures.append(Measure("distance", "Average km from site to customer", unit_kilometres / own if own else None))
        for limit in sorted(set(assumptions.distances)):
            share = float(amounts[kilometres <= limit].sum() / amounts.sum())
            measures.append(Measure(f"within {limit:g}", f"Demand within {format_number(limit)} km", share, True))
    if driven := plan.vehicle_kilometres(unit_kilometres, assumptions):
        measures += [Measure(f"{kind} km", f"{kind.capitalize()}-km per day", km) for kind, km in driven.items()]
        measures.append(Measure("co2", "CO2 per day (kg)", assumptions.co2(driven)))
    return measures


def assumptions_in_words(assumptions: Assumptions) -> str:
    factors = [
        f"{format_number(assumptions.van_co2)} kg a van-km",
        f"{format_number(assumptions.truck_co2)} kg a truck-km",
    ]
    return (
        f"Assumed, not measured: CO2 is {list_names(factors)}. A plan with no routes counts vans of"
        f" {format_number(assumptions.van_load)} units, out and back. An outside carrier's driving is not counted."
    )
