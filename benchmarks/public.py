"""Readers of the public bin packing, knapsack and TSPLIB cases."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from solvers import fleet, loading, tour


def optima(folder: Path) -> dict[str, float]:
    with (folder / "optima.csv").open() as file:
        return {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}


def falkenauer(data: Path) -> Iterator[tuple[fleet.Problem, float]]:
    words, best = iter((data / "packing" / "bpp" / "binpack1.txt").read_text().split()), optima(data / "packing")
    for _ in range(int(next(words))):
        name, capacity, count, _ = (next(words) for _ in range(4))
        parcels, one = -np.sort([-float(next(words)) for _ in range(int(count))]), np.ones(1)
        problem = fleet.Problem(
            float(capacity) * one, one, 0 * one, np.inf * one, (parcels,), *np.zeros((2, 1, 1)), one, one < 0
        )
        yield problem, best[name]


def pisinger(data: Path, name: str) -> tuple[loading.Problem, float]:
    count, capacity, *numbers = map(float, (data / "packing" / "knapsack" / name).read_text().split())
    profit, volume = np.reshape(numbers[: 2 * int(count)], (-1, 2)).T
    problem = loading.Problem(
        capacity, volume, profit, 0 * volume[:, None], np.zeros((1, 1)), np.ones(1), volume < 0, volume >= 0
    )
    return problem, optima(data / "packing")[name]


def tsplib(data: Path, name: str) -> tuple[tour.Problem, float]:
    head, body = (data / "tsplib" / name).read_text().replace("EOF", "").split("_SECTION")
    numbers = np.array(body.split(), dtype=float)
    if head.endswith("EDGE_WEIGHT"):
        cost = numbers.reshape(round(len(numbers) ** 0.5), -1)
    else:
        points = numbers.reshape(-1, 3)[:, 1:]
        cost = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5)
    return tour.Problem(cost[None, None], np.ones((1, len(cost))), np.ones(1)), optima(data / "tsplib")[Path(name).stem]
