"""Assembles a sparse program from blocks of columns and rows."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solvers.core.arrays import Integers
from solvers.core.highs import Program


class ProgramBuilder:
    """Every argument is broadcast, so one call adds a whole block."""

    def __init__(self) -> None:
        self._columns: list[np.ndarray] = [np.empty((4, 0))]
        self._rows: list[np.ndarray] = [np.empty((2, 0))]
        self._entries: list[np.ndarray] = [np.empty((3, 0))]

    def add_columns(
        self, cost: ArrayLike, lower: ArrayLike = 0.0, upper: ArrayLike = 1.0, is_integer: bool = False
    ) -> Integers:
        return self._append(self._columns, cost, lower, upper, is_integer)

    def add_rows(self, lower: ArrayLike, upper: ArrayLike) -> Integers:
        return self._append(self._rows, lower, upper)

    def set(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        self._append(self._entries, rows, columns, values)

    def build(self) -> Program:
        (cost, lower, upper, is_integer), limits = np.hstack(self._columns), np.hstack(self._rows)
        rows, columns, values = np.hstack(self._entries)
        matrix = sparse.csc_array((values, (rows.astype(int), columns.astype(int))), (limits.shape[1], len(cost)))
        matrix.eliminate_zeros()
        return Program(cost, lower, upper, is_integer > 0, matrix, *limits)

    @staticmethod
    def _append(blocks: list[np.ndarray], *fields: ArrayLike) -> Integers:
        start = sum(block.shape[1] for block in blocks)
        blocks.append(np.array([field.ravel() for field in np.broadcast_arrays(*fields)], dtype=float))
        return np.arange(start, start + blocks[-1].shape[1])
