"""Which scheduled services to run when travel times are uncertain.

After Lanza, Crainic, Rei and Ricciardi, "Service Network Design Problem with Quality Targets and Stochastic Travel
Times".
"""

from solvers.service_network.design import solve_auto
from solvers.service_network.extensive import solve_extensive
from solvers.service_network.hedging import solve_hedging
from solvers.service_network.problem import Itinerary, Legs, Penalty, Plan, Problem, Shipments
from solvers.service_network.verify import verify

__all__ = [
    "Itinerary",
    "Legs",
    "Penalty",
    "Plan",
    "Problem",
    "Shipments",
    "solve_auto",
    "solve_extensive",
    "solve_hedging",
    "verify",
]
