"""The whole model as flows, for days that are small.

A vehicle is a path from load 0 upwards, with an arc for each parcel, the largest first. This is the arc-flow model of
Valério de Carvalho, "Exact Solution of Bin-Packing Problems Using Column Generation and Branch-and-Bound".
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.highs import solve_program
from solvers.core.monitor import Monitor
from solvers.core.programs import ProgramBuilder
from solvers.fleet.problem import Packing, Plan, Problem

MOST_ARCS = 40_000


@dataclass(frozen=True)
class _Graph:
    loads: Floats  # [node]
    tails: Integers  # [arc]
    heads: Integers
    sizes: Integers  # [arc], its position among the distinct volumes
    wanted: Integers  # [size], how many parcels have it


def solve_exactly(problem: Problem, monitor: Monitor[Plan]) -> bool:
    """Returns False if the model would be too large."""
    graphs: list[_Graph] = []
    for volumes in problem.parcels:
        if (graph := _graph(volumes, problem.room.max(), MOST_ARCS - sum(len(own.tails) for own in graphs))) is None:
            return False
        graphs.append(graph)
    builder, most = ProgramBuilder(), problem.most_useful
    booked = builder.add_columns(problem.cost, 0.0, most, True)
    has_contract = builder.add_columns(0.0, ~problem.may_skip, 1.0, True)
    for limit, sides in ((problem.least, (0 * most, np.inf)), (most, (-np.inf, 0 * most))):
        builder.set(rows := builder.add_rows(*sides), booked, 1.0)
        builder.set(rows, has_contract, -limit)
    columns = [_add_day(builder, problem, day, graph, booked) for day, graph in enumerate(graphs)]

    def offer(values: Floats) -> None:
        whole = values.round().astype(int)
        days = (_read_day(graph, whole[arcs], whole[ends]) for graph, (arcs, ends) in zip(graphs, columns, strict=True))
        plan = Plan(whole[booked].astype(float), tuple(days))
        monitor.offer_plan(problem.cost_of(plan), lambda: plan)

    limits = monitor.remaining_limits()
    # HiGHS need not find a plan as good as ours, only the bound that proves it.
    stopping = replace(limits, cancelled=lambda: limits.cancelled() or monitor.is_proven)
    answer = solve_program(builder.build(), stopping, offer, monitor.raise_bound)
    if answer.values is not None:
        offer(answer.values)
    monitor.raise_bound(answer.bound)
    return True


def _graph(volumes: Floats, room: float, most_arcs: int) -> _Graph | None:
    # Loads that differ only by rounding share a node.
    nodes, loads, arcs, counts = {0: 0}, [0.0], set[tuple[int, int, int]](), Counter(volumes.tolist())
    for size, (volume, count) in enumerate(counts.items()):
        for start in range(len(loads)):
            tail = start
            for _ in range(count):
                if (load := loads[tail] + volume) > room:
                    break
                head = nodes.setdefault(round(load / room * 1e13), len(loads))
                if head == tail or len(arcs) > most_arcs:
                    return None
                loads += [load] * (head == len(loads))
                arcs.add((tail, head, size))
                tail = head
    tails, heads, sizes = np.array(sorted(arcs), dtype=int).reshape(-1, 3).T
    return _Graph(np.array(loads), tails, heads, sizes, np.array(list(counts.values()), dtype=int))


def _add_day(
    builder: ProgramBuilder, problem: Problem, day: int, graph: _Graph, booked: Integers
) -> tuple[Integers, Integers]:
    """The columns of its arcs, and of the vehicles [node, type] that end with each load."""
    count, chance = len(problem.parcels[day]), problem.probability[day]
    arcs = builder.add_columns(0.0, 0.0, graph.wanted[graph.sizes], True)
    fits = (graph.loads[:, None] <= problem.room) & (graph.loads[:, None] > 0)
    ends = builder.add_columns(0.0, 0.0, count * fits, True).reshape(fits.shape)
    spot = builder.add_columns(chance * problem.spot_cost[day], 0.0, np.minimum(problem.spot_count[day], count), True)
    nodes = builder.add_rows(np.where(graph.loads > 0, 0.0, -np.inf), 0.0)
    builder.set(nodes[graph.heads], arcs, 1.0)
    builder.set(nodes[graph.tails], arcs, -1.0)
    builder.set(nodes[:, None], ends, -1.0)
    builder.set(builder.add_rows(graph.wanted, np.inf)[graph.sizes], arcs, 1.0)
    types = builder.add_rows(-np.inf, np.zeros(len(booked)))
    builder.set(types, ends, 1.0)
    builder.set(types, [booked, spot], -1.0)
    return arcs, ends


def _read_day(graph: _Graph, flows: Integers, ends: Integers) -> Packing:
    entering, vehicles = defaultdict(list), defaultdict(list)
    for arc in np.arange(len(flows)).repeat(flows):
        entering[graph.heads[arc]].append(arc)
    nodes, types = np.indices(ends.shape).reshape(2, -1).repeat(ends.ravel(), axis=1)
    for number, node in enumerate(nodes):
        while node:
            arc = entering[node].pop()
            vehicles[graph.sizes[arc]].append(number)
            node = graph.tails[arc]
    vehicle = [number for size, count in enumerate(graph.wanted) for number in vehicles[size][:count]]
    return Packing.of(types, np.array(vehicle, dtype=int), ends.shape[1])
