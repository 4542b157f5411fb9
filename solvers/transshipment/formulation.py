"""The paper's (12) to (21) in Pyomo: the readable statement, and the tests' reference."""

import numpy as np

from solvers.core.modelling import Formulation, pyomo
from solvers.transshipment.problem import Problem


def build_formulation(problem: Problem, by_period: bool = True) -> Formulation:
    """It minimises the loss of profit. Without `by_period`, each hub's flows are summed over the periods."""
    model, (scenarios, hubs, periods) = pyomo.ConcreteModel(), map(range, problem.loss.shape)
    lanes, spans = range(len(problem.hub)), [[period] for period in periods] if by_period else [list(periods)]
    lower, upper, working = problem.lower, problem.upper, problem.working
    model.is_open = pyomo.Var(
        hubs, domain=pyomo.Binary, bounds=lambda _, hub: (int(lower.is_open[hub]), int(upper.is_open[hub]))
    )
    model.is_booked = pyomo.Var(
        hubs, periods, domain=pyomo.Binary, bounds=lambda _, *at: (int(lower.is_booked[at]), int(upper.is_booked[at]))
    )
    # The paper's z is the sum of these two.
    model.handled = pyomo.Var(scenarios, lanes, range(len(spans)), domain=pyomo.NonNegativeReals)
    model.leftover = pyomo.Var(scenarios, lanes, range(len(spans)), domain=pyomo.NonNegativeReals)
    model.rules = pyomo.ConstraintList()
    for hub, period in model.is_booked:
        model.rules.add(model.is_booked[hub, period] <= model.is_open[hub])
    for day in scenarios:
        for amounts, ends in ((problem.supply, problem.origin), (problem.demand, problem.customer)):
            for end in np.unique(ends):
                own = [(day, lane, span) for lane in np.flatnonzero(ends == end).tolist() for span in range(len(spans))]
                model.rules.add(pyomo.quicksum(model.handled[at] + model.leftover[at] for at in own) == amounts[end])
        for hub in np.unique(problem.hub).tolist():
            for number, span in enumerate(spans):
                own = [(day, lane, number) for lane in np.flatnonzero(problem.hub == hub).tolist()]
                handled, leftover = (
                    pyomo.quicksum(flows[at] for at in own) for flows in (model.handled, model.leftover)
                )
                model.rules.add(
                    handled <= sum(working[day, hub, period] * model.is_booked[hub, period] for period in span)
                )
                model.rules.add(
                    handled + leftover <= problem.capacity[hub] * sum(model.is_booked[hub, period] for period in span)
                )
    chance, utility, external = problem.probability.tolist(), problem.utility.tolist(), problem.external_cost.tolist()
    model.loss = pyomo.Objective(
        expr=sum(problem.fixed_cost[hub] * model.is_open[hub] for hub in hubs)
        + sum(problem.period_cost[at] * model.is_booked[at] for at in model.is_booked)
        + pyomo.quicksum(
            chance[day]
            * (external[lane] * model.leftover[day, lane, span] - utility[day][lane] * model.handled[day, lane, span])
            for day, lane, span in model.handled
        )
    )
    return model
