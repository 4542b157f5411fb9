"""The second stage with free daily allocation, scenario by scenario."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.threads import ScenarioPool
from solvers.location.cuts import estimate_cuts
from solvers.location.network import Network
from solvers.location.problem import CARRIER, Allocation, Plan
from solvers.location.transport import allocate, exact_cuts

PRICE_STEPS = 2


@dataclass(frozen=True)
class ScenarioCuts:
    """Each scenario costs at least constants[scenario] - savings[scenario] @ open."""

    constants: Floats
    savings: Floats


class Scenarios:
    """Runs the kernels over all scenarios, and keeps their capacity prices warm between calls."""

    def __init__(self, network: Network, pool: ScenarioPool) -> None:
        self.network = network
        self.prices = np.zeros_like(network.capacity)
        self._pool = pool
        # Estimates need no more precision, and run twice as fast.
        self._short_cost = np.empty(network.cost.shape, dtype=np.float32)
        self._short_demand = network.demand.astype(np.float32)
        # What each scenario would cost with every allowed source open and unlimited.
        self.floors = np.empty(len(network.demand))
        pool.run(self._prepare)
        self._step_sizes = 0.2 * self.floors / np.maximum(network.demand.sum(axis=1), 1e-300)

    def _prepare(self, scenarios: np.ndarray) -> None:
        is_allowed = self.network.upper > 0
        for scenario in scenarios:
            cost, demand = self.network.cost[scenario], self.network.demand[scenario]
            self._short_cost[scenario] = cost
            cheapest = cost[is_allowed].min(axis=0, initial=np.inf)
            self.floors[scenario] = (demand * np.where(demand > 0, cheapest, 0.0)).sum()

    def estimate(self, point: Floats, is_candidate: Flags) -> ScenarioCuts:
        constants, savings = np.empty(len(self.floors)), np.empty_like(self.prices)
        capacity = self.network.capacity * is_candidate
        self._pool.run(
            estimate_cuts, self._short_cost, self._short_demand, capacity, point, PRICE_STEPS,
            self.prices, self._step_sizes, constants, savings,
        )  # fmt: skip
        # Give away more than single precision can have got wrong.
        margin = 1e-5 + 4e-9 * self._short_demand.shape[1]
        return ScenarioCuts(constants * (1 - 3e-7), savings * (1 + margin))

    def solve(self, choice: Flags) -> tuple[Floats, ScenarioCuts]:
        """Each scenario's exact cost and cut; `exact_cuts` says what an infinite cost comes with."""
        network = self.network
        totals, constants = np.empty(len(self.floors)), np.empty(len(self.floors))
        savings = np.empty_like(self.prices)
        self._pool.run(
            exact_cuts, network.cost, network.demand, network.capacity, np.flatnonzero(choice), self.prices,
            totals, constants, savings,
        )  # fmt: skip
        return totals, ScenarioCuts(constants, savings)

    def flow(self, scenario: int, choice: Flags) -> Floats:
        """The cheapest flow[open source, customer] of a scenario that fits.

        It starts from no prices, so that ties break alike in all scenarios and nobody changes site
        for nothing.
        """
        network, sources = self.network, np.flatnonzero(choice)
        demand = network.demand[scenario]
        flow = np.empty((len(sources), len(demand)))
        capacity, stranded = network.capacity[scenario, sources], np.empty(len(demand), dtype=bool)
        allocate(network.cost[scenario], demand, sources, capacity, np.zeros(len(sources)), flow, stranded)
        return flow

    def plan(self, choice: Flags) -> Plan:
        allocations = {}

        def allocate_share(scenarios: np.ndarray) -> None:
            for scenario in scenarios:
                allocations[scenario] = to_allocation(self.network, choice, self.flow(scenario, choice))

        self._pool.run(allocate_share)
        return Plan(choice[: self.network.site_count], tuple(allocations[key] for key in sorted(allocations)))


def to_allocation(network: Network, choice: Flags, flow: Floats) -> Allocation:
    sources = np.flatnonzero(choice)
    sites = np.where(sources < network.site_count, sources, CARRIER)
    customers, rows = np.nonzero(flow.T > 0)
    return Allocation(sites[rows], customers, flow[rows, customers])
