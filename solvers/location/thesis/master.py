"""The mixed-integer master problem of the Benders and L-shaped methods."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.highs import solve_program, typical_size
from solvers.core.limits import Limits
from solvers.core.programs import ProgramBuilder
from solvers.location.network import Network


@dataclass(frozen=True)
class Cut:
    """The sum of some estimates + savings @ choice >= constant."""

    estimates: tuple[int, ...]
    savings: Floats
    constant: float


class IntegerMaster:
    """It is solved from the start in each iteration, as in the thesis."""

    def __init__(self, network: Network, estimate_count: int, kept_scenarios: Integers, floors: Floats) -> None:
        self.cuts: list[Cut] = []
        self.requirements = list(network.requirements)
        self._network, self._estimate_count, self._kept = network, estimate_count, kept_scenarios
        self._unit = typical_size(floors) / 128

    def solve(self, limits: Limits) -> tuple[Flags | None, float]:
        """The best choice found, and a bound."""
        network, builder = self._network, ProgramBuilder()
        choice = builder.add_columns(network.fixed_cost, network.lower, network.upper, is_integer=True)
        estimates = builder.add_columns(np.full(self._estimate_count, self._unit), upper=np.inf)
        for weights, limit in self.requirements:
            scale = max(np.abs(weights).max(), abs(limit)) or 1.0
            builder.set(builder.add_rows(limit / scale, np.inf), choice, weights / scale)
        if self.cuts:
            rows = builder.add_rows(np.array([cut.constant for cut in self.cuts]) / self._unit, np.inf)
            builder.set(rows[:, None], choice, np.array([cut.savings for cut in self.cuts]) / self._unit)
            counts = [len(cut.estimates) for cut in self.cuts]
            builder.set(rows.repeat(counts), estimates[np.concatenate([cut.estimates for cut in self.cuts])], 1)
        for scenario in self._kept:
            self._add_scenario(builder, choice, scenario)
        answer = solve_program(builder.build(), limits)
        return None if answer.values is None else answer.values[choice] > 0.5, answer.bound

    def drop_dominated(self, points: Flags) -> None:
        """Drop each cut that one other cut on the same estimates is as high as at all the points."""
        kept: dict[tuple[int, ...], list[tuple[Cut, Floats]]] = {}
        for cut in self.cuts:
            heights, rivals = cut.constant - points @ cut.savings, kept.setdefault(cut.estimates, [])
            if not any((other >= heights).all() for _, other in rivals):
                rivals[:] = [*((rival, other) for rival, other in rivals if (other > heights).any()), (cut, heights)]
        self.cuts = [cut for rivals in kept.values() for cut, _ in rivals]

    def _add_scenario(self, builder: ProgramBuilder, choice: Integers, scenario: int) -> None:
        """Partial decomposition: this scenario's allocation stays in the master."""
        network = self._network
        cost, demand = network.cost[scenario], network.demand[scenario]
        sources, customers = np.nonzero(np.isfinite(cost) & (demand > 0))
        shares = builder.add_columns(network.risk.probability[scenario] * cost[sources, customers] * demand[customers])
        builder.set(builder.add_rows(demand > 0, demand > 0)[customers], shares, 1)
        rows, scale = builder.add_rows(-np.inf, np.zeros(len(choice))), demand.max() or 1.0
        builder.set(rows[sources], shares, demand[customers] / scale)
        builder.set(rows, choice, -network.capacity[scenario] / scale)
