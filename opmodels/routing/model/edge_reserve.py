"""The edges of a large model that have no column yet. See :class:`Reserve`."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from opmodels._types import Floats, Ints
from opmodels.cuts.routes.store import RouteStore
from opmodels.engine.model.objective import common_step
from opmodels.engine.model.reserve import Multipliers, Offer
from opmodels.formulations.graph import capacities
from opmodels.problems.network import Network
from opmodels.routing.model.edge_scan import Pairs, scan
from opmodels.solvers.protocol import Program

_OFFERS_A_NODE = 3
_BLOCK_ENTRIES = 500_000


@dataclass(frozen=True)
class EdgePattern:
    """The column of any edge: an entry in a degree row of each end, and its time in the budget and the cost.

    Attributes
    ----------
    tail_row, head_row, budget_row
        The first two are by node. A row that does not exist is -1.
    row_factors
        By row, what scaling has multiplied it by; and a last 0, for the rows that do not exist.
    """

    network: Network
    directed: bool
    tail_row: Ints
    head_row: Ints
    budget_row: int
    row_factors: Floats
    cost_factor: float = 1.0

    def columns(self, tails: Ints, heads: Ints, rows_of: Program) -> Program:
        network, ones = self.network, np.ones(len(tails))
        rows = np.column_stack(
            (self.tail_row[tails], self.head_row[heads], np.full(len(tails), self.budget_row))
        )
        values = np.column_stack((ones, ones, network.problem.times[tails, heads])) * self.row_factors[rows]
        starts = np.arange(len(tails) + 1, dtype=np.int32) * 3
        matrix = csc_array(
            (values.ravel(), rows.ravel().clip(min=0).astype(np.int32), starts),
            shape=(len(rows_of.row_lower), len(tails)),
        )
        matrix.eliminate_zeros()
        cost = network.stock_cost(tails, heads)[1] * self.cost_factor
        upper = capacities(network, self.directed, tails, heads)
        return Program(cost, 0 * ones, upper, ones > 0, matrix, rows_of.row_lower, rows_of.row_upper)


@dataclass(frozen=True)
class EdgeReserve:
    """It holds no edge of a depot, so each of its edges can be travelled once."""

    pattern: EdgePattern
    pairs: Pairs

    @property
    def rows(self) -> Ints:
        pattern = self.pattern
        return np.setdiff1d(np.concatenate((pattern.tail_row, pattern.head_row, [pattern.budget_row])), -1)

    def cost_step(self) -> float:
        network, times = self.pattern.network, self.pairs.times
        if not network.length_weight:
            return math.nan
        steps = []
        for block in np.array_split(times, 1 + times.size // _BLOCK_ENTRIES):
            if len(costs := network.length_weight * block[(block > 0) & (block < math.inf)]):
                steps.append(common_step(costs))
        return common_step(np.array(steps)) if all(steps) else 0.0

    def scaled(self, row_factors: Floats, cost_factor: float) -> Self:
        factors = np.append(row_factors, 0.0)
        return replace(self, pattern=replace(self.pattern, row_factors=factors, cost_factor=cost_factor))

    def without(self, keys: Ints) -> Self:
        taken, keys = self.pairs.taken, np.sort(keys)
        return replace(
            self, pairs=self.pairs._replace(taken=np.insert(taken, taken.searchsorted(keys), keys))
        )

    def best(self, multipliers: Multipliers, upper: Floats, below: float) -> Offer:
        most = _OFFERS_A_NODE * self.pattern.network.size
        offer = self._scan(multipliers, upper, below, _OFFERS_A_NODE, most)
        assert offer is not None
        return offer

    def every(self, multipliers: Multipliers, upper: Floats, below: float, most: int) -> Offer | None:
        size = self.pattern.network.size
        return self._scan(multipliers, upper, below, size, min(most, size * size))

    def _scan(
        self, multipliers: Multipliers, upper: Floats, below: float, per_node: int, most: int
    ) -> Offer | None:
        pattern, store = self.pattern, multipliers.store
        network, factors = pattern.network, pattern.row_factors
        assert isinstance(store, RouteStore)
        sums = store.pair_sums(multipliers.numbers, multipliers.forms, multipliers.on_cuts, network.size)
        on_rows = np.append(multipliers.on_rows[: len(factors) - 1], 0.0) * factors
        sums = sums._replace(
            at_tail=sums.at_tail - on_rows[pattern.tail_row], at_head=sums.at_head - on_rows[pattern.head_row]
        )
        per_time = multipliers.with_costs * network.length_weight * pattern.cost_factor
        per_time -= on_rows[pattern.budget_row]
        # By the degree equations, a node that cannot be visited has no edge.
        found = scan(self.pairs, sums, per_time, upper[: network.size] > 0, below, per_node, most)
        return None if found is None else Offer(*found)
