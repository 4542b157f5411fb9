"""A study built for the location model."""

from typing import Any

import numpy as np
import pandas as pd

from cityplanner.studies.faults import refuse
from cityplanner.studies.location.building import build_problem, build_settings, distribution_centres
from cityplanner.studies.location.explanations import explain
from cityplanner.studies.location.settings import LocationSettings
from cityplanner.studies.study import Study, probabilities
from solvers import location
from solvers.core.limits import Limits
from solvers.core.monitor import Observer
from solvers.core.result import Result
from solvers.location.costing import cost_plan
from solvers.location.problem import CARRIER

SOLVERS = {"auto": location.solve_auto, "extensive": location.solve_extensive}
# Pyomo needs about 2 kB and 0.05 ms for each link.
MOST_EXTENSIVE_LINKS = 500_000


class LocationCase:
    def __init__(self, study: Study, settings: LocationSettings, method: str) -> None:
        probability, self.notes = probabilities(study)
        self.settings = build_settings(study, settings)
        self.problem = build_problem(study, settings, probability)
        self.sites = study.ids("sites")[distribution_centres(study)]
        self.customers, self.scenarios = study.ids("customers"), study.ids("scenarios")
        self._groups = study.texts("scenarios", "group")
        if method == "extensive" and self.problem.link_cost.size > MOST_EXTENSIVE_LINKS:
            raise refuse(
                f"The extensive form would have {self.problem.link_cost.size:,} links, and can take"
                f" {MOST_EXTENSIVE_LINKS:,}. Use the recommended method, auto."
            )

    def solve(self, method: str, limits: Limits, observer: Observer | None) -> Result:
        return SOLVERS[method](self.problem, self.settings, limits, observer)

    def verify(self, result: Result) -> list[str]:
        assert result.plan is not None and result.objective is not None
        return location.verify(self.problem, self.settings, result.plan, result.objective)

    def explain_infeasibility(self) -> list[str]:
        return explain(self.problem, self.settings, self.sites, self.customers, self.scenarios)

    def describe(self, result: Result) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
        assert result.plan is not None
        plan, probability = result.plan, self.problem.probability
        costs = cost_plan(self.problem, self.settings, plan)
        values = costs.travel + costs.handling + costs.outsourcing
        open_sites = self.sites[plan.is_open].tolist()
        fields = {
            "plan": {"open_sites": open_sites},
            "costs": {
                "fixed": costs.fixed,
                "travel": float(probability @ costs.travel),
                "handling": float(probability @ costs.handling),
                "outsourcing": float(probability @ costs.outsourcing),
            },
            "scenarios": [
                {
                    "id": scenario,
                    "probability": float(probability[at]),
                    "group": self._groups[at],
                    "value": float(values[at]),
                    "loads": dict(zip(open_sites, costs.loads[at, plan.is_open].tolist(), strict=True)),
                }
                for at, scenario in enumerate(self.scenarios)
            ],
            "coordination": {
                "changed_customers": int(costs.is_changed.sum()),
                "changed_ids": self.customers[costs.is_changed].tolist(),
            },
        }
        return fields, self._tables(plan)

    def _tables(self, plan: location.Plan) -> dict[str, pd.DataFrame]:
        counts = [len(allocation.site) for allocation in plan.allocations]
        sites = np.concatenate([allocation.site for allocation in plan.allocations])
        customers = np.concatenate([allocation.customer for allocation in plan.allocations])
        links = pd.DataFrame(
            {
                "scenario": pd.Categorical.from_codes(np.repeat(range(len(counts)), counts), self.scenarios),
                "site": pd.Categorical.from_codes(sites, self.sites),
                "customer": pd.Categorical.from_codes(customers, self.customers),
                "amount": np.concatenate([allocation.amount for allocation in plan.allocations]),
            }
        )
        return {"allocations": links[sites != CARRIER], "outsourced": links[sites == CARRIER].drop(columns="site")}
