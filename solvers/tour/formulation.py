"""The thesis's flow formulation, (6.8) to (6.17), in Pyomo: the readable statement, and the tests' reference."""

import numpy as np

from solvers.core.modelling import Formulation, pyomo
from solvers.tour.problem import Problem


def build_formulation(problem: Problem, legs: list[tuple[int, int]]) -> Formulation:
    """Every stop has some of these legs in and out, and each of them has a path in every scenario."""
    model, count = pyomo.ConcreteModel(), problem.stop_count
    model.is_driven = pyomo.Var(legs, domain=pyomo.Binary)
    # The van leaves with a token for each other stop, so a loop that misses the start cannot be fed.
    model.tokens = pyomo.Var(legs, bounds=(0, count - 1))
    model.rules, model.takes, terms = pyomo.ConstraintList(), pyomo.VarList(bounds=(0, 1)), []
    for stop in range(count):
        leaving, entering = ([leg for leg in legs if leg[end] == stop] for end in (0, 1))
        for own in (leaving, entering):
            model.rules.add(sum(model.is_driven[leg] for leg in own) == 1)
        if stop:
            model.rules.add(sum(model.tokens[leg] for leg in entering) - sum(model.tokens[leg] for leg in leaving) == 1)
    for leg in legs:
        model.rules.add(model.tokens[leg] <= (count - 1) * model.is_driven[leg])
    for day, chance in enumerate(problem.probability.tolist()):
        costs = problem.costs_in(day)
        for leg in legs:
            paths = [(cost, model.takes.add()) for cost in costs[:, *leg].tolist() if np.isfinite(cost)]
            model.rules.add(sum(takes for _, takes in paths) == model.is_driven[leg])
            terms += [chance * cost * takes for cost, takes in paths]
    model.cost = pyomo.Objective(expr=pyomo.quicksum(terms))
    return model
