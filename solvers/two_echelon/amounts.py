"""The most that given vans and trucks can carry: a maximum flow from satellites through both to the CDCs."""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.threads import kernel
from solvers.two_echelon.data import Data


@kernel
def most_carried(data: Data, day: int, satellite: Integers, centre: Integers, van: Integers, truck: Integers) -> Floats:
    """By customer. One with van -1 gets nothing."""
    count, sites = len(van), len(data.capacity)
    # Nodes are sites, vans and trucks, and then the source and the sink. All but those two have one arc of their own.
    source, sink, arcs = sites + 2 * count, sites + 2 * count + 1, sites + 3 * count
    tail, head, room, flow = np.zeros(arcs, np.int64), np.zeros(arcs, np.int64), np.zeros(arcs), np.zeros(arcs)
    for customer in range(count):
        if van[customer] >= 0:
            start, end = satellite[customer], centre[customer]
            small, large = sites + van[customer], sites + count + truck[customer]
            path = (start, small, source + customer, large, end)
            nodes = (source, start, small, large, end, sink)
            limits = (
                data.capacity[start],
                data.van_capacity,
                data.demand[day, customer],
                data.truck_capacity,
                data.capacity[end],
            )
            amount = data.demand[day, customer]
            for step, arc in enumerate(path):
                tail[arc], head[arc], room[arc] = nodes[step], nodes[step + 1], limits[step]
                if room[arc] - flow[arc] + data.dust < amount:
                    amount = max(room[arc] - flow[arc], 0.0)
            for arc in path:
                flow[arc] += amount
    reached_by = np.empty(sink + 1, np.int64)
    while True:
        reached_by[:] = -1
        reached_by[source], is_growing = arcs, True
        while is_growing and reached_by[sink] < 0:
            is_growing = False
            for arc in range(arcs):
                if reached_by[tail[arc]] >= 0 > reached_by[head[arc]] and room[arc] - flow[arc] > data.dust:
                    reached_by[head[arc]], is_growing = arc, True
                elif reached_by[head[arc]] >= 0 > reached_by[tail[arc]] and flow[arc] > data.dust:
                    reached_by[tail[arc]], is_growing = arc, True
        if reached_by[sink] < 0:
            break
        amount = np.inf
        for is_sending in (False, True):
            node = sink
            while node != source:
                arc = reached_by[node]
                is_forward = head[arc] == node
                if is_sending:
                    flow[arc] += amount if is_forward else -amount
                else:
                    amount = min(amount, room[arc] - flow[arc] if is_forward else flow[arc])
                node = tail[arc] if is_forward else head[arc]
    carried = flow[source:]
    for customer in range(count):
        carried[customer] = min(carried[customer], data.demand[day, customer]) if carried[customer] > data.dust else 0.0
    return carried
