"""The thesis's (4.1) to (4.9) in Pyomo, with counts in the first stage: the readable statement, and the reference."""

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.modelling import Formulation, pyomo
from solvers.fleet.problem import Problem


def possible_vehicles(problem: Problem, day: int) -> Integers:
    """The type of each. Two vehicles of a type that are at most half full could be one."""
    volumes = problem.parcels[day]
    useful = np.minimum(len(volumes), 2 * volumes.sum() // problem.capacity + 1)
    return np.arange(len(useful)).repeat(np.minimum(problem.most + problem.spot_count[day], useful).astype(int))


def build_formulation(problem: Problem) -> Formulation:
    """Every parcel fits some vehicle."""
    model, kinds, days = pyomo.ConcreteModel(), range(len(problem.cost)), range(len(problem.parcels))
    types, most = [possible_vehicles(problem, day).tolist() for day in days], problem.most_useful
    model.booked = pyomo.Var(kinds, domain=pyomo.NonNegativeIntegers)
    model.has_contract = pyomo.Var(
        kinds, domain=pyomo.Binary, bounds=lambda _, kind: (int(not problem.may_skip[kind]), 1)
    )
    model.spot = pyomo.Var(
        days, kinds, domain=pyomo.Integers, bounds=lambda _, *at: (0, min(problem.spot_count[at], len(types[at[0]])))
    )
    model.is_used = pyomo.Var([(day, number) for day in days for number in range(len(types[day]))], domain=pyomo.Binary)
    places = [(day, number, parcel) for day, number in model.is_used for parcel in range(len(problem.parcels[day]))]
    model.is_in = pyomo.Var(places, domain=pyomo.Binary)
    model.rules = pyomo.ConstraintList()
    for kind in kinds:
        model.rules.add(model.booked[kind] >= problem.least[kind] * model.has_contract[kind])
        model.rules.add(model.booked[kind] <= most[kind] * model.has_contract[kind])
    for day in days:
        volumes = problem.parcels[day].tolist()
        for parcel in range(len(volumes)):
            model.rules.add(sum(model.is_in[day, number, parcel] for number in range(len(types[day]))) == 1)
        for number, kind in enumerate(types[day]):
            load = sum(volume * model.is_in[day, number, parcel] for parcel, volume in enumerate(volumes))
            model.rules.add(load <= problem.capacity[kind] * model.is_used[day, number])
            if number and types[day][number - 1] == kind:
                model.rules.add(model.is_used[day, number] <= model.is_used[day, number - 1])
        for kind in kinds:
            used = sum(model.is_used[day, number] for number, own in enumerate(types[day]) if own == kind)
            model.rules.add(used <= model.booked[kind] + model.spot[day, kind])
    model.cost = pyomo.Objective(
        expr=sum(problem.cost[kind] * model.booked[kind] for kind in kinds)
        + sum(problem.probability[at[0]] * problem.spot_cost[at] * model.spot[at] for at in model.spot)
    )
    return model
