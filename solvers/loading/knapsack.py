"""An exact knapsack on real numbers.

It starts from the greedy filling, and lets items in or out from the margin outwards. It keeps only those fillings that
no other beats and that could still be the best: the expanding core of Pisinger, "A Minimal Algorithm for the 0-1
Knapsack Problem".
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.monitor import Monitor

# Fillings kept at one step, and at all steps together. Dropping any weakens the bound.
MOST_AT_ONCE, MOST_IN_ALL = 1_000_000, 60_000_000
# For each step: its item, each filling's earlier one, and whether the item changed sides.
Steps = list[tuple[int, Integers, Flags]]


def fill(
    value: Floats, volume: Floats, room: float, base: float, monitor: Monitor, build: Callable[[Flags], object]
) -> None:
    """Values and volumes are positive. The monitor gets the negative of `base` and the value."""
    order = np.argsort(-value / volume, kind="stable")
    value, volume, steps = value[order], volume[order], Steps()
    margin = int(np.searchsorted(volume.cumsum(), room, side="right"))
    # With a last rate of 0 when no item is left to let in; and as the one before the first, none is left to let out.
    rates = np.append(value / volume, [0.0, np.inf])

    def chosen(step_count: int, position: int) -> object:
        is_in = np.arange(len(order)) < margin
        for item, earlier, is_changed in reversed(steps[:step_count]):
            is_in[item] ^= is_changed[position]
            position = earlier[position]
        return build(is_in[order.argsort()])

    used, earned = np.array([volume[:margin].sum()]), np.array([base + value[:margin].sum()])
    relaxed, dropped, stored = earned[0] + (room - used[0]) * rates[margin], -np.inf, 0
    monitor.offer_plan(-earned[0], partial(chosen, 0, 0))
    monitor.raise_bound(-relaxed)
    inside, outside = margin - 1, margin
    while len(used) and (inside >= 0 or outside < len(order)):
        if monitor.must_stop:
            return
        is_added = inside < 0 or (outside < len(order) and outside - margin < margin - inside)
        item, sign = (outside, 1) if is_added else (inside, -1)
        inside, outside = inside - (not is_added), outside + is_added
        if (at_most := relaxed - abs(value[item] - rates[margin] * volume[item])) <= -monitor.cutoff(monitor.objective):
            dropped = max(dropped, at_most)
            continue
        count = len(used)
        used, earned = np.append(used, used + sign * volume[item]), np.append(earned, earned + sign * value[item])
        kept = _unbeaten(used, earned)
        spare = room - used[kept]
        bounds = earned[kept] + spare * np.where(spare >= 0, rates[outside], rates[inside])
        is_kept = bounds > -monitor.cutoff(monitor.objective)
        if is_kept.sum() > (most := min(MOST_AT_ONCE, max((MOST_IN_ALL - stored) // 100, 1_000))):
            is_kept[np.argpartition(-bounds, most)[most:]] = False
        # The last that fits earns the most.
        if (best := int((spare >= 0).sum()) - 1) >= 0 and -earned[kept[best]] < monitor.objective:
            is_kept[best] = True
        dropped, kept = max(dropped, bounds[~is_kept].max(initial=-np.inf)), kept[is_kept]
        steps.append((item, (kept % count).astype(np.int32), kept >= count))
        used, earned, stored = used[kept], earned[kept], stored + len(kept)
        if (best := int((used <= room).sum()) - 1) >= 0:
            monitor.offer_plan(-earned[best], partial(chosen, len(steps), best))
    monitor.raise_bound(min(-dropped, monitor.objective))


def _unbeaten(used: Floats, earned: Floats) -> Integers:
    order = np.argsort(used, kind="stable")
    order = order[np.append(True, earned[order[1:]] > np.maximum.accumulate(earned[order])[:-1])]
    return np.asarray(order[np.append(used[order[:-1]] < used[order[1:]], True)])
