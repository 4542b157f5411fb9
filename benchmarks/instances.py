"""Readers of the public routing instances."""

import csv
from pathlib import Path

import numpy as np
import vrplib

from solvers import routing, two_echelon


def _distances(points: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def read_contardo(path: Path) -> tuple[two_echelon.Problem, float]:
    """The problem, and the published upper bound."""
    rows = [[float(word) for word in line.split()] for line in path.read_text().splitlines() if line.strip()]
    (customers, satellites, _, van, truck, van_cost, truck_cost, _), (_, bound, rounding, factor) = rows[:2]
    assert rounding == 0
    demands, sites = np.array(rows[2 : 2 + int(customers)]), np.array(rows[2 + int(customers) :])
    count, size = len(sites), len(demands)
    problem = two_echelon.Problem(
        _distances(np.vstack([sites[:, 1:3], demands[:, 1:3]])), demands[None, :, 3], np.ones(1), np.ones((1, size)),
        np.ones(1), np.arange(count) < satellites, np.zeros(count, bool), sites[:, 4], sites[:, 3], np.zeros(count),
        np.zeros((size, count)), two_echelon.Vehicle(van, van_cost), two_echelon.Vehicle(truck, truck_cost, factor),
    )  # fmt: skip
    return problem, bound


def best_known(folder: Path) -> list[tuple[str, Path, float]]:
    with (folder / "bks.csv").open() as file:
        return [(row["instance"], folder / row["file"], float(row["bks"])) for row in csv.DictReader(file)]


def read_vrp(path: Path) -> routing.Problem:
    """A CVRP file, whose distances are rounded, or one of Solomon's, whose distances are cut to one decimal."""
    is_timed = path.suffix == ".txt"
    data = vrplib.read_instance(path, "solomon" if is_timed else "vrplib")
    exact, count = _distances(data["node_coord"].astype(float)), len(data["demand"]) - 1
    kilometres = np.floor(10 * exact) / 10 if is_timed else np.floor(exact + 0.5)
    windows = data["time_window"].astype(float) if is_timed else np.tile([0, np.inf], (count + 1, 1))
    return routing.Problem(
        kilometres, kilometres, 1, (routing.Orders(np.arange(count), np.zeros(count, int), data["demand"][1:] * 1.0),),
        np.ones(1), np.ones((1, count)), *windows[1:].T, data.get("service_time", np.zeros(count + 1))[1:] * 1.0,
        routing.Fleet(data["capacity"], latest_return=windows[0, 1]),
    )  # fmt: skip
