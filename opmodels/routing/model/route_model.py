"""A compiled model whose variables x and y describe a route, as separators see it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.cuts.cut import BaseCut
from opmodels.cuts.point import INTEGRALITY_TOLERANCE
from opmodels.cuts.routes.conversion import as_cuts
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.store import Columns, RouteStore
from opmodels.engine.model.compiled import Compiled
from opmodels.problems.network import Network
from opmodels.routing.model.counters import counted_sets, with_counters
from opmodels.routing.model.edge_reserve import EdgePattern, EdgeReserve

_ZERO = 1e-9
_SCALED_BUDGET = 64.0


@dataclass(kw_only=True)
class RouteModel(Compiled):
    """Its columns are y by position, then all other variables, then x, which are the priced ones.

    Attributes
    ----------
    tails, heads
        Column ``first_edge + e`` goes from ``tails[e]`` to ``heads[e]``.
    stay_column
        By node, the column of ``stay``, or -1.
    has_stock_parts
        The degree constraints are ours, so a cut may be rewritten through them.
    is_route_shaped
        Whole x and y are a route, perhaps with subtours. If not, the notation works and nothing else is
        assumed.
    budget_row
        The row of the problem's own budget, or -1.
    set_variables, knapsacks
        See :class:`Point`.
    """

    network: Network
    tails: Ints
    heads: Ints
    directed: bool
    stay_column: Ints
    has_stock_parts: bool
    is_route_shaped: bool = True
    budget_row: int = -1
    set_variables: Sequence[tuple[int, Ints]] = ()
    knapsacks: Sequence[tuple[Floats, float]] = ()

    @property
    def first_edge(self) -> int:
        return self.first_priced

    @cached_property
    def extra_columns(self) -> Ints:
        """Those of the variables that a route leaves open."""
        return np.setdiff1d(np.arange(self.network.size, len(self.units)), self.stay_column)

    @property
    def has_extra_variables(self) -> bool:
        return len(self.extra_columns) > 0

    def point(self, columns: Ints, values: Floats, **facts: Any) -> Point:
        integer = self.program.integer[columns]
        if self.is_route_shaped:
            point = self._point(columns, values, facts)
            if not point.is_integer:
                return point
        else:
            facts["whole"] = bool((np.abs(values - values.round())[integer] <= INTEGRALITY_TOLERANCE).all())
        # Rounding errors must not pass for edges that join a subtour to the route.
        is_whole = integer & (np.abs(values - values.round()) <= INTEGRALITY_TOLERANCE)
        return self._point(columns, np.where(is_whole, values.round(), values), facts)

    def _point(self, columns: Ints, values: Floats, facts: dict[str, Any]) -> Point:
        first = self.first_edge
        used = (values[first:] > _ZERO).nonzero()[0] + first
        edges = columns[used] - first
        others = values[: len(self.units)] * self.units
        visits = others[: self.network.size]
        visits[visits <= _ZERO] = 0.0
        tails, heads = self.tails[edges], self.heads[edges]
        real = (visits[tails] > 0) & (visits[heads] > 0) | (values[used] > 1e-6)
        return Point(
            self.network,
            tails[real],
            heads[real],
            values[used][real],
            visits,
            self.directed,
            **(facts | self._names()),
            values=others,
            set_variables=self.set_variables,
            knapsacks=self.knapsacks,
        )

    def values_at(self, point: Point) -> Floats:
        values = np.zeros(len(self.program.cost))
        values[: len(point.values)] = point.values
        values[self.edge_columns(point.tails, point.heads)] = point.flows
        return values

    def route_values(self, tour: Ints) -> Floats | None:
        """x, y and stay for the route; None if the model lacks one of its edges."""
        values, columns = np.zeros(len(self.program.cost)), self.edge_columns(*self.network.legs(tour))
        values[tour] = 1.0
        if len(tour) == 1 and self.stay_column[tour[0]] >= 0:
            values[self.stay_column[tour[0]]] = 1.0
        np.add.at(values, columns, 1.0)
        return None if (columns < 0).any() else values

    def edge_columns(self, tails: Ints, heads: Ints) -> Ints:
        """The columns of these steps; -1 where there is none."""
        return np.array(self._column_at[tails, heads], np.int64)

    @cached_property
    def _column_at(self) -> Any:
        at = np.full((self.network.size,) * 2, -1, dtype=np.int32)
        if not self.directed:
            at[self.heads, self.tails] = self.first_edge + np.arange(len(self.tails))
        at[self.tails, self.heads] = self.first_edge + np.arange(len(self.tails))
        return at

    def as_cuts(self, item: object, point: Point) -> Sequence[BaseCut]:
        return as_cuts(item, point)

    def new_store(self) -> RouteStore:
        return RouteStore(rewrites=self.has_stock_parts and self.is_route_shaped)

    def layout(self, columns: Ints, places: Ints | None = None) -> Columns:
        network, edges = self.network, columns - self.first_edge
        open_ends = np.zeros(network.size)
        open_ends[[network.start, network.end]] = not network.closed
        places = columns if places is None else places
        return Columns.of(self.tails[edges], self.heads[edges], places, self.stay_column, open_ends)

    def row_sizes(self) -> dict[int, float]:
        if self.budget_row < 0:
            return {}
        matrix = self.program.matrix
        # No route takes longer than all edges together.
        most = min(
            self.program.row_upper[self.budget_row], matrix.data[matrix.indices == self.budget_row].sum()
        )
        return {self.budget_row: most / _SCALED_BUDGET} if most > 0 else {}

    def for_tree(self) -> Self:
        sets = counted_sets(self.network)
        if not (len(sets) and self.is_route_shaped):
            return self
        program = with_counters(self.program, self.first_edge, sets)
        return replace(self, program=program, first_priced=self.first_edge + len(sets), counters=len(sets))

    def with_edges(self, pattern: EdgePattern, tails: Ints, heads: Ints) -> Self:
        return replace(
            self,
            program=self.program.beside(pattern.columns(tails, heads, self.program)),
            tails=np.append(self.tails, tails),
            heads=np.append(self.heads, heads),
        )

    def taking(self, keys: Ints) -> Self:
        reserve = self.reserve
        assert isinstance(reserve, EdgeReserve)
        grown = self.with_edges(reserve.pattern, *np.divmod(keys, self.network.size))
        return replace(grown, reserve=reserve.without(keys))

    def keeping(self, priced: Ints) -> Self:
        return replace(super().keeping(priced), tails=self.tails[priced], heads=self.heads[priced])


def routes_of(compiled: Compiled) -> RouteModel:
    """For a plug-in, which gets back from the engine what it was set up with."""
    assert isinstance(compiled, RouteModel)
    return compiled
