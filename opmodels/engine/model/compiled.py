"""A Pyomo model as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from opmodels._types import Floats, Ints, Model
from opmodels.cuts.conversion import as_rows
from opmodels.cuts.cut import BaseCut, RowCut
from opmodels.cuts.point import INTEGRALITY_TOLERANCE, ModelPoint
from opmodels.cuts.store import CutStore, RowStore
from opmodels.engine.model.reserve import Reserve
from opmodels.solvers.protocol import Program


@dataclass(kw_only=True)
class Compiled:
    """A model as a minimisation.

    The methods say how separators see it: as plain variables and sparse rows. A model with more structure,
    such as a route, overrides them.

    Attributes
    ----------
    sign, offset
        The model's objective is ``sign * (program.cost @ values + offset)``.
    variables, constraints
        The Pyomo objects of the columns and rows, as they were compiled.
    first_priced
        The columns from this one on are at least zero, and may wait outside the LP until they are priced in.
    counters
        How many columns, just before those, are the tree's own and not the model's.
    units
        For the columns before both, what 1 stands for in the model. Scaling sets them.
    reserve
        Further priced columns, which ``program`` lacks.
    """

    model: Model
    program: Program
    sign: int
    offset: float
    variables: list[Any]
    constraints: list[Any]
    column_of: dict[int, int]
    first_priced: int
    units: Floats
    counters: int = 0
    reserve: Reserve | None = None

    def point(self, columns: Ints, values: Floats, **facts: Any) -> ModelPoint:
        """The point of a solution of ``program`` that has these values in these columns, in any order."""
        by_column = np.zeros(len(self.units))
        by_column[columns] = values
        integer = self.program.integer
        whole = bool((np.abs(by_column - by_column.round())[integer] <= INTEGRALITY_TOLERANCE).all())
        by_column = np.where(integer & whole, by_column.round(), by_column * self.units) + 0.0
        return ModelPoint(**self._names(), **facts, values=by_column, whole=whole)

    def _names(self) -> dict[str, Any]:
        return {"model": self.model, "variables": self.variables, "column_of": self.column_of}

    def values_at(self, point: Any) -> Floats:
        """A point's values for ``variables``."""
        values: Floats = point.values
        return values

    def as_cuts(self, item: object, point: Any) -> Sequence[BaseCut]:
        """The cuts for one thing that a separator returned."""
        return as_rows(item, point)

    def cut(self, columns: Ints, weights: Floats, rhs: float, point: Any) -> BaseCut:
        """A conditional cut of the search's own, on columns of ``variables``."""
        return self.as_cuts(RowCut(columns, weights, rhs, self.variables, conditional=True), point)[0]

    def new_store(self) -> CutStore:
        return RowStore()

    def layout(self, columns: Ints, places: Ints | None = None) -> object:
        """Tells the store that these priced columns stand at those places, by default their own."""
        return None

    def row_sizes(self) -> dict[int, float]:
        """Rows that are known to solve best when divided by a certain size."""
        return {}

    def for_tree(self) -> Self:
        """The model with any ``counters`` that are worth branching on."""
        return self

    def taking(self, keys: Ints) -> Self:
        """The model with these columns of its reserve after the others. A model with a reserve defines it."""
        raise NotImplementedError

    def keeping(self, priced: Ints) -> Self:
        """The model with only these of the priced columns. ``variables`` no longer lines up with them."""
        columns = np.append(np.arange(self.first_priced), self.first_priced + priced)
        return replace(self, program=self.program.on_columns(columns))
