"""When a solve must stop, and what it may use."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field

DEFAULT_SECONDS = 300.0
DEFAULT_GAP = 1e-6


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Limits:
    seconds: float = DEFAULT_SECONDS
    gap: float = DEFAULT_GAP
    seed: int = 0
    threads: int = field(default_factory=available_cores)
    cancelled: Callable[[], bool] = lambda: False
    # A method may stop once it has proven that no plan costs less than this.
    cutoff: float = math.inf
