"""Which items to accept when the handlers' margins are uncertain.

After chapter 5 of Gobbato, "Stochastic Programming for City Logistics: New Models and Methods".
"""

from solvers.loading.extensive import solve_extensive
from solvers.loading.logsum import Logit, solve_logsum
from solvers.loading.problem import Plan, Problem
from solvers.loading.search import solve_auto
from solvers.loading.verify import verify

__all__ = ["Logit", "Plan", "Problem", "solve_auto", "solve_extensive", "solve_logsum", "verify"]
