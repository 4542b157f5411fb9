"""What every model's plan has in common. Pages, comparisons, exports and the API read a plan through this."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cityplanner.studies.assumptions import Assumptions
from cityplanner.studies.exhibits import Cell, Exhibit, Fact, Listing
from cityplanner.studies.outcome import PLACE_TABLES, Outcome
from cityplanner.studies.study import Study
from cityplanner.studies.words import format_cost
from solvers.core.arrays import Floats
from solvers.core.risk import Risk

FULL = 1 - 1e-6
RISK_LEVEL = 0.9


@dataclass(frozen=True)
class Line:
    """A route on the map, in its site's colour."""

    name: str
    kind: str
    site: str
    points: Floats  # [point, east and north]
    words: str
    width: float | None = None


class Presentation:
    """A model overrides what it has more of."""

    # What the objective is to a planner.
    noun: ClassVar[str] = "cost"
    # The title and the advice for a study that has no plan.
    impossible: ClassVar[str] = "No plan is possible"
    advice: ClassVar[str] = "Loosen a limit or add capacity, and solve again."
    # Labels for the keys of the summary's `costs`: parts of the expected total, and what else the solver weighed.
    part_labels: ClassVar[Mapping[str, str]] = {}
    penalty_labels: ClassVar[Mapping[str, str]] = {}
    # Where the objective is a profit, the parts that add to it.
    earning_parts: ClassVar[tuple[str, ...]] = ()
    # How the indicators' labels name the first stage.
    first_stage: ClassVar[str] = "sites"
    # The title of `day_listings`, if the model has any.
    day_details: ClassVar[str] = ""
    # Of the study's places, those that the plan is about.
    place_tables: ClassVar[tuple[str, ...]] = PLACE_TABLES

    def __init__(self, outcome: Outcome, colours: Mapping[str, str]) -> None:
        self.outcome, self.colours = outcome, colours
        self.summary: dict[str, Any] = outcome.summary
        self.places = Study("", {name: own for name, own in outcome.places.tables.items() if name in self.place_tables})

    def headline(self, is_given: bool = False) -> str:
        """The answer in a sentence. `is_given` says that the planner chose the first stage."""
        raise NotImplementedError

    def facts(self) -> list[Fact]:
        return []

    def exhibits(self) -> list[Exhibit]:
        return []

    def legend(self) -> list[tuple[str, str]]:
        """The style and the meaning of each symbol on the map."""
        keys = [("site open", "Open site"), ("site closed", "Closed site")]
        keys.append(("customer served", "Customer, in its site's colour, sized by demand"))
        return keys + [("customer outsourced", "Outside carrier")] * bool(self.summary["costs"].get("outsourcing"))

    def day_words(self, number: int) -> str:
        return f"The day {'costs' if self.is_cost else 'earns'} {format_cost(self.day_totals[number])}."

    def deliveries(self, scenario: str | None = None) -> pd.DataFrame | None:
        """Rows of scenario, site, customer and amount, if sites serve customers. The outside carrier is site ""."""
        return None

    def lines(self, scenario: str) -> list[Line] | None:
        """With none, the map links each customer straight to its site."""
        return None

    def day_listings(self, scenario: str) -> list[Listing]:
        return []

    def kilometres(self) -> Floats | None:
        """From each site to each customer, where that is known."""
        return None

    def vehicle_kilometres(self, unit_kilometres: float | None, assumptions: Assumptions) -> dict[str, float]:
        """On an average day, by kind of vehicle."""
        return {} if unit_kilometres is None else {"van": 2 * unit_kilometres / assumptions.van_load}

    def export_table(self, name: str) -> pd.DataFrame:
        return self.outcome.table(name)

    def first_stage_tables(self) -> dict[str, pd.DataFrame]:
        """For export, beside the result's tables by scenario."""
        return {}

    @property
    def has_map(self) -> bool:
        return bool(self.places.tables)

    @property
    def is_cost(self) -> bool:
        return bool(self.summary["sense"] == "min")

    @property
    def expected(self) -> float:
        """The objective, without any penalties."""
        return float(self.summary.get("expected_cost", self.summary["objective"]))

    @cached_property
    def scenario_ids(self) -> pd.Index:
        return pd.Index([scenario["id"] for scenario in self.summary["scenarios"]], dtype="str")

    @cached_property
    def probability(self) -> Floats:
        return self.by_day("probability")

    def average(self, by_day: ArrayLike) -> float:
        return float(np.dot(self.probability, by_day))

    def by_day(self, field: str) -> Floats:
        return np.array([scenario[field] for scenario in self.summary["scenarios"]], dtype=float)

    @cached_property
    def day_totals(self) -> Floats:
        """Each scenario's value, with the first stage's."""
        first_stage = self.summary["costs"].get("fixed", 0.0)
        return self.by_day("value") + (first_stage if self.is_cost else -first_stage)

    @property
    def worst_day(self) -> float:
        return float(self.day_totals.max() if self.is_cost else self.day_totals.min())

    @property
    def risk_level(self) -> float:
        return float(self.summary.get("risk", {}).get("level", RISK_LEVEL))

    @property
    def cvar(self) -> float:
        """The mean of the worst days."""
        sign = 1 if self.is_cost else -1
        return sign * Risk(self.probability, 1.0, self.risk_level).value(sign * self.day_totals)

    @property
    def parts(self) -> dict[str, float]:
        """They sum to `expected`; where that is a profit, what it costs is negative."""
        return self._labelled(self.part_labels)

    @property
    def penalties(self) -> dict[str, float]:
        return self._labelled(self.penalty_labels)

    @property
    def open_sites(self) -> list[str]:
        return list(self.summary["plan"].get("open_sites", []))

    @property
    def sites_in_use(self) -> list[str]:
        """Those that the map shows as open."""
        return self.open_sites

    @property
    def changed_ids(self) -> list[str] | None:
        """The customers who change site between days, in a model where they can."""
        changed: list[str] | None = self.summary.get("coordination", {}).get("changed_ids")
        return changed

    @cached_property
    def site_names(self) -> dict[str, str]:
        return self.places.names("sites")

    def site_cell(self, site: str) -> Cell:
        return Cell(self.site_names[site], self.colours.get(site) if site in self.open_sites else None)

    @cached_property
    def loads(self) -> Floats:
        """[scenario, open site]"""
        sites = self.open_sites
        return np.array([[scenario["loads"][site] for site in sites] for scenario in self.summary["scenarios"]])

    @cached_property
    def capacities(self) -> Floats:
        """[scenario, open site]"""
        if not self.open_sites:
            return self.loads
        own = self.places.numbers("sites", "capacity", np.inf)[self.places.ids("sites").get_indexer(self.open_sites)]
        return np.broadcast_to(own, self.loads.shape)

    @property
    def full_shares(self) -> Floats:
        """For each open site, the probability that it is full."""
        return np.asarray(self.probability @ (self.loads >= FULL * self.capacities))

    def _labelled(self, labels: Mapping[str, str]) -> dict[str, float]:
        costs = self.summary["costs"]
        signs = {key: 1 if self.is_cost or key in self.earning_parts else -1 for key in labels}
        return {label: signs[key] * costs[key] for key, label in labels.items() if costs.get(key)}
