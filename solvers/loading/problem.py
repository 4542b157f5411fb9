"""The loading problem and its plans."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Problem:
    capacity: float
    volume: Floats  # [item]
    profit: Floats  # [item]
    handling: Floats  # [item, handler], minus infinity where the handler does not take the item
    variation: Floats  # [scenario, handler]
    probability: Floats
    must_accept: Flags  # [item]
    may_accept: Flags  # [item]; never one that no handler takes

    def expected_profits(self) -> Floats:
        """Of each item, with its best handler in each scenario."""
        handling = np.where(self.may_accept[:, None], self.handling, 0.0)
        days = zip(self.probability, self.variation, strict=True)
        return np.asarray(self.profit + sum(chance * (handling + own).max(axis=1) for chance, own in days))

    def plan(self, is_accepted: Flags) -> "Plan":
        handling = self.handling[is_accepted]
        return Plan(is_accepted, np.array([(handling + own).argmax(axis=1) for own in self.variation]))

    def handling_profits(self, plan: "Plan") -> Floats:
        """[scenario, accepted item]"""
        usual = self.handling[np.flatnonzero(plan.is_accepted), plan.handler]
        return np.asarray(usual + np.take_along_axis(self.variation, plan.handler, axis=1))


@dataclass(frozen=True)
class Plan:
    is_accepted: Flags  # [item]
    handler: Integers  # [scenario, accepted item]
