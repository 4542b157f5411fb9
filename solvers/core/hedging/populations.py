"""Reference points from populations of good and diverse answers.

After Escobar-Vargas, Crainic, Rei and Wallace, "The Two-Echelon Multicommodity Location-Routing Problem with
Stochastic and Correlated Demands", sections 5.3 to 5.6.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
import scipy

from solvers.core.arrays import Floats, Integers
from solvers.core.hedging.engine import Candidate, Hedging

Strategy = Literal["classic", "probabilistic", "social", "clustering"]
# For each scenario, some of its answers.
Population = list[list[Candidate]]


class Judge(Protocol):
    """What only the model can say of first stages, which are rows."""

    def distances(self, stages: Floats) -> Floats:
        """Between each two, from 0 to 1."""

    def similarities(self, stages: Floats) -> Floats: ...

    def costs(self, stages: Floats) -> Floats:
        """[stage, scenario]. A fractional stage is rounded."""


@dataclass
class Populations:
    """The step that sets the reference."""

    strategy: Strategy
    judge: Judge
    size: int = 8
    elite: int = 3
    # A reference that stays the same so many times empties the local populations.
    patience: int = 3
    resets: int = 0
    _local: Population = field(default_factory=list)
    _unchanged: int = 0

    def __call__(self, state: Hedging) -> None:
        best = [candidates[:1] for candidates in state.found]
        if self.strategy == "classic":
            state.reference = _weighted(best, state.probability)
            return
        if self._unchanged >= self.patience:
            self._local, self._unchanged, self.resets = [], 0, self.resets + 1
        known = self._local or [[] for _ in state.found]
        self._local = [
            self._fittest(state, scenario, own + state.found[scenario]) for scenario, own in enumerate(known)
        ]
        choose: Callable[[Hedging, Population], Floats] = getattr(self, f"_{self.strategy}")
        reference = choose(state, [own[: self.elite] for own in self._local])
        if state.iteration == 1:
            plain = choose(state, best)
            with_elite, with_best = self.judge.costs(np.array([reference, plain])) @ state.probability
            if with_best < with_elite:
                reference, self._local = plain, best
        self._unchanged = self._unchanged + 1 if np.allclose(reference, state.reference) else 0
        state.reference = reference

    def _fittest(self, state: Hedging, scenario: int, candidates: list[Candidate]) -> list[Candidate]:
        """Ranked by quality and by diversity, as in (42). The best always stays."""
        dearest_first = sorted(candidates, key=lambda each: -each.cost)
        distinct = list({each.values.tobytes(): each for each in dearest_first}.values())
        quality = scipy.stats.rankdata([state.price(scenario, each) for each in distinct])
        diversity = scipy.stats.rankdata(-self.judge.distances(_stages(distinct)).mean(axis=1))
        fitness = quality + (1 + self.elite / self.size) * diversity
        fitness[quality.argmin()] = 0
        return [distinct[at] for at in np.argsort(fitness, kind="stable")[: self.size]]

    def _probabilistic(self, state: Hedging, population: Population) -> Floats:
        return _weighted(population, state.probability)

    def _social(self, state: Hedging, population: Population) -> Floats:
        """The third of the answers that are most like the others."""
        stages = _stages([each for own in population for each in own])
        weights = np.concatenate(
            [[chance / len(own)] * len(own) for own, chance in zip(population, state.probability, strict=True)]
        )
        kept = np.argsort(-self.judge.similarities(stages).sum(axis=1), kind="stable")[: len(stages) // 3 + 1]
        return np.asarray(np.average(stages[kept], axis=0, weights=weights[kept] + 1e-12))

    def _clustering(self, state: Hedging, population: Population) -> Floats:
        """One scenario stands for each group whose decisions suit one another."""
        stages, owners = (
            _stages([each for own in population for each in own]),
            np.repeat(range(len(population)), list(map(len, population))),
        )
        costs = self.judge.costs(stages) + stages @ state.extra.T
        best = np.array([costs[owners == scenario].min(axis=0) for scenario in range(len(population))])
        regret = np.maximum(best - best.diagonal(), 0.0)
        distance = regret + regret.T
        groups, weights = spectral_groups(distance, round(len(population) ** 0.5)), np.zeros(len(population))
        for group in np.unique(groups):
            members = np.flatnonzero(groups == group)
            weights[members[distance[np.ix_(members, members)].sum(axis=1).argmin()]] = state.probability[members].sum()
        return _weighted(population, weights)


def spectral_groups(distance: Floats, count: int) -> Integers:
    """Normalised spectral clustering, with Ward's method on the embedding."""
    if count < 2 or not distance.any():
        return np.zeros(len(distance), int)
    affinity = np.exp(-np.square(distance / np.median(distance[distance > 0])))
    scale = affinity.sum(axis=1) ** -0.5
    vectors = np.linalg.eigh(affinity * np.outer(scale, scale))[1][:, -count:]
    points = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
    return np.asarray(
        scipy.cluster.hierarchy.fcluster(scipy.cluster.hierarchy.linkage(points, "ward"), count, "maxclust")
    )


def _stages(candidates: list[Candidate]) -> Floats:
    return np.array([each.values for each in candidates])


def _weighted(population: Population, weights: Floats) -> Floats:
    return np.asarray(weights @ [_stages(own).mean(axis=0) for own in population])
