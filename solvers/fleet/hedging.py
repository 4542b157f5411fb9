"""The progressive hedging of section 4.4. Each vehicle that could be booked is a variable: the first so many are 1."""

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.hedging.costs import Multipliers, together
from solvers.core.hedging.engine import Candidate, Hedging, hedge, mean_reference
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.fleet.packing import pack_buying
from solvers.fleet.problem import Plan, Problem
from solvers.fleet.recourse import Recourse
from solvers.fleet.search import solve_auto

# The thesis's iterations, the agreement from which costs are scaled, and the rate of that. It gives no growth.
ITERATIONS, AGREEMENT, RATE, GROWTH = 200, 0.75, 1.1, 1.1


def solve_hedging(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor, model = Monitor(limits, observer), _Model(problem)
    state = Hedging.start(problem.probability, model.unary(problem.least * ~problem.may_skip), model.unary(model.most))
    multipliers = Multipliers(problem.cost[model.types] / 10, GROWTH)
    steps = [mean_reference, together(multipliers, model.scale_costs), model.fix_bundles]
    monitor.messages.append(
        hedge(state, model.solve_scenario, steps, ITERATIONS, Monitor(monitor.remaining_limits(0.7)))
    )
    least, most = (problem.allowed(model.counts(own)) for own in (state.lower, state.upper))
    if state.is_done:
        recourse = Recourse(problem, monitor)
        for more in range(int((most - least).max()), -1, -1):
            _offer(problem, monitor, recourse.plan(problem.allowed(np.minimum(least + more, most)), monitor.objective))
    if monitor.result().plan is None:
        if not state.found:
            monitor.messages.append("The recommended method found the plan instead.")
        restricted = problem.with_counts(least, most) if state.found else problem
        _offer(problem, monitor, solve_auto(restricted, monitor.remaining_limits()).plan)
    return monitor.result()


def _offer(problem: Problem, monitor: Monitor[Plan], plan: Plan | None) -> None:
    if plan is not None:
        monitor.offer_plan(problem.cost_of(plan), lambda: plan)


class _Model:
    def __init__(self, problem: Problem) -> None:
        useful = 2 * max(own.sum() for own in problem.parcels) // problem.capacity + 1
        self._problem, self.most = problem, np.minimum(problem.most_useful, np.maximum(useful, problem.least))
        self.types = np.arange(len(self.most)).repeat(self.most.astype(int))
        self._numbers = np.arange(len(self.types)) - np.searchsorted(self.types, self.types)
        self._factors = np.ones((len(problem.parcels), len(self.most)))

    def unary(self, counts: Floats) -> Floats:
        return np.asarray(self._numbers < counts[self.types], dtype=float)

    def counts(self, values: Floats) -> Floats:
        return np.bincount(self.types, values, len(self.most)).astype(float)

    def solve_scenario(self, scenario: int, state: Hedging, limits: Limits) -> list[Candidate]:
        """By the greedy packer, as in the thesis. It sees each type's booked and spot vehicles in order of price."""
        problem, width = self._problem, int(self.most.max()) + 1
        own = np.where(state.upper > 0, problem.cost[self.types] + state.extra[scenario], np.inf)
        prices, spots = np.full((len(self.most), width), np.inf), np.arange(len(problem.parcels[scenario]))
        prices[self.types, self._numbers] = np.where(state.lower > 0, 0.0, own).clip(0)
        spot = np.where(spots < problem.spot_count[scenario][:, None], problem.spot_cost[scenario][:, None], np.inf)
        offers = np.hstack([prices, spot[:, : 2 * width + len(spots) // 4]])
        order = offers.argsort(axis=1, kind="stable")
        if (
            packing := pack_buying(problem.parcels[scenario], problem.room, np.take_along_axis(offers, order, 1))
        ) is None:
            return []
        used = ((np.arange(order.shape[1]) < packing.counts[:, None]) & (order < width)).sum(axis=1)
        booked = problem.allowed(np.maximum(used, (prices == 0).sum(axis=1)))
        cost = problem.cost @ booked + problem.spot_cost[scenario] @ np.maximum(packing.counts - booked, 0)
        return [Candidate(self.unary(booked), float(cost))]

    def scale_costs(self, state: Hedging) -> None:
        """(4.46): a type gets dearer where a scenario books more of it than the mean, and cheaper where fewer."""
        if len(self.types) and state.is_agreed.mean() >= AGREEMENT:
            away = [self.counts(own) for own in state.choices] - self.counts(state.reference)
            self._factors *= RATE ** np.sign(away.round(9))
        state.extra = (self._problem.cost * (self._factors - 1))[:, self.types]

    def fix_bundles(self, state: Hedging) -> None:
        """(4.47) and (4.48). Once at most one type is in doubt, its counts can be tried in turn."""
        state.lower, state.upper = state.choices.min(axis=0), state.choices.max(axis=0)
        state.is_done = len(set(self.types[state.lower < state.upper])) <= 1
