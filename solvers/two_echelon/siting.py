"""The search over which sites to open."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.core.arrays import Flags
from solvers.core.threads import in_parallel
from solvers.two_echelon.trials import HOT, Trial, Workshop

# A site is swapped only for one of this many nearest of its kind.
SWAPS = 4
# Sets of sites tried at once. It is not the number of threads, so that those do not change the search.
BATCH = 4


class Siting:
    """Keeps the best trial of every set of sites that it has seen."""

    def __init__(self, workshop: Workshop, threads: int) -> None:
        self.workshop, self._threads = workshop, threads
        self.trials: dict[bytes, Trial] = {}
        self._keys = itertools.count()
        self._random = np.random.default_rng(workshop.clock.limits.seed)

    def ranked(self) -> list[Trial]:
        return sorted(self.trials.values(), key=lambda trial: trial.cost)

    def add(self, trial: Trial) -> None:
        if trial.sites not in self.trials or trial.cost < self.trials[trial.sites].cost:
            self.trials[trial.sites] = trial

    def explore(self, start: Trial, sweeps: int, must_stop: Callable[[], bool]) -> list[Trial]:
        """Descend from a set of sites by opening, closing and swapping. Returns the sets seen, the best first."""
        # A fresh start, since a trial that had more effort would beat better sites.
        current = self.workshop.rebuild(
            self.workshop.route(start.design, 0), start.design.is_open, sweeps, next(self._keys)
        )
        seen, tried = {current.sites: current}, {current.sites}
        waiting = self._neighbours(current, tried)
        while not must_stop() and (batch := [(sites, next(self._keys)) for sites in itertools.islice(waiting, BATCH)]):
            found = in_parallel(partial(self._rebuild, current, sweeps), batch, self._threads)
            for trial in found:
                seen[trial.sites] = min(trial, seen.get(trial.sites, trial), key=lambda each: each.cost)
            best = min(found, key=lambda trial: trial.cost)
            if best.cost < current.cost:
                current, waiting = best, self._neighbours(best, tried)
        for trial in seen.values():
            self.add(trial)
        return sorted(seen.values(), key=lambda trial: trial.cost)

    def race(self, trials: list[Trial], sweeps: int) -> None:
        """The better half goes on with twice the effort. The last two runs are both the winner's."""
        while trials:
            tasks = [(trial, next(self._keys)) for trial in (trials if len(trials) > 1 else trials * 2)]
            found = in_parallel(partial(self._improve, sweeps), tasks, self._threads)
            for trial in found:
                self.add(trial)
            trials, sweeps = sorted(found, key=lambda trial: trial.cost)[: len(trials) // 2], 2 * sweeps

    def shaken(self, trial: Trial, sweeps: int) -> Trial:
        """A few random changes away, for a descent that may end somewhere new."""
        for _ in range(3):
            if (sites := next(self._neighbours(trial, {trial.sites}), None)) is not None:
                trial = self.workshop.rebuild(trial, sites, sweeps, next(self._keys))
        return trial

    def _rebuild(self, parent: Trial, sweeps: int, task: tuple[Flags, int]) -> Trial:
        return self.workshop.rebuild(parent, task[0], sweeps, task[1])

    def _improve(self, sweeps: int, task: tuple[Trial, int]) -> Trial:
        return self.workshop.improve(task[0], sweeps, HOT, task[1])

    def _neighbours(self, trial: Trial, tried: set[bytes]) -> Iterator[Flags]:
        problem, is_open = self.workshop.problem, trial.design.is_open
        opened, closed = (
            np.flatnonzero(is_open & ~problem.must_open),
            np.flatnonzero(~is_open & problem.may_open),
        )
        changes = [[site] for site in (*opened, *closed)]
        for site in opened:
            peers = closed[problem.is_satellite[closed] == problem.is_satellite[site]]
            peers = peers[np.argsort(problem.kilometres[site, peers], kind="stable")]
            changes += [[site, peer] for peer in peers[:SWAPS]]
            # Where room is tight, a large site can only give way to two small ones, or they to it.
            changes += [
                [site, *pair]
                for pair in itertools.combinations(peers[:3], 2)
                if not self._can_flip(is_open, [site, pair[0]])
            ]
        for site in closed:
            peers = opened[problem.is_satellite[opened] == problem.is_satellite[site]]
            changes += [[site, *peers[np.argsort(problem.kilometres[site, peers], kind="stable")[:2]]]] * (
                len(peers) > 1
            )
        for at in self._random.permutation(len(changes)):
            sites = is_open.copy()
            sites[changes[at]] ^= True
            if sites.tobytes() not in tried and self.workshop.can_serve(sites):
                tried.add(sites.tobytes())
                yield sites

    def _can_flip(self, is_open: Flags, sites: list[np.integer]) -> bool:
        return self.workshop.can_serve(is_open ^ np.isin(np.arange(len(is_open)), sites))
