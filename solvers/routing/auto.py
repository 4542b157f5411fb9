"""Routes every scenario with PyVRP: first quickly, so that there is a plan, and then with the time that is left."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.core.threads import AnswerT, in_parallel
from solvers.routing.balancing import balanced
from solvers.routing.diagnosis import find_unservable
from solvers.routing.problem import Balance, Plan, Problem
from solvers.routing.task import Task, Tour, patience_for, split_into_tasks
from solvers.routing.timetable import plan_cost

FIRST_PATIENCE = 20
BALANCING_SHARE = 0.5


def solve_auto(
    problem: Problem, limits: Limits, observer: Observer[Plan] | None = None, balance: Balance | None = None
) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    if find_unservable(problem):
        monitor.raise_bound(np.inf)
        return monitor.result()
    router = _Router(problem, monitor)
    router.share_time(partial(router.improve, is_first=True), router.tasks, 0.2)
    # With fewer tasks than threads, the spare threads search the same ones from other seeds.
    repeats = max(1, limits.threads // max(len(router.tasks), 1))
    router.share_time(
        partial(router.improve, is_first=False), router.tasks * repeats, 1 - BALANCING_SHARE * bool(balance)
    )
    if monitor.objective == 0:
        monitor.raise_bound(0.0)
    if not balance:
        return monitor.result()
    even = router.share_time(lambda task, own: balanced(task, balance, own), router.tasks, 1.0)
    plan = router.plan({id(task): tours for task, tours in zip(router.tasks, even, strict=True)})
    cost = plan_cost(problem, plan)
    extra = max(cost / monitor.objective - 1, 0.0) if monitor.objective else 0.0
    monitor.messages.append(f"Evening out the vans' {balance.measure}s added {extra:.1%} to the cheapest routes found.")
    return replace(monitor.result(), plan=plan, objective=cost)


class _Router:
    def __init__(self, problem: Problem, monitor: Monitor[Plan]) -> None:
        self._problem, self._monitor, self._lock = problem, monitor, threading.Lock()
        self._by_scenario = split_into_tasks(problem)
        distinct = {id(task): task for tasks in self._by_scenario for task in tasks}
        self.tasks = sorted(distinct.values(), key=lambda task: len(task.stops))
        self._offer()

    def share_time(self, work: Callable[[Task, Limits], AnswerT], tasks: list[Task], share: float) -> list[AnswerT]:
        """In proportion to their sizes. What the small ones leave goes to those that follow."""
        clock: Monitor = Monitor(self._monitor.remaining_limits(share))
        waiting = np.cumsum([len(task.stops) for task in reversed(tasks)])[::-1]

        def run(number: int) -> AnswerT:
            own = min(1.0, clock.limits.threads * len(tasks[number].stops) / waiting[number])
            return work(tasks[number], replace(clock.remaining_limits(own), seed=clock.limits.seed + number))

        return in_parallel(run, range(len(tasks)), clock.limits.threads)

    def improve(self, task: Task, limits: Limits, is_first: bool) -> None:
        if limits.cancelled():
            return
        patience, start = (FIRST_PATIENCE, None) if is_first else (patience_for(task), task.tours)
        if tours := task.search(limits, patience, start, partial(self._keep, task)):
            self._keep(task, tours)

    def plan(self, tours: dict[int, list[Tour]]) -> Plan:
        days = [[route for task in tasks for route in task.routes(tours[id(task)])] for tasks in self._by_scenario]
        return Plan(tuple(tuple(sorted(routes, key=lambda route: route.depot)) for routes in days))

    def _keep(self, task: Task, tours: list[Tour]) -> None:
        cost = task.cost_of(tours)
        with self._lock:
            if cost < task.cost:
                task.tours, task.cost = tours, cost
                self._offer()

    def _offer(self) -> None:
        costs = [sum(task.cost for task in tasks) for tasks in self._by_scenario]
        tours = {id(task): task.tours for task in self.tasks}
        self._monitor.offer_plan(float(self._problem.probability @ costs), partial(self.plan, tours))
