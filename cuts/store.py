"""Where the pool keeps its cuts, so that many can be evaluated or written as rows at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from opmodels._types import Floats, Ints
from opmodels.cuts.cut import RowCut
from opmodels.cuts.point import ModelPoint


class Rows(NamedTuple):
    """``A x <= upper`` with A in compressed rows."""

    first: Ints
    columns: Ints
    values: Floats
    upper: Floats

    def matrix(self, width: int) -> csr_array:
        return csr_array((self.values, self.columns, self.first), shape=(len(self.upper), width))


class CutStore(Protocol):
    """Cuts by number, in the order of their arrival.

    A ``layout`` comes from the compiled model, and says where its columns stand. Where a model's equations
    give a cut several equal forms, ``forms`` says which one is meant.
    """

    cuts: list[Any]

    def extend(self, cuts: Sequence[Any]) -> Ints:
        """Store the cuts and return their numbers."""

    def violations(self, numbers: Ints, point: Any) -> Floats:
        """Each cut's left side less its right side."""

    def open_forms(self, count: int) -> Ints:
        """Forms that :meth:`rows` replaces, in place, by those that it chooses."""

    def rows(self, numbers: Ints, forms: Ints, layout: Any, width: int) -> Rows: ...

    def add_multiples(self, numbers: Ints, forms: Ints, factors: Floats, layout: Any, total: Floats) -> None:
        """Add to ``total``, by column, each cut's coefficients times its factor."""


class RowStore:
    """The store of a model whose columns are all in the LP, and whose cuts have one form."""

    def __init__(self) -> None:
        self.cuts: list[RowCut] = []
        self._first, self._columns = np.zeros(64, np.int64), np.zeros(64, np.int64)
        self._weights, self._rhs = np.zeros(64), np.zeros(64)

    def extend(self, cuts: Sequence[RowCut]) -> Ints:
        start = len(self.cuts)
        if cuts:
            self.cuts += cuts
            used = int(self._first[start])
            self._first = put(self._first, start + 1, used + np.cumsum([len(cut.columns) for cut in cuts]))
            self._columns = put(self._columns, used, np.concatenate([cut.columns for cut in cuts]))
            self._weights = put(self._weights, used, np.concatenate([cut.weights for cut in cuts]))
            self._rhs = put(self._rhs, start, [cut.rhs for cut in cuts])
        return np.arange(start, len(self.cuts))

    def violations(self, numbers: Ints, point: ModelPoint) -> Floats:
        rows, cut_of = self._gather(numbers)
        return np.bincount(cut_of, rows.values * point.values[rows.columns], len(numbers)) - rows.upper

    def open_forms(self, count: int) -> Ints:
        return np.zeros(count, np.int64)

    def rows(self, numbers: Ints, forms: Ints, layout: None, width: int) -> Rows:
        return self._gather(numbers)[0]

    def add_multiples(self, numbers: Ints, forms: Ints, factors: Floats, layout: None, total: Floats) -> None:
        rows, cut_of = self._gather(numbers)
        total += np.bincount(rows.columns, rows.values * factors[cut_of], len(total))

    def _gather(self, numbers: Ints) -> tuple[Rows, Ints]:
        """The rows, and for each entry the place of its cut among them."""
        entries, cut_of = spread(self._first, numbers)
        first = cut_of.searchsorted(np.arange(len(numbers) + 1))
        return Rows(first, self._columns[entries], self._weights[entries], self._rhs[numbers]), cut_of


def spread(first: Ints, numbers: Ints) -> tuple[Ints, Ints]:
    """The ranges ``first[k]:first[k + 1]`` for k in ``numbers``, joined, and which k each entry has."""
    lengths = first[numbers + 1] - first[numbers]
    owner = np.repeat(np.arange(len(numbers)), lengths)
    return np.arange(len(owner)) + (first[numbers] - np.cumsum(lengths) + lengths)[owner], owner


def put(array: NDArray[Any], start: int, values: Sequence[float] | NDArray[Any]) -> NDArray[Any]:
    """The array with the values written from ``start``; a longer one if they do not fit."""
    end = start + len(values)
    if end > len(array):
        array = np.concatenate((array, np.zeros(end, array.dtype)))
    array[start:end] = values
    return array
