"""The thesis's (5.1) to (5.5) in Pyomo: the readable statement, and the tests' reference."""

import numpy as np

from solvers.core.modelling import Formulation, pyomo
from solvers.loading.problem import Problem


def build_formulation(problem: Problem) -> Formulation:
    """It minimises the loss of profit."""
    model, items, days = pyomo.ConcreteModel(), range(len(problem.volume)), range(len(problem.probability))
    handlers = [np.flatnonzero(np.isfinite(own)).tolist() for own in problem.handling]
    model.is_accepted = pyomo.Var(
        items,
        domain=pyomo.Binary,
        bounds=lambda _, item: (int(problem.must_accept[item]), int(problem.may_accept[item])),
    )
    choices = [(day, item, handler) for day in days for item in items for handler in handlers[item]]
    model.share = pyomo.Var(choices, bounds=(0, 1))
    model.rules = pyomo.ConstraintList()
    model.rules.add(sum(problem.volume[item] * model.is_accepted[item] for item in items) <= problem.capacity)
    for day in days:
        for item in items:
            model.rules.add(model.is_accepted[item] == sum(model.share[day, item, each] for each in handlers[item]))
    chance, handling, variation = problem.probability.tolist(), problem.handling.tolist(), problem.variation.tolist()
    model.loss = pyomo.Objective(
        expr=-sum(problem.profit[item] * model.is_accepted[item] for item in items)
        - pyomo.quicksum(
            chance[day] * (handling[item][handler] + variation[day][handler]) * model.share[day, item, handler]
            for day, item, handler in choices
        )
    )
    return model
