"""How much freight the lanes and hubs can take at all."""

import numpy as np

from solvers.core.highs import solve_program
from solvers.core.limits import Limits
from solvers.core.programs import ProgramBuilder
from solvers.transshipment.problem import Problem


def most_deliverable(problem: Problem) -> float:
    """With every period booked that may be. Losses play no part, since leftovers go by outside carrier."""
    builder, unit = ProgramBuilder(), float(problem.demand.sum()) or 1.0
    flows = builder.add_columns(-np.ones(len(problem.hub)), upper=np.inf)
    room = problem.capacity * problem.upper.is_booked.sum(axis=1)
    for limits, ends in ((problem.supply, problem.origin), (problem.demand, problem.customer), (room, problem.hub)):
        builder.set(builder.add_rows(0.0, limits / unit)[ends], flows, 1.0)
    return -unit * solve_program(builder.build(), Limits()).bound
