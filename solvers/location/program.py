"""The allocation for given open sources as one program for HiGHS, where no kernel is exact.

A customer has either common shares, the same in all scenarios, or daily ones. Splitting its demand
between the two gives the convex hull of "changed or not", which needs no big constant.
"""

import math

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.highs import solve_program, typical_size
from solvers.core.limits import Limits
from solvers.core.programs import ProgramBuilder
from solvers.location.network import Network
from solvers.location.stage import Outcome, outcome_of

NOISE = 1e-8


def refine_by_program(network: Network, choice: Flags, limits: Limits) -> Outcome:
    flows, bound, is_finished = solve_allocation(network, choice, limits)
    return outcome_of(network, choice, flows, bound, can_improve=not is_finished)


def solve_allocation(network: Network, choice: Flags, limits: Limits) -> tuple[Floats | None, float, bool]:
    """The best flows found, a bound on their cost, and whether HiGHS got to the end."""
    cost, demand = network.cost[:, choice], network.demand
    if not demand.any():
        return np.zeros(cost.shape), 0.0, True
    has_demand, is_allowed = (demand > 0)[:, None], np.isfinite(cost)
    totals = np.where(is_allowed, cost, 0.0) * demand[:, None]
    is_daily = is_allowed & has_demand & (network.change_limit != 0)
    is_common = np.asarray((is_allowed | ~has_demand).all(axis=0) & demand.any(axis=0))
    is_common &= network.change_limit is not None
    if not (is_daily.any() or is_common.any()):
        return None, math.inf, True

    builder, whole = ProgramBuilder(), network.single_source
    mean_totals = (1 - network.risk.weight) * network.risk.probability[:, None, None] * totals
    daily = builder.add_columns(mean_totals[is_daily], is_integer=whole)
    common = builder.add_columns(mean_totals.sum(axis=0)[is_common], is_integer=whole)
    _add_demand_rows(builder, network, is_daily, daily, is_common, common)

    def add_sums(rows: np.ndarray, weights: Floats) -> None:
        """Add weights x shares to rows; both broadcast to [scenario, source, customer]."""
        rows, weights = np.broadcast_to(rows, cost.shape), np.broadcast_to(weights, cost.shape)
        builder.set(rows[is_daily], daily, weights[is_daily])
        builder.set(rows[:, is_common], common, weights[:, is_common])

    scale = np.maximum(demand.max(axis=1), 1e-300)[:, None]
    capacity = network.capacity[:, choice] / scale
    add_sums(builder.add_rows(-np.inf, capacity).reshape(*capacity.shape, 1), (demand / scale)[:, None])
    if (risk := network.risk).weight:
        unit = typical_size(totals)
        rows = builder.add_rows(-np.inf, np.zeros(len(demand)))
        add_sums(rows[:, None, None], totals / unit)
        builder.set(rows, builder.add_columns(unit * risk.weight, upper=np.inf), -1)
        excess = builder.add_columns(unit * risk.weight * risk.probability / (1 - risk.level), upper=np.inf)
        builder.set(rows, excess, -1)

    answer = solve_program(builder.build(), limits)
    if answer.values is None:
        return None, answer.bound, answer.is_finished
    values = answer.values.round() if whole else np.where(answer.values > NOISE, answer.values, 0.0)
    shares = np.zeros(cost.shape)
    shares[is_daily] = values[daily]
    shares[:, is_common] += values[common]
    flows = shares * (demand / np.maximum(shares.sum(axis=1), NOISE))[:, None]
    return flows, answer.bound, answer.is_finished


def _add_demand_rows(
    builder: ProgramBuilder, network: Network, is_daily: Flags, daily: np.ndarray, is_common: Flags, common: np.ndarray
) -> None:
    limit, has_demand = network.change_limit, network.demand > 0
    is_active = np.asarray(has_demand.any(axis=0))
    if limit != 0:
        wanted = has_demand * float(limit is None)
        daily_rows = builder.add_rows(wanted, wanted).reshape(has_demand.shape)
        scenarios, _, customers = np.nonzero(is_daily)
        builder.set(daily_rows[scenarios, customers], daily, 1)
    if limit is not None:
        common_rows = builder.add_rows(is_active, is_active)
        builder.set(common_rows[np.nonzero(is_common)[1]], common, 1)
    if limit:
        changed = builder.add_columns(np.full(len(is_active), network.change_penalty), is_integer=True)
        builder.set(common_rows, changed, 1)
        builder.set(daily_rows, changed, -1.0 * has_demand)
        builder.set(builder.add_rows(0, limit), changed, 1)
